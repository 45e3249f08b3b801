//! The pass `results`: returns a tuple or record as several results, where callers would take it
//! apart. The tuple is then never allocated.
//!
//! ```text
//! before                                          after
//!
//! function divide(a, b)                           function worker(a, b)
//!     pair = construct(div(a, b), rem(a, b))          pair = construct(div(a, b), rem(a, b))
//!     return pair                                     return field 0(pair), field 1(pair)
//!
//!                                                 function divide(a, b)
//!                                                     q, r = call worker(a, b)
//!                                                     return construct(q, r)
//! ```
//!
//! The body moves to a worker that returns the fields, where `simplify` cancels the tuple. The
//! function becomes a wrapper that builds the tuple again. It is small enough to be inlined at
//! every call, and there the tuple cancels against the caller's reads.
//!
//! The wrapper has work to do after calling the worker, so a tail call of the function takes stack.
//! If the function made tail calls too, a chain of them could take stack without bound, so such a
//! function is left alone.

use smallvec::smallvec;

use super::definitions::Definitions;
use super::driver::Optimizer;
use super::split::MOST_FIELDS;
use crate::ir::{Block, Exit, FuncId, Function, Op, PRODUCT_TAG, Program, Stmt, atoms};

/// For each function whose result some caller takes apart, the number of fields. `order` has
/// callees first.
pub(super) fn taken_apart(program: &Program, order: &[FuncId]) -> Vec<Option<u32>> {
    let mut counts = vec![None; program.functions.len()];
    for &id in order.iter().rev() {
        let function = &program.functions[id];
        let definitions = Definitions::of(function);
        for stmt in function.stmts() {
            if let Op::Field { count, product: true, .. } = stmt.op
                && let Some(Op::Call(callee)) =
                    definitions.stmt(function, stmt.args[0]).map(|source| source.op)
            {
                counts[callee.index()] = Some(count);
            }
        }
        for stmt in function.blocks.iter().filter_map(Block::returned_stmt) {
            if let Op::Call(callee) = stmt.op {
                counts[callee.index()] = counts[callee.index()].or(counts[id.index()]);
            }
        }
    }
    counts
}

/// Splits a function if it builds its result, and gives the worker, which is yet to be optimised.
pub(super) fn return_fields(optimizer: &mut Optimizer<'_>, id: FuncId) -> Option<FuncId> {
    let count = optimizer.taken_apart[id.index()]?;
    let context = &mut optimizer.context;
    let function = &context.program.functions[id];
    let mut returned = function.blocks.iter().filter_map(Block::returned_stmt);
    // A polymorphic function might return a tuple to one caller and something else to another. But
    // if one of its paths builds the tuple, then that is its result type, on all paths.
    let builds_it = returned
        .any(|stmt| stmt.op == Op::Construct(PRODUCT_TAG) && stmt.args.len() == count as usize);
    let makes_tail_call = function.blocks.iter().any(Block::makes_tail_call);
    if !builds_it || makes_tail_call || count as usize > MOST_FIELDS {
        return None;
    }
    let (place, mut body) = (function.first_place(), function.clone());
    body.result_count = count as usize;
    for block in body.block_ids() {
        if let Exit::Return(results) = &body.blocks[block].exit {
            let fields = body.push_fields(block, results[0], count, true, place);
            body.blocks[block].exit = Exit::Return(fields);
        }
    }
    let mut wrapper = Function { name: body.name.clone(), result_count: 1, ..Function::default() };
    let (params, fields) =
        (wrapper.fresh_vars(body.params().len()), wrapper.fresh_vars(count as usize));
    let worker = context.add(body);
    let call = Stmt { results: fields.clone(), op: Op::Call(worker), args: atoms(&params), place };
    let entry = wrapper.add_block(Block { params, stmts: vec![call], exit: Exit::Unreachable });
    let tuple = wrapper.push(entry, Op::Construct(PRODUCT_TAG), atoms(&fields), place);
    wrapper.blocks[entry].exit = Exit::Return(smallvec![tuple]);

    let original = &mut context.summaries[id.index()];
    let inherited = (std::mem::take(&mut original.breaks_cycle), original.is_named_once);
    let summary = &mut context.summaries[worker.index()];
    (summary.breaks_cycle, summary.is_named_once) = inherited;
    context.publish(id, wrapper);
    Some(worker)
}
