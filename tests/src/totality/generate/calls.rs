//! Calls of methods, helpers and generic `let`s, and the choice of the types that they are made at.

use std::iter::repeat_n;

use proptest::prelude::RngExt;

use super::Generator;
use super::traits::{OWN, STANDARD};
use crate::totality::code::{Code, code};
use crate::totality::types::{Bindings, Name, RECORD, ROW, Type};

/// How often a call is chosen afresh when it is too bold.
const CHOICES: usize = 6;

/// A method at the types that decide which code runs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Call {
    pub(super) method: usize,
    pub(super) subject: Type,
    /// The type for the method's own parameter.
    pub(super) own: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Callable {
    pub(super) name: Name,
    /// The variables that each use may choose.
    pub(super) variables: Vec<Name>,
    pub(super) params: Vec<Type>,
    pub(super) result: Type,
    /// The methods that a use of it leads to.
    pub(super) calls: Vec<Call>,
}

impl Call {
    pub(super) fn substituted(&self, bindings: &Bindings) -> Self {
        let own = self.own.as_ref().map(|ty| ty.substituted(bindings));
        Self { method: self.method, subject: self.subject.substituted(bindings), own }
    }

    pub(super) fn mentions(&self, prefix: &str) -> bool {
        self.own.iter().chain([&self.subject]).any(|ty| ty.mentions(prefix))
    }
}

impl Generator<'_> {
    /// One that passes a test. Methods are chosen by their weights.
    fn pick_callable(&mut self, test: impl Fn(&Callable) -> bool) -> Option<Callable> {
        let methods = self.methods.iter().map(|method| (&method.callable, method.weight));
        let others = self.helpers.iter().chain(&self.scope.generic_lets).map(|it| (it, 2));
        let passing = methods.chain(others).filter(|(callable, _)| test(callable));
        let choices: Vec<_> = passing.flat_map(|(it, weight)| repeat_n(it, weight)).collect();
        (!choices.is_empty()).then(|| choices[self.rng.random_range(0..choices.len())].clone())
    }

    /// A call whose result has this type.
    pub(super) fn call_giving(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let fit = |callable: &Callable| {
            let mut bindings = callable.result.matched(ty)?;
            bindings.retain(|name, _| callable.variables.contains(name));
            (callable.result.substituted(&bindings) == *ty).then_some(bindings)
        };
        let (callable, bindings) = (0..CHOICES).find_map(|_| {
            // A callable that can give any type would crowd out those that give just this one.
            let takes_any = matches!(ty, Type::Variable(_)) || self.chance(8);
            let is_apt = |it: &Callable| takes_any || !matches!(it.result, Type::Variable(_));
            let callable = self.pick_callable(|it| is_apt(it) && fit(it).is_some())?;
            let bindings = self.choose_types(&callable, fit(&callable)?)?;
            Some((callable, bindings))
        })?;
        self.call(&callable, &bindings, depth)
    }

    /// Any call, and the type of its result.
    pub(super) fn any_call(&mut self, depth: usize) -> Option<(Code, Type)> {
        let callable = self.pick_callable(|_| true)?;
        let bindings = (0..CHOICES).find_map(|_| self.choose_types(&callable, Bindings::new()))?;
        Some((self.call(&callable, &bindings, depth)?, callable.result.substituted(&bindings)))
    }

    pub(super) fn call(
        &mut self,
        callable: &Callable,
        bindings: &Bindings,
        depth: usize,
    ) -> Option<Code> {
        for call in callable.calls.iter().map(|call| call.substituted(bindings)) {
            self.is_allowed(&call).then(|| self.calls.push(call))?;
        }
        let mut args = Vec::new();
        for param in &callable.params {
            args.push(self.argument(&param.substituted(bindings), depth)?);
        }
        let call = match callable.name.as_str() {
            "`==`" => code!["(", Code::Joined(" == ", args), ")"],
            name => code![name, Code::Arguments(args)],
        };
        let is_generic = !callable.result.variables().is_empty();
        Some(if is_generic { call.annotated(&callable.result.substituted(bindings)) } else { call })
    }

    /// An instance's context is inferred, so it can ask anything of the instance's parameters. Of
    /// a method's own parameter, only what the trait declares is known.
    fn is_allowed(&self, call: &Call) -> bool {
        let method = &self.methods[call.method];
        let assumed = self.writing.as_ref().and_then(|it| self.methods[it.method].own_trait);
        let mut needs = method.own_trait.zip(call.own.as_ref()).into_iter();
        let is_met = |(needed, ty): (usize, &Type)| {
            !ty.mentions(OWN) || *ty == Type::variable(OWN) && assumed == Some(needed)
        };
        is_met((method.of_trait, &call.subject)) && needs.all(is_met)
    }

    /// Whether a call risks a cycle that any check would see. That is so if it is of the method in
    /// hand, or if its type names one of the program's own, whose instance may well lead here. At
    /// an open record the instance is not known yet.
    fn is_bold(&self, call: &Call) -> bool {
        let is_open = call.subject.as_record().is_some_and(|(_, rest)| rest.is_some());
        let is_in_hand = |it: &Call| {
            let is_wrapped = call.method >= STANDARD && !matches!(call.subject, Type::Variable(_));
            it.method == call.method && (is_wrapped || it.subject.matched(&call.subject).is_some())
        };
        self.writing.as_ref().is_some_and(is_in_hand)
            || !is_open && self.names_own_type(&call.subject)
    }

    /// Adds a type for each variable that has none.
    fn choose_types(&mut self, callable: &Callable, mut bindings: Bindings) -> Option<Bindings> {
        for name in &callable.variables {
            if !bindings.contains_key(name) {
                let ty =
                    if name.starts_with(ROW) { self.row_at_hand() } else { self.type_at_hand() };
                bindings.insert(name.clone(), ty);
            }
        }
        let is_bold = callable.calls.iter().any(|call| self.is_bold(&call.substituted(&bindings)));
        (self.is_daring || !is_bold).then_some(bindings)
    }

    /// Mostly a type whose values can be had from the locals: that of one, or one built round it.
    pub(super) fn type_at_hand(&mut self) -> Type {
        let takes_any = self.chance(8);
        let Some(local) = self.pick_local(|local| takes_any || !local.is_opened) else {
            return self.any_type(&[], 1);
        };
        match self.below(20) {
            0 => self.any_type(&local.ty.variables(), 1),
            1..=2 => self.wrapped(local.ty),
            3 => self.data_round(local.ty),
            4..=7 => match self.row_at_hand() {
                Type::Row(mut fields, rest @ Some(_)) => {
                    let field = self.pick(&self.scope.locals.clone()).unwrap_or(local);
                    fields.insert(self.fresh("l"), field.ty);
                    Type::named(RECORD, [Type::Row(fields, rest)])
                }
                _ => local.ty,
            },
            _ => local.ty,
        }
    }

    /// One of the program's types, with `inner` for each of its parameters that is no row.
    fn data_round(&mut self, inner: Type) -> Type {
        let variable = self.fresh("a");
        let ty = self.own_data_type(std::slice::from_ref(&variable), 1);
        let args = ty.parts().into_iter().map(|arg| match arg {
            Type::Row(..) => arg.substituted(&[(variable.clone(), inner.clone())].into()),
            _ => inner.clone(),
        });
        Type::Named(ty.name().into(), args.collect())
    }

    fn row_at_hand(&mut self) -> Type {
        match self.pick_local(|local| local.ty.name() == RECORD) {
            Some(record) => record.ty.parts()[0].clone(),
            None => self.row(&[], 0),
        }
    }
}
