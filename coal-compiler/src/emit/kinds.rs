//! Finds which variables, parameters and results can be bare numbers.
//!
//! The flow graph has no types, but it comes from a well-typed program, so two things prove that a
//! value is a number of some kind: it is used as one, or everything that flows into it is one.
//! The first fact spreads backward from parameters to arguments, and the second forward from
//! arguments to parameters and from returns to calls.
//!
//! A function with a bare result tail-calls only functions with the same. So the only tail call
//! that boxing can turn into a plain call leads into a group that never tail-calls back out, and
//! the stack stays bounded.

use std::ops::Range;

use coal_bytecode::Kind;

use super::Entries;
use crate::ir::{Atom, Constant, Exit, FuncId, Op, Program, Stmt, Var};

/// The kind of every variable and result. Each is a node, numbered function by function.
#[derive(Debug)]
pub(super) struct Kinds {
    kinds: Vec<Kind>,
    layouts: Vec<Layout>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Layout {
    variables: usize,
    results: usize,
    end: usize,
}

impl Layout {
    fn node(self, var: Var) -> usize {
        self.variables + var.index()
    }

    fn result_nodes(self) -> Range<usize> {
        self.results..self.end
    }
}

impl Kinds {
    pub(super) fn infer(program: &Program, functions: &[FuncId], entries: &Entries) -> Self {
        let mut layouts = vec![Layout::default(); program.functions.len()];
        let mut end = 0;
        for &id in functions {
            let (variables, function) = (end, &program.functions[id]);
            let results = variables + function.var_count as usize;
            end = results + function.result_count;
            layouts[id.index()] = Layout { variables, results, end };
        }
        let nodes = vec![Node::default(); end];
        let mut graph =
            Graph { program, layouts: &layouts, nodes, passes: Vec::new(), returns: Vec::new() };
        for &id in functions {
            graph.add_function(id, entries.captures(id).is_some());
        }
        Self { kinds: graph.solve(), layouts }
    }

    pub(super) fn of(&self, function: FuncId, var: Var) -> Kind {
        self.kinds[self.layouts[function.index()].node(var)]
    }

    pub(super) fn variables(&self, function: FuncId) -> &[Kind] {
        let layout = self.layouts[function.index()];
        &self.kinds[layout.variables..layout.results]
    }

    pub(super) fn results(&self, function: FuncId) -> &[Kind] {
        &self.kinds[self.layouts[function.index()].result_nodes()]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Origin {
    /// A parameter or result, or a call's copy of a result: it takes the kind of what it holds.
    #[default]
    Flow,
    /// Read from the heap or got from an unknown function. It is unboxed at once if every use
    /// wants that, or if it is an `i32`, which costs next to nothing to box again.
    Boxed,
    Fixed(Kind),
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    origin: Origin,
    /// The kind that the numeric uses prove.
    used_as: Option<Kind>,
    /// What flows in; `Any` where sources differ.
    holds: Option<Kind>,
    is_wanted_boxed: bool,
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
    layouts: &'a [Layout],
    nodes: Vec<Node>,
    /// From arguments to parameters, which have one type.
    passes: Vec<(u32, u32)>,
    /// Into and out of results. A polymorphic function's callers prove nothing about it.
    returns: Vec<(u32, u32)>,
}

impl Graph<'_> {
    fn add_function(&mut self, id: FuncId, is_entry_point: bool) {
        let (function, layout) = (&self.program.functions[id], self.layouts[id.index()]);
        if is_entry_point {
            for node in function
                .params()
                .iter()
                .map(|&param| layout.node(param))
                .chain(layout.result_nodes())
            {
                self.define(node, Origin::Fixed(Kind::Any));
            }
        }
        for block in &function.blocks {
            block.stmts.iter().for_each(|stmt| self.add_stmt(layout, stmt));
            match &block.exit {
                Exit::Return(results) => {
                    for (&atom, result) in results.iter().zip(layout.result_nodes()) {
                        let edge = self.flow(layout, atom, result);
                        self.returns.extend(edge);
                    }
                }
                Exit::Jump(target, args) => {
                    self.pass(layout, args, layout, &function.blocks[*target].params)
                }
                exit => {
                    exit.operands().iter().for_each(|&atom| self.demand(layout, atom, Kind::I32))
                }
            }
        }
    }

    fn add_stmt(&mut self, layout: Layout, stmt: &Stmt) {
        let results = stmt.results.iter().map(|&result| layout.node(result));
        match stmt.op {
            Op::Primitive(primitive) => {
                stmt.args
                    .iter()
                    .zip(primitive.params())
                    .for_each(|(&arg, &kind)| self.demand(layout, arg, kind));
                results.for_each(|result| self.define(result, Origin::Fixed(primitive.result())));
            }
            Op::Call(callee) => {
                let callee_layout = self.layouts[callee.index()];
                self.pass(
                    layout,
                    &stmt.args,
                    callee_layout,
                    self.program.functions[callee].params(),
                );
                let edges = callee_layout.result_nodes().zip(results);
                self.returns.extend(edges.map(|(from, to)| (from as u32, to as u32)));
            }
            _ => {
                stmt.args.iter().for_each(|&arg| self.demand(layout, arg, Kind::Any));
                results.for_each(|result| self.define(result, Origin::Boxed));
            }
        }
    }

    fn define(&mut self, node: usize, origin: Origin) {
        self.nodes[node].origin = origin;
        self.nodes[node].holds =
            Some(if let Origin::Fixed(kind) = origin { kind } else { Kind::Any });
    }

    fn demand(&mut self, layout: Layout, atom: Atom, kind: Kind) {
        if let Atom::Var(var) = atom {
            let node = &mut self.nodes[layout.node(var)];
            if kind == Kind::Any {
                node.is_wanted_boxed = true;
            } else {
                join(&mut node.used_as, kind);
            }
        }
    }

    fn pass(&mut self, caller: Layout, args: &[Atom], callee: Layout, params: &[Var]) {
        for (&arg, &param) in args.iter().zip(params) {
            let edge = self.flow(caller, arg, callee.node(param));
            self.passes.extend(edge);
        }
    }

    /// The edge from a variable to a node. A constant is recorded at once, and needs none.
    fn flow(&mut self, layout: Layout, atom: Atom, to: usize) -> Option<(u32, u32)> {
        let kind = match atom {
            Atom::Var(var) => return Some((layout.node(var) as u32, to as u32)),
            Atom::Int(_) => Kind::I32,
            Atom::Const(id) => match self.program.constants[id] {
                Constant::I64(_) => Kind::I64,
                Constant::F32(_) => Kind::F32,
                Constant::F64(_) => Kind::F64,
                _ => Kind::Any,
            },
        };
        join(&mut self.nodes[to].holds, kind);
        None
    }

    fn solve(mut self) -> Vec<Kind> {
        let backward = self.passes.iter().map(|&(from, to)| (to, from)).collect();
        spread(&mut self.nodes, backward, |node| node.used_as, |node| &mut node.used_as);
        let forward = [self.passes, self.returns].concat();
        spread(&mut self.nodes, forward.clone(), Node::known, |node| &mut node.holds);
        for (from, to) in forward {
            let wants_boxed = self.nodes[to as usize].kind() == Kind::Any;
            self.nodes[from as usize].is_wanted_boxed |= wants_boxed;
        }
        self.nodes.into_iter().map(Node::kind).collect()
    }
}

/// Joins what `read` gives at each edge's source into `write` at its target, until nothing changes.
fn spread(
    nodes: &mut [Node],
    mut edges: Vec<(u32, u32)>,
    read: impl Fn(Node) -> Option<Kind>,
    write: impl Fn(&mut Node) -> &mut Option<Kind>,
) {
    edges.sort_unstable();
    let mut pending: Vec<u32> = edges.iter().map(|edge| edge.0).collect();
    pending.dedup();
    while let Some(source) = pending.pop() {
        let Some(kind) = read(nodes[source as usize]) else { continue };
        let first = edges.partition_point(|edge| edge.0 < source);
        for &(_, target) in edges[first..].iter().take_while(|edge| edge.0 == source) {
            if join(write(&mut nodes[target as usize]), kind) {
                pending.push(target);
            }
        }
    }
}
