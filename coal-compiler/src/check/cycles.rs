//! Definitions that reach themselves through the instances that their calls resolve to.
//!
//! A call of a method at a type that is still open is *pending*: it becomes a call of whoever uses
//! the definition, at that use's types, and so on until an instance is known. That user then has
//! an edge to the instance's method, and takes on its pending calls in turn. So a method for
//! `Option<a>` may call the one for `a`, whatever that is, but none can come back to itself.
//!
//! The standard library has no cycle of its own, so the search starts from the program's instances.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::problem::{Link, Problem};
use crate::graph;
use crate::lower::{Chosen, Generics, Relevance};
use crate::source::Span;
use crate::types::tree::{BindingId, Target};
use crate::types::{
    Constraint, DefId, DefKind, Evidence, ModuleId, Program, Traces, Ty, Type, Tys,
};

/// The search may take this many steps, and [`STEPS_PER_USE`] for each name that it meets.
const BASE_STEPS: usize = 200_000;
const STEPS_PER_USE: usize = 50;

/// A method, and a type for each of its parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    method: DefId,
    args: Tys,
    chosen: Chosen,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Definition(DefId),
    /// A call at types without parameters, which is followed once for all who make it.
    Closed(Call),
}

/// The name in a body that leads to a call.
#[derive(Clone, Copy)]
struct Cause {
    span: Span,
    name: DefId,
}

struct Edge {
    from: usize,
    to: usize,
    cause: Cause,
    /// Whether it goes into a smaller value, by `@` or in derived code, and so may recur.
    is_structural: bool,
}

/// A definition, or a `let` in one: what has type parameters for its users to choose.
type Binder = (usize, Option<BindingId>);

#[derive(Default)]
struct Generic {
    pending: Vec<Call>,
    users: Vec<User>,
}

#[derive(Clone)]
struct User {
    node: usize,
    first: u32,
    args: Tys,
    cause: Cause,
}

enum Work {
    Scan(usize, DefId),
    Resolve(usize, Call, Cause),
}

#[derive(Default)]
struct Search {
    nodes: Vec<Node>,
    indices: HashMap<Node, usize>,
    edges: Vec<Edge>,
    generics: HashMap<Binder, Generic>,
    /// The `let` that each of a definition's later type parameters belongs to.
    lets: HashMap<(usize, u32), BindingId>,
    seen: HashSet<(usize, Call)>,
    queue: VecDeque<Work>,
    steps_left: usize,
    /// Where a limit was first met.
    overflow: Option<Span>,
}

pub(super) fn check(program: &mut Program, modules: &[ModuleId], problems: &mut Vec<Problem>) {
    let mut search = Search { steps_left: BASE_STEPS, ..Search::default() };
    for &instance in modules.iter().flat_map(|&module| &program.modules[module].items.instances) {
        for &method in program.instances[instance].methods.iter().flatten() {
            search.definition(method);
        }
    }
    while let Some(work) = search.queue.pop_front() {
        match work {
            Work::Scan(node, def) => search.scan(program, node, def),
            Work::Resolve(node, call, cause) => search.resolve(program, node, &call, cause),
        }
    }
    let cycles = search.cycles();
    if cycles.is_empty() {
        problems.extend(search.overflow.map(Problem::CycleLimit));
    }
    problems.extend(cycles.into_iter().map(Problem::Cycle));
}

impl Search {
    fn node(&mut self, node: Node, first_step: impl FnOnce(usize) -> Work) -> usize {
        *self.indices.entry(node).or_insert_with_key(|node| {
            self.queue.push_back(first_step(self.nodes.len()));
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn definition(&mut self, def: DefId) -> usize {
        self.node(Node::Definition(def), |node| Work::Scan(node, def))
    }

    fn scan(&mut self, program: &mut Program, node: usize, def: DefId) {
        let is_standard = program.modules[program.defs[def].origin.module].is_standard;
        if is_standard && !Generics::of(program, def).have_constraints() {
            return;
        }
        let body = program.body(def);
        self.steps_left += STEPS_PER_USE * body.uses.len();
        for (index, binding) in body.bindings.iter().enumerate() {
            self.lets
                .extend(binding.params.clone().map(|param| ((node, param), BindingId::new(index))));
        }
        let named_folds = body.named_folds();
        for (index, used) in body.uses.iter().enumerate() {
            let traces = Traces::PARAM.or(Traces::ALIAS);
            let settle =
                |&arg| program.types.replace_params(traces, arg, body.open.start, &body.defaults);
            let args: Tys = used.type_args.iter().map(settle).collect();
            match used.target {
                Target::Def(name) => {
                    let cause = Cause { span: used.span, name };
                    let chosen = if is_standard {
                        Chosen::of_use(program, &body, name, used)
                    } else {
                        Chosen::ByProgram
                    };
                    if chosen == Chosen::ByLibrary {
                        continue;
                    }
                    if let DefKind::Method(..) = program.defs[name].kind {
                        self.call(program, node, Call { method: name, args, chosen }, cause);
                    } else {
                        let user = User { node, first: 0, args, cause };
                        self.invoke(program, name, user, named_folds.contains(&index));
                    }
                }
                Target::Local(local) => {
                    if let Some(binding) = body.locals[local].binding.filter(|_| !args.is_empty()) {
                        let (first, name) = (body.bindings[binding].params.start, def);
                        let user =
                            User { node, first, args, cause: Cause { span: used.span, name } };
                        self.subscribe(program, (node, Some(binding)), user);
                    }
                }
            }
        }
    }

    fn invoke(&mut self, program: &mut Program, def: DefId, user: User, is_structural: bool) {
        let to = self.definition(def);
        self.edges.push(Edge { from: user.node, to, cause: user.cause, is_structural });
        if !user.args.is_empty() {
            self.subscribe(program, (to, None), user);
        }
    }

    fn subscribe(&mut self, program: &mut Program, binder: Binder, user: User) {
        let generic = self.generics.entry(binder).or_default();
        generic.users.push(user.clone());
        for call in generic.pending.clone() {
            self.hand_over(program, &call, &user);
        }
    }

    fn hand_over(&mut self, program: &mut Program, call: &Call, user: &User) {
        let choose =
            |&arg| program.types.replace_params(Traces::PARAM, arg, user.first, &user.args);
        let args = call.args.iter().map(choose).collect();
        self.call(
            program,
            user.node,
            Call { method: call.method, args, chosen: Chosen::ByProgram },
            user.cause,
        );
    }

    /// Notes that `from` makes a call.
    fn call(&mut self, program: &Program, from: usize, mut call: Call, cause: Cause) {
        let method = &program.defs[call.method];
        let generics = Generics::new(&program.types, 0, &method.scheme.params, &method.context);
        for (arg, relevance) in call.args.iter_mut().zip(generics.relevance).skip(1) {
            if relevance != Relevance::Full {
                *arg = Ty::VOID;
            }
        }
        let is_open = |&arg: &Ty| program.types.has(arg, Traces::PARAM);
        // A type with parameters is walked whole at each step; any other is only looked up.
        let cost =
            |arg: &Ty| program.types.depth(*arg) as usize / if is_open(arg) { 2 } else { 32 };
        let Some(left) = self.steps_left.checked_sub(1 + call.args.iter().map(cost).sum::<usize>())
        else {
            self.overflow.get_or_insert(cause.span);
            return;
        };
        self.steps_left = left;
        if !self.seen.insert((from, call.clone())) {
            return;
        }
        if call.args.iter().any(is_open) {
            return self.queue.push_back(Work::Resolve(from, call, cause));
        }
        let to = self.node(Node::Closed(call.clone()), |node| Work::Resolve(node, call, cause));
        self.edges.push(Edge { from, to, cause, is_structural: true });
    }

    fn resolve(&mut self, program: &mut Program, node: usize, call: &Call, cause: Cause) {
        let DefKind::Method(trait_id, index) = program.defs[call.method].kind else {
            unreachable!("a call is of a method")
        };
        let constraint = Constraint { trait_id, ty: call.args[0] };
        let is_library = call.chosen != Chosen::ByProgram;
        let evidence = if is_library {
            program.library_evidence(constraint)
        } else {
            program.evidence(constraint)
        };
        let is_open = matches!(
            program.types[constraint.ty],
            Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_))
        );
        if is_open || !is_library && program.may_match_later(constraint) {
            self.postpone(program, node, call);
        }
        match evidence {
            Ok(Evidence::Declared(instance, mut args)) => {
                args.extend_from_slice(&call.args[1..]);
                if let Some(def) = program.instances[instance].methods[index as usize] {
                    self.invoke(program, def, User { node, first: 0, args, cause }, false);
                }
            }
            Ok(Evidence::EqualityByOrder) => {
                let method = program.known.compare;
                self.call(program, node, Call { method, ..call.clone() }, cause);
            }
            Ok(Evidence::Derived) => {
                for part in program.derived_parts(constraint.ty) {
                    let args = smallvec::smallvec![part];
                    self.call(
                        program,
                        node,
                        Call { method: call.method, args, chosen: Chosen::ByProgram },
                        cause,
                    );
                }
            }
            Err(_) => {}
        }
    }

    /// Leaves a call to the users of whatever binds its type parameters.
    fn postpone(&mut self, program: &mut Program, node: usize, call: &Call) {
        let mut params = call.args.iter().flat_map(|&arg| program.types.params_in(arg));
        let binding = params.find_map(|param| self.lets.get(&(node, param)).copied());
        let generic = self.generics.entry((node, binding)).or_default();
        generic.pending.push(call.clone());
        for user in generic.users.clone() {
            self.hand_over(program, call, &user);
        }
    }

    /// A cycle from each group of definitions that reach each other other than structurally.
    fn cycles(&self) -> Vec<Vec<Link>> {
        let mut outgoing = vec![Vec::new(); self.nodes.len()];
        for edge in &self.edges {
            outgoing[edge.from].push(edge);
        }
        let targets: Vec<Vec<usize>> =
            outgoing.iter().map(|edges| edges.iter().map(|edge| edge.to).collect()).collect();
        let link = |edge: &Edge| match self.nodes[edge.from] {
            Node::Definition(caller) => {
                Some(Link { caller, span: edge.cause.span, name: edge.cause.name })
            }
            Node::Closed(_) => None,
        };
        let cycle = |group: Vec<usize>| {
            let mut edges = group.iter().flat_map(|&node| &outgoing[node]);
            let last =
                edges.find(|edge| !edge.is_structural && group.binary_search(&edge.to).is_ok())?;
            let way = graph::path(&targets, &group, last.to, last.from)?;
            let steps = way
                .windows(2)
                .filter_map(|step| outgoing[step[0]].iter().find(|edge| edge.to == step[1]));
            Some(steps.chain([last]).filter_map(|edge| link(edge)).collect())
        };
        graph::components(&targets).into_iter().filter_map(cycle).collect()
    }
}
