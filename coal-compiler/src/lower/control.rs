//! Expressions that choose a path, and `do` blocks.

use super::Lowerer;
use super::builder::Destination;
use super::matching::Subject;
use super::template::{Callee, Op};
use crate::ir::{Atom, BlockId, Exit};
use crate::model::Generics;
use crate::model::tree::{ExprId, ExprKind, Operator, OperatorKind, Statement};
use crate::stack::guarded;

/// For a chain of `&&` or of `||`, the value of an operand that decides the whole.
pub(super) fn connective(operators: &[Operator]) -> Option<bool> {
    match operators[0].kind {
        OperatorKind::And => Some(false),
        OperatorKind::Or => Some(true),
        _ => None,
    }
}

impl Lowerer<'_> {
    /// Evaluates an expression, and ends every path through it.
    pub(super) fn finish(&mut self, expr: ExprId, to: Destination) {
        guarded(|| self.unguarded_finish(expr, to));
    }

    fn unguarded_finish(&mut self, id: ExprId, to: Destination) {
        let body = self.body;
        match &body.exprs[id].kind {
            ExprKind::Let(bindings, inner) => {
                bindings.iter().for_each(|&binding| self.binding(binding));
                self.finish(*inner, to);
            }
            ExprKind::If(branches, otherwise) => {
                for &(condition, value) in branches {
                    let (yes, no) = (self.out.new_block(0), self.out.new_block(0));
                    self.condition(condition, yes, no);
                    self.out.switch_to(yes);
                    self.finish(value, to);
                    self.out.switch_to(no);
                }
                self.finish(*otherwise, to);
            }
            ExprKind::Match(subject, clauses) => {
                if let ExprKind::Tuple(items) = &body.exprs[*subject].kind {
                    let parts = self.values(items);
                    return self.match_into(Subject::Tuple(&parts), clauses, to);
                }
                let subject = self.value(*subject);
                self.match_into(Subject::Values(&[subject]), clauses, to);
            }
            ExprKind::Operators(_, operands, operators)
                if let Some(decisive) = connective(operators) =>
            {
                let decided = self.out.new_block(0);
                let last = self.short_circuit(operands, decisive, decided);
                self.finish(last, to);
                self.out.switch_to(decided);
                self.out.deliver(Atom::Int(decisive.into()), to);
            }
            ExprKind::Do(statements, last, ..) => self.do_block(statements, *last, to),
            _ => {
                let value = self.value(id);
                self.out.deliver(value, to);
            }
        }
    }

    /// Goes to `yes` or `no` by a truth value, which it need not make.
    pub(super) fn condition(&mut self, expr: ExprId, yes: BlockId, no: BlockId) {
        let body = self.body;
        guarded(|| match &body.exprs[expr].kind {
            ExprKind::Not(operand) => self.condition(*operand, no, yes),
            ExprKind::Operators(_, operands, operators)
                if let Some(decisive) = connective(operators) =>
            {
                let last = self.short_circuit(operands, decisive, if decisive { yes } else { no });
                self.condition(last, yes, no);
            }
            _ => {
                let value = self.value(expr);
                self.out.exit(Exit::branch(value, yes, no));
            }
        });
    }

    /// Goes to `decided` at the first operand that is `decisive`. Leaves the last to the caller.
    fn short_circuit(&mut self, operands: &[ExprId], decisive: bool, decided: BlockId) -> ExprId {
        let (&last, earlier) = operands.split_last().expect("an operator has operands");
        for &operand in earlier {
            let next = self.out.new_block(0);
            let (yes, no) = if decisive { (decided, next) } else { (next, decided) };
            self.condition(operand, yes, no);
            self.out.switch_to(next);
        }
        last
    }

    /// Each `bind` ends its function, and the next statement starts the one that it is given.
    fn do_block(&mut self, statements: &[Statement], last: ExprId, mut to: Destination) {
        let outside = self.out.cursor;
        for statement in statements {
            match *statement {
                Statement::Let(binding) => self.binding(binding),
                Statement::Bind(bind, pattern, action) => {
                    let span = self.body.exprs[action].span;
                    let action = self.value(action);
                    self.out.span = span;
                    let rest = self.out.new_graph(1, Generics::default());
                    let closure = self.out.push(Op::Call(Callee::Local(rest.graph, None)), []);
                    let bound = self.out.push(Op::Call(Callee::Global(bind)), [action, closure]);
                    self.out.deliver(bound, to);
                    (self.out.cursor, to) = (rest, Destination::Return);
                    if let Some(pattern) = pattern {
                        let result = self.out.params()[0];
                        self.bind(pattern, result);
                    }
                }
            }
        }
        self.finish(last, to);
        self.out.cursor = outside;
    }
}
