//! The pass `loops`: turns a function's tail calls of itself into jumps.
//!
//! ```text
//! before                                              after
//!
//! function last(x, xs)                                function last(first, all)
//!     match xs | [] => b1 | :: => b2                      jump loop(first, all)
//!   b1():                                               loop(x, xs):
//!     return x                                            match xs | [] => b1 | :: => b2
//!   b2():                                               b1():
//!     return call last(field 0(xs), field 1(xs))          return x
//!                                                       b2():
//!                                                         jump loop(field 0(xs), field 1(xs))
//! ```
//!
//! A jump is cheaper than a call. Better still, the function is then not recursive, so it can be
//! inlined, and `split` can keep the loop's tuples out of the heap.

use crate::ir::{Atoms, Block, BlockId, Exit, FuncId, Function, Op, atoms};

/// Says whether anything changed.
pub(super) fn close(function: &mut Function, id: FuncId) -> bool {
    let recurs = |block: &Block| block.returned_stmt().is_some_and(|last| last.op == Op::Call(id));
    if !function.blocks.iter().any(recurs) {
        return false;
    }
    let header = add_header(function);
    for block in &mut function.blocks {
        if recurs(block)
            && let Some(call) = block.stmts.pop()
        {
            block.exit = Exit::Jump(header, call.args);
        }
    }
    function.sort_blocks();
    true
}

/// Moves the entry block to the end, where jumps may reach it, and enters it from a new one.
pub(super) fn add_header(function: &mut Function) -> BlockId {
    let params = function.fresh_vars(function.params().len());
    let args: Atoms = atoms(&params);
    let old_entry = std::mem::take(&mut function.blocks[0]);
    let header = function.add_block(old_entry);
    function.blocks[0] = Block { params, stmts: Vec::new(), exit: Exit::Jump(header, args) };
    header
}
