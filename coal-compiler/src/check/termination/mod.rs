//! Shows that every cycle of calls ends. `docs/totality.md` has the argument in full.
//!
//! Instances are chosen at compile time, so the calls that a program can make form a graph whose
//! nodes are code at known types. Without a cycle, every run ends. A cycle is accepted only if
//! each of its calls is *shown* to get a value no larger than its caller's, and one of them a
//! smaller one. Whatever this module does not understand is [`Change::Unknown`], and is refused.
//!
//! ```text
//! type Box<a> = Box(a)
//! type Tree = Leaf | Node(Box<Tree>)
//! instance Show<Box<a>> { fun show(Box(x)) = "[" +++ show(x) +++ "]" }
//!
//! show at Tree       -> show at Box<Tree>    smaller: a derived instance goes into a field
//! show at Box<Tree>  -> show at Tree         no larger: see below
//! ```
//!
//! Nothing here looks at expressions. The second step follows from types alone: the instance knows
//! nothing of `a`, so any `a` that it has was inside its argument. [`parts`] checks that.
//! It costs a walk through all that the method calls, so it is done only for calls on a cycle.

mod callee;
mod copies;
mod decoding;
mod definition;
mod hidden;
mod parts;

use hashbrown::HashMap;

use self::callee::{Callee, MethodCall, Resolution};
use self::copies::Copies;
use self::parts::GenericCall;
use super::call_graph::{CallGraph, Cause, Edge};
use super::problem::{Link, Problem};
use crate::graph;
use crate::model::{DefId, DefKind, Generics, ModuleId, Program, Ty};
use crate::source::Span;

/// The search may take this many steps, and [`STEPS_PER_USE`] for each name in the bodies that it
/// meets. That is more than `specialize` allows itself for the same calls.
const BASE_STEPS: usize = 1_000_000;
const STEPS_PER_USE: usize = 100;
/// This much work on types counts as one step.
const TYPE_STEPS_PER_STEP: usize = 128;

/// How the value that a call gets compares with the value that its caller got.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Smaller,
    NoLarger,
    Unknown,
}

/// The search has run out of steps, at this place in the program's own source.
struct TooMuchWork(Span);

struct Search<'a> {
    program: &'a mut Program,
    copies: Copies,
    nodes: HashMap<Callee, usize>,
    /// The nodes whose calls are yet to be found, each with the use that led to it.
    unexplored: Vec<(usize, Callee, Cause)>,
    /// The calls that are [`Change::Unknown`] may not recur here; all others may.
    calls: CallGraph,
    /// The calls that are [`Change::NoLarger`], none of which may recur among these alone.
    level_calls: CallGraph,
    /// The callers and callees of the calls that are not [`Change::Unknown`], yet to be looked at.
    measured: Vec<(usize, usize)>,
    /// The nodes that may hand on only parts. Until that is shown, each makes one unknown call.
    generic_calls: HashMap<usize, GenericCall>,
    /// Which methods of instances run while which others keep their parameters abstract.
    nesting: CallGraph,
    nesting_nodes: HashMap<DefId, usize>,
    steps: usize,
    type_steps_before: usize,
}

/// Reports the cycles that are not shown to end, among all that `modules` and `entry` lead to.
pub(super) fn check(
    program: &mut Program,
    modules: &[ModuleId],
    entry: Option<(DefId, &[Ty])>,
    is_required: bool,
    problems: &mut Vec<Problem>,
) {
    let starts = starting_points(program, modules, is_required);
    if starts.is_empty() && !is_required {
        return;
    }
    let mut search = Search::new(program);
    let starts = starts.into_iter().map(|def| (def, &[][..])).chain(entry);
    for (def, args) in starts {
        let cause = Cause { span: search.program.defs[def].origin.span, name: def };
        let copy = search.copies.of_program(search.program, def, args);
        search.node(Callee::Code(copy), cause);
    }
    if let Err(TooMuchWork(span)) = search.explore().and_then(|()| search.refine_cycles()) {
        return problems.push(Problem::TerminationLimit { span, is_required });
    }
    let cycles = search.unproved_cycles().into_iter();
    problems.extend(cycles.map(|links| Problem::UnprovedCycle { links, is_required }));
}

/// The definitions to search from. One with constraints runs only at the types that a user gives
/// it, and is reached from there. A method of an instance is also tried at stand-in types, so that
/// its author hears of a loop before any user does.
///
/// Where only a hint is at stake, a program without instances is spared the search, since the
/// library's own cycles all end.
fn starting_points(program: &Program, modules: &[ModuleId], is_required: bool) -> Vec<DefId> {
    let defs =
        || modules.iter().flat_map(|&module| &program.modules[module].items.checked).copied();
    let is_method = |def: &DefId| matches!(program.defs[*def].kind, DefKind::Implementation(..));
    let is_generic = |def: &DefId| Generics::of_checked(program, *def).have_constraints();
    // The calls of a method without constraints are the same whoever uses it.
    let needs_users = is_required || defs().filter(is_method).any(|def| is_generic(&def));
    defs().filter(|def| is_method(def) || needs_users && !is_generic(def)).collect()
}

impl<'a> Search<'a> {
    fn new(program: &'a mut Program) -> Self {
        Self {
            type_steps_before: program.types.steps(),
            program,
            copies: Copies::default(),
            nodes: HashMap::new(),
            unexplored: Vec::new(),
            calls: CallGraph::default(),
            level_calls: CallGraph::default(),
            measured: Vec::new(),
            generic_calls: HashMap::new(),
            nesting: CallGraph::default(),
            nesting_nodes: HashMap::new(),
            steps: 0,
        }
    }

    /// The node of a callee whose types have no parameters.
    fn node(&mut self, callee: Callee, cause: Cause) -> usize {
        *self.nodes.entry(callee).or_insert_with_key(|callee| {
            self.level_calls.add(None);
            let node = self.calls.add(None);
            self.unexplored.push((node, callee.clone(), cause));
            node
        })
    }

    fn add_call(&mut self, from: usize, callee: Callee, change: Change, cause: Cause) {
        let to = self.node(callee, cause);
        self.calls.edges[from].push(Edge { to, cause, may_recur: change != Change::Unknown });
        if change != Change::Unknown {
            self.measured.push((from, to));
        }
        if change == Change::NoLarger {
            self.level_calls.edges[from].push(Edge { to, cause, may_recur: false });
        }
    }

    /// Says whose body makes the calls of a node, for a message to name.
    fn attribute(&mut self, node: usize, def: DefId) {
        self.calls.callers[node] = Some(def);
        self.level_calls.callers[node] = Some(def);
    }

    fn explore(&mut self) -> Result<(), TooMuchWork> {
        while let Some((node, callee, cause)) = self.unexplored.pop() {
            match callee {
                Callee::Method(call) => self.explore_method(node, call, cause)?,
                Callee::Code(copy) => {
                    self.attribute(node, self.copies[copy].def);
                    for call in self.copies.calls(self.program, copy, cause) {
                        self.take_step(call.cause)?;
                        let change = if call.is_fold { Change::Smaller } else { Change::Unknown };
                        self.add_call(node, call.callee, change, call.cause);
                    }
                }
            }
        }
        Ok(())
    }

    fn explore_method(
        &mut self,
        node: usize,
        call: MethodCall,
        cause: Cause,
    ) -> Result<(), TooMuchWork> {
        match call.resolve(self.program) {
            Resolution::Declared { method, instance_args } if self.is_standard_decoder(method) => {
                self.add_standard_decoder(node, method, &instance_args, cause)?;
            }
            Resolution::Declared { method, instance_args } => {
                let args = call.implementation_args(&instance_args);
                let copy = Callee::Code(self.copies.of(self.program, method, &args, call.visible));
                self.add_call(node, copy, Change::Unknown, cause);
                if !instance_args.is_empty() && call.only_consumes(self.program) {
                    self.generic_calls
                        .insert(node, GenericCall { call, method, instance_args, cause });
                }
            }
            Resolution::Derived => {
                for part in self.program.derived_parts(call.args[0]) {
                    self.take_step(cause)?;
                    self.add_call(node, Callee::Method(call.at(part)), Change::Smaller, cause);
                }
            }
            Resolution::EqualityByOrder => {
                let compare = Callee::Method(call.as_compare(self.program));
                self.add_call(node, compare, Change::NoLarger, cause);
            }
            Resolution::NoInstance => {}
        }
        Ok(())
    }

    /// Replaces the unknown call of a generic instance by its exits, wherever that could save a
    /// cycle. It cannot if the call that leads to the instance is on no cycle, or is unknown itself.
    fn refine_cycles(&mut self) -> Result<(), TooMuchWork> {
        let mut groups = vec![0; self.calls.edges.len()];
        for (number, group) in graph::components(&self.calls.targets()).into_iter().enumerate() {
            group.into_iter().for_each(|node| groups[node] = number);
        }
        while let Some((from, to)) = self.measured.pop() {
            // An exit may add a node, and that may be on any cycle.
            let may_be_on_cycle = groups.get(from).zip(groups.get(to)).is_none_or(|(a, b)| a == b);
            if may_be_on_cycle && let Some(generic) = self.generic_calls.remove(&to) {
                // The instance's code stays in the graph, as it may have cycles of its own.
                self.calls.edges[to].clear();
                self.attribute(to, generic.method);
                self.follow_parts(to, &generic)?;
                self.explore()?;
            }
        }
        Ok(())
    }

    fn take_step(&mut self, cause: Cause) -> Result<(), TooMuchWork> {
        self.steps += 1;
        let on_types = (self.program.types.steps() - self.type_steps_before) / TYPE_STEPS_PER_STEP;
        if self.steps + on_types > BASE_STEPS + STEPS_PER_USE * self.copies.uses_met() {
            return Err(TooMuchWork(cause.span));
        }
        Ok(())
    }

    /// The cycles of the first graph that has any. The graphs would only repeat each other.
    fn unproved_cycles(&self) -> Vec<Vec<Link>> {
        let graphs = [&self.nesting, &self.calls, &self.level_calls];
        graphs.into_iter().map(CallGraph::cycles).find(|it| !it.is_empty()).unwrap_or_default()
    }
}
