//! Holes, and the `let`s that are not computed because of one.
//!
//! A hole becomes the primitive `unfinished`, which faults. To the optimiser that is an effect, so
//! it neither drops nor moves it, and the fault comes at the same point as without optimisation.
//!
//! Evaluation is strict, so a hole in a `let` would stop a program that has no use for it yet.
//! Two sorts of `let` are therefore left out:
//!
//! ```text
//! let a = ?one;
//!     b = f(a) + 1;                     it must reach `?one`, so each use of `b` is that hole
//!     c = if (x) then ?two else 0       it may reach a hole, and nothing uses it
//! in if (y) then b else 0               this faults only if `y` holds
//! ```

use coal_bytecode::Primitive;

use super::Lowerer;
use super::control::connective;
use crate::ir::{Atom, Constant};
use crate::loader::relative_path;
use crate::model::tree::{
    BindingId, Body, ExprId, ExprKind, LocalId, Piece, Statement, SuffixKind, Target, TypedHoleId,
};

/// What becomes of each `let` of a body. It is empty if the body has no holes.
#[derive(Default)]
pub(super) struct Postponed {
    /// For each expression, the first hole that evaluating it is sure to reach.
    reached: Vec<Option<TypedHoleId>>,
    is_skipped: Vec<bool>,
}

impl Postponed {
    pub(super) fn of(body: &Body) -> Self {
        let mut this = Self::default();
        if body.holes.is_empty() {
            return this;
        }
        // An expression comes after its parts, and after the values of the `let`s that it uses.
        for expr in &body.exprs {
            this.reached.push(this.first_reached(body, &expr.kind));
        }
        let mut is_used = vec![false; body.bindings.len()];
        for used in &body.uses {
            if let Target::Local(local) = used.target
                && let Some(binding) = body.locals[local].binding
            {
                is_used[binding.index()] = true;
            }
        }
        this.is_skipped = (body.bindings.iter().zip(is_used))
            .map(|(binding, is_used)| {
                this.reached[binding.value.index()].is_some()
                    || !is_used && has_hole(body, binding.value)
            })
            .collect();
        this
    }

    pub(super) fn skips(&self, binding: BindingId) -> bool {
        self.is_skipped.get(binding.index()) == Some(&true)
    }

    /// The hole that a local stands for, if its `let` must reach one.
    pub(super) fn hole_of(&self, body: &Body, local: LocalId) -> Option<TypedHoleId> {
        let value = body.bindings[body.locals[local].binding?].value;
        *self.reached.get(value.index())?
    }

    fn first_reached(&self, body: &Body, kind: &ExprKind) -> Option<TypedHoleId> {
        let one = |expr: &ExprId| self.reached[expr.index()];
        let first = |exprs: &[ExprId]| exprs.iter().find_map(one);
        match kind {
            ExprKind::TypedHole(hole) => Some(*hole),
            ExprKind::Use(used) => match body.uses[*used].target {
                Target::Local(local) => self.hole_of(body, local),
                Target::Def(_) => None,
            },
            ExprKind::Tuple(items) | ExprKind::List(items) => first(items),
            ExprKind::Record(fields, base) => {
                fields.iter().map(|field| &field.value).chain(base).find_map(one)
            }
            ExprKind::Update(update) => one(&update.record).or_else(|| first(&update.values)),
            ExprKind::Interpolation(pieces) => pieces.iter().find_map(|piece| match piece {
                Piece::Part(_, value) => one(value),
                Piece::Text(_) => None,
            }),
            ExprKind::Suffixes(head, suffixes) => one(head).or_else(|| {
                suffixes.iter().find_map(|suffix| match &suffix.kind {
                    SuffixKind::Call(args) => first(args),
                    SuffixKind::Select(_) | SuffixKind::Observe(..) => None,
                })
            }),
            ExprKind::Operators(_, operands, operators) => match connective(operators) {
                Some(_) => one(&operands[0]),
                None => first(operands),
            },
            ExprKind::Negate(_, inner)
            | ExprKind::Not(inner)
            | ExprKind::Let(_, inner)
            | ExprKind::Match(inner, _) => one(inner),
            ExprKind::If(branches, _) => one(&branches[0].0),
            ExprKind::Fold(subject, extra, _) => one(subject).or_else(|| first(extra)),
            // What follows the first action is evaluated only when that has run.
            ExprKind::Do(statements, last, ..) => {
                let mut actions = statements.iter().filter_map(|statement| match statement {
                    Statement::Bind(_, _, action) => Some(action),
                    Statement::Let(_) => None,
                });
                one(actions.next().unwrap_or(last))
            }
            ExprKind::Foreign(foreign) => first(&foreign.args),
            ExprKind::Constructor(_)
            | ExprKind::Integer(_)
            | ExprKind::Literal(_)
            | ExprKind::Lambda(..)
            | ExprKind::Clauses(_)
            | ExprKind::FoldFunction(_)
            | ExprKind::Unfold(..)
            | ExprKind::Error => None,
        }
    }
}

/// Whether a hole is written anywhere in an expression.
fn has_hole(body: &Body, expr: ExprId) -> bool {
    let span = body.exprs[expr].span;
    let next = body.holes.partition_point(|hole| body.exprs[hole.expr].span.start < span.start);
    body.holes.get(next).is_some_and(|hole| span.contains(body.exprs[hole.expr].span))
}

impl Lowerer<'_> {
    pub(super) fn typed_hole(&mut self, hole: TypedHoleId) -> Atom {
        let (program, span) = (&*self.program, self.body.exprs[self.body.holes[hole].expr].span);
        let module = program.module_in(span.file).expect("a body is in a module");
        let what = format!(
            "the value of the hole `{}` at {}:{}",
            program.sources.text(span),
            relative_path(program.modules[module].path.as_str()),
            program.sources[span.file].line(span.start)
        );
        let what = self.shared.constants.intern(Constant::String(what.as_str().into()));
        // The optimiser must not take a call of an unknown function to be pure: it may reach this.
        self.shared.has_escapes = true;
        self.out.primitive(Primitive::Unfinished, [what])
    }
}
