//! The pass `hoist`: moves an application back into the branches that choose its function.
//!
//! In `(if c then f else g)(x)` the function is a block parameter, and so unknown. Applied in each
//! branch it is known, so `simplify` can inline it, and its closure need not be built. Every `IO`
//! action that a condition picks has this shape.
//!
//! ```text
//! before                      after
//!
//! b1():                       b1():
//!   jump b3(f)                  jump b3(apply(f, x))
//! b2():                       b2():
//!   jump b3(g)                  jump b3(apply(g, x))
//! b3(chosen):                 b3(y):
//!   y = apply(chosen, x)        return y
//!   return y
//! ```
//!
//! The pass needs `simplify` after it. Here the application was a tail call, and it is one again
//! only when `simplify` has replaced each jump to `b3` by a return.

use coal_bytecode::Effect;
use hashbrown::HashMap;

use crate::ir::{Atom, Atoms, Block, BlockId, Exit, Function, Op, Stmt, Var};

/// How many statements may be copied into each branch because the application needs them or they
/// have effects.
const MOST_NEEDED: usize = 5;
/// How many may be copied in all.
const MOST_COPIED: usize = 16;

/// Says whether anything changed. Blocks are visited last first, so that an application climbs a
/// whole nest of branches in one pass.
pub(super) fn hoist(function: &mut Function) -> bool {
    let is_application = |stmt: &Stmt| matches!(stmt.op, Op::Apply | Op::Perform);
    if function.blocks.len() == 1 || !function.stmts().any(is_application) {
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
            && let Some(moved) = take_with_inputs(&mut function.blocks[id].stmts, last)
        {
            copy_into_sources(function, id, &moved, callee, sources);
            has_changed = true;
        }
    }
    has_changed
}

/// The position of the block's first call, if it applies a parameter with no other use, and that
/// parameter's position.
fn applied_param(block: &Block, counts: &[u32]) -> Option<(usize, usize)> {
    let last = block.stmts.iter().position(|stmt| stmt.op.runs_code())?;
    let stmt =
        Some(&block.stmts[last]).filter(|stmt| matches!(stmt.op, Op::Apply | Op::Perform))?;
    let callee = block.params.iter().position(|&param| stmt.args[0] == param.into())?;
    (counts[block.params[callee].index()] == 1).then_some((last, callee))
}

/// Removes the statement at `last` with the earlier ones that must run before it, if they are few.
/// A statement that reads data is one of those: run after the application, which may be a recursive
/// call, it would keep that data alive meanwhile.
fn take_with_inputs(stmts: &mut Vec<Stmt>, last: usize) -> Option<Vec<Stmt>> {
    let (mut taken, mut needed) = (vec![last], 1);
    for (index, stmt) in stmts[..last].iter().enumerate().rev() {
        let is_input = taken.iter().any(|&user| stmts[user].args.contains(&stmt.results[0].into()));
        if is_input
            || matches!(stmt.op, Op::Primitive(primitive) if primitive.effect() != Effect::Pure)
        {
            taken.push(index);
            needed += 1;
        } else if stmt.op.reads_data() {
            taken.push(index);
        }
        if needed > MOST_NEEDED || taken.len() > MOST_COPIED {
            return None;
        }
    }
    let mut moved: Vec<Stmt> = taken.into_iter().map(|index| stmts.remove(index)).collect();
    moved.reverse();
    Some(moved)
}

/// Runs statements at the end of each of a block's sources, and makes their results parameters.
fn copy_into_sources(
    function: &mut Function,
    id: BlockId,
    moved: &[Stmt],
    callee: usize,
    sources: &[BlockId],
) {
    for &source in sources {
        let mut args = Atoms::from(function.blocks[source].exit.operands());
        let mut values: HashMap<Var, Atom> =
            function.blocks[id].params.iter().copied().zip(args.clone()).collect();
        args.remove(callee);
        for stmt in moved {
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
    params.extend(moved.iter().map(|stmt| stmt.results[0]));
}
