//! The part of `counters` that finds *countdowns*: big integers that are only lowered by small steps
//! and tested for a small value, as the subject of `fold(n)` mostly is.
//!
//! One that starts above 2^63 may start at 2^63 - 1 instead. No run lasts long enough to tell.

use coal_bytecode::Primitive as P;

use super::counters::{START_BITS, STEP_BITS, fits};
use crate::ir::{Atom, Constant, Exit, FuncId, Nodes, Op, Program, Reachable, Var, spread};

/// The nodes of the parameters that are countdowns, and of what lowering them gives.
pub(super) fn find(program: &Program, reachable: &Reachable, nodes: &Nodes) -> Vec<usize> {
    let mut graph = Graph {
        program,
        nodes,
        edges: Vec::new(),
        candidates: Vec::new(),
        is_exact: vec![false; nodes.count()],
        is_lowered: vec![false; nodes.count()],
    };
    reachable.functions.iter().for_each(|&id| graph.add_function(id));
    for &id in &reachable.constants {
        if let Constant::Closure(function, _) = program.constants[id] {
            graph.add_unknown_caller(function);
        }
    }
    let Graph { edges, mut candidates, mut is_exact, mut is_lowered, .. } = graph;
    for marks in [&mut is_exact, &mut is_lowered] {
        spread(edges.clone(), |to, from| marks[to] && !std::mem::replace(&mut marks[from], true));
    }
    candidates.retain(|&node| is_lowered[node] && !is_exact[node]);
    candidates
}

struct Graph<'a> {
    program: &'a Program,
    nodes: &'a Nodes,
    /// From where a value goes to where it comes from.
    edges: Vec<(u32, u32)>,
    candidates: Vec<usize>,
    /// Some use needs its very value.
    is_exact: Vec<bool>,
    /// Some use lowers it, which shows that it is a big integer.
    is_lowered: Vec<bool>,
}

impl Graph<'_> {
    fn add_function(&mut self, id: FuncId) {
        let Program { functions, constants, .. } = self.program;
        let own = self.nodes.of(id);
        for block in &functions[id].blocks {
            self.candidates.extend(block.params.iter().map(|&param| own.variable(param)));
            for stmt in &block.stmts {
                match (stmt.op, &stmt.args[..]) {
                    (Op::Primitive(P::EqBig), &[_, other])
                        if fits(constants, other, START_BITS) => {}
                    (Op::Primitive(P::SubBig), &[Atom::Var(count), step])
                        if fits(constants, step, STEP_BITS) =>
                    {
                        self.is_lowered[own.variable(count)] = true;
                        self.candidates.push(own.variable(stmt.results[0]));
                        self.pass(id, &stmt.args, id, &stmt.results);
                    }
                    (Op::Call(callee), args) => {
                        self.pass(id, args, callee, functions[callee].params())
                    }
                    (op, args) => {
                        self.need_exactly(id, args);
                        op.function().into_iter().for_each(|it| self.add_unknown_caller(it));
                    }
                }
            }
            match &block.exit {
                Exit::Jump(to, args) => self.pass(id, args, id, &functions[id].blocks[*to].params),
                exit => self.need_exactly(id, exit.operands()),
            }
        }
    }

    fn pass(&mut self, caller: FuncId, args: &[Atom], callee: FuncId, params: &[Var]) {
        let (from, to) = (self.nodes.of(caller), self.nodes.of(callee));
        let pairs =
            args.iter().zip(params).filter_map(|(arg, &param)| Some((arg.as_var()?, param)));
        self.edges.extend(
            pairs.map(|(arg, param)| (to.variable(param) as u32, from.variable(arg) as u32)),
        );
    }

    fn need_exactly(&mut self, id: FuncId, atoms: &[Atom]) {
        for var in atoms.iter().filter_map(|atom| atom.as_var()) {
            self.is_exact[self.nodes.of(id).variable(var)] = true;
        }
    }

    /// Such a caller passes big integers as they are.
    fn add_unknown_caller(&mut self, id: FuncId) {
        for &param in self.program.functions[id].params() {
            self.is_exact[self.nodes.of(id).variable(param)] = true;
        }
    }
}
