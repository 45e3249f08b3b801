//! Holes whose values are never needed.
//!
//! That must hold by construction, since the library may call a function more often than the
//! evaluator's model of it does.

use super::Generator;
use super::arrays::constructor;
use crate::model::{Clause, Expr, ExprKind, Pattern, PatternKind, Type};

impl Generator<'_> {
    /// An expression with the value of `value`, and with a hole in it.
    pub(super) fn beside_a_hole(&mut self, value: Expr) -> Option<Expr> {
        let ty = value.ty.clone();
        let name = if self.chance(50) { self.fresh("h") } else { "".into() };
        let hole =
            Expr { is_annotated: self.chance(30), ..Expr::new(ty.clone(), ExprKind::Hole(name)) };
        match self.below(3) {
            0 => Some(Expr::branch(self.never()?, hole, value)),
            1 => {
                let unused =
                    Expr::lambda(vec![Pattern::wildcard(&self.scalar())], hole.annotated());
                self.library_call("Coal.Combinators.always", vec![value, unused])
            }
            // The fold would reach the hole if it worked out a result that is not used.
            _ => {
                let (nat, result) = (Type::simple("nat"), self.fresh("r"));
                let step = Expr::branch(self.never()?, Expr::local(&result, &ty), value);
                let recursion = Pattern::new(&nat, PatternKind::recurse(&result));
                let clauses = [
                    Clause::plain(vec![constructor(&nat, "Zero", [])], hole),
                    Clause::plain(vec![constructor(&nat, "Succ", [recursion])], step),
                ];
                let count = Expr::integer(&nat, self.between(1, 3));
                Some(Expr::new(ty, ExprKind::Fold(count, Vec::new(), clauses.into())))
            }
        }
    }

    /// `gcd(n, 6) == 4`, which is false for a reason that the optimiser does not know.
    fn never(&mut self) -> Option<Expr> {
        let int32 = Type::simple("int32");
        let arguments = vec![self.expr(&int32, 0)?, Expr::integer(&int32, 6)];
        let divisor = self.library_call("Number.gcd", arguments)?;
        self.library_call("==", vec![divisor, Expr::integer(&int32, 4)])
    }
}
