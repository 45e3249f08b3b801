//! The pass `accumulate`: makes a loop of a function that adds to its recursive result, or
//! multiplies it. The loop needs no stack, and no calls.
//!
//! ```text
//! before                                  after
//!
//! function sum(xs)                        function sum(all)
//!     match xs | [] => b1 | :: => b2          jump loop(all, 0)
//!   b1():                                   loop(xs, total):
//!     return 0                                match xs | [] => b1 | :: => b2
//!   b2():                                   b1():
//!     rest = call sum(field 1(xs))            return add(total, 0)
//!     return add(field 0(xs), rest)         b2():
//!                                             jump loop(field 1(xs), add(field 0(xs), total))
//! ```
//!
//! Integer arithmetic wraps, so its terms may be taken in any order. A running total stands in for
//! the recursive result, and the call becomes a jump with the new total. Every other exit combines
//! the total with its own result. Of two recursive calls, as in `left + right`, the first stays a
//! call.

use coal_bytecode::Primitive as P;
use smallvec::smallvec;

use super::context::Context;
use super::definitions::Definitions;
use super::loops::add_header;
use super::space::{Findings, Space};
use crate::ir::{Atom, Block, BlockId, Constant, Exit, FuncId, Function, Op, Stmt};

/// The pass pays only if at most this many recursive calls stay for each that becomes a jump.
const CALLS_LEFT_PER_JUMP: usize = 1;

/// A recursive call whose result its block combines with other terms, and then returns.
#[derive(Clone, Copy)]
struct CombinedCall {
    /// Where the call is among its block's statements.
    position: usize,
    combine: P,
}

/// Says whether anything changed. A function that makes a tail call is left alone: the total would
/// have to be combined with that call's result, so it would be a tail call no more.
pub(super) fn accumulate(function: &mut Function, id: FuncId, context: &mut Context<'_>) -> bool {
    let recursions = function.stmts().filter(|stmt| stmt.op == Op::Call(id)).count();
    if recursions == 0
        || function.result_count != 1
        || function.blocks.iter().any(Block::makes_tail_call)
    {
        return false;
    }
    let finder = Finder {
        function,
        id,
        context,
        definitions: Definitions::of(function),
        counts: function.use_counts(),
    };
    let space = Space { function, id, context, findings: &Findings::default() };
    let movable_call = |block: BlockId| {
        let call = finder.combined_call(&function.blocks[block]);
        call.filter(|call| space.may_recurse_last((block, call.position)))
    };
    let mut calls: Vec<_> = function.block_ids().map(movable_call).collect();
    let Some(&CombinedCall { combine, .. }) = calls.iter().flatten().next() else { return false };
    for call in &mut calls {
        call.take_if(|call| call.combine != combine);
    }
    // A call that stays a call gets dearer: the total must be kept across it and then combined with
    // its result. For big integers that would copy a long number, so none of those may stay.
    let jumps = calls.iter().flatten().count();
    let may_stay = if combine == P::AddBig { 0 } else { CALLS_LEFT_PER_JUMP * jumps };
    if recursions - jumps > may_stay {
        return false;
    }
    let constants = &mut context.program.constants;
    let neutral = match combine {
        P::AddI32 | P::MulI32 => Atom::Int((combine == P::MulI32).into()),
        P::AddI64 | P::MulI64 => constants.intern(Constant::I64((combine == P::MulI64).into())),
        _ => constants.intern(Constant::Big(0.into())),
    };
    rewrite(function, calls, combine, neutral);
    true
}

/// `calls` has an entry for each block.
fn rewrite(
    function: &mut Function,
    mut calls: Vec<Option<CombinedCall>>,
    combine: P,
    neutral: Atom,
) {
    let place = function.first_place();
    let (entry, header, total) = (BlockId::ENTRY, add_header(function), function.fresh_var());
    calls.push(calls[entry.index()]);
    function.blocks[header].params.push(total);
    if let Exit::Jump(_, args) = &mut function.blocks[entry].exit {
        args.push(neutral);
    }
    for (id, call) in function.block_ids().zip(calls) {
        let Exit::Return(results) = &function.blocks[id].exit else { continue };
        let result = results[0];
        function.blocks[id].exit = if let Some(call) = call {
            let block = &mut function.blocks[id];
            let Stmt { results, mut args, .. } = block.stmts.remove(call.position);
            let uses = block.operands_mut().filter(|operand| **operand == results[0].into());
            uses.for_each(|operand| *operand = total.into());
            args.push(result);
            Exit::Jump(header, args)
        } else {
            let combined = function.push(id, Op::Primitive(combine), [total.into(), result], place);
            Exit::Return(smallvec![combined])
        };
    }
    function.sort_blocks();
}

struct Finder<'a, 'p> {
    function: &'a Function,
    id: FuncId,
    context: &'a Context<'p>,
    definitions: Definitions,
    counts: Vec<u32>,
}

impl Finder<'_, '_> {
    /// Follows the result of the block's last recursive call through the statements after it. Each
    /// that uses it must combine it by the same operation, and the last result must be returned.
    fn combined_call(&self, block: &Block) -> Option<CombinedCall> {
        let Exit::Return(results) = &block.exit else { return None };
        let call = block.stmts.iter().rposition(|stmt| stmt.op == Op::Call(self.id))?;
        let (mut partial, mut combine) = (block.stmts[call].results[0], None);
        for stmt in &block.stmts[call + 1..] {
            match stmt.args.iter().position(|&arg| arg == partial.into()) {
                Some(position) if self.counts[partial.index()] == 1 => {
                    let own = self.combination(stmt, position)?;
                    if *combine.get_or_insert(own) != own {
                        return None;
                    }
                    partial = stmt.results[0];
                }
                // The loop will run this statement before the recursion, so it must have no effect.
                None if !self.context.has_effect(stmt.op) => {}
                _ => return None,
            }
        }
        Some(CombinedCall {
            position: call,
            combine: combine.filter(|_| results[0] == partial.into())?,
        })
    }

    /// The associative operation by which a statement joins a term to its operand at `position`.
    fn combination(&self, stmt: &Stmt, position: usize) -> Option<P> {
        let Op::Primitive(primitive) = stmt.op else { return None };
        match primitive {
            P::AddI32 | P::MulI32 | P::AddI64 | P::MulI64 => Some(primitive),
            P::SubI32 if position == 0 => Some(P::AddI32),
            P::SubI64 if position == 0 => Some(P::AddI64),
            // Adding long numbers in another order could take much longer.
            P::AddBig if self.is_short(stmt.args[1 - position]) => Some(primitive),
            _ => None,
        }
    }

    /// Whether a big integer is known to fit in 64 bits.
    fn is_short(&self, term: Atom) -> bool {
        if let Atom::Const(id) = term {
            let constant = &self.context.program.constants[id];
            return matches!(constant, Constant::Big(value) if value.to_i64().is_some());
        }
        let source = self.definitions.stmt(self.function, term).map(|stmt| stmt.op);
        matches!(source, Some(Op::Primitive(P::I32ToBig | P::I64ToBig)))
    }
}
