//! A graph of calls, and the cycles in it that are not allowed.

use super::problem::Link;
use crate::graph;
use crate::model::DefId;
use crate::source::Span;

/// The name in a body that leads to a call.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    pub(super) span: Span,
    pub(super) name: DefId,
}

pub(super) struct Edge {
    pub(super) to: usize,
    pub(super) cause: Cause,
    /// Whether it may lie on a cycle, as one that goes into a smaller value does.
    pub(super) may_recur: bool,
}

#[derive(Default)]
pub(super) struct CallGraph {
    /// The definition whose body makes each node's calls, if there is one.
    pub(super) callers: Vec<Option<DefId>>,
    pub(super) edges: Vec<Vec<Edge>>,
}

impl CallGraph {
    pub(super) fn add(&mut self, caller: Option<DefId>) -> usize {
        self.callers.push(caller);
        self.edges.push(Vec::new());
        self.edges.len() - 1
    }

    /// The nodes that each node calls.
    pub(super) fn targets(&self) -> Vec<Vec<usize>> {
        self.edges.iter().map(|edges| edges.iter().map(|edge| edge.to).collect()).collect()
    }

    /// A cycle from each group of nodes that reach each other by an edge that may not recur.
    pub(super) fn cycles(&self) -> Vec<Vec<Link>> {
        let targets = self.targets();
        let link = |(from, edge): (usize, &Edge)| {
            Some(Link { caller: self.callers[from]?, span: edge.cause.span, name: edge.cause.name })
        };
        let find = |from: usize, is_wanted: &dyn Fn(&Edge) -> bool| {
            self.edges[from].iter().find(|edge| is_wanted(edge)).map(|edge| (from, edge))
        };
        let cycle = |group: Vec<usize>| {
            let closes = |edge: &Edge| !edge.may_recur && group.binary_search(&edge.to).is_ok();
            let last = group.iter().find_map(|&node| find(node, &closes))?;
            let way = graph::path(&targets, &group, last.1.to, last.0)?;
            let steps = way.windows(2).filter_map(|step| find(step[0], &|edge| edge.to == step[1]));
            Some(steps.chain([last]).filter_map(link).collect())
        };
        graph::components(&targets).into_iter().filter_map(cycle).collect()
    }
}
