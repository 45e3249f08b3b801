//! What runs between two statements, and whether a variable is used after one.
//!
//! Each search gives up after [`MOST_STEPS`] blocks and statements, which keeps compile time linear.

use crate::ir::{Atom, BlockId, Function, Stmt, Var};
use crate::optimize::definitions::Position;

const MOST_STEPS: usize = 512;

/// The blocks on the paths between two statements, each with those of its statements that lie
/// between them. The first statement must dominate the second, in a function without loops.
fn stretches(function: &Function, from: Position, to: Position) -> Option<Vec<(BlockId, &[Stmt])>> {
    let (first, last) = (from.0.index(), to.0.index());
    let mut steps = MOST_STEPS.checked_sub(last - first)?;
    let mut leads_there = vec![false; last - first + 1];
    let mut found = Vec::new();
    for number in (first..=last).rev() {
        let block = &function.blocks[number];
        let leads = |target: BlockId| leads_there.get(target.index() - first) == Some(&true);
        if number == last || block.exit.targets().into_iter().any(leads) {
            leads_there[number - first] = true;
            let start = if number == first { from.1 + 1 } else { 0 };
            let end = if number == last { to.1 } else { block.stmts.len() };
            steps = steps.checked_sub(end - start)?;
            found.push((BlockId::new(number), &block.stmts[start..end]));
        }
    }
    Some(found)
}

pub(super) fn stmts_between(
    function: &Function,
    from: Position,
    to: Position,
) -> Option<Vec<&Stmt>> {
    Some(stretches(function, from, to)?.into_iter().flat_map(|(_, stmts)| stmts).collect())
}

/// The variables that are defined between two statements.
pub(super) fn made_between(function: &Function, from: Position, to: Position) -> Option<Vec<Var>> {
    let mut made = Vec::new();
    for (block, stmts) in stretches(function, from, to)? {
        made.extend(stmts.iter().flat_map(|stmt| &stmt.results));
        if block != from.0 {
            made.extend(&function.blocks[block].params);
        }
    }
    Some(made)
}

/// The operands of the statements and exits between two statements.
pub(super) fn operands_between(
    function: &Function,
    from: Position,
    to: Position,
) -> Option<Vec<Atom>> {
    let mut operands = Vec::new();
    for (block, stmts) in stretches(function, from, to)? {
        operands.extend(stmts.iter().flat_map(|stmt| &stmt.args));
        if block != to.0 {
            operands.extend(function.blocks[block].exit.operands());
        }
    }
    Some(operands)
}

/// Whether a use of the variable is found at `start` or on a path from there.
pub(super) fn is_surely_used(function: &Function, var: Var, start: Position) -> bool {
    find_use(function, var, start) == Some(true)
}

/// The same, but also true if the search gives up.
pub(super) fn may_be_used(function: &Function, var: Var, start: Position) -> bool {
    find_use(function, var, start) != Some(false)
}

fn find_use(function: &Function, var: Var, start: Position) -> Option<bool> {
    let mut steps = MOST_STEPS;
    let (mut pending, mut seen) = (vec![start], vec![start.0]);
    while let Some((id, first)) = pending.pop() {
        let block = &function.blocks[id];
        let stmts = block.stmts[first..].iter().map(|stmt| &stmt.args[..]);
        for operands in stmts.chain([block.exit.operands()]) {
            if operands.contains(&var.into()) {
                return Some(true);
            }
            steps = steps.checked_sub(1)?;
        }
        for target in block.exit.targets() {
            steps = steps.checked_sub(1)?;
            if !seen.contains(&target) {
                seen.push(target);
                pending.push((target, 0));
            }
        }
    }
    Some(false)
}
