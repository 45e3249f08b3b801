//! Follows the calls of methods from `main`, and writes the instances that they need.

use std::collections::{BTreeMap, BTreeSet};

use super::Generator;
use super::calls::Call;
use super::containers::is_opaque;
use super::definitions::parameters;
use super::traits::{COMPARABLE, ORDERED, OWN, STANDARD, SUBJECT};
use crate::totality::code::{Code, code};
use crate::totality::types::{Bindings, FUNCTION, RECORD, ROW, TUPLE, Type};

const MOST_INSTANCES: usize = 9;

/// Calls may lead to ever larger types, and are then followed only so far.
const MOST_CALLS: usize = 120;
const LARGEST_TYPE: usize = 30;

pub(super) struct Instance {
    of_trait: usize,
    head: Type,
    /// For each method, the calls that its body makes.
    calls: BTreeMap<usize, Vec<Call>>,
}

/// What a call at types without variables does.
struct Step {
    calls: Vec<Call>,
    is_by_instance: bool,
}

type Graph = BTreeMap<Call, Step>;

/// The cycles of calls through instances of the program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cycles {
    None,
    /// One of them has no derived instance in it.
    Plain,
    /// Each has a derived instance in it, and `main` leads to one.
    ThroughDerived,
    /// The same, and an instance on such a cycle calls a method of one of the program's traits.
    WithOwnTraits,
}

impl Generator<'_> {
    /// `None` if an instance that the calls need cannot be written.
    pub(super) fn write_instances(&mut self, roots: &[Call]) -> Option<Cycles> {
        let mut considered = BTreeSet::new();
        // A new instance may serve calls that have been followed already, so start afresh then.
        loop {
            let count = self.instances.len();
            let graph = self.follow(roots, &mut considered)?;
            if self.instances.len() == count {
                return Some(cycles(graph, roots));
            }
        }
    }

    fn follow(
        &mut self,
        roots: &[Call],
        considered: &mut BTreeSet<(usize, Type)>,
    ) -> Option<Graph> {
        let (mut graph, mut pending) = (Graph::new(), roots.to_vec());
        while let Some(call) = pending.pop().filter(|_| graph.len() < MOST_CALLS) {
            if graph.contains_key(&call) || call.subject.size() > LARGEST_TYPE || call.mentions(OWN)
            {
                continue;
            }
            let method = self.methods[call.method].clone();
            if considered.insert((method.of_trait, call.subject.clone())) {
                self.consider_instance(method.of_trait, &call.subject)?;
            }
            let step = self.step(&call)?;
            pending.extend(step.calls.iter().cloned());
            // An instance can be used only if all its methods, and its parent's, have what they need.
            let parent = self.traits[method.of_trait].parent;
            let needs = [Some(method.of_trait), parent].map(|it| it.zip(Some(&call.subject)));
            let own = method.own_trait.zip(call.own.as_ref());
            for (of_trait, ty) in needs.into_iter().chain([own]).flatten() {
                let methods = self.traits[of_trait].methods.iter();
                pending.extend(methods.map(|&method| Call {
                    method,
                    subject: ty.clone(),
                    own: None,
                }));
            }
            graph.insert(call, step);
        }
        Some(graph)
    }

    /// `None` if two instances match, and neither is the more specific.
    fn step(&self, call: &Call) -> Option<Step> {
        let of_trait = self.methods[call.method].of_trait;
        let matching = self.matching(of_trait, &call.subject);
        if matching.is_empty() {
            let by_order =
                of_trait == COMPARABLE && !self.matching(ORDERED, &call.subject).is_empty();
            let calls = if by_order {
                vec![Call { method: ORDERED, ..call.clone() }]
            } else {
                let parts = self.derived_parts(of_trait, &call.subject)?.into_iter();
                parts.map(|subject| Call { subject, ..call.clone() }).collect()
            };
            return Some(Step { calls, is_by_instance: false });
        }
        let is_best = |(best, _): &&(&Instance, Bindings)| {
            matching.iter().all(|(other, _)| other.head.matched(&best.head).is_some())
        };
        let (instance, mut bindings) = matching.iter().find(is_best)?.clone();
        bindings.extend(call.own.clone().map(|ty| (OWN.into(), ty)));
        let calls = instance.calls[&call.method].iter().map(|it| it.substituted(&bindings));
        Some(Step { calls: calls.collect(), is_by_instance: true })
    }

    fn matching(&self, of_trait: usize, ty: &Type) -> Vec<(&Instance, Bindings)> {
        let instances = self.instances.iter().filter(|instance| instance.of_trait == of_trait);
        instances.filter_map(|instance| Some((instance, instance.head.matched(ty)?))).collect()
    }

    /// What a standard trait goes into, or `None` if it cannot be derived for this type.
    fn derived_parts(&self, of_trait: usize, ty: &Type) -> Option<Vec<Type>> {
        match (ty.name(), self.data_of(ty)) {
            (_, Some(data)) if data.is_codata => None,
            (_, Some(data)) => Some(data.members.into_iter().flat_map(|it| it.fields).collect()),
            (RECORD, _) => Some(ty.as_record()?.0.values().cloned().collect()),
            (TUPLE, _) => Some(ty.parts().into_iter().cloned().collect()),
            (FUNCTION, _) => None,
            ("HashMap", _) if of_trait == ORDERED => None,
            // The library's own instances go into the elements, as derived ones would.
            _ if is_opaque(ty) => Some(ty.parts().into_iter().cloned().collect()),
            _ => Some(Vec::new()),
        }
    }

    /// Writes an instance that serves this type if one is needed, and otherwise by chance.
    fn consider_instance(&mut self, of_trait: usize, ty: &Type) -> Option<()> {
        let is_served = !self.matching(of_trait, ty).is_empty();
        let derived = self.derived_parts(of_trait, ty).filter(|_| of_trait < STANDARD);
        let percent = match &derived {
            Some(parts) if parts.is_empty() => 0,
            _ if is_served => 8,
            Some(_) if self.is_own_generic(ty) => 60,
            Some(_) => 6,
            None => 100,
        };
        let is_written = self.chance(percent)
            && self.instances.len() < MOST_INSTANCES
            && (0..4).any(|_| self.attempt(|this| this.write_instance(of_trait, ty)).is_some());
        (is_written || is_served || derived.is_some()).then_some(())
    }

    fn write_instance(&mut self, of_trait: usize, ty: &Type) -> Option<()> {
        // An instance for every type could make a value only by looping.
        let is_blanket = of_trait >= STANDARD && !self.can_make(of_trait) && self.chance(35);
        let head = if is_blanket { Type::variable(&self.fresh("a")) } else { self.head_for(ty) };
        if self.matching(of_trait, &head).iter().any(|(it, _)| head.matched(&it.head).is_some()) {
            return None;
        }
        let (mut calls, mut methods) = (BTreeMap::new(), Vec::new());
        for method in self.traits[of_trait].methods.clone() {
            let first_call = self.calls.len();
            methods.push(self.write_method(method, &head)?);
            calls.insert(method, self.calls.split_off(first_call));
        }
        let text = format!("instance {}<{head}> {{\n", self.traits[of_trait].name);
        let name = self.fresh("instance");
        self.add_item(&name, code![text, Code::Joined("\n", methods), "\n}"]);
        self.instances.push(Instance { of_trait, head, calls });
        Some(())
    }

    /// The outermost layer of `ty`, mostly with a variable for each part.
    fn head_for(&mut self, ty: &Type) -> Type {
        let part = |this: &mut Self, part: &Type| match part {
            // No instance may be for an open record.
            _ if ty.name() == RECORD || this.chance(15) => this.head_for(part),
            Type::Row(..) => Type::variable(&this.fresh(ROW)),
            _ => Type::variable(&this.fresh("a")),
        };
        match ty {
            Type::Named(name, args) => {
                Type::Named(name.clone(), args.iter().map(|arg| part(self, arg)).collect())
            }
            Type::Row(fields, _) => Type::Row(
                fields.iter().map(|(name, ty)| (name.clone(), part(self, ty))).collect(),
                None,
            ),
            Type::Variable(_) => ty.clone(),
        }
    }

    fn write_method(&mut self, method: usize, head: &Type) -> Option<Code> {
        self.start_body(Some(Call { method, subject: head.clone(), own: None }));
        let method = self.methods[method].clone();
        let bindings = [(SUBJECT.into(), head.clone())].into();
        let params =
            method.callable.params.iter().map(|ty| self.fresh_local(&ty.substituted(&bindings)));
        let params: Vec<_> = params.collect();
        let result = method.callable.result.substituted(&bindings);

        let body = self.apart(params.clone(), |this| this.method_body(&result, params.len()))?;
        let name = &method.callable.name;
        Some(code!["  fun ", name, parameters(&params), format!(" : {result} = "), body].part(name))
    }

    /// Most methods begin by taking their arguments apart.
    fn method_body(&mut self, ty: &Type, to_open: usize) -> Option<Code> {
        if self.scope.locals.iter().any(|local| !local.is_opened && self.is_tree(&local.ty))
            && self.chance(60)
            && let Some(body) = self.attempt(|this| this.any_fold(ty, 1))
        {
            return Some(Code::Expression(ty.clone(), Box::new(body)));
        }
        let rest = &mut |this: &mut Self| this.method_body(ty, to_open - 1);
        if to_open > 0
            && self.chance(92)
            && let Some(body) = self.attempt(|this| this.take_apart_then(rest))
        {
            return Some(Code::Expression(ty.clone(), Box::new(body)));
        }
        let depth = 1 + usize::from(self.chance(20));
        self.expr(ty, depth)
    }
}

fn cycles(mut graph: Graph, roots: &[Call]) -> Cycles {
    let is_on_cycle = |graph: &Graph, call: &Call| {
        let step = graph.get(call).filter(|step| step.is_by_instance);
        step.is_some_and(|step| reachable(graph, &step.calls).contains(call))
    };
    let sort_at = |call: &Call| match &graph[call].calls {
        calls if calls.iter().any(|it| it.method >= STANDARD) => Cycles::WithOwnTraits,
        _ => Cycles::ThroughDerived,
    };
    let on_cycles = reachable(&graph, roots).into_iter().filter(|call| is_on_cycle(&graph, call));
    let sort = on_cycles.map(sort_at).max().unwrap_or(Cycles::None);
    graph.retain(|_, step| step.is_by_instance);
    if graph.keys().any(|call| is_on_cycle(&graph, call)) { Cycles::Plain } else { sort }
}

fn reachable<'a>(graph: &'a Graph, from: &'a [Call]) -> BTreeSet<&'a Call> {
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(from));
    while let Some(call) = pending.pop() {
        if seen.insert(call) {
            pending.extend(graph.get(call).into_iter().flat_map(|step| &step.calls));
        }
    }
    seen
}
