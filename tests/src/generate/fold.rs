//! Folds, in the shapes that the optimiser treats specially: loops, accumulators, results built
//! around the recursion, and results that are used never, once or often.

use super::call::Demand;
use super::containers::element_of;
use super::pattern::Recursion;
use super::{Depth, Generator};
use crate::model::{Clause, Expr, ExprKind, Pattern, Type};

impl Generator<'_> {
    pub(super) fn foldable_type(&mut self) -> Type {
        match self.declared_type(0) {
            Some(ty) if self.is_recursive(&ty) && self.chance(50) => ty,
            _ if self.chance(50) => Type::simple("nat"),
            _ => Type::list(self.ty(1)),
        }
    }

    pub(super) fn fold_subject(&mut self, depth: Depth) -> Option<Expr> {
        let ty = self.foldable_type();
        self.expr(&ty, depth / 2)
    }

    pub(super) fn accumulators(&mut self, result: &Type) -> Vec<Type> {
        let mut types = Vec::new();
        if self.chance(55) {
            types = self.several(0, 2, |it| it.ty(1));
            if types.is_empty() || self.chance(60) {
                types.insert(self.below(types.len() + 1), result.clone());
            }
        }
        types
    }

    pub(super) fn fold_on(&mut self, subject: Expr, ty: &Type, depth: Depth) -> Option<Expr> {
        let subject = match subject.ty.name() {
            "nat" => self.bounded(subject)?,
            "int32" => {
                self.library_call("Nat.pack", vec![subject]).and_then(|n| self.bounded(n))?
            }
            _ if self.is_recursive(&subject.ty) => subject,
            _ => return None,
        };
        let accumulators = self.accumulators(ty);
        let mut arguments = self.exprs(&accumulators, depth / 2)?;
        let result = Type::function(&accumulators, ty.clone());
        let recursion =
            Recursion { subject: subject.ty.clone(), fold: None, result: result.clone() };
        // A fold with nothing to do in its clauses would test little.
        self.fuel += 2;
        let clauses = self.fold_clauses(&subject.ty, &[recursion], &accumulators, ty, depth)?;
        let later = if self.chance(85) {
            Vec::new()
        } else {
            arguments.split_off(self.below(arguments.len() + 1))
        };
        let ty = result.split(arguments.len()).1;
        Some(Expr::new(ty, ExprKind::Fold(subject, arguments, clauses.into())).call(later))
    }

    pub(super) fn fold_clauses(
        &mut self,
        subject: &Type,
        recursions: &[Recursion],
        accumulators: &[Type],
        ty: &Type,
        depth: Depth,
    ) -> Option<Vec<Clause>> {
        let whole = Type::function(accumulators, ty.clone());
        self.clauses(std::slice::from_ref(subject), recursions, depth, &|it, results| match (
            it.below(12),
            accumulators,
            results,
        ) {
            (0, ..) => it.body(&whole, depth),
            (1..3, [state], [go, ..]) if go.ty == whole => {
                let step = it.expr(&Type::function(accumulators, state.clone()), depth)?;
                it.library_call("<<", vec![go.clone(), step])
            }
            (1..4, [state], []) if state == ty => {
                let identity = it.library_function("Coal.Combinators.identity")?;
                it.call(identity, Demand::giving(&whole), 0)
            }
            (_, [], _) => it.step(results, accumulators.len(), ty, depth),
            _ => it.lambda(accumulators, |it| it.step(results, accumulators.len(), ty, depth)),
        })
    }

    /// The body of a clause, in which each of `results` waits for `count` accumulators.
    fn step(&mut self, results: &[Expr], count: usize, ty: &Type, depth: Depth) -> Option<Expr> {
        let Some(result) = self.pick(results) else {
            return self.body(ty, depth / 2).and_then(|base| self.traced(base, 60));
        };
        let again = |it: &mut Self| it.step(results, count, ty, depth - 1);
        if count == 0 && result.ty == *ty && self.chance(if self.has_ballast { 40 } else { 5 }) {
            return self.walk_after(result, depth);
        }
        match self.below(10) {
            0 if depth > 0 => {
                return Some(Expr::branch(self.condition(1)?, again(self)?, again(self)?));
            }
            1 if depth > 0 => {
                return Some(Expr::branch(self.condition(1)?, self.body(ty, 1)?, again(self)?));
            }
            2 if depth > 0 => return self.any_expr(1).and_then(|value| self.let_in(value, again)),
            _ => {}
        }
        self.local(|local| result.is_local(&local.name));
        if result.ty != *ty && element_of(&result.ty).is_some() && (count > 0 || self.chance(70)) {
            return self.gather(result, ty, |it, one| it.step(&[one], count, ty, depth / 2));
        }
        let (parameters, _) = result.ty.split(count.min(result.ty.arity()));
        let arguments = parameters.iter().map(|ty| self.next_state(ty, depth.max(1)));
        let recursion = result.clone().call(arguments.collect::<Option<_>>()?);
        if depth > 0 && self.chance(20) {
            // The result is looked at here, and then used again.
            let part = self.scalar();
            let seen = self.consume(recursion, &part, 1).and_then(|seen| self.traced(seen, 80))?;
            return self.let_in(seen, again);
        }
        if recursion.ty == *ty && self.chance(if count > 0 { 65 } else { 10 }) {
            return Some(recursion);
        }
        let demand = Demand { result: Some(ty), argument: Some(&recursion) };
        let around = match self.below(10) {
            0..7 if self.is_recursive(ty) => self.call_constructor(demand, 1),
            0..7 => self.call_operator(demand, 1),
            _ => None,
        };
        around.or_else(|| self.consume(recursion, ty, depth.max(1)))
    }

    /// A list that is made before the recursion and walked after it, which tempts fusion to keep
    /// what the list is made from.
    fn walk_after(&mut self, result: &Expr, depth: Depth) -> Option<Expr> {
        let (name, ty) = (self.fresh("v"), Type::list(self.scalar()));
        let list = self.expr(&ty, depth.min(1)).and_then(|list| self.laden(list, 100))?;
        self.local(|local| result.is_local(&local.name));
        let parameters = [ty.arguments()[0].clone(), result.ty.clone()];
        let step = self.lambda(&parameters, |it| it.body(&result.ty, 1))?;
        let walk =
            self.library_call("List.reduce", vec![step, result.clone(), Expr::local(&name, &ty)])?;
        Some(Expr::new(walk.ty.clone(), ExprKind::Let(Pattern::bind(&name, &ty), list, walk)))
    }

    fn next_state(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let current = self.local(|local| local.ty == *ty).filter(|_| self.chance(70));
        current.and_then(|state| self.consume(state, ty, depth)).or_else(|| self.expr(ty, depth))
    }
}
