//! Hindley-Milner inference, by union-find with levels.
//!
//! A type that is not known yet is an *unknown* (a unification variable, [`Variable`]), written
//! `?a` in these comments. Inference walks the tree and makes types equal, which *solves* unknowns.
//! For `fn(f) => f(true) ++ []`:
//!
//! 1. The parameter `f` gets the type `?a`.
//! 2. It is called, so `?a` is solved as `?b -> ?c`. The argument solves `?b` as `bool`.
//! 3. `++` takes two `List<?d>`, which solves `?c` as `List<?d>`.
//! 4. Nothing solves `?d`, so it becomes a parameter: `(bool -> List<a>) -> List<a>`.
//!
//! A type variable in an annotation stands for any type, so it is an unknown that may not be
//! solved. Such an unknown is *rigid*, and the others are *flexible*.
//!
//! The type that a node must have flows down to it together with the reason ([`Expected`]). So a
//! mismatch is found at the smallest node that is wrong, and its message can say why.
//!
//! [`unify`] makes types equal, and [`records`] does so for rows. [`generalize`] explains levels.
//! [`finish`] turns the unknowns that are left into parameters.

mod call;
mod containers;
mod do_block;
mod expected;
mod expr;
mod finish;
mod generalize;
mod hints;
mod ignoring;
mod mismatch;
mod pattern;
mod problem;
mod records;
mod unify;
mod update;

use std::collections::BTreeSet;

use hashbrown::HashMap;

use self::expected::{Callee, Expected, Reason};
use self::problem::{EntrySlip, Problem};
use super::Effort;
use crate::diagnostic::Diagnostic;
use crate::model::tree::{Body, Expr, ExprId, ExprKind, Target, Use, UseId};
use crate::model::{
    DefId, DefKind, Kind, LibraryExports, Origin, Program, Replacement, Rewriter, Traces, Ty, Type,
    TypeId, TypeParam, Tys,
};
use crate::resolve::{Annotation, Resolved};
use crate::source::Span;
use crate::syntax::Symbol;

/// A value is *wide* if it is no function and has more type parameters than this. A record of a
/// thousand integer literals is, since each literal may be of any numeric type.
///
/// A wide value has one type at all its uses in a definition. To give each use its own would make
/// selecting one field cost as much as the whole record.
const WIDE_PARAM_COUNT: usize = 256;

/// Infers a group from [`crate::resolve::bodies`], and stores its schemes and bodies.
pub(crate) fn infer_group(
    program: &mut Program,
    group: Vec<Resolved>,
    library: LibraryExports,
    effort: &mut Effort,
    out: &mut Vec<Diagnostic>,
) {
    let (declared, inferred): (Vec<_>, Vec<_>) =
        group.into_iter().partition(|resolved| program.defs[resolved.def].is_declared);
    if !inferred.is_empty() {
        Inference::new(program, library, effort, out).together(inferred);
    }
    for resolved in declared {
        Inference::new(program, library, effort, out).against_scheme(resolved);
    }
}

/// A body whose one use is of the entry point, at the type `unit -> IO<a>`.
pub(crate) fn infer_entry(program: &mut Program, entry: DefId) -> Result<Body, Diagnostic> {
    let mut out = Vec::new();
    let span = program.defs[entry].origin.span;
    let mut effort = Effort::starting(&program.types);
    // Its messages are replaced by one of `unfit_entry`, so they need no advice.
    let mut inference = Inference::new(program, LibraryExports::NONE, &mut effort, &mut out);
    let body = &mut inference.current.body;
    body.uses.push(Use { target: Target::Def(entry), type_args: Default::default(), span });
    body.exprs.push(Expr { kind: ExprKind::Use(UseId(0)), ty: Ty::ERROR, span });
    let result = inference.fresh();
    let action = inference.program.types.named(inference.program.known.io, &[result]);
    let ty = inference.program.types.function(&[Ty::UNIT], action);
    inference.check(ExprId(0), Expected { ty, reason: Reason::None });
    let mut body = std::mem::take(&mut inference.current.body);
    inference.number(&[]).apply(inference.program, &mut body, &[]);
    if out.is_empty() { Ok(body) } else { Err(unfit_entry(program, entry)) }
}

/// The error for an entry point that cannot have the type `unit -> IO<a>`.
pub(super) fn unfit_entry(program: &Program, entry: DefId) -> Diagnostic {
    let (Origin { name, span, .. }, types) = (program.defs[entry].origin, &program.types);
    let slip = match *types.get(program.defs[entry].scheme.ty) {
        Type::Function(_, result) => {
            (types.name_of(result) == Some(TypeId::LIST)).then_some(EntrySlip::ListOfActions)
        }
        _ => Some(EntrySlip::Constant),
    };
    Problem::EntryType { span, name, found: program.show_scheme_of(entry), slip }.into()
}

/// An unknown, which a [`Type::Var`] refers to.
#[derive(Clone, Debug)]
struct Variable {
    solution: Option<Ty>,
    /// How many `let`s' values enclose the outermost place that knows of it. See [`generalize`].
    level: u32,
    kind: Kind,
    /// The name of an annotation's variable, which stands for any type and so cannot be solved.
    rigid: Option<Symbol>,
    /// Its position among the parameters of the `let` that has generalised it.
    generic: Option<u32>,
    /// Whether it is the type of an integer literal. Only messages care.
    is_number: bool,
}

/// The types that give `@r` its meaning: it matches a `subject`, and binds `r` to a `result`.
#[derive(Clone, Copy, Default)]
struct Fold {
    subject: Ty,
    result: Ty,
    /// Whether it is a top-level fold, and not an expression.
    is_definition: bool,
}

struct Inference<'a> {
    program: &'a mut Program,
    library: LibraryExports,
    diagnostics: &'a mut Vec<Diagnostic>,
    variables: Vec<Variable>,
    /// How many `let`s' values enclose the node at hand.
    level: u32,
    /// The definitions that are inferred together, and their types so far.
    group: HashMap<DefId, Ty>,
    current: Resolved,
    /// The rigid unknown for each type variable in the current definition's annotations, once it is
    /// met.
    rigid: Vec<Option<Ty>>,
    /// The unknowns that each `let` of the current definition is generalised over.
    generics: Vec<Vec<u32>>,
    /// The first use of each wide definition in the current one, and its type. See
    /// [`WIDE_PARAM_COUNT`].
    wide: HashMap<DefId, (UseId, Ty)>,
    /// The fold whose patterns are being checked.
    fold: Fold,
    /// Whether the type being compared is a pattern's. Only messages care.
    is_in_pattern: bool,
    /// The places of the mismatches so far, and of the calls, operators and subjects that they
    /// concern. A further mismatch at one of these is probably a consequence, and is not reported.
    blamed: BTreeSet<Span>,
    /// Shared by the definitions of a module.
    effort: &'a mut Effort,
}

impl<'a> Inference<'a> {
    fn new(
        program: &'a mut Program,
        library: LibraryExports,
        effort: &'a mut Effort,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (variables, group, current, rigid, generics, fold) = Default::default();
        Self {
            program,
            library,
            diagnostics,
            variables,
            level: 0,
            group,
            current,
            rigid,
            generics,
            fold,
            wide: HashMap::new(),
            is_in_pattern: false,
            blamed: BTreeSet::new(),
            effort,
        }
    }

    fn start(&mut self, resolved: Resolved) {
        self.rigid = vec![None; resolved.variables.len()];
        self.generics = vec![Vec::new(); resolved.body.bindings.len()];
        self.current = resolved;
        self.wide.clear();
        self.effort.allow_for(self.node_count());
        for index in 0..self.current.body.given.len() {
            self.current.body.given[index].ty = self.written(self.current.body.given[index].ty);
        }
    }

    /// Infers definitions whose types are not declared, and which may call each other. Within the
    /// group each has one type at all its uses. Afterwards all are generalised over the same
    /// parameters.
    fn together(mut self, group: Vec<Resolved>) {
        let types: Vec<_> = group.iter().map(|_| self.fresh()).collect();
        self.group = group.iter().map(|resolved| resolved.def).zip(types.iter().copied()).collect();
        self.outline_subjects(&group, &types);
        let mut members = Vec::with_capacity(group.len());
        for (resolved, ty) in group.into_iter().zip(types) {
            self.start(resolved);
            self.check(self.current.body.root, ty.into());
            let ty = self.within_limit(ty, self.program.defs[self.current.def].origin.span);
            members.push(self.take_inferred(ty));
        }
        self.finish_inferred(members);
    }

    /// Checks a definition against its declared scheme, whose parameters become rigid unknowns.
    fn against_scheme(mut self, resolved: Resolved) {
        let (def, root) = (resolved.def, resolved.body.root);
        let scheme = self.program.defs[def].scheme.clone();
        // The first `shared` parameters are those that the body's annotations can name. For an
        // instance's method they are the instance's. Its other parameters have the trait's names.
        let (shared, reason) = match self.program.defs[def].kind {
            DefKind::Implementation(instance, _) => {
                (self.program.instances[instance].params.len(), Reason::Method(def))
            }
            _ => (scheme.params.len(), Reason::None),
        };
        self.start(resolved);
        let params: Tys = (scheme.params.iter().enumerate())
            .map(|(index, param)| match index < shared {
                true => self.annotation_variable(index),
                false => self.fresh_rigid(param),
            })
            .collect();
        let expected = Expected { ty: self.program.types.instantiate(scheme.ty, &params), reason };
        if matches!(reason, Reason::Method(_)) && self.rigid.len() > shared {
            // The method's annotations have variables of their own, as `x` and `y` may stand for
            // the `a` and `b` in the trait's `map`. They stay rigid while the body is inferred, and
            // are then made flexible so that they can be matched with the trait's.
            let found = self.infer(root);
            for ty in self.rigid.split_off(shared).into_iter().flatten() {
                let var = self.variable_of(ty);
                self.variables[var as usize].rigid = None;
            }
            self.expect(found, expected, self.program.defs[def].origin.span);
        } else {
            self.check(root, expected);
        }
        let member = self.take_inferred(expected.ty);
        self.finish_declared(member, &params);
    }

    fn report(&mut self, problem: impl Into<Diagnostic>) {
        self.current.body.has_errors = true;
        self.diagnostics.push(problem.into());
    }

    /// Whether the module's allowance of work is spent. The first time, this reports it at `span`.
    fn is_exhausted(&mut self, span: Span) -> bool {
        let is_spent = self.effort.is_spent(&self.program.types);
        if is_spent && self.effort.mark_reported() {
            self.report(Problem::TooMuchWork(span));
        }
        self.current.body.has_errors |= is_spent;
        is_spent
    }

    fn node_count(&self) -> usize {
        self.current.body.exprs.len() + self.current.body.patterns.len()
    }

    fn text(&self, span: Span) -> &str {
        self.program.sources.text(span)
    }

    fn fresh(&mut self) -> Ty {
        self.fresh_of(Kind::Type)
    }

    fn fresh_of(&mut self, kind: Kind) -> Ty {
        let level = self.level;
        let (solution, rigid, generic) = (None, None, None);
        self.variables.push(Variable { solution, level, kind, rigid, generic, is_number: false });
        self.program.types.intern(Type::Var(self.variables.len() as u32 - 1))
    }

    fn fresh_rigid(&mut self, param: &TypeParam) -> Ty {
        let ty = self.fresh_of(param.kind.clone());
        self.variables.last_mut().expect("one was just made").rigid = param.name;
        ty
    }

    fn variable_of(&self, ty: Ty) -> u32 {
        match self.program.types[ty] {
            Type::Var(var) => var,
            _ => unreachable!("only a variable is asked for its number"),
        }
    }

    /// The rigid unknown for a type variable of the annotations. Once a `let` has generalised it, a
    /// later annotation with the same name gets a new one.
    fn annotation_variable(&mut self, index: usize) -> Ty {
        let is_live = |ty: &Ty| self.variables[self.variable_of(*ty) as usize].generic.is_none();
        let ty = match self.rigid[index].filter(is_live) {
            Some(ty) => ty,
            None => self.fresh_rigid(&self.current.variables[index].clone()),
        };
        *self.rigid[index].insert(ty)
    }

    /// The type that an annotation stands for.
    fn written(&mut self, ty: Ty) -> Ty {
        let mut rewriter = Rewriter::new(Traces::PARAM);
        for index in self.program.types.params_in(ty) {
            self.annotation_variable(index as usize);
        }
        rewriter.rewrite(&mut self.program.types, ty, &mut |leaf| match leaf {
            Type::Param(index) => {
                Replacement::With(self.rigid[*index as usize].unwrap_or_default())
            }
            _ => Replacement::Keep,
        })
    }

    fn annotated(&mut self, annotation: Annotation) -> Expected {
        Expected { ty: self.written(annotation.ty), reason: Reason::Annotation(annotation.span) }
    }
}
