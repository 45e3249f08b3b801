//! Moves an application back into the branches that choose its function.
//!
//! In `(if c then f else g)(x)` the function is a block parameter and so unknown. Applied in each
//! branch, it is known there. Every `IO` action that a condition picks has this shape.

use hashbrown::HashMap;

use crate::ir::{Atom, Atoms, Block, BlockId, Exit, Function, Op, Var};

/// How many statements may come before the application, and be copied with it.
const LONGEST_PREFIX: usize = 4;

/// Says whether anything changed. Blocks are visited last first, so that an application climbs a
/// whole nest of branches in one pass.
pub(super) fn hoist(function: &mut Function) -> bool {
    if !function.stmts().any(|stmt| matches!(stmt.op, Op::Apply | Op::Perform)) {
        return false;
    }
    let counts = function.use_counts();
    let predecessors = function.predecessors();
    let mut has_changed = false;
    for id in function.block_ids().rev() {
        let sources = &predecessors[id.index()];
        if sources.len() > 1
            && sources.iter().all(|&source| source < id)
            && let Some((last, callee)) = applied_param(&function.blocks[id], &counts)
        {
            move_prefix(function, id, last, callee, sources);
            has_changed = true;
        }
    }
    has_changed
}

/// The position of an early statement that applies a parameter with no other use, and that
/// parameter's position.
fn applied_param(block: &Block, counts: &[u32]) -> Option<(usize, usize)> {
    let last = block.stmts.iter().take(LONGEST_PREFIX + 1).position(|stmt| stmt.op.runs_code())?;
    let stmt =
        Some(&block.stmts[last]).filter(|stmt| matches!(stmt.op, Op::Apply | Op::Perform))?;
    let callee = block.params.iter().position(|&param| stmt.args[0] == param.into())?;
    (counts[block.params[callee].index()] == 1).then_some((last, callee))
}

/// Copies the statements up to `last` into each source, and makes their results parameters.
fn move_prefix(
    function: &mut Function,
    id: BlockId,
    last: usize,
    callee: usize,
    sources: &[BlockId],
) {
    let prefix: Vec<_> = function.blocks[id].stmts.drain(..=last).collect();
    for &source in sources {
        let mut args = Atoms::from(function.blocks[source].exit.operands());
        let mut values: HashMap<Var, Atom> =
            function.blocks[id].params.iter().copied().zip(args.clone()).collect();
        args.remove(callee);
        for stmt in &prefix {
            let renamed =
                |&arg: &Atom| arg.as_var().and_then(|var| values.get(&var).copied()).unwrap_or(arg);
            let copy = function.push(source, stmt.op, stmt.args.iter().map(renamed), stmt.place);
            values.insert(stmt.results[0], copy);
            args.push(copy);
        }
        function.blocks[source].exit = Exit::Jump(id, args);
    }
    let params = &mut function.blocks[id].params;
    params.remove(callee);
    params.extend(prefix.iter().map(|stmt| stmt.results[0]));
}
