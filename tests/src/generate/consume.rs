//! An expression of a given type that is built around another expression, the focus.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Expr, ExprKind, Type};

/// The stages that a fusing optimiser looks for.
const STAGES: &[&str] = &[
    "List.map",
    "List.map",
    "List.map",
    "List.filter",
    "List.filter",
    "List.concat_map",
    "List.filter_map",
    "List.reverse",
    "List.take",
    "List.drop",
    "List.zip_with",
    "List.take_while",
    "++",
];

impl Generator<'_> {
    pub(super) fn consume(&mut self, focus: Expr, ty: &Type, depth: Depth) -> Option<Expr> {
        if focus.ty == *ty && (depth == 0 || self.chance(30)) {
            return Some(focus);
        }
        let inner = self.descend(depth);
        if focus.ty != *ty && focus.ty.arity() > 0 && (inner.is_none() || self.chance(80)) {
            let result = self.apply(focus, inner.unwrap_or(0))?;
            return self.consume(result, ty, inner.unwrap_or(0));
        }
        let compound = inner.and_then(|inner| self.attempt(4, |it| it.surround(&focus, ty, inner)));
        compound.or_else(|| self.finish(focus, ty))
    }

    fn surround(&mut self, focus: &Expr, ty: &Type, depth: Depth) -> Option<Expr> {
        let demand = Demand { result: self.chance(60).then_some(ty), argument: Some(focus) };
        let next = match self.below(28) {
            // Few values have a generic type, so these must not be left to chance.
            0..14 if focus.ty.top_variable().is_some() && !self.fields(&focus.ty).is_empty() => {
                self.update(focus, depth)?
            }
            0..14 if focus.ty.top_variable().is_some() && self.holds("Show", &focus.ty) => {
                self.interpolation(Some(focus.clone()), depth)?
            }
            0..4 => self.project(focus.clone())?,
            4..8 => self.call_operator(demand, depth)?,
            8..11 => self.call_library(demand, depth)?,
            11..14 => self.call_own(demand, depth)?,
            14 => self.call_constructor(demand, depth)?,
            15 => self.extend(focus, depth)?,
            16..18 => return self.match_on(focus.clone(), ty, depth),
            18..22 => return self.fold_on(focus.clone(), ty, depth),
            22 => {
                let is_same_monad = self.is_action(ty) && focus.ty.unapply()?.0 == ty.unapply()?.0;
                return is_same_monad.then(|| self.block(vec![focus.clone()], ty, depth))?;
            }
            23..26 => self.update(focus, depth)?,
            26 if self.holds("Show", &focus.ty) => {
                self.interpolation(Some(focus.clone()), depth)?
            }
            _ => {
                let used = self.consume(focus.clone(), ty, depth)?;
                return Some(Expr::branch(self.condition(depth)?, used, self.expr(ty, depth)?));
            }
        };
        if next.ty == *ty && self.chance(70) { Some(next) } else { self.consume(next, ty, depth) }
    }

    /// One last step from the focus to the type.
    fn finish(&mut self, focus: Expr, ty: &Type) -> Option<Expr> {
        if focus.ty == *ty {
            return Some(focus);
        }
        if let Some(field) = self.project(focus.clone()).filter(|field| field.ty == *ty) {
            return Some(field);
        }
        let demand = Demand { result: Some(ty), argument: Some(&focus) };
        let wrapped = self.descend(1).and_then(|_| self.call_constructor(demand, 0));
        wrapped.or_else(|| self.convert(focus, ty))
    }

    /// A value of the type that depends on as much of the focus as is easily had.
    fn convert(&mut self, focus: Expr, ty: &Type) -> Option<Expr> {
        let call = |it: &Self, name, argument| it.library_call(name, vec![argument]);
        let numeric = |it: &mut Self, name: &str, argument: Expr| {
            it.call(
                it.library_function(name)?,
                Demand { result: Some(ty), argument: Some(&argument) },
                0,
            )
        };
        let step = match (focus.ty.name(), ty.name()) {
            _ if focus.ty == *ty => return Some(focus),
            (_, "string") if self.holds("Show", &focus.ty) && self.chance(30) => {
                return self.interpolation(Some(focus), 0);
            }
            (_, "string") => return call(self, "Coal.Show.show", focus),
            ("bool", _) => return Some(Expr::branch(focus, self.expr(ty, 0)?, self.expr(ty, 0)?)),
            ("int32" | "int64" | "bignum", _) if self.holds("Numeric", ty) => {
                return numeric(self, &format!("from_{}", focus.ty), focus);
            }
            ("int32", "char") => "Char.chr",
            ("int32" | "int64" | "bignum", _) => "Number.is_even",
            ("nat", _) => "Number.to_bignum",
            ("char", _) => "Char.ord",
            ("float", _) => "Number.float_to_double",
            ("double", _) => "Number.double_to_int64",
            ("string", _) => "digest",
            ("unit", _) => return None,
            ("List", _) if !self.holds("Show", &focus.ty) => "List.length",
            _ => "Coal.Show.show",
        };
        self.convert(call(self, step, focus)?, ty)
    }

    /// A function applied to all or some of its arguments.
    pub(super) fn apply(&mut self, function: Expr, depth: Depth) -> Option<Expr> {
        let arity = function.ty.arity();
        let count = if self.chance(70) { arity } else { self.between(1, arity) };
        let arguments = self.exprs(&function.ty.split(count).0, depth)?;
        if let ExprKind::Call(inner, first) = &*function.kind
            && !matches!(&*inner.kind, ExprKind::Named(name, _) if crate::model::is_operator(name))
            && !function.is_annotated
            && self.chance(60)
        {
            return Some(inner.clone().call([first.clone(), arguments].concat()));
        }
        Some(function.call(arguments))
    }

    /// A field of a record, or an observation of codata after some steps.
    pub(super) fn project(&mut self, subject: Expr) -> Option<Expr> {
        let (label, ty) = self.pick(self.fields(&subject.ty))?;
        let is_next = ty == subject.ty;
        let field = Expr::new(ty, ExprKind::Field(subject, label));
        if is_next && self.chance(80) { self.project(field) } else { Some(field) }
    }

    pub(super) fn match_on(&mut self, mut subject: Expr, ty: &Type, depth: Depth) -> Option<Expr> {
        if self.chance(20) {
            subject = Expr::tuple(vec![subject, self.any_expr(0)?]);
        } else if subject.ty.arity() > 0
            || !self.holds("Show", &subject.ty)
                && self.constructors(&subject.ty).is_empty()
                && self.chance(70)
        {
            return None;
        }
        let clauses =
            self.clauses(&[subject.ty.clone()], &[], depth, &|it, _| it.body(ty, depth / 2))?;
        Some(Expr::new(ty.clone(), ExprKind::Match(subject, clauses.into())))
    }

    /// A list that has gone through some of the library's functions.
    pub(super) fn pipeline(&mut self, depth: Depth) -> Option<Expr> {
        let local = self.local(|local| local.ty.name() == "List").filter(|_| self.chance(60));
        let mut list = local
            .or_else(|| self.call(self.library_function("List.range")?, Demand::default(), 0))?;
        let ends =
            ["List.reduce", "List.reduce", "List.sum", "List.length", "List.any", "List.find"];
        let mut stages = self.several(1, 3, |it| it.one_of(STAGES));
        stages.extend(self.chance(50).then(|| self.one_of(&ends)));
        for stage in stages {
            let demand = Demand { result: None, argument: Some(&list) };
            let next =
                self.library_function(stage).and_then(|it| self.call(it, demand, depth.min(2)));
            list = next.unwrap_or(list);
        }
        Some(list)
    }
}
