//! Generalising a `let`, and instantiating it at each use.
//!
//! To *generalise* is to turn the unknowns in a `let`'s type into parameters, and to *instantiate*
//! is to give one use fresh unknowns in their place. An unknown may be generalised only if nothing
//! outside the `let` knows of it. Levels, which are due to Didier Rémy, tell that without a search
//! of the variables in scope.
//!
//! The *level* is the number of `let`s whose values enclose a place. An unknown starts with the
//! level at which it is made. When it is solved, the unknowns in its solution are lowered to its
//! level, since whatever knew of it now knows of them. A `let` then generalises the unknowns in its
//! type whose level is still deeper than its own.
//!
//! ```text
//! fn(x) =>                          x : ?a at level 0
//!   let pair = fn(y) => (x, y);     y : ?b at level 1
//!       list = fn(z) => [x, z]      z : ?c at level 1
//!   in …
//! ```
//!
//! `pair` has the type `?b -> (?a, ?b)`. Only `?b` is deeper than level 0, so each use of `pair`
//! gets a new `?b` and shares `?a`. In `list`, the items make `?c` equal to `?a`, at level 0, so
//! nothing is generalised.

use super::problem::Problem;
use super::{Expected, Inference, Reason, Variable, WIDE_PARAM_COUNT};
use crate::model::tree::{BindingId, LocalId, Target, UseId};
use crate::model::{
    ConstructorId, DefId, Replacement, Rewriter, SIZE_LIMIT, Traces, Ty, Type, TypeId, Tys,
};
use crate::source::Span;

/// How deep the type of a `let` may nest while it has unknowns. Such a type is walked at each use,
/// so a chain of `let`s that each wrap the one before takes quadratic time. A function type is
/// exempt, since each further parameter makes it a layer deeper.
pub(super) const DEPTH_LIMIT: u32 = 3000;

impl Inference<'_> {
    pub(super) fn check_binding(&mut self, id: BindingId) {
        let binding = &self.current.body.bindings[id];
        let (pattern, value) = (binding.pattern, binding.value);
        self.level += 1;
        for index in 0..self.current.body.bindings[id].given.len() {
            let ty = self.written(self.current.body.bindings[id].given[index].ty);
            self.current.body.bindings[id].given[index].ty = ty;
        }
        let annotation = self.current.pattern_annotations.get(&pattern).and_then(|it| it.last());
        let ty = match annotation.copied() {
            Some(annotation) => {
                let expected = self.annotated(annotation);
                self.check(value, expected);
                expected.ty
            }
            None => self.infer(value),
        };
        let span = self.current.body.exprs[value].span;
        let ty = self.within_limit(ty, span);
        self.check_pattern(pattern, Expected { ty, reason: Reason::Subject(span) });
        self.level -= 1;
        self.generics[id.index()] = self.generalize(ty, self.current.nameless.contains(&id));
    }

    /// Generalises the unknowns of a `let`'s type that nothing outside it knows of, and returns
    /// them. A `let` that binds no name has no use that could choose them, so there they stay
    /// unknowns.
    fn generalize(&mut self, ty: Ty, binds_nothing: bool) -> Vec<u32> {
        let (level, mut generics) = (self.level, Vec::new());
        self.for_each_unsolved(ty, |var, variable| {
            if variable.level > level {
                variable.level = level;
                generics.push(var);
            }
        });
        if binds_nothing || self.is_wide(ty, generics.len()) {
            return Vec::new();
        }
        for (&var, position) in generics.iter().zip(0..) {
            self.variables[var as usize].generic = Some(position);
        }
        generics
    }

    fn is_wide(&mut self, ty: Ty, param_count: usize) -> bool {
        param_count > WIDE_PARAM_COUNT && !matches!(self.layer(ty), Type::Function(..))
    }

    /// The type without solved variables, or an error if it is too large to go on with.
    pub(super) fn within_limit(&mut self, ty: Ty, span: Span) -> Ty {
        let mut rewriter = Rewriter::new(Traces::VAR);
        let ty = self.resolve(&mut rewriter, ty);
        let types = &self.program.types;
        let is_too_deep = types.has(ty, Traces::VAR)
            && types.depth(ty) > DEPTH_LIMIT
            && !matches!(types.get(ty), Type::Function(..));
        if !is_too_deep && rewriter.size() <= SIZE_LIMIT + self.node_count() {
            return ty;
        }
        self.report(Problem::TooLarge(span));
        Ty::ERROR
    }

    /// Like [`Self::instantiate`], but for a wide definition (see [`WIDE_PARAM_COUNT`]) only the
    /// first use is instantiated. For a later one, `id` is changed to that first use.
    pub(super) fn instantiate_name(&mut self, id: &mut UseId) -> Ty {
        let Target::Def(def) = self.current.body.uses[*id].target else {
            return self.instantiate(*id);
        };
        let scheme = &self.program.defs[def].scheme;
        if !self.is_wide(scheme.ty, scheme.params.len()) {
            return self.instantiate(*id);
        }
        if !self.wide.contains_key(&def) {
            // All uses share these unknowns, so they are made at level 0, where no `let`
            // generalises them.
            let level = std::mem::take(&mut self.level);
            let ty = self.instantiate(*id);
            self.level = level;
            self.wide.insert(def, (*id, ty));
        }
        let ty;
        (*id, ty) = self.wide[&def];
        ty
    }

    /// The type of a use, with new unknowns for what its target is generalised over.
    pub(super) fn instantiate(&mut self, id: UseId) -> Ty {
        let used = &self.current.body.uses[id];
        let (target, span) = (used.target, used.span);
        if self.is_exhausted(span) {
            return Ty::ERROR;
        }
        let (ty, args) = match target {
            Target::Local(local) => self.instantiate_local(local),
            Target::Def(def) => self.instantiate_def(def),
        };
        self.current.body.uses[id].type_args = args.into_iter().collect();
        ty
    }

    pub(super) fn instantiate_def(&mut self, def: DefId) -> (Ty, Tys) {
        if let Some(&ty) = self.group.get(&def) {
            return (ty, Tys::new());
        }

        let scheme = self.program.defs[def].scheme.clone();
        let args: Tys = scheme.params.iter().map(|it| self.fresh_of(it.kind.clone())).collect();
        (self.program.types.instantiate(scheme.ty, &args), args)
    }

    fn instantiate_local(&mut self, id: LocalId) -> (Ty, Tys) {
        let local = &self.current.body.locals[id];
        let (ty, Some(binding)) = (local.ty, local.binding) else { return (local.ty, Tys::new()) };
        let mut args = Tys::new();
        for position in 0..self.generics[binding.index()].len() {
            let generic = self.variables[self.generics[binding.index()][position] as usize].clone();
            args.push(self.fresh_of(generic.kind));
            self.variables.last_mut().expect("one was just made").is_number = generic.is_number;
        }
        if args.is_empty() {
            return (ty, args);
        }
        let mut replace = |leaf: &Type| match leaf {
            Type::Var(var) => match &self.variables[*var as usize] {
                Variable { solution: Some(ty), .. } => Replacement::Rewritten(*ty),
                Variable { generic: Some(at), .. } => Replacement::With(args[*at as usize]),
                _ => Replacement::Keep,
            },
            _ => Replacement::Keep,
        };
        (Rewriter::new(Traces::VAR).rewrite(&mut self.program.types, ty, &mut replace), args)
    }

    /// A data type with a fresh unknown for each argument, and those unknowns.
    pub(super) fn instantiate_data(&mut self, id: TypeId) -> (Ty, Tys) {
        let count = self.program.data_types[id].params.len();
        let args: Tys = (0..count)
            .map(|index| self.fresh_of(self.program.data_types[id].params[index].kind.clone()))
            .collect();
        (self.program.types.named(id, &args), args)
    }

    /// The types of a constructor's fields, or of a cotype's field, in a type with these arguments.
    pub(super) fn field_types(&mut self, id: ConstructorId, args: &[Ty]) -> Tys {
        let fields = self.program.constructor(id).fields.clone();
        fields.iter().map(|&field| self.program.types.instantiate(field, args)).collect()
    }
}
