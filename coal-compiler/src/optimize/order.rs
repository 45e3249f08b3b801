//! The order in which functions are optimised: each after those that it names, so that a callee is
//! in its final form when a caller decides whether to inline it.
//!
//! A depth-first search from the entry lists each function as it leaves it. If it meets a function
//! that it has entered and not yet left, it has found a cycle, and that function becomes the
//! cycle's breaker: the one that is never inlined, so that inlining ends.
//!
//! Say that `main` calls `even`, and `even` and `odd` call each other. The order is `odd`, `even`,
//! `main`, and `even` is the breaker. So `odd` can be inlined into `even`, which then calls only
//! itself, and can become a loop.

use crate::ir::{FuncId, Program, Reachable, Reference};

pub(super) struct Order {
    pub(super) functions: Vec<FuncId>,
    /// The breaker of each cycle. A function that only names itself needs none.
    pub(super) cycle_breakers: Vec<FuncId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    NotYet,
    Open,
    Done,
}

/// A reference on the search's path.
struct Frame<'a> {
    reference: Reference,
    /// The nearest function on the path.
    owner: FuncId,
    unvisited: std::slice::Iter<'a, Reference>,
}

pub(super) fn callees_first(program: &Program, reachable: &Reachable) -> Order {
    let mut order = Order { functions: Vec::new(), cycle_breakers: Vec::new() };
    let mut visits = vec![Visit::NotYet; program.functions.len() + program.constants.len()];
    let slot = |reference: Reference| reference.node(program);
    let open = |reference, outer| {
        let owner = if let Reference::Function(id) = reference { id } else { outer };
        Frame { reference, owner, unvisited: reachable.named_by(reference).iter() }
    };
    let mut path = vec![open(Reference::Function(program.entry), program.entry)];
    visits[program.entry.index()] = Visit::Open;
    while let Some(frame) = path.last_mut() {
        let (current, owner) = (frame.reference, frame.owner);
        let Some(&next) = frame.unvisited.next() else {
            visits[slot(current)] = Visit::Done;
            if let Reference::Function(id) = current {
                order.functions.push(id);
            }
            path.pop();
            continue;
        };
        match (visits[slot(next)], next) {
            (Visit::NotYet, _) => {
                visits[slot(next)] = Visit::Open;
                path.push(open(next, owner));
            }
            (Visit::Open, Reference::Function(id)) if next != current => {
                order.cycle_breakers.push(id)
            }
            (Visit::Open, Reference::Constant(_)) => order.cycle_breakers.push(owner),
            _ => {}
        }
    }
    order
}
