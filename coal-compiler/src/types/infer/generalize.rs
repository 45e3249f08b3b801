//! Generalising a `let`, and using what has been generalised.

use super::problem::Problem;
use super::{Expected, Inference, Reason};
use crate::source::Span;
use crate::types::tree::{BindingId, LocalId, Target, UseId};
use crate::types::{
    ConstructorId, Replacement, Rewriter, SIZE_LIMIT, Traces, Ty, Type, TypeId, Tys,
};

/// How many types and variables one definition may make, besides some for each of its nodes.
const WORK_LIMIT: usize = 16 * SIZE_LIMIT;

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
        let binds_nothing = self.current.nameless.contains(&id);
        let (level, mut generics) = (self.level, Vec::new());
        self.for_each_unsolved(ty, |var, variable| {
            if variable.level > level && variable.generic.is_none() && !binds_nothing {
                variable.generic = Some(generics.len() as u32);
                generics.push(var);
            }
        });
        self.generics[id.index()] = generics;
    }

    /// The type without solved variables, or an error if it is too large to go on with.
    pub(super) fn within_limit(&mut self, ty: Ty, span: Span) -> Ty {
        let mut rewriter = Rewriter::new(Traces::VAR);
        let ty = self.resolve(&mut rewriter, ty);
        if rewriter.size() <= SIZE_LIMIT + self.node_count() {
            return ty;
        }
        self.report(Problem::TooLarge(span));
        Ty::ERROR
    }

    fn node_count(&self) -> usize {
        self.current.body.exprs.len() + self.current.body.patterns.len()
    }

    fn is_exhausted(&mut self, span: Span) -> bool {
        let made = self.program.types.weight() - self.types_before + self.variables.len();
        let work = made + self.fields_listed / 2;
        let is_exhausted = work > WORK_LIMIT + 32 * self.node_count();
        if is_exhausted && !self.current.body.has_errors {
            self.report(Problem::TooLarge(span));
        }
        is_exhausted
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
            Target::Def(def) => {
                if let Some(&ty) = self.group.get(&def) {
                    return ty;
                }
                let scheme = self.program.defs[def].scheme.clone();
                let args: Tys =
                    scheme.params.iter().map(|it| self.fresh_of(it.kind.clone())).collect();
                (self.program.types.instantiate(scheme.ty, &args), args)
            }
        };
        self.current.body.uses[id].type_args = args.into_iter().collect();
        ty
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
                super::Variable { solution: Some(ty), .. } => Replacement::Rewritten(*ty),
                super::Variable { generic: Some(at), .. } => Replacement::With(args[*at as usize]),
                _ => Replacement::Keep,
            },
            _ => Replacement::Keep,
        };
        (Rewriter::new(Traces::VAR).rewrite(&mut self.program.types, ty, &mut replace), args)
    }

    /// The type with unknowns as its arguments, and those.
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
