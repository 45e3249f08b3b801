//! Cycles in a directed graph, which is a list of each node's targets.

use std::collections::VecDeque;

use hashbrown::HashMap;

/// The groups of nodes that reach each other, each sorted, and after the groups that it reaches.
///
/// This is Tarjan's algorithm, with the path in a vector so that a long chain takes no stack.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // For a node on `open`, the lowest position there, from 1, that it is known to reach.
    let mut lowest = vec![0; edges.len()];
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    let mut path = Vec::new();
    for root in 0..edges.len() {
        let mut next = Some(root).filter(|&root| lowest[root] == 0);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), edges[node].iter().peekable()));
            }
            let Some((node, position, targets)) = path.last_mut() else { break };
            if let Some(&&target) = targets.peek() {
                if lowest[target] == 0 {
                    next = Some(target);
                } else {
                    lowest[*node] = lowest[*node].min(lowest[target]);
                    targets.next();
                }
                continue;
            }
            if lowest[*node] == *position {
                let mut group = open.split_off(*position - 1);
                group.iter().for_each(|&member| lowest[member] = DONE);
                group.sort_unstable();
                groups.push(group);
            }
            path.pop();
        }
    }
    groups
}

/// The nodes of a shortest path within a sorted component, with both ends.
pub(crate) fn path(
    edges: &[Vec<usize>],
    component: &[usize],
    from: usize,
    to: usize,
) -> Option<Vec<usize>> {
    let mut arrivals: HashMap<_, _> = HashMap::from([(from, None)]);
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        if node == to {
            let mut nodes: Vec<_> =
                std::iter::successors(Some(to), |node| arrivals[node]).collect();
            nodes.reverse();
            return Some(nodes);
        }
        for &target in edges[node].iter().filter(|target| component.binary_search(target).is_ok()) {
            if arrivals.try_insert(target, Some(node)).is_ok() {
                queue.push_back(target);
            }
        }
    }
    None
}

/// The nodes of a cycle through a component's first node, each once, if it has any cycle.
pub(crate) fn cycle(edges: &[Vec<usize>], component: &[usize]) -> Option<Vec<usize>> {
    let first = *component.first()?;
    let last = component.iter().find(|&&node| edges[node].contains(&first))?;
    path(edges, component, first, *last)
}
