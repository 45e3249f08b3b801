//! The pass `fuse`: joins a function that builds a list or tree to the one that walks it, so that
//! the data is never allocated. This is Wadler's deforestation, for one pair of functions at a
//! time.
//!
//! ```text
//! down(n) = if n == 0 then [] else n :: down(n - 1)
//! sum(xs) = match xs | [] => 0 | x :: rest => x + sum(rest)
//!
//! before       sum(down(n))
//! after        both(n) = if n == 0 then sum([]) else sum(n :: down(n - 1))     with `sum` inlined
//! simplified   both(n) = if n == 0 then 0 else n + sum(down(n - 1))
//! next round   both(n) = if n == 0 then 0 else n + both(n - 1)
//! ```
//!
//! Here `down` is a producer: it uses the result of each recursive call only as a field of what it
//! returns, or as what it returns. And `sum` is a consumer: it only matches its parameter and reads
//! fields, and hands the recursive fields to itself.
//!
//! The fused function is a copy (see `copies`) that does one step of the producer and then one step
//! of the consumer. Once `simplify` has cancelled the constructor between them, the consumer is
//! again applied to a call of the producer. That is the copy's own pattern, so it calls itself.
//!
//! Joining any two functions like this would give the right result. The tests for a producer and a
//! consumer only predict that the constructor will cancel. But the producer's work is done later,
//! so its arguments live longer, and `space` says where that must not be.
//!
//! The pass needs `prune` after it, to remove the call of the producer. Left there, it would build
//! the rest of the list again at every step.

use smallvec::smallvec;

use super::copies::append_body;
use super::definitions::Definitions;
use super::summary::size;
use crate::ir::{Atom, Atoms, BlockId, Exit, FuncId, Function, Op, Program, Var};

/// The most code that the copies of the consumer may add up to.
const LARGEST_UNFOLDING: usize = 1000;

pub(super) fn is_producer(function: &Function, id: FuncId) -> bool {
    let definitions = Definitions::of(function);
    let counts = function.use_counts();
    let is_recursion =
        |atom: Atom| definitions.stmt(function, atom).is_some_and(|stmt| stmt.op == Op::Call(id));
    let (mut as_results, mut as_fields) = (0, 0);
    for block in &function.blocks {
        let Exit::Return(results) = &block.exit else { continue };
        as_results += u32::from(is_recursion(results[0]));
        if let Some(stmt) = block.returned_stmt().filter(|stmt| matches!(stmt.op, Op::Construct(_)))
        {
            as_fields += stmt.args.iter().filter(|&&field| is_recursion(field)).count() as u32;
        }
    }
    let recursions = function.stmts().filter(|stmt| stmt.op == Op::Call(id));
    as_fields > 0
        && recursions.map(|stmt| counts[stmt.results[0].index()]).sum::<u32>()
            == as_fields + as_results
}

/// The positions of the parameters that the function consumes.
pub(super) fn consumed_params(function: &Function, id: FuncId) -> Vec<usize> {
    let definitions = Definitions::of(function);
    let counts = function.use_counts();
    let recursions: Vec<_> = function.stmts().filter(|stmt| stmt.op == Op::Call(id)).collect();
    let mut inspections = vec![0; counts.len()];
    for block in &function.blocks {
        let reads = block
            .stmts
            .iter()
            .filter(|stmt| matches!(stmt.op, Op::Field { .. }))
            .map(|stmt| stmt.args[0]);
        let matched = if let Exit::Match { value, .. } = block.exit { Some(value) } else { None };
        reads.chain(matched).filter_map(Atom::as_var).for_each(|var| inspections[var.index()] += 1);
    }
    let is_consumed = |position: usize, param: Var| {
        let is_field = |arg: Atom| {
            let source = definitions.stmt(function, arg);
            source.is_some_and(|source| {
                matches!(source.op, Op::Field { .. }) && source.args[0] == param.into()
            })
        };
        let handed_on = || recursions.iter().map(move |call| call.args[position]);
        if inspections[param.index()] != counts[param.index()] || !handed_on().all(is_field) {
            return false;
        }
        let mut fields: Vec<Var> = handed_on().filter_map(Atom::as_var).collect();
        fields.sort_unstable();
        !fields.is_empty()
            && fields.chunk_by(Var::eq).all(|uses| counts[uses[0].index()] as usize == uses.len())
    };
    let params = function.params().iter().enumerate();
    params.filter(|&(position, &param)| is_consumed(position, param)).map(|param| param.0).collect()
}

/// The call whose result a consumer takes at `position`.
pub(super) struct ProducerCall {
    pub(super) producer: FuncId,
    pub(super) args: Atoms,
    pub(super) position: usize,
}

/// Writes the fused body after `fused`'s entry block, unless it would be too big. `other_args` are
/// the consumer's arguments but for the one that is produced.
///
/// Where the producer returns a known constructor, the consumer's body follows. Where it returns
/// anything else, the consumer is called.
pub(super) fn unfold(
    fused: &mut Function,
    program: &Program,
    consumer: FuncId,
    other_args: Atoms,
    source: ProducerCall,
) -> Option<()> {
    let body = &program.functions[consumer];
    let mut room = LARGEST_UNFOLDING.checked_sub(size(&program.functions[source.producer]))?;
    for block in
        append_body(fused, BlockId::ENTRY, &program.functions[source.producer], source.args)
    {
        let produced = fused.blocks[block].exit.operands()[0];
        let mut args = other_args.clone();
        args.insert(source.position, produced);
        let is_built = fused.blocks[block]
            .returned_stmt()
            .is_some_and(|stmt| matches!(stmt.op, Op::Construct(_)));
        if is_built || matches!(produced, Atom::Int(_)) {
            room = room.checked_sub(size(body))?;
            append_body(fused, block, body, args);
        } else {
            let result = fused.push(block, Op::Call(consumer), args, body.first_place());
            fused.blocks[block].exit = Exit::Return(smallvec![result]);
        }
    }
    Some(())
}
