//! Definitions that reach themselves through the instances that their calls resolve to.
//!
//! ```text
//! instance Show<Tree> { fun show(tree) = quoted(tree) }
//! fun quoted(value) = "<" +++ show(value) +++ ">"
//! ```
//!
//! No name here refers to itself, yet `show` loops. Inside `quoted` the type of `value` is open, so
//! the call of `show` has no instance yet: it is *pending*. A pending call becomes a call of whoever
//! uses the definition, at that use's types, and so on until an instance is known. Here the method of
//! `Show<Tree>` takes over `show` at `Tree`, which gives it an edge to itself. In this way a method
//! for `Option<a>` may call the one for `a`, whatever that is, but none can come back to itself.
//!
//! The search builds two graphs. The one just described is between definitions. The second is
//! between calls of methods at given types, and shows two more sorts of cycle:
//!
//! - A method with a `with` clause of its own can be handed its own instance. Then no definition
//!   reaches itself, but a call leads to the very same call.
//! - With the steps of derived instances added, a cycle may pass through an instance that makes up
//!   new values. [`making`] tells of those.
//!
//! The standard library has no cycle of its own, so the search starts from the program's instances.

mod making;

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use self::making::may_make_parts;
pub(super) use self::making::{decodes, makes_values};
use super::call_graph::{CallGraph, Cause, Edge};
use super::problem::{Link, Problem};
use crate::library::{VisibleInstances, check_on_demand, generics_on_demand};
use crate::model::tree::{BindingId, Target};
use crate::model::{
    Constraint, DefId, DefKind, Evidence, Generics, ModuleId, Program, Relevance, Traces, Ty, Type,
    Tys,
};
use crate::source::Span;

/// The search may take this many steps, and [`STEPS_PER_USE`] for each name that it meets.
const BASE_STEPS: usize = 200_000;
const STEPS_PER_USE: usize = 50;
/// A deep type costs further steps. One with parameters is walked whole at each call, so its
/// layers cost more than those of a type without, which is only looked up.
const OPEN_LAYERS_PER_STEP: usize = 2;
const CLOSED_LAYERS_PER_STEP: usize = 32;

/// A method, and a type for each of its parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    method: DefId,
    args: Tys,
    visible: VisibleInstances,
}

impl Call {
    fn new(method: DefId, args: Tys) -> Self {
        Self { method, args, visible: VisibleInstances::All }
    }
}

/// A definition, or a `let` in one: what has type parameters for its users to choose.
type Binder = (usize, Option<BindingId>);

/// The calls that are pending in a [`Binder`], and the uses that must take each of them over.
#[derive(Default)]
struct Generic {
    pending: Vec<(Call, Cause)>,
    users: Vec<User>,
}

/// A use of a [`Binder`] by `node`, with `args` for the type parameters from `first` on.
#[derive(Clone)]
struct User {
    node: usize,
    first: u32,
    args: Tys,
    cause: Cause,
    /// The call that it serves, if it is the use of an instance's method.
    call: Option<usize>,
}

enum Work {
    Scan(usize, DefId),
    Resolve(CallNodes, Call, Cause),
}

/// Where a call is followed: its nodes in [`Search::definitions`] and in [`Search::calls`].
#[derive(Clone, Copy)]
struct CallNodes {
    node: usize,
    call: usize,
}

#[derive(Default)]
struct Search {
    /// Definitions, and calls at types without parameters, which are followed once for all users.
    definitions: CallGraph,
    nodes: HashMap<DefId, usize>,
    /// Calls of methods, each with those that its instance makes.
    calls: CallGraph,
    /// The calls that derived instances make, which are not yet in that graph.
    derivations: Vec<(usize, Edge)>,
    /// The calls whose instances make new values of their parameter types.
    making_calls: HashSet<usize>,
    /// A call with type parameters is known by the node that they belong to.
    followed: HashMap<(Option<usize>, Call), CallNodes>,
    generics: HashMap<Binder, Generic>,
    /// The `let` that each of a definition's later type parameters belongs to.
    lets: HashMap<(usize, u32), BindingId>,
    queue: VecDeque<Work>,
    steps_left: usize,
    /// Where a limit was first met.
    overflow: Option<Span>,
}

pub(super) fn check(program: &mut Program, modules: &[ModuleId], problems: &mut Vec<Problem>) {
    let mut search = Search { steps_left: BASE_STEPS, ..Search::default() };
    let items = || modules.iter().map(|&module| &program.modules[module].items);
    let has_context =
        |def: &DefId| program.defs[*def].is_method() && !program.defs[*def].context.is_empty();
    // Any definition may hand such a method its instance, or use one at a recursive type.
    let mut defs = items().flat_map(|items| &items.defs);
    let starts_anywhere = defs.any(|def| has_context(def) || may_make_parts(program, *def));
    for &def in items().flat_map(|items| &items.checked) {
        if starts_anywhere || matches!(program.defs[def].kind, DefKind::Implementation(..)) {
            search.definition(def);
        }
    }
    while let Some(work) = search.queue.pop_front() {
        match work {
            Work::Scan(node, def) => search.scan(program, node, def),
            Work::Resolve(nodes, call, cause) => search.resolve(program, nodes, &call, cause),
        }
    }
    let mut cycles = search.definitions.cycles();
    if cycles.is_empty() {
        cycles = search.calls.cycles();
    }
    if cycles.is_empty() && !search.making_calls.is_empty() {
        cycles = search.cycles_through_derived();
    }
    if cycles.is_empty() {
        problems.extend(search.overflow.map(Problem::CycleLimit));
    }
    problems.extend(cycles.into_iter().map(Problem::Cycle));
}

impl Search {
    fn definition(&mut self, def: DefId) -> usize {
        *self.nodes.entry(def).or_insert_with(|| {
            let node = self.definitions.add(Some(def));
            self.queue.push_back(Work::Scan(node, def));
            node
        })
    }

    fn scan(&mut self, program: &mut Program, node: usize, def: DefId) {
        let is_standard = program.modules[program.defs[def].origin.module].is_standard;
        if is_standard && !generics_on_demand(program, def).have_constraints() {
            return;
        }
        let body = check_on_demand(program, def);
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
                    let visible = if is_standard {
                        VisibleInstances::of_use(program, &body, name, used)
                    } else {
                        VisibleInstances::All
                    };
                    if visible == VisibleInstances::StandardOnly {
                        continue;
                    }
                    if let DefKind::Method(..) = program.defs[name].kind {
                        self.call(program, node, Call { method: name, args, visible }, cause);
                    } else {
                        let user = User { node, first: 0, args, cause, call: None };
                        self.invoke(program, name, user, named_folds.contains(&index));
                    }
                }
                Target::Local(local) => {
                    if let Some(binding) = body.locals[local].binding.filter(|_| !args.is_empty()) {
                        let (first, name) = (body.bindings[binding].params.start, def);
                        let user = User {
                            node,
                            first,
                            args,
                            cause: Cause { span: used.span, name },
                            call: None,
                        };
                        self.subscribe(program, (node, Some(binding)), user);
                    }
                }
            }
        }
    }

    fn invoke(&mut self, program: &mut Program, def: DefId, user: User, may_recur: bool) {
        let to = self.definition(def);
        self.definitions.edges[user.node].push(Edge { to, cause: user.cause, may_recur });
        if !user.args.is_empty() {
            self.subscribe(program, (to, None), user);
        }
    }

    fn subscribe(&mut self, program: &mut Program, binder: Binder, user: User) {
        let generic = self.generics.entry(binder).or_default();
        generic.users.push(user.clone());
        for (call, cause) in generic.pending.clone() {
            self.hand_over(program, &call, cause, &user);
        }
    }

    /// Makes a pending call, which has this `cause` where it is pending, a call of `user`.
    fn hand_over(&mut self, program: &mut Program, call: &Call, cause: Cause, user: &User) {
        let choose =
            |&arg| program.types.replace_params(Traces::PARAM, arg, user.first, &user.args);
        let call = Call::new(call.method, call.args.iter().map(choose).collect());
        // A decoder goes into its JSON, so the values that it makes do not keep it going.
        let is_decoder =
            |node: usize| self.calls.callers[node].is_some_and(|it| decodes(program, it));
        let making =
            user.call.filter(|&node| makes_values(program, call.method) && !is_decoder(node));
        self.making_calls.extend(making);
        if let (Some(to), Some(from)) = (self.call(program, user.node, call, user.cause), user.call)
        {
            self.calls.edges[from].push(Edge { to, cause, may_recur: false });
        }
    }

    /// Notes that `from` makes a call, and gives its node in [`Self::calls`] unless a limit is met.
    fn call(
        &mut self,
        program: &Program,
        from: usize,
        mut call: Call,
        cause: Cause,
    ) -> Option<usize> {
        let method = &program.defs[call.method];
        let generics = Generics::new(&program.types, 0, &method.scheme.params, &method.context);
        for (arg, relevance) in call.args.iter_mut().zip(generics.relevance).skip(1) {
            if relevance != Relevance::Full {
                *arg = Ty::VOID;
            }
        }
        let is_open = |&arg: &Ty| program.types.has(arg, Traces::PARAM);
        let cost = |arg: &Ty| {
            program.types.depth(*arg) as usize
                / if is_open(arg) { OPEN_LAYERS_PER_STEP } else { CLOSED_LAYERS_PER_STEP }
        };
        let Some(left) = self.steps_left.checked_sub(1 + call.args.iter().map(cost).sum::<usize>())
        else {
            self.overflow.get_or_insert(cause.span);
            return None;
        };
        self.steps_left = left;
        let owner = call.args.iter().any(is_open).then_some(from);
        let nodes = *self.followed.entry((owner, call)).or_insert_with_key(|(_, call)| {
            let node = owner.unwrap_or_else(|| self.definitions.add(None));
            let nodes = CallNodes { node, call: self.calls.add(None) };
            self.queue.push_back(Work::Resolve(nodes, call.clone(), cause));
            nodes
        });
        self.definitions.edges[from].push(Edge { to: nodes.node, cause, may_recur: true });
        Some(nodes.call)
    }

    fn resolve(&mut self, program: &mut Program, nodes: CallNodes, call: &Call, cause: Cause) {
        let node = nodes.node;
        let DefKind::Method(trait_id, index) = program.defs[call.method].kind else {
            unreachable!("a call is of a method")
        };
        let constraint = Constraint { trait_id, ty: call.args[0] };
        let is_library = call.visible != VisibleInstances::All;
        let evidence = call.visible.evidence(program, constraint);
        let is_open = matches!(
            program.types[constraint.ty],
            Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_))
        );
        if is_open || !is_library && program.may_match_later(constraint) {
            self.postpone(program, node, call, cause);
        }
        match evidence {
            Ok(Evidence::Declared(instance, mut args)) => {
                args.extend_from_slice(&call.args[1..]);
                if let Some(def) = program.instances[instance].methods[index as usize] {
                    self.calls.callers[nodes.call] = Some(def);
                    self.invoke(
                        program,
                        def,
                        User { node, first: 0, args, cause, call: Some(nodes.call) },
                        false,
                    );
                }
            }
            Ok(Evidence::EqualityByOrder) => {
                let method = program.known.compare;
                self.derive(program, nodes, Call { method, ..call.clone() }, cause);
            }
            Ok(Evidence::Derived) => {
                for part in program.derived_parts(constraint.ty) {
                    let inner = Call::new(call.method, smallvec::smallvec![part]);
                    self.derive(program, nodes, inner, cause);
                }
            }
            Err(_) => {}
        }
    }

    /// Notes a call that a derived instance makes.
    fn derive(&mut self, program: &Program, from: CallNodes, call: Call, cause: Cause) {
        if let Some(to) = self.call(program, from.node, call, cause) {
            self.derivations.push((from.call, Edge { to, cause, may_recur: true }));
        }
    }

    fn cycles_through_derived(&mut self) -> Vec<Vec<Link>> {
        for (from, edges) in self.calls.edges.iter_mut().enumerate() {
            edges.iter_mut().for_each(|edge| edge.may_recur = !self.making_calls.contains(&from));
        }
        for (from, edge) in self.derivations.drain(..) {
            self.calls.edges[from].push(edge);
        }
        self.calls.cycles()
    }

    /// Leaves a call to the users of whatever binds its type parameters.
    fn postpone(&mut self, program: &mut Program, node: usize, call: &Call, cause: Cause) {
        let mut params = call.args.iter().flat_map(|&arg| program.types.params_in(arg));
        let binding = params.find_map(|param| self.lets.get(&(node, param)).copied());
        let generic = self.generics.entry((node, binding)).or_default();
        generic.pending.push((call.clone(), cause));
        for user in generic.users.clone() {
            self.hand_over(program, call, cause, &user);
        }
    }
}
