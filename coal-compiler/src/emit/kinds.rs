//! Finds which variables, parameters and results can be bare numbers. A value's kind is `i32`,
//! `i64`, `f32` or `f64` if it is held as a bare number, and `any` if it is boxed.
//!
//! The flow graph has no types, but it comes from a well-typed program, so two things prove that a
//! value is a number of some kind: it is used as one, or everything that flows into it is one.
//!
//! ```text
//! function outer(x)                    function inner(y)
//!     r = call inner(x)                    z = add.i64(y, y)
//!     return r                             return z
//! ```
//!
//! 1. The statements give the first facts: `y` is used as an `i64`, and `z` holds one.
//! 2. Uses spread backward, from parameters to arguments. `x` is passed for `y`, so it is an `i64`.
//! 3. What is held spreads forward, from arguments to parameters and from returns to calls. So the
//!    result of `inner` is an `i64`, then `r` is, and then the result of `outer`.
//!
//! One return of a number shows a function's result type on all paths. If a caller also uses that
//! result as a number, it counts as a use of all that the function returns. An evaluator's `Lit(k) =>
//! k` then unboxes `k`, where otherwise every other arm would have to box its result.
//!
//! Whatever gets two different kinds, as a polymorphic function's parameter may, stays boxed.
//! `schedule` boxes and unboxes wherever a value and its use differ in kind.
//!
//! That can cost a tail call: if the caller's result is boxed and the callee's is bare, the caller
//! must wait to box it. The stack is bounded all the same. In a function with tail calls, a result is
//! bare only if all that flows into it is, so the callee tail-calls only functions with bare results too. A chain of tail calls
//! therefore goes from boxed to bare at most once for each result.
//!
//! `absent` is written as a zero of whichever kind is wanted, but once boxed it must never be unboxed.
//! So a use does not spread backward through a `present`, whose operand is bare only if all that flows
//! into it is. That holds even where no `absent` is ever written. An `Err(e)` that is handed on as a
//! result of another type takes its slot for `Ok` along, so the flow graph can lead an `int32` to
//! where a `double` is used, on a path that only an absent value would take.

use coal_bytecode::Kind;

use super::Entries;
use crate::ir::{
    Atom, Block, Constant, Exit, FlowEdge, FuncId, FunctionNodes, Nodes, Op, Program, Stmt, Var,
    spread,
};

/// The kind of every variable and result.
#[derive(Debug)]
pub(super) struct Kinds {
    kinds: Vec<Kind>,
    numbers: Nodes,
}

impl Kinds {
    pub(super) fn infer(program: &Program, functions: &[FuncId], entries: &Entries) -> Self {
        let numbers = Nodes::new(program, functions);
        let nodes = vec![Node::default(); numbers.count()];
        let [passes, returns, guards] = Default::default();
        let mut graph = Graph { program, numbers: &numbers, nodes, passes, returns, guards };
        for &id in functions {
            graph.add_function(id, entries.captures(id).is_some());
        }
        Self { kinds: graph.solve(), numbers }
    }

    pub(super) fn of(&self, function: FuncId, var: Var) -> Kind {
        self.kinds[self.numbers.of(function).variable(var)]
    }

    pub(super) fn variables(&self, function: FuncId) -> &[Kind] {
        &self.kinds[self.numbers.of(function).variables()]
    }

    pub(super) fn results(&self, function: FuncId) -> &[Kind] {
        &self.kinds[self.numbers.of(function).results()]
    }
}

/// Where a node's value comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Origin {
    /// A parameter or result, or a call's copy of a result: it takes the kind of what it holds.
    #[default]
    Flow,
    /// Read from the heap or got from an unknown function. It is unboxed at once if every use
    /// wants that, or if it is an `i32`, which costs next to nothing to box again.
    Boxed,
    /// The result of a primitive, or a parameter or result of an entry point: its kind is given.
    Fixed(Kind),
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    origin: Origin,
    /// The kind that the numeric uses prove.
    used_as: Option<Kind>,
    /// What flows in; `Any` where sources differ.
    holds: Option<Kind>,
    /// Whether some use needs it boxed.
    is_wanted_boxed: bool,
    may_be_absent: bool,
    /// It is a result of a function that makes no tail call, and is free to be bare.
    is_final_result: bool,
}

impl Node {
    fn known(self) -> Option<Kind> {
        self.used_as.or(self.holds)
    }

    fn kind(self) -> Kind {
        match self.origin {
            Origin::Flow => self.known().unwrap_or(Kind::Any),
            Origin::Boxed if self.is_wanted_boxed && self.used_as != Some(Kind::I32) => Kind::Any,
            Origin::Boxed => self.used_as.unwrap_or(Kind::Any),
            Origin::Fixed(kind) => kind,
        }
    }
}

/// Adds a kind to what is known, and says whether that changed it.
fn join(known: &mut Option<Kind>, kind: Kind) -> bool {
    let joined = Some(known.map_or(kind, |old| if old == kind { old } else { Kind::Any }));
    std::mem::replace(known, joined) != joined
}

struct Graph<'a> {
    program: &'a Program,
    numbers: &'a Nodes,
    nodes: Vec<Node>,
    /// The edges from arguments to parameters. Facts go both ways along these.
    passes: Vec<FlowEdge>,
    /// The edges into and out of results. Facts only go forward along these: if one caller uses the
    /// result of a polymorphic function as a number, that proves nothing about its other calls.
    returns: Vec<FlowEdge>,
    /// The edges through each `present`.
    guards: Vec<FlowEdge>,
}

impl Graph<'_> {
    fn add_function(&mut self, id: FuncId, is_entry_point: bool) {
        let (function, own) = (&self.program.functions[id], self.numbers.of(id));
        if is_entry_point {
            for node in
                function.params().iter().map(|&param| own.variable(param)).chain(own.results())
            {
                self.define(node, Origin::Fixed(Kind::Any));
            }
        } else if !function.blocks.iter().any(Block::makes_tail_call) {
            self.nodes[own.results()].iter_mut().for_each(|node| node.is_final_result = true);
        }
        for block in &function.blocks {
            block.stmts.iter().for_each(|stmt| self.add_stmt(own, stmt));
            match &block.exit {
                Exit::Return(results) => {
                    for (&atom, result) in results.iter().zip(own.results()) {
                        let edge = self.flow(own, atom, result);
                        self.returns.extend(edge);
                    }
                }
                Exit::Jump(target, args) => {
                    self.pass(own, args, own, &function.blocks[*target].params)
                }
                exit => exit.operands().iter().for_each(|&atom| self.demand(own, atom, Kind::I32)),
            }
        }
    }

    fn add_stmt(&mut self, own: FunctionNodes, stmt: &Stmt) {
        let results = stmt.results.iter().map(|&result| own.variable(result));
        match stmt.op {
            Op::Primitive(primitive) => {
                stmt.args
                    .iter()
                    .zip(primitive.params())
                    .for_each(|(&arg, &kind)| self.demand(own, arg, kind));
                results.for_each(|result| self.define(result, Origin::Fixed(primitive.result())));
            }
            Op::Call(callee) => {
                let theirs = self.numbers.of(callee);
                self.pass(own, &stmt.args, theirs, self.program.functions[callee].params());
                let edges = theirs.results().zip(results);
                self.returns.extend(edges.map(|(from, to)| (from as u32, to as u32)));
            }
            Op::Present => {
                let edge = self.flow(own, stmt.args[0], own.variable(stmt.results[0]));
                self.guards.extend(edge);
            }
            _ => {
                stmt.args.iter().for_each(|&arg| self.demand(own, arg, Kind::Any));
                results.for_each(|result| self.define(result, Origin::Boxed));
            }
        }
    }

    fn define(&mut self, node: usize, origin: Origin) {
        self.nodes[node].origin = origin;
        self.nodes[node].holds =
            Some(if let Origin::Fixed(kind) = origin { kind } else { Kind::Any });
    }

    fn demand(&mut self, own: FunctionNodes, atom: Atom, kind: Kind) {
        if let Atom::Var(var) = atom {
            let node = &mut self.nodes[own.variable(var)];
            if kind == Kind::Any {
                node.is_wanted_boxed = true;
            } else {
                join(&mut node.used_as, kind);
            }
        }
    }

    fn pass(
        &mut self,
        caller: FunctionNodes,
        args: &[Atom],
        callee: FunctionNodes,
        params: &[Var],
    ) {
        for (&arg, &param) in args.iter().zip(params) {
            let edge = self.flow(caller, arg, callee.variable(param));
            self.passes.extend(edge);
        }
    }

    /// The edge from a variable to a node. A constant is recorded at once, and needs none.
    fn flow(&mut self, own: FunctionNodes, atom: Atom, to: usize) -> Option<FlowEdge> {
        let kind = match atom {
            Atom::Var(var) => return Some((own.variable(var) as u32, to as u32)),
            Atom::Int(_) => Kind::I32,
            Atom::Const(id) => match self.program.constants[id] {
                Constant::I64(_) => Kind::I64,
                Constant::F32(_) => Kind::F32,
                Constant::F64(_) => Kind::F64,
                Constant::Absent => {
                    self.nodes[to].may_be_absent = true;
                    return None;
                }
                _ => Kind::Any,
            },
        };
        join(&mut self.nodes[to].holds, kind);
        None
    }

    fn solve(mut self) -> Vec<Kind> {
        let has_absent = self.nodes.iter().any(|node| node.may_be_absent);
        let nodes = &mut self.nodes;
        if has_absent {
            spread([&self.passes[..], &self.returns].concat(), |from, to| {
                nodes[from].may_be_absent && !std::mem::replace(&mut nodes[to].may_be_absent, true)
            });
        }
        self.returns.extend(self.guards);
        let backward = self.passes.iter().map(|&(from, to)| (to, from)).collect();
        join_along(&mut self.nodes, backward, |node| node.used_as, |node| &mut node.used_as);
        let returned = use_results(&mut self.nodes, &self.returns);
        if !returned.is_empty() {
            let backward =
                self.passes.iter().chain(&returned).map(|&(from, to)| (to, from)).collect();
            join_along(&mut self.nodes, backward, |node| node.used_as, |node| &mut node.used_as);
        }
        let forward = [self.passes, self.returns].concat();
        join_along(&mut self.nodes, forward.clone(), Node::known, |node| &mut node.holds);
        if has_absent {
            settle_absent(&mut self.nodes, &forward);
        }
        for (from, to) in forward {
            let wants_boxed = self.nodes[to as usize].kind() == Kind::Any;
            self.nodes[from as usize].is_wanted_boxed |= wants_boxed;
        }
        self.nodes.into_iter().map(Node::kind).collect()
    }
}

/// Notes a use as a number of each result that gets a computed number, and that
/// some caller uses as a number. Gives the edges into those results.
fn use_results(nodes: &mut [Node], returns: &[FlowEdge]) -> Vec<FlowEdge> {
    let mut is_wanted = vec![false; nodes.len()];
    for &(from, to) in returns {
        let result = nodes[from as usize];
        is_wanted[from as usize] |=
            result.is_final_result && !result.may_be_absent && nodes[to as usize].used_as.is_some();
    }
    let mut into_wanted = returns.to_vec();
    into_wanted.retain(|edge| is_wanted[edge.1 as usize]);
    for &(from, to) in &into_wanted {
        if let Origin::Fixed(kind) = nodes[from as usize].origin
            && kind != Kind::Any
        {
            join(&mut nodes[to as usize].used_as, kind);
        }
    }
    into_wanted.retain(|&(from, to)| {
        nodes[to as usize].used_as.is_some() && nodes[from as usize].used_as.is_none()
    });
    into_wanted
}

/// Gives a kind to each node into which only `absent` flows: that of the nodes which it flows into,
/// if they agree, so that it needs no conversion. Otherwise it is boxed, and so then are they.
fn settle_absent(nodes: &mut [Node], forward: &[FlowEdge]) {
    let is_open = |node: &Node| node.may_be_absent && node.known().is_none();
    let from_open = forward.iter().filter(|edge| is_open(&nodes[edge.0 as usize]));
    let backward = from_open.map(|&(from, to)| (to, from)).collect();
    join_along(nodes, backward, Node::known, |node| &mut node.holds);
    nodes.iter_mut().filter(|node| is_open(node)).for_each(|node| node.holds = Some(Kind::Any));
    join_along(nodes, forward.to_vec(), Node::known, |node| &mut node.holds);
}

/// Joins what `read` gives at each edge's source into `write` at its target, until nothing changes.
fn join_along(
    nodes: &mut [Node],
    edges: Vec<FlowEdge>,
    read: impl Fn(Node) -> Option<Kind>,
    write: impl Fn(&mut Node) -> &mut Option<Kind>,
) {
    spread(edges, |source, target| {
        read(nodes[source]).is_some_and(|kind| join(write(&mut nodes[target]), kind))
    });
}
