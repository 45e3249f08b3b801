//! What analyses of the whole program share: a number for each variable, and spreading a fact.
//!
//! Such an analysis makes a graph. Each variable and each result of each function is a node, and an
//! edge says that a value flows from one to another, as from an argument to its parameter. It notes
//! what it knows of some nodes, and [`spread`] carries that along the edges.
//!
//! With the edges `a -> b`, `b -> c` and `c -> b`, say that `a` is known to be large. Carrying that
//! to `b` changes `b`, so the edges out of `b` are tried again, which changes `c`. Carrying it from
//! `c` to `b` changes nothing, and there it ends. It always ends if what is known of a node can
//! change only a few times.

use std::ops::Range;

use super::{FuncId, Program, Var};

/// The variables and results of some functions as nodes, numbered function by function.
#[derive(Debug)]
pub(crate) struct Nodes {
    functions: Vec<FunctionNodes>,
    count: usize,
}

/// One function's nodes: its variables start at `variables`, and its results at `results`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FunctionNodes {
    variables: usize,
    results: usize,
    end: usize,
}

impl Nodes {
    pub(crate) fn new(program: &Program, numbered: &[FuncId]) -> Self {
        let mut functions = vec![FunctionNodes::default(); program.functions.len()];
        let mut end = 0;
        for &id in numbered {
            let (variables, function) = (end, &program.functions[id]);
            let results = variables + function.var_count as usize;
            end = results + function.result_count;
            functions[id.index()] = FunctionNodes { variables, results, end };
        }
        Self { functions, count: end }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn of(&self, function: FuncId) -> FunctionNodes {
        self.functions[function.index()]
    }
}

impl FunctionNodes {
    pub(crate) fn variable(self, var: Var) -> usize {
        self.variables + var.index()
    }

    pub(crate) fn variables(self) -> Range<usize> {
        self.variables..self.results
    }

    pub(crate) fn results(self) -> Range<usize> {
        self.results..self.end
    }
}

/// From one node to another.
pub(crate) type FlowEdge = (u32, u32);

/// Calls `carry(source, target)` for every edge. `carry` says whether it changed what is known of
/// the target, and if so the edges out of the target are visited again.
pub(crate) fn spread(mut edges: Vec<FlowEdge>, mut carry: impl FnMut(usize, usize) -> bool) {
    edges.sort_unstable();
    let mut pending: Vec<u32> = edges.iter().map(|edge| edge.0).collect();
    pending.dedup();
    while let Some(source) = pending.pop() {
        let first = edges.partition_point(|edge| edge.0 < source);
        let targets = edges[first..].iter().take_while(|edge| edge.0 == source).map(|edge| edge.1);
        pending.extend(targets.filter(|&target| carry(source as usize, target as usize)));
    }
}
