//! The pass `holes`: makes a loop of a function that wraps its recursive result in a constructor,
//! as `x :: rest` does. The list is then built from front to back, with no stack. This is known as
//! tail recursion modulo cons.
//!
//! ```text
//! before                                          after
//!
//! function copy(xs)                               function copy(all)
//!     match xs | [] => b1 | :: => b2                  spare = construct((), hole())
//!   b1():                                             jump loop(all, spare)
//!     return []                                     loop(xs, open):
//!   b2():                                             match xs | [] => b1 | :: => b2
//!     rest = call copy(field 1(xs))                 b1():
//!     return construct ::(field 0(xs), rest)          fill 1(open, [])
//!                                                     return field 1(spare)
//!                                                   b2():
//!                                                     cell = construct ::(field 0(xs), hole())
//!                                                     fill 1(open, cell)
//!                                                     jump loop(field 1(xs), cell)
//! ```
//!
//! Each turn builds its cell with a hole where the recursive result belongs, and puts the cell into
//! the hole that the turn before left. The first hole is in a spare cell, from which the result is
//! read at the end.
//!
//! This pass comes last, since `simplify` does not know that a field can change.

use smallvec::smallvec;

use super::context::Context;
use super::loops::add_header;
use super::space::{Findings, Space};
use crate::ir::{Atom, Block, BlockId, Exit, FuncId, Op, PRODUCT_TAG, Stmt, Var, Vars};

/// A recursive call whose result its block puts inside constructors, and then returns.
#[derive(Clone, Copy)]
struct WrappedCall {
    /// Where the call is among its block's statements.
    position: usize,
    /// The cell that holds the call's result, and the index and field count of the hole.
    cell: Var,
    hole: (u32, u32),
}

/// Says whether anything changed.
pub(super) fn build_in_place(context: &mut Context<'_>, id: FuncId) -> bool {
    let is_effectful = context.summary(id).is_effectful;
    let Some((index, count)) = common_hole(context, id, is_effectful) else { return false };
    let function = &mut context.program.functions[id];
    let counts = function.use_counts();
    let place = function.first_place();
    let (entry, header) = (BlockId::ENTRY, add_header(function));
    let open_cell = function.fresh_var();
    function.blocks[header].params.push(open_cell);
    let hole = function.push(entry, Op::Hole, [], place);
    let fields = (0..count).map(|field| if field == index { hole } else { Atom::UNIT });
    let spare = function.push(entry, Op::Construct(PRODUCT_TAG), fields, place);
    if let Exit::Jump(_, args) = &mut function.blocks[entry].exit {
        args.push(spare);
    }
    for block in function.block_ids() {
        let Exit::Return(results) = &function.blocks[block].exit else { continue };
        let args = smallvec![open_cell.into(), results[0]];
        let found = wrapped_call(&function.blocks[block], id, &counts, is_effectful);
        let fill = Stmt { results: Vars::new(), op: Op::Fill { index, count }, args, place };
        function.blocks[block].stmts.push(fill);
        function.blocks[block].exit = if let Some(found) = found {
            let call = &mut function.blocks[block].stmts[found.position];
            call.op = Op::Hole;
            let mut args = std::mem::take(&mut call.args);
            args.push(found.cell.into());
            Exit::Jump(header, args)
        } else {
            Exit::Return(smallvec![function.push(
                block,
                Op::Field { index, count, product: false },
                [spare],
                place
            )])
        };
    }
    function.sort_blocks();
    true
}

/// The hole, as a field's index and its cell's field count, if all recursive calls put their result
/// in the same one. A function that makes a tail call is left alone: that call's result would have
/// to be put in the hole, so it would be a tail call no more.
fn common_hole(context: &Context<'_>, id: FuncId, is_effectful: bool) -> Option<(u32, u32)> {
    let function = &context.program.functions[id];
    let recursions = function.stmts().filter(|stmt| stmt.op == Op::Call(id)).count();
    if recursions == 0
        || function.result_count != 1
        || function.blocks.iter().any(Block::makes_tail_call)
    {
        return None;
    }
    let counts = function.use_counts();
    let space = Space { function, id, context, findings: &Findings::default() };
    let movable_call = |block: BlockId| {
        let call = wrapped_call(&function.blocks[block], id, &counts, is_effectful);
        call.filter(|call| space.may_recurse_last((block, call.position)))
    };
    let calls: Vec<WrappedCall> = function.block_ids().filter_map(movable_call).collect();
    (calls.len() == recursions && calls.iter().all(|call| call.hole == calls[0].hole))
        .then(|| calls[0].hole)
}

fn wrapped_call(
    block: &Block,
    id: FuncId,
    counts: &[u32],
    is_effectful: bool,
) -> Option<WrappedCall> {
    let call = block.stmts.iter().position(|stmt| stmt.op == Op::Call(id))?;
    let mut wrapped = block.stmts[call].results[0];
    let mut found = None;
    for stmt in &block.stmts[call + 1..] {
        let position = stmt.args.iter().position(|&arg| arg == wrapped.into());
        match (stmt.op, position) {
            (Op::Construct(_), Some(index)) if counts[wrapped.index()] == 1 => {
                wrapped = stmt.results[0];
                found.get_or_insert(WrappedCall {
                    position: call,
                    cell: wrapped,
                    hole: (index as u32, stmt.args.len() as u32),
                });
            }
            (Op::Construct(_) | Op::Field { .. }, None) => {}
            // The loop will run this statement before the recursion, which only effects would show.
            (_, None) if !is_effectful => {}
            _ => return None,
        }
    }
    found
        .filter(|_| matches!(&block.exit, Exit::Return(results) if results[..] == [wrapped.into()]))
}
