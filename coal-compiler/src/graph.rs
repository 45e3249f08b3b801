//! Cycles in a directed graph. Nodes are numbers, and `edges[n]` lists the nodes that `n` points
//! to.

use std::collections::VecDeque;

use hashbrown::HashMap;

/// The strongly connected components: the groups of nodes that all reach each other. Each group is
/// sorted, and comes after the groups that it reaches.
///
/// This is Tarjan's algorithm (1972). A depth-first search pushes each node that it enters on the
/// stack `open`, and notes the lowest position on that stack that the node can reach. If the search
/// leaves a node that reaches nothing below itself, the node and all above it are one group.
///
/// ```text
/// 0 -> 1 <-> 2 -> 3
/// ```
///
/// Here the search pushes 0, 1, 2 and 3. Node 3 reaches nothing, so it is a group. Node 2 reaches
/// 1, which is below it, so it stays. Node 1 reaches nothing lower, so it takes 2 with it. The
/// result is `[3], [1, 2], [0]`.
///
/// The search keeps its path in a vector, so a long chain takes no native stack.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // For a node on `open`, the lowest position there that it is known to reach. Positions count
    // from 1. `DONE` is above them all, so an edge into a finished group changes nothing.
    let mut lowest = vec![UNSEEN; edges.len()];
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    let mut path = Vec::new();
    for root in 0..edges.len() {
        let mut next = Some(root).filter(|&root| lowest[root] == UNSEEN);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), edges[node].iter().peekable()));
            }
            let Some((node, position, targets)) = path.last_mut() else { break };
            if let Some(&&target) = targets.peek() {
                if lowest[target] == UNSEEN {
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

/// The nodes of a shortest path that stays within `component`, with both ends. The component must
/// be sorted.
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
