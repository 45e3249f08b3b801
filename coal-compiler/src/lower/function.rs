//! Functions: lambdas, clauses and unfolds.

use super::Lowerer;
use super::builder::Destination;
use super::fold::Fold;
use super::matching::Subject;
use super::template::{Callee, GraphId, Op};
use crate::ir::{self, Atom, Atoms};
use crate::model::Generics;
use crate::model::tree::{Body, Clause, ExprId, ExprKind, PatternId, UnfoldField};
use crate::stack::guarded;

/// How many arguments an expression takes before it does any work that calls could share.
pub(super) fn arity(body: &Body, expr: ExprId) -> usize {
    guarded(|| match &body.exprs[expr].kind {
        ExprKind::Lambda(params, inner) => params.len() + arity(body, *inner),
        ExprKind::Clauses(clauses) | ExprKind::FoldFunction(clauses) => {
            clauses_arity(body, clauses)
        }
        ExprKind::Unfold(params, ..) => params.len(),
        _ => 0,
    })
}

/// The patterns of a clause, and the parameters that all results have if no guard comes first.
pub(super) fn clauses_arity(body: &Body, clauses: &[Clause]) -> usize {
    let branches = clauses.iter().flat_map(|clause| &clause.branches);
    let further =
        branches.map(|branch| branch.guard.map_or_else(|| arity(body, branch.value), |_| 0));
    clauses[0].patterns.len() + further.min().unwrap_or(0)
}

impl<'a> Lowerer<'a> {
    /// Adds a graph, which `fill` writes from its parameters.
    pub(super) fn graph(
        &mut self,
        arity: usize,
        generics: Generics,
        fill: impl FnOnce(&mut Self, &[Atom]),
    ) -> GraphId {
        let (outside, span) = (self.out.cursor, self.out.span);
        let entry = self.out.new_graph(arity, generics);
        self.out.cursor = entry;
        let params = self.out.params();
        fill(self, &params);
        (self.out.cursor, self.out.span) = (outside, span);
        entry.graph
    }

    /// The graph of an expression, with as many parameters as its [`arity`].
    pub(super) fn function(&mut self, expr: ExprId, generics: Generics) -> GraphId {
        self.out.span = self.body.exprs[expr].span;
        self.graph(arity(self.body, expr), generics, |this, params| this.apply(expr, params))
    }

    /// Returns the result of an expression for arguments that number at most its [`arity`].
    pub(super) fn apply(&mut self, expr: ExprId, args: &[Atom]) {
        let body = self.body;
        guarded(|| match &body.exprs[expr].kind {
            ExprKind::Unfold(params, _, fields) => self.unfold(params, fields, args),
            _ if args.is_empty() => self.finish(expr, Destination::Return),
            ExprKind::Lambda(params, inner) => self.apply_lambda(params, *inner, args),
            ExprKind::Clauses(clauses) => self.apply_clauses(clauses, args),
            ExprKind::FoldFunction(clauses) => self.apply_fold(clauses, args),
            _ => unreachable!("nothing else has parameters"),
        });
    }

    pub(super) fn apply_lambda(&mut self, params: &[PatternId], inner: ExprId, args: &[Atom]) {
        for (&param, &arg) in params.iter().zip(args) {
            self.bind(param, arg);
        }
        if let Some(further) = args.get(params.len()..) {
            return self.apply(inner, further);
        }
        let params = &params[args.len()..];
        let arity = params.len() + arity(self.body, inner);
        let rest = self.graph(arity, Generics::default(), |this, args| {
            this.apply_lambda(params, inner, args);
        });
        let closure = self.out.push(Op::Call(Callee::Local(rest, None)), []);
        self.out.deliver(closure, Destination::Return);
    }

    fn apply_clauses(&mut self, clauses: &'a [Clause], args: &[Atom]) {
        let (matched, further) = args.split_at(clauses[0].patterns.len());
        let subject = Subject::Values(matched);
        self.match_clauses(subject, clauses, &mut |this, value| this.apply(value, further));
    }

    /// Writes the current graph as a fold.
    pub(super) fn apply_fold(&mut self, clauses: &'a [Clause], args: &[Atom]) {
        let callee = Callee::Local(self.out.cursor.graph, None);
        let outer = self.fold.replace(Fold { callee, arity: args.len() });
        self.apply_clauses(clauses, args);
        self.fold = outer;
    }

    pub(super) fn thunk(&mut self, compute: impl FnOnce(&mut Self, Atom)) -> Op {
        Op::Delay(self.graph(1, Generics::default(), |this, params| compute(this, params[0])))
    }

    fn unfold(&mut self, params: &[PatternId], fields: &[UnfoldField], args: &[Atom]) {
        for (&param, &arg) in params.iter().zip(args) {
            self.bind(param, arg);
        }
        let itself = Callee::Local(self.out.cursor.graph, None);
        let mut thunks = Atoms::new();
        for field in fields {
            let delay = self.thunk(|this, _| {
                if !field.is_seed {
                    return this.finish(field.value, Destination::Return);
                }
                let seeds = this.seeds(field.value, params.len() as u32);
                let next = this.out.push(Op::Call(itself), seeds);
                this.out.deliver(next, Destination::Return);
            });
            thunks.push(self.out.push(delay, []));
        }
        // Not erased when there is one field: a thunk's result must not be a bare thunk. With none,
        // there is nothing to observe, and a block may not be empty.
        let product = if thunks.is_empty() {
            Atom::UNIT
        } else {
            self.out.plain(ir::Op::Construct(0), thunks)
        };
        self.out.deliver(product, Destination::Return);
    }

    /// The next arguments of an unfold, which come as a tuple if there are several.
    fn seeds(&mut self, expr: ExprId, count: u32) -> Atoms {
        match &self.body.exprs[expr].kind {
            _ if count == 1 => self.values(&[expr]),
            ExprKind::Tuple(items) => self.values(items),
            _ => {
                let tuple = self.value(expr);
                let read = |index| ir::Op::Field { index, count, product: true };
                (0..count).map(|index| self.out.plain(read(index), [tuple])).collect()
            }
        }
    }
}
