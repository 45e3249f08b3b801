//! The pass `demand`: moves a computation to the places that use it, if no run reaches more than
//! one of them. Above all, that turns the thunk of a fold's `@` result into a plain call, which
//! allocates nothing and may be a tail call.
//!
//! ```text
//! before                                    after
//!
//!     t = delay go(rest)                        switch found | 0 => b1 | _ => b2
//!     switch found | 0 => b1 | _ => b2        b1():
//!   b1():                                       return call go(rest, ())
//!     return force(t)                         b2():
//!   b2():                                       return x
//!     return x
//! ```
//!
//! It has three more cases:
//! - A thunk that may be forced twice, but that every path forces, is forced as soon as it is made.
//!   `simplify` lets the other uses share that result, and the next round finds a single use.
//! - A call whose result is only applied, or only walked by a consumer (see `fuse`), is repeated at
//!   each use. There `copies` can merge the two calls.
//! - A call that only makes a closure, in constant time, is moved even if several uses run. So a
//!   fold whose result is applied twice can still take the argument as a parameter of its own.
//!
//! Those three change when the work is done, so `space` must allow them.
//!
//! The function must have no loops, or else a single use might run many times. The pass needs
//! `prune` after it, to remove a call that has been repeated at its uses. Left there, it would
//! double the work at each level of a recursion.

use coal_bytecode::Primitive;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::context::Context;
use super::definitions::Position;
use super::space::{Findings, Space};
use super::summary::{Usage, is_trivial_step};
use crate::ir::{Atom, BlockId, Exit, FuncId, Function, Op, Stmt, Var};

/// Checking the paths between a statement and its uses visits the blocks between them. To stay
/// linear, one run of the pass may make this many visits for each block of the function.
const WALKS_PER_BLOCK: usize = 64;
/// A function of more than this size is never taken to be free to repeat.
const LONGEST_REPEATED: usize = 64;

/// A statement that might move: where it is, and the statements that use its result.
struct Candidate {
    home: Position,
    /// In ascending order.
    uses: SmallVec<[Position; 4]>,
}

/// Says whether anything changed.
pub(super) fn place(function: &mut Function, id: FuncId, context: &Context<'_>) -> bool {
    let mut allowance = WALKS_PER_BLOCK * function.blocks.len();
    let mut insertions: Vec<(Position, Stmt)> = Vec::new();
    // Last first, so that a statement is final by the time that it is copied.
    let mut is_moved = vec![false; function.var_count as usize];
    let findings = Findings::default();
    // The calls that are to be repeated. Their uses are renamed at the end, so that `space` sees
    // each variable's definition.
    let mut repeated = Vec::new();
    for (var, Candidate { home, uses }) in candidates(function, context).into_iter().rev() {
        let stmt = function.blocks[home.0].stmts[home.1].clone();
        let Some(&(last, _)) = uses.last() else { continue };
        let Some(rest) = allowance.checked_sub(last.index() - home.0.index()) else { continue };
        allowance = rest;
        let user = |&(block, index): &Position| function.blocks[block].stmts[index].results[0];
        if uses.iter().any(|used| is_moved.get(user(used).index()) == Some(&true)) {
            continue;
        }
        let space = Space { function, id, context, findings: &findings };
        match (stmt.op, are_exclusive(function, &uses) || is_free_to_repeat(stmt.op, context)) {
            (Op::Delay(body), true) => {
                for (block, index) in uses {
                    let force = &mut function.blocks[block].stmts[index];
                    force.op = Op::Call(body);
                    force.args = stmt.args.iter().copied().chain([Atom::UNIT]).collect();
                }
            }
            (Op::Delay(body), false)
                if !context.summary(body).is_effectful
                    && is_inevitable(function, home.0, &uses)
                    && uses.iter().all(|&used| space.may_force_early(home, used)) =>
            {
                let force = Stmt::new(function.fresh_var(), Op::Force, [var.into()], stmt.place);
                insertions.push(((home.0, home.1 + 1), force));
            }
            (Op::Call(_) | Op::Apply, true)
                if uses.len() > 1 && uses.iter().all(|&used| space.may_put_off(home, used)) =>
            {
                repeated.push((stmt, uses));
            }
            _ => continue,
        }
        is_moved[var.index()] = true;
    }
    for (stmt, uses) in repeated {
        for (block, index) in uses {
            let copy = function.fresh_var();
            let args = &mut function.blocks[block].stmts[index].args;
            let old = args.iter_mut().filter(|arg| **arg == stmt.results[0].into());
            old.for_each(|arg| *arg = copy.into());
            let call = Stmt::new(copy, stmt.op, stmt.args.clone(), stmt.place);
            insertions.push(((block, index), call));
        }
    }
    insert_all(function, insertions);
    is_moved.contains(&true)
}

/// The statements, in order, that could move and that would gain by it at every use.
fn candidates(function: &Function, context: &Context<'_>) -> Vec<(Var, Candidate)> {
    let mut found: HashMap<Var, (Op, Candidate)> = HashMap::new();
    for id in function.block_ids() {
        let block = &function.blocks[id];
        for (index, stmt) in block.stmts.iter().enumerate() {
            for (position, arg) in stmt.args.iter().enumerate() {
                if let Atom::Var(var) = arg
                    && let Some((op, candidate)) = found.get_mut(var)
                {
                    candidate.uses.push((id, index));
                    if !gains(*op, stmt.op, position, context) {
                        found.remove(var);
                    }
                }
            }
            let is_candidate = match stmt.op {
                Op::Delay(body) => !context.summary(body).usage(stmt.args.len()).has(Usage::USED),
                op => matches!(op, Op::Call(_) | Op::Apply) && !context.has_effect(op),
            };
            if is_candidate {
                found.insert(
                    stmt.results[0],
                    (stmt.op, Candidate { home: (id, index), uses: SmallVec::new() }),
                );
            }
        }
        for var in block.exit.operands().iter().copied().filter_map(Atom::as_var) {
            found.remove(&var);
        }
    }
    let mut found: Vec<_> =
        found.into_iter().map(|(var, (_, candidate))| (var, candidate)).collect();
    found.sort_unstable_by_key(|(_, candidate)| candidate.home);
    found
}

/// Whether it pays to move `definition` next to `user`, which has its result at `position`.
fn gains(definition: Op, user: Op, position: usize, context: &Context<'_>) -> bool {
    match (definition, user) {
        (Op::Delay(_), _) => user == Op::Force,
        (_, Op::Apply | Op::Perform) => position == 0,
        (Op::Call(producer), Op::Call(consumer)) => {
            context.summary(producer).is_producer
                && context.summary(consumer).usage(position).has(Usage::CONSUMED)
        }
        _ => false,
    }
}

/// Whether a call, or forcing a thunk, only makes a closure or some data, in constant time.
pub(super) fn is_free_to_repeat(op: Op, context: &Context<'_>) -> bool {
    let is_short = |id: FuncId| {
        context.summary(id).is_finished && context.summary(id).size <= LONGEST_REPEATED
    };
    let all_steps = |id: FuncId, is_free: &dyn Fn(Op) -> bool| {
        is_short(id)
            && context.program.functions[id]
                .stmts()
                .all(|stmt| is_quick(stmt.op) || is_free(stmt.op))
    };
    // The callee may make thunks only for further calls of itself, which are just as free. Any
    // other thunk would hold real work, and repeating the call would repeat that work.
    let is_free_call = |op: Op| {
        let puts_off_itself =
            |inner| matches!(inner, Op::Delay(body) if all_steps(body, &|call| call == op));
        matches!(op, Op::Call(callee) if all_steps(callee, &puts_off_itself))
    };
    is_free_call(op) || matches!(op, Op::Delay(body) if all_steps(body, &is_free_call))
}

/// Whether an operation runs no code, and takes constant time on a fold's counter.
fn is_quick(op: Op) -> bool {
    matches!(
        op,
        Op::Field { .. }
            | Op::Primitive(Primitive::EqBig | Primitive::SubBig | Primitive::BigToI32)
    ) || is_trivial_step(op)
}

/// Whether no path passes two uses. Going through the blocks in order, it marks those that can be
/// reached after a use. A use in a marked block is a second one.
fn are_exclusive(function: &Function, uses: &[Position]) -> bool {
    let (first, last) = (uses[0].0.index(), uses[uses.len() - 1].0.index());
    let mut follows_use = vec![false; last - first + 1];
    let mut uses = uses.iter().peekable();
    for number in first..=last {
        let mut passed = usize::from(follows_use[number - first]);
        passed += std::iter::from_fn(|| uses.next_if(|used| used.0.index() == number)).count();
        if passed > 1 {
            return false;
        }
        for target in function.blocks[number].exit.targets() {
            if let Some(follows) = follows_use.get_mut(target.index() - first) {
                *follows |= passed > 0;
            }
        }
    }
    true
}

/// Whether every path from `home` passes a use. Going backward, a block is sure to lead to a use if
/// it has one, or if it does not return and all its targets are sure to.
fn is_inevitable(function: &Function, home: BlockId, uses: &[Position]) -> bool {
    let (first, last) = (home.index(), uses[uses.len() - 1].0.index());
    let mut leads_to_use = vec![false; last - first + 1];
    uses.iter().for_each(|used| leads_to_use[used.0.index() - first] = true);
    for number in (first..=last).rev() {
        let exit = &function.blocks[number].exit;
        let leads = |target: BlockId| leads_to_use.get(target.index() - first) == Some(&true);
        let all_lead = !matches!(exit, Exit::Return(_)) && exit.targets().into_iter().all(leads);
        leads_to_use[number - first] |= all_lead;
    }
    leads_to_use[0]
}

/// Puts each statement before the one that is now at its position.
fn insert_all(function: &mut Function, mut insertions: Vec<(Position, Stmt)>) {
    insertions.sort_by_key(|insertion| insertion.0);
    let mut insertions = insertions.into_iter().peekable();
    while let Some(&((block, _), _)) = insertions.peek() {
        let old = std::mem::take(&mut function.blocks[block].stmts);
        for (index, stmt) in old.into_iter().map(Some).chain([None]).enumerate() {
            let due = std::iter::from_fn(|| insertions.next_if(|next| next.0 == (block, index)));
            function.blocks[block].stmts.extend(due.map(|insertion| insertion.1).chain(stmt));
        }
    }
}
