//! An expression of a given type.

use super::call::Demand;
use super::collections::is_collection;
use super::types::mentions_type;
use super::{Depth, Generator};
use crate::model::{Constraint, Expr, ExprKind, Literal, Pattern, Signature, Type};

type Rule = for<'a> fn(&mut Generator<'a>, &Type, Depth) -> Option<Expr>;

/// The ways to make a compound expression, each with its usual weight.
const RULES: &[(usize, Rule)] = &[
    (22, |it, ty, depth| it.construct(ty, depth)),
    (22, |it, ty, depth| it.local(|_| true).and_then(|local| it.consume(local, ty, depth))),
    (16, |it, ty, depth| it.call_operator(Demand::giving(ty), depth)),
    (10, |it, ty, depth| it.call_library(Demand::giving(ty), depth)),
    (14, |it, ty, depth| it.call_own(Demand::giving(ty), depth)),
    (5, |it, ty, depth| {
        it.any_expr(depth).and_then(|value| it.let_in(value, |it| it.body(ty, depth)))
    }),
    (2, |it, ty, depth| it.generic_let(ty, depth)),
    (5, |it, ty, depth| {
        Some(Expr::branch(it.condition(depth)?, it.expr(ty, depth)?, it.expr(ty, depth)?))
    }),
    (5, |it, ty, depth| it.any_expr(depth).and_then(|subject| it.match_on(subject, ty, depth))),
    (9, |it, ty, depth| it.fold_subject(depth).and_then(|subject| it.fold_on(subject, ty, depth))),
    (4, |it, ty, depth| it.pipeline(depth).and_then(|list| it.consume(list, ty, depth))),
    (4, |it, ty, depth| it.any_expr(depth).and_then(|value| it.consume(value, ty, depth))),
    (6, |it, ty, depth| {
        it.collection_pipeline(depth).and_then(|value| it.consume(value, ty, depth))
    }),
    (1, |it, ty, depth| it.corecursive_outputs().and_then(|value| it.consume(value, ty, depth))),
    (3, |it, ty, depth| it.any_update(depth).and_then(|value| it.consume(value, ty, depth))),
    (2, |it, ty, depth| it.interpolation(None, depth).and_then(|text| it.consume(text, ty, depth))),
    (4, |it, ty, depth| it.qualified_block(ty, depth)),
    (2, |it, ty, depth| {
        it.any_qualified_block(depth).and_then(|value| it.consume(value, ty, depth))
    }),
    (5, |it, ty, depth| it.fold_through(ty, depth)),
    (2, |it, ty, depth| it.expr(ty, depth).and_then(|value| it.beside_a_hole(value))),
];

impl Generator<'_> {
    pub(super) fn choose_weights(&mut self) {
        self.weights =
            RULES.iter().map(|(weight, _)| weight * self.one_of(&[1, 2, 2, 6])).collect();
    }

    fn rule(&mut self) -> Rule {
        let mut left = self.below(self.weights.iter().sum());
        let chosen = self
            .weights
            .iter()
            .position(|&it| left.checked_sub(it).map(|rest| left = rest).is_none());
        RULES[chosen.unwrap_or(0)].1
    }

    /// The depth for the parts of a compound expression, if there is room for one.
    pub(super) fn descend(&mut self, depth: Depth) -> Option<Depth> {
        let inner = depth.checked_sub(1)?;
        self.fuel = self.fuel.checked_sub(1)?;
        Some(if self.chance(25) { inner / 2 } else { inner })
    }

    pub(super) fn expr(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let compound =
            self.descend(depth).and_then(|inner| self.attempt(4, |it| it.rule()(it, ty, inner)));
        let expr = compound.or_else(|| self.leaf(ty))?;
        let expr = self.laden(expr, 30)?;
        self.traced(expr, 12)
    }

    /// In a program with ballast, sends a list through `laden`, with this chance.
    pub(super) fn laden(&mut self, expr: Expr, percent: usize) -> Option<Expr> {
        let is_laden = self.has_ballast && expr.ty.name() == "List" && self.chance(percent);
        if is_laden { self.library_call("laden", vec![expr]) } else { Some(expr) }
    }

    /// In a program with traces, makes `expr` print a mark, with this chance.
    pub(super) fn traced(&mut self, expr: Expr, percent: usize) -> Option<Expr> {
        if !self.has_traces || !self.chance(percent) {
            return Some(expr);
        }
        let mark = Literal::String(self.fresh("#").to_string());
        self.library_call("trace", vec![Expr::literal(&Type::simple("string"), mark), expr])
    }

    pub(super) fn any_expr(&mut self, depth: Depth) -> Option<Expr> {
        let ty = self.ty(2);
        self.expr(&ty, depth)
    }

    /// An expression that most often uses one of the names that nothing has used yet.
    pub(super) fn body(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let unused = if self.chance(70) { self.local(|local| !local.is_used) } else { None };
        unused.and_then(|local| self.consume(local, ty, depth)).or_else(|| self.expr(ty, depth))
    }

    pub(super) fn condition(&mut self, depth: Depth) -> Option<Expr> {
        let bool = Type::simple("bool");
        if depth > 0 && self.chance(8) {
            return self.construct(&bool, depth);
        }
        let subject = if self.chance(60) { self.local(|local| local.ty.is_number()) } else { None };
        let demand = Demand { result: Some(&bool), argument: subject.as_ref() };
        let comparison = subject.as_ref().and_then(|_| self.call_operator(demand, depth / 2));
        comparison.or_else(|| self.body(&bool, depth))
    }

    fn leaf(&mut self, ty: &Type) -> Option<Expr> {
        let local = |it: &mut Self| it.local(|local| local.ty == *ty);
        let first_choice = if self.chance(80) { local(self) } else { None };
        first_choice.or_else(|| self.construct(ty, 0)).or_else(|| local(self))
    }

    /// The form that makes values of this type.
    fn construct(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        match ty.name() {
            _ if ty.arity() > 0 => self.function(ty, depth),
            _ if ty.is_tuple() => Some(Expr::tuple(self.exprs(ty.arguments(), depth)?)),
            _ if matches!(ty, Type::Record(..)) => self.record(ty, depth),
            _ if depth > 0 && self.is_action(ty) && self.chance(60) => {
                self.block(Vec::new(), ty, depth)
            }
            "bool" if depth > 0 => {
                let (left, right) = (self.condition(depth)?, self.expr(ty, depth)?);
                let operator = self.one_of(&[ExprKind::And, ExprKind::Or]);
                Some(Expr::new(ty.clone(), operator(left, right)))
            }
            "string" if depth > 0 => self.interpolation(None, depth),
            "List" if depth == 0 || self.chance(50) => Some(self.list(ty, depth)),
            "Array.Array" => {
                self.call(self.library_function("Array.from_list")?, Demand::giving(ty), depth)
            }
            "Machine" if self.chance(30) => self.corecursive_machine(ty),
            "Machine" => self.plain_machine(ty),
            _ if is_collection(ty) => self.collection(ty, depth),
            _ if !self.fields(ty).is_empty() => {
                let unfold =
                    self.callable.iter().find(|it| it.ty.split(it.ty.arity()).1 == *ty)?.clone();
                self.call(&unfold, Demand::giving(ty), depth)
            }
            _ => self.literal_or_data(ty, depth),
        }
    }

    fn literal_or_data(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let data = self.data.iter().find(|data| data.ty.name() == ty.name()).cloned();
        if (data.is_none() || self.chance(80))
            && let Some(literal) = self.literal(ty)
        {
            return Some(Expr::literal(ty, literal));
        }
        let Some(data) = data else {
            let pure = self.library_function("pure")?;
            return self.is_action(ty).then(|| self.call(pure, Demand::giving(ty), depth))?;
        };
        if self.chance(40)
            && let Some(tree) = self.tree(ty, 2)
        {
            return Some(tree);
        }
        let may_recurse = depth > 0 || self.chance(20);
        let allowed = data.constructors.iter().zip(data.signatures()).filter(|((_, fields), _)| {
            may_recurse || !fields.iter().any(|field| mentions_type(field, ty.name()))
        });
        let (_, constructor) = self.pick(allowed)?;
        self.call(&constructor, Demand::giving(ty), depth)
    }

    pub(super) fn is_action(&self, ty: &Type) -> bool {
        ty.unapply().is_some_and(|(monad, _)| self.holds("Monad", &monad))
    }

    pub(super) fn exprs(&mut self, types: &[Type], depth: Depth) -> Option<Vec<Expr>> {
        types.iter().map(|ty| self.expr(ty, depth)).collect()
    }

    fn list(&mut self, ty: &Type, depth: Depth) -> Expr {
        let element = &ty.arguments()[0];
        let most =
            if element.parts().is_empty() && self.constructors(element).is_empty() { 5 } else { 2 };
        let elements: Vec<_> =
            self.several(0, most, |it| it.expr(element, depth)).into_iter().flatten().collect();
        Expr {
            is_annotated: elements.is_empty(),
            ..Expr::new(ty.clone(), ExprKind::List(elements))
        }
    }

    /// An interpolation, with `focus` as one of its parts.
    pub(super) fn interpolation(&mut self, focus: Option<Expr>, depth: Depth) -> Option<Expr> {
        let string = Type::simple("string");
        let mut values = self.several(0, 3, |it| match it.below(5) {
            0 => it.expr(&string, depth),
            1 if depth > 0 => it.interpolation(None, depth / 2),
            2 => it.any_expr(depth / 2),
            3 => {
                let ty = it.any_scalar();
                it.expr(&ty, 0)
            }
            _ => it.local(|_| true),
        });
        values.insert(self.below(values.len() + 1), focus);
        values.retain(|value| value.as_ref().is_some_and(|it| self.holds("Show", &it.ty)));
        let text = |it: &mut Self| if it.chance(30) { String::new() } else { it.text() };
        let parts = values.into_iter().flatten().map(|value| (text(self), value)).collect();
        Some(Expr::new(string, ExprKind::Interpolation(parts, text(self))))
    }

    fn function(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        if depth > 0 && self.chance(35) {
            let (parameter, result) = ty.split(1);
            let clauses =
                self.clauses(&parameter, &[], depth, &|it, _| it.body(&result, depth - 1))?;
            return Some(Expr::new(ty.clone(), ExprKind::Lambda(clauses.into())).annotated());
        }
        if self.chance(15)
            && let Some(constructor) = self.call_constructor(Demand::giving(ty), depth)
        {
            return Some(constructor);
        }
        let count = if self.chance(70) { ty.arity() } else { self.between(1, ty.arity()) };
        let (parameters, result) = ty.split(count);
        // Even the smallest function should do something with its arguments.
        self.lambda(&parameters, |it| it.body(&result, depth.max(1)))
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &[Type],
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        self.scoped(|it| {
            let patterns = parameters.iter().map(|ty| it.binder(ty)).collect();
            Some(Expr::lambda(patterns, body(it)?))
        })
    }

    pub(super) fn let_in(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        self.scoped(|it| {
            let pattern = it.binder(&value.ty);
            let body = body(it)?;
            Some(Expr::new(body.ty.clone(), ExprKind::Let(pattern, value, body)))
        })
    }

    /// A `let` of a number or a function that is general in its type, used at least once.
    fn generic_let(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let variable = Type::variable(&self.fresh("t"));
        let is_numeric = self.chance(60);
        let least = if is_numeric && !self.has_traces { 0 } else { 1 };
        let names = self.several(least, 2, |it| it.fresh("v"));
        let operands: Vec<_> = names.iter().map(|name| Expr::local(name, &variable)).collect();
        let constraints =
            Vec::from_iter(is_numeric.then(|| Constraint::new("Numeric", variable.clone())));
        self.assumed.extend(constraints.clone());
        let result = self.generic_value(&variable, &operands, 2);
        self.assumed.truncate(self.assumed.len() - constraints.len());
        let patterns: Vec<_> = names.iter().map(|name| Pattern::bind(name, &variable)).collect();
        let value = if patterns.is_empty() { result? } else { Expr::lambda(patterns, result?) };
        let signature = Signature::new(self.fresh("g"), value.ty.clone(), constraints);
        let body = self.scoped(|it| {
            it.callable.push(signature.clone());
            let first_use = it.call(&signature, Demand::default(), depth)?;
            it.consume(first_use, ty, depth + 1)
        })?;
        Some(Expr::new(ty.clone(), ExprKind::LetGeneric(signature, value, body)))
    }

    /// An expression whose meaning does not depend on annotations, which cannot name `variable`.
    fn generic_value(&mut self, variable: &Type, operands: &[Expr], depth: Depth) -> Option<Expr> {
        let is_numeric = self.holds("Numeric", variable);
        let part = |it: &mut Self| it.generic_value(variable, operands, depth - 1);
        match self.below(4) {
            0 if depth > 0 => Some(Expr::branch(self.condition(1)?, part(self)?, part(self)?)),
            1..4 if depth > 0 && is_numeric => {
                let (operator, operands) =
                    (self.one_of(&["+", "-", "*"]), vec![part(self)?, part(self)?]);
                self.library_call(operator, operands)
            }
            0 if is_numeric => Some(Expr::literal(variable, self.literal(variable)?)),
            _ => self
                .pick(operands)
                .cloned()
                .or_else(|| Some(Expr::literal(variable, self.literal(variable)?))),
        }
    }
}
