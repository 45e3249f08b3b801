//! The types of calls, selections and operators.

use smallvec::SmallVec;

use super::problem::Problem;
use super::{Callee, Expected, Inference, Reason};
use crate::model::tree::{
    Associativity, ExprId, ExprKind, Operator, OperatorKind, Suffix, SuffixKind, Target,
};
use crate::model::{ConstructorId, DefId, Ty, TypeId};
use crate::source::Span;

/// Arguments that are anonymous functions. They are checked after the others, when more is known of
/// their parameters: in `map(fn(p) => p.x, points)`, the type of `p` comes from `points`.
type Postponed = SmallVec<[(ExprId, Expected); 2]>;

impl Inference<'_> {
    pub(super) fn check_suffixes(
        &mut self,
        head: ExprId,
        suffixes: &mut [Suffix],
        expected: Expected,
    ) {
        let mut ty = self.infer(head);
        let mut span = self.span(head);
        let mut def = self.definition_named(head);
        let mut postponed = Postponed::new();
        for suffix in suffixes {
            self.check_postponed(&mut postponed);
            ty = match suffix.kind {
                SuffixKind::Call(ref args) => {
                    self.apply(ty, Callee { span, def }, args, &mut postponed)
                }
                SuffixKind::Select(label) => self.select(ty, label, span, suffix.span),
                SuffixKind::Observe(owner, index) => {
                    let (cotype, args) = self.instantiate_data(owner);
                    self.expect(
                        ty,
                        Expected { ty: cotype, reason: Reason::Operand(suffix.span) },
                        span,
                    );
                    self.field_types(ConstructorId { owner, index }, &args)[0]
                }
            };
            suffix.ty = ty;
            (span, def) = (span.to(suffix.span), None);
        }
        // In `points |. map(fn(p) => p.x)` the last argument is part of the expected type, so there
        // the functions wait for that too.
        if !matches!(expected.reason, Reason::Piped(_)) {
            self.check_postponed(&mut postponed);
        }
        self.expect(ty, expected, span);
        self.check_postponed(&mut postponed);
    }

    fn definition_named(&self, id: ExprId) -> Option<DefId> {
        let ExprKind::Use(used) = self.current.body.exprs[id].kind else { return None };
        match self.current.body.uses[used].target {
            Target::Def(def) => Some(def),
            Target::Local(_) => None,
        }
    }

    fn check_postponed(&mut self, postponed: &mut Postponed) {
        for (arg, expected) in postponed.drain(..) {
            self.check(arg, expected);
        }
    }

    pub(super) fn apply_now(&mut self, function: Ty, callee: Span, args: &[ExprId]) -> Ty {
        let mut postponed = Postponed::new();
        let result = self.apply(function, callee.into(), args, &mut postponed);
        self.check_postponed(&mut postponed);
        result
    }

    fn apply(
        &mut self,
        function: Ty,
        callee: Callee,
        args: &[ExprId],
        postponed: &mut Postponed,
    ) -> Ty {
        let mut rest = function;
        for (position, &arg) in args.iter().enumerate() {
            let (param, result) = self.split_function(rest).unwrap_or_else(|| {
                let [ty] = self.show([function]);
                let surplus = self.span(arg).to(self.span(args[args.len() - 1]));
                let (callee, given) = (callee.span, args.len());
                let name = self.short_text(callee);
                self.blamed.insert(callee);
                self.report(Problem::TooManyArguments {
                    callee,
                    name,
                    ty,
                    takes: position,
                    given,
                    surplus,
                });
                (Ty::ERROR, Ty::ERROR)
            });
            let expected = Expected { ty: param, reason: Reason::Argument { callee, position } };
            match self.current.body.exprs[arg].kind {
                ExprKind::Lambda(..) | ExprKind::Clauses(_) => postponed.push((arg, expected)),
                _ => self.check(arg, expected),
            }
            rest = result;
        }
        rest
    }

    pub(super) fn check_operators(
        &mut self,
        associativity: Associativity,
        operands: &[ExprId],
        operators: &[Operator],
        expected: Expected,
    ) {
        match associativity {
            Associativity::Left => self.check_leftward(operands, operators, expected),
            Associativity::Right => self.check_rightward(operands, operators, expected),
        }
    }

    /// Checks a chain that groups as `(a - b) - c`.
    fn check_leftward(&mut self, operands: &[ExprId], operators: &[Operator], expected: Expected) {
        let mut ty = self.infer(operands[0]);
        let mut span = self.span(operands[0]);
        for (&operator, &operand) in operators.iter().zip(&operands[1..]) {
            ty = match operator.kind {
                OperatorKind::Pipe => {
                    let result = self.fresh();
                    let function = self.program.types.function(&[ty], result);
                    self.check(operand, Expected { ty: function, reason: Reason::Piped(span) });
                    result
                }
                OperatorKind::Apply => self.apply_now(ty, span, &[operand]),
                _ => {
                    let (left, right, result) = self.operator_type(operator);
                    self.expect(ty, left, span);
                    self.check(operand, right);
                    result
                }
            };
            span = span.to(self.span(operand));
        }
        self.expect(ty, expected, span);
    }

    /// Checks a chain that groups as `a :: (b :: c)`. It still goes from left to right, in a loop:
    /// each operator's result must be what the operator before it expects on its right.
    fn check_rightward(&mut self, operands: &[ExprId], operators: &[Operator], whole: Expected) {
        let last = operands[operands.len() - 1];
        let mut outermost = Ty::ERROR;
        let mut rest: Option<Expected> = None;
        for (&operator, &operand) in operators.iter().zip(operands) {
            let (left, right, result) = self.operator_type(operator);
            self.check(operand, left);
            match rest.replace(right) {
                Some(rest) => self.expect(result, rest, self.span(operand).to(self.span(last))),
                None => outermost = result,
            }
        }
        self.check(last, rest.expect("a chain has an operator"));
        self.expect(outermost, whole, self.span(operands[0]).to(self.span(last)));
    }

    /// What an operator expects on its left and on its right, and what it gives.
    fn operator_type(&mut self, operator: Operator) -> (Expected, Expected, Ty) {
        let (left, right, result) = match operator.kind {
            OperatorKind::Call(function) | OperatorKind::Compare(_, function) => {
                let function = self.instantiate(function);
                let (left, rest) = self.split_function(function).unwrap_or_default();
                let (right, result) = self.split_function(rest).unwrap_or_default();
                let is_comparison = matches!(operator.kind, OperatorKind::Compare(..));
                (left, right, if is_comparison { Ty::BOOL } else { result })
            }
            OperatorKind::Cons => {
                let (list, args) = self.instantiate_data(TypeId::LIST);
                (args[0], list, list)
            }
            OperatorKind::And | OperatorKind::Or => (Ty::BOOL, Ty::BOOL, Ty::BOOL),
            OperatorKind::Pipe | OperatorKind::Apply => unreachable!("these group to the left"),
        };
        let reason = Reason::Operand(operator.span);
        (Expected { ty: left, reason }, Expected { ty: right, reason }, result)
    }
}
