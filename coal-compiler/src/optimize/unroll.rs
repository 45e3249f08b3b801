//! The pass `unroll`: inlines a small function that recurses on both sides of a tree into itself.
//! Only every second level of the tree then costs a call.
//!
//! ```text
//! before                                    after
//!
//! function depth(t)                         function depth(t)
//!     match t | Leaf => b1 | Node => b2         match t | Leaf => b1 | Node => b2
//!   b1():                                     b1():
//!     return 0                                  return 0
//!   b2():                                     b2():
//!     a = call depth(field 0(t))                match field 0(t) | Leaf => b3 | Node => b4
//!     b = call depth(field 1(t))              b3():
//!     return add(max(a, b), 1)                  jump b5(0)
//!                                             b4():
//!                                               ... two calls of depth ...
//!                                             b5(a):
//!                                               ... the same for field 1(t) ...
//! ```
//!
//! The function is then too large for the pass to take it again, unless it was tiny.

use super::copies::append_body;
use super::summary::size;
use crate::ir::{Block, Exit, FuncId, Function, Op, Places};

/// The function may grow to this size. Compiling a larger one to machine code costs more than the
/// calls that it saves.
const LARGEST_UNROLLED: usize = 100;

/// Says whether anything changed. A function with a tail call is left alone, since in a copy of its
/// body that would be a tail call no more.
pub(super) fn unroll(function: &mut Function, id: FuncId, places: &mut Places) -> bool {
    let recursions = |block: &Block| block.stmts.iter().filter(|it| it.op == Op::Call(id)).count();
    if !function.blocks.iter().any(|block| recursions(block) > 1)
        || function.blocks.iter().any(Block::makes_tail_call)
        || size(function) * (1 + function.blocks.iter().map(recursions).sum::<usize>())
            > LARGEST_UNROLLED
    {
        return false;
    }
    let body = function.clone();
    for block in body.block_ids() {
        while let Some(at) =
            function.blocks[block].stmts.iter().rposition(|stmt| stmt.op == Op::Call(id))
        {
            let Block { stmts, exit, .. } = &mut function.blocks[block];
            let (later, exit) = (stmts.split_off(at + 1), std::mem::take(exit));
            let call = stmts.remove(at);
            let rest = function.add_block(Block { params: call.results, stmts: later, exit });
            for returning in append_body(function, block, &body, call.args) {
                let exit = &mut function.blocks[returning].exit;
                *exit = Exit::Jump(rest, exit.operands().into());
            }
            let copied = function.blocks[rest.index() + 1..].iter_mut();
            for stmt in copied.flat_map(|block| &mut block.stmts) {
                stmt.place = places.inlined(stmt.place, call.place);
            }
        }
    }
    function.sort_blocks();
    true
}
