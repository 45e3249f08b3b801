//! Calls of anything that has a signature: operators, constructors, methods and functions.

use super::machines::COFIX;
use super::{Depth, Generator};
use crate::model::{Bindings, Expr, ExprKind, Name, Signature, Type};

/// What a call must do.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand<'a> {
    pub(super) result: Option<&'a Type>,
    /// An expression that must be one of the arguments.
    pub(super) argument: Option<&'a Expr>,
}

impl<'a> Demand<'a> {
    pub(super) fn giving(result: &'a Type) -> Self {
        Self { result: Some(result), argument: None }
    }
}

/// Whether it is settled when, and how often, a library function calls the functions it is given.
pub(super) fn has_fixed_order(signature: &Signature) -> bool {
    const IN_ORDER: &[&str] = &["bind", "|.", "<<", ">>", "List.map", "List.filter", "List.reduce"];
    let (parameters, _) = signature.ty.split(signature.ty.arity());
    let takes_function = parameters.iter().any(|it| it.contains(&|ty| ty.arity() > 0));
    !takes_function || signature.name.ends_with(".bind") || IN_ORDER.contains(&&*signature.name)
}

/// `signature` applied to `arguments`, with an annotation if they leave its type open.
fn applied(signature: &Signature, types: Bindings, mut arguments: Vec<Expr>) -> Expr {
    let (parameters, _) = signature.ty.split(arguments.len());
    let is_given = |variable| parameters.iter().any(|parameter| parameter.mentions(variable));
    let is_annotated = !signature.variables.iter().all(is_given);
    let ty = signature.ty.substitute(&types);
    let later = if signature.is_operator() { arguments.split_off(2) } else { Vec::new() };
    let function = Expr::new(ty, ExprKind::Named(signature.name.clone(), types));
    Expr { is_annotated, ..function.call(arguments).call(later) }
}

impl<'a> Generator<'a> {
    pub(super) fn library_function(&self, name: &str) -> Option<&'a Signature> {
        self.library.iter().copied().find(|signature| *signature.name == *name)
    }

    /// A call of a library function on arguments that settle all its variables.
    pub(super) fn library_call(&self, name: &str, arguments: Vec<Expr>) -> Option<Expr> {
        let signature = self.library_function(name)?;
        let mut types = Bindings::new();
        let (parameters, _) = signature.ty.split(arguments.len());
        let fits =
            parameters.iter().zip(&arguments).all(|(it, given)| it.matches(&given.ty, &mut types));
        (fits && self.is_allowed(signature, &types)).then(|| applied(signature, types, arguments))
    }

    pub(super) fn call_operator(&mut self, demand: Demand, depth: Depth) -> Option<Expr> {
        // The pipes and compositions fit any type, and would crowd out the rest.
        let is_plumbing = self.chance(15);
        let operators = self.library.iter().copied().filter(|it| it.is_operator());
        let operators: Vec<_> =
            operators.filter(|it| it.constraints.is_empty() == is_plumbing).collect();
        self.call_one_of(&operators, demand, depth)
    }

    pub(super) fn call_library(&mut self, demand: Demand, depth: Depth) -> Option<Expr> {
        let mut functions = self.library.clone();
        if self.chance(70) {
            // Leave out those that fit any type.
            let is_specific = |ty: &Type| ty.top_variable().is_none();
            functions.retain(|it| match demand.argument {
                Some(_) => it.ty.split(it.ty.arity()).0.last().is_some_and(is_specific),
                None => is_specific(&it.ty.split(it.ty.arity()).1),
            });
        }
        self.call_one_of(&functions, demand, depth)
    }

    pub(super) fn call_own(&mut self, demand: Demand, depth: Depth) -> Option<Expr> {
        let own = self.callable.clone();
        self.call_one_of(&own.iter().collect::<Vec<_>>(), demand, depth)
    }

    /// A value of a data type, or one of its constructors as a function.
    pub(super) fn call_constructor(&mut self, demand: Demand, depth: Depth) -> Option<Expr> {
        let result = demand.result?;
        let (_, ty) = result.split(result.arity());
        let data = self.data.iter().find(|data| data.ty.name() == ty.name())?;
        let constructors: Vec<_> = data.signatures().collect();
        self.call_one_of(&constructors.iter().collect::<Vec<_>>(), demand, depth)
    }

    fn call_one_of(
        &mut self,
        signatures: &[&Signature],
        demand: Demand,
        depth: Depth,
    ) -> Option<Expr> {
        let (signature, plan) = self.attempt(signatures.len().min(15) * 2, |it| {
            let signature = it.one_of(signatures);
            Some((signature, it.plan(signature, demand)?))
        })?;
        self.carry_out(signature, plan, demand, depth)
    }

    pub(super) fn call(
        &mut self,
        signature: &Signature,
        demand: Demand,
        depth: Depth,
    ) -> Option<Expr> {
        let plan = self.attempt(4, |it| it.plan(signature, demand))?;
        self.carry_out(signature, plan, demand, depth)
    }

    fn plan(&mut self, signature: &Signature, demand: Demand) -> Option<Plan> {
        let arity = signature.ty.arity();
        let least =
            if signature.is_operator() { 2 } else { usize::from(demand.argument.is_some()) };
        let most_missing = demand.result.map_or(0, Type::arity).min(arity.checked_sub(least)?);
        let count =
            arity - if self.chance(70) { most_missing } else { self.between(0, most_missing) };
        // Only a function that is made for it may go to `cofix`.
        if *signature.name == *COFIX && (count == 0 || demand.argument.is_some()) {
            return None;
        }
        let (parameters, result) = signature.ty.split(count);
        let mut types = Bindings::new();
        if demand.result.is_some_and(|wanted| !result.matches(wanted, &mut types)) {
            return None;
        }
        let position =
            if self.chance(50) { count.saturating_sub(1) } else { self.below(count.max(1)) };
        if demand.argument.is_some_and(|given| !parameters[position].matches(&given.ty, &mut types))
        {
            return None;
        }
        for variable in &signature.variables {
            if !types.contains_key(variable) {
                types.insert(variable.clone(), self.instantiate(signature, variable)?);
            }
        }
        self.is_allowed(signature, &types).then_some(Plan { count, position, types })
    }

    fn is_allowed(&self, signature: &Signature, types: &Bindings) -> bool {
        signature.constraints.iter().all(|it| self.holds(&it.name, &it.ty.substitute(types)))
    }

    /// A type for a variable that the demand leaves open.
    fn instantiate(&mut self, signature: &Signature, variable: &Name) -> Option<Type> {
        let is_row = |ty: &Type| matches!(ty, Type::Record(_, Some(row)) if row == variable);
        if signature.ty.contains(&is_row) {
            return Some(self.record_type(0, None));
        }
        let constraints = signature.constraints.iter().filter(|it| it.ty.mentions(variable));
        let traits: Vec<_> = constraints.map(|constraint| &constraint.name).collect();
        self.attempt(8, |it| {
            let ty = match traits.first() {
                Some(name) => it.likely_instance(name),
                None => it.ty(1),
            };
            traits.iter().all(|name| it.holds(name, &ty)).then_some(ty)
        })
    }

    fn carry_out(
        &mut self,
        signature: &Signature,
        plan: Plan,
        demand: Demand,
        depth: Depth,
    ) -> Option<Expr> {
        let (parameters, _) = signature.ty.split(plan.count);
        let takes_counts = self.library_function(&signature.name).is_some() && parameters.len() > 1;
        let mut arguments = Vec::new();
        for (position, parameter) in parameters.iter().enumerate() {
            let argument = match demand.argument {
                Some(given) if position == plan.position => given.clone(),
                _ if *signature.name == *COFIX => {
                    self.productive_definition(&parameter.arguments()[0].substitute(&plan.types))?
                }
                _ => self.expr(&parameter.substitute(&plan.types), depth)?,
            };
            let is_count = takes_counts && parameter.name() == "nat";
            arguments.push(if is_count { self.bounded(argument)? } else { argument });
        }
        let can_pipe = arguments.len() > usize::from(signature.is_operator()) * 2;
        if can_pipe && self.chance(if demand.argument.is_some() { 25 } else { 4 }) {
            let subject = arguments.pop()?;
            return self
                .library_call("|.", vec![subject, applied(signature, plan.types, arguments)]);
        }
        Some(applied(signature, plan.types, arguments))
    }

    /// A `nat`, cut down so that it can count steps.
    pub(super) fn bounded(&mut self, count: Expr) -> Option<Expr> {
        let limit = self.one_of(&[4, 7, 7, 13, 13, 33, 70]);
        let ty = count.ty.clone();
        match *count.kind {
            ExprKind::Literal(_) => Some(Expr::integer(&ty, self.below(limit))),
            _ => self.library_call("%", vec![count, Expr::integer(&ty, limit)]),
        }
    }
}

/// How a signature can meet a demand.
struct Plan {
    /// The number of arguments.
    count: usize,
    /// Where the demand's argument goes.
    position: usize,
    types: Bindings,
}
