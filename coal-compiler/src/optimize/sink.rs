//! The pass `sink`: moves cheap statements down into the branch that uses them, so that other paths
//! skip them.
//!
//! ```text
//! before                               after
//!
//!   error = construct(code, text)        switch ok | 0 => b1 | _ => b2
//!   switch ok | 0 => b1 | _ => b2      b1():
//! b1():                                  error = construct(code, text)
//!   return call report(error)            return call report(error)
//! b2():                                b2():
//!   return x                             return x
//! ```
//!
//! Statements are visited last first, so the uses of each have already found their places. A
//! statement heads for the nearest block that dominates all its uses, and stops short of the first
//! barrier on the way there. For an allocation the only barrier is a loop's header, past which it
//! would run many times. For arithmetic and reads of fields, see [`Barriers::joins`].
//!
//! A value that is made only to be returned, or only for a loop's next turn, is made anew at each
//! such exit.

use std::cell::OnceCell;

use coal_bytecode::{Effect, Primitive};

use super::definitions::{Definitions, Position};
use super::summary::Summary;
use crate::ir::{Atom, Block, BlockId, Dominators, Exit, Function, Op, Stmt};

/// A statement with more barriers than this before its uses stays where it is.
const MOST_BARRIERS: usize = 64;

pub(super) fn sink(function: &mut Function, summaries: &[Summary]) {
    if function.blocks.len() == 1 {
        return;
    }
    compute_at_exits(function, summaries);
    let dominators = Dominators::of(function);
    let barriers = Barriers::of(function, &dominators);
    // For each variable, the nearest block that dominates all the uses seen so far.
    let mut homes: Vec<Option<BlockId>> = vec![None; function.var_count as usize];
    let note_uses = |homes: &mut [Option<BlockId>], operands: &[Atom], block: BlockId| {
        for var in operands.iter().copied().filter_map(Atom::as_var) {
            let home = &mut homes[var.index()];
            *home = Some(home.map_or(block, |other| dominators.common(other, block)));
        }
    };
    // Each block's statements, last first. Those that sink into it arrive after its own.
    let mut reversed: Vec<Vec<Stmt>> = vec![Vec::new(); function.blocks.len()];
    for id in function.block_ids().rev() {
        note_uses(&mut homes, function.blocks[id].exit.operands(), id);
        for stmt in std::mem::take(&mut function.blocks[id].stmts).into_iter().rev() {
            let barriers = match stmt.op {
                Op::Construct(_) | Op::Closure(_) | Op::Delay(_) => Some(&barriers.loops),
                // These sink as allocations do: keeping the bare number alive costs no more than
                // keeping the big integer.
                Op::Primitive(Primitive::I32ToBig | Primitive::I64ToBig) => Some(&barriers.loops),
                op => is_computation(op).then_some(&barriers.joins),
            };
            let mut home = id;
            if let Some(barriers) = barriers {
                let Some(wanted) = homes[stmt.results[0].index()] else { continue };
                let climb = |&block: &BlockId| Some(dominators.parent(barriers[block.index()]));
                let mut way_up = std::iter::successors(Some(wanted), climb).take(MOST_BARRIERS);
                home = way_up.find(|block| barriers[block.index()] <= id).unwrap_or(id);
            }
            note_uses(&mut homes, &stmt.args, home);
            reversed[home.index()].push(stmt);
        }
    }
    for (block, mut stmts) in function.blocks.iter_mut().zip(reversed) {
        stmts.reverse();
        block.stmts = stmts;
    }
}

/// For each block, the nearest barrier among its dominators, itself included, or else the entry.
struct Barriers {
    /// The barriers are the headers of loops.
    loops: Vec<BlockId>,
    /// The barriers are the blocks where paths meet, or that follow a call. Sinking a computation
    /// past one of these would keep its operands alive for longer, which costs more than it saves.
    joins: Vec<BlockId>,
}

impl Barriers {
    fn of(function: &Function, dominators: &Dominators) -> Self {
        let mut barriers = Self { loops: vec![BlockId::ENTRY], joins: vec![BlockId::ENTRY] };
        let makes_call: Vec<bool> = function
            .blocks
            .iter()
            .map(|block| block.stmts.iter().any(|stmt| stmt.op.runs_code()))
            .collect();
        for (id, sources) in function.block_ids().zip(function.predecessors()).skip(1) {
            let parent = dominators.parent(id).index();
            let is_header = sources.iter().any(|&source| source >= id);
            let is_join =
                makes_call[parent] || sources.iter().any(|source| source.index() != parent);
            barriers.loops.push(if is_header { id } else { barriers.loops[parent] });
            barriers.joins.push(if is_join { id } else { barriers.joins[parent] });
        }
        barriers
    }
}

/// Copies a statement to each return, or each jump back to a loop's header, that takes its result,
/// if nothing else uses that. No path takes two such exits, so no work is repeated. And when `i +
/// 1` is computed just before the jump, `i` is dead by then, so the two can share a local.
///
/// A statement that reads data does not pass a call that may re-enter (see `space`), through which
/// it would keep that data alive.
fn compute_at_exits(function: &mut Function, summaries: &[Summary]) {
    let definitions = Definitions::of(function);
    let mut other_uses = function.use_counts();
    let mut wanted = Vec::new();
    let calls = OnceCell::new();
    for id in function.block_ids() {
        let exit = &function.blocks[id].exit;
        for (position, &operand) in exit.operands().iter().enumerate() {
            let Some((home, index)) = definitions.position(operand) else { continue };
            let stmt = &function.blocks[home].stmts[index];
            let is_better_here = match exit {
                Exit::Return(_) => home != id && matches!(stmt.op, Op::Construct(_)),
                Exit::Jump(header, _) => {
                    let passes_call = || {
                        calls
                            .get_or_init(|| Calls::of(function, summaries))
                            .lie_between((home, index), id)
                    };
                    *header <= home && is_step(stmt) && !(may_shrink(stmt) && passes_call())
                }
                _ => false,
            };
            if is_better_here && !exit.operands()[..position].contains(&operand) {
                other_uses[stmt.results[0].index()] -= 1;
                wanted.push((id, position, stmt.clone()));
            }
        }
    }
    for (id, position, Stmt { results, op, args, place }) in wanted {
        if other_uses[results[0].index()] == 0 {
            function.blocks[id].exit.operands_mut()[position] = function.push(id, op, args, place);
        }
    }
}

/// Where a function makes calls that may re-enter.
struct Calls {
    /// For each block, the position of its last call.
    last: Vec<Option<usize>>,
    /// For each block, how many up to and including it make a call or start a loop that does.
    blocks_so_far: Vec<u32>,
}

impl Calls {
    fn of(function: &Function, summaries: &[Summary]) -> Self {
        let may_reenter = |stmt: &Stmt| match stmt.op {
            Op::Call(callee) => summaries[callee.index()].may_call_back(),
            op => op.runs_code(),
        };
        let last_call = |block: &Block| block.stmts.iter().rposition(may_reenter);
        let last: Vec<_> = function.blocks.iter().map(last_call).collect();
        let mut makes_call: Vec<_> = last.iter().map(Option::is_some).collect();
        let mut latest_caller = None;
        for id in function.block_ids() {
            latest_caller = last[id.index()].and(Some(id)).or(latest_caller);
            if let Exit::Jump(header, _) = function.blocks[id].exit {
                makes_call[header.index()] |= header <= id && Some(header) <= latest_caller;
            }
        }
        let count = |total: &mut u32, makes_call: bool| {
            *total += u32::from(makes_call);
            Some(*total)
        };
        Self { last, blocks_so_far: makes_call.into_iter().scan(0, count).collect() }
    }

    /// Whether a call may run between a statement and the exit of a block that it dominates.
    fn lie_between(&self, (home, index): Position, end: BlockId) -> bool {
        self.last[home.index()] > Some(index)
            || self.blocks_so_far[end.index()] > self.blocks_so_far[home.index()]
    }
}

/// Whether a statement is pure and reads one variable, so that doing it later needs no more locals.
fn is_step(stmt: &Stmt) -> bool {
    is_computation(stmt.op) && stmt.args.iter().filter(|arg| arg.as_var().is_some()).count() == 1
}

/// Whether a step's result may be far smaller than its variable. Counting up or down changes little.
fn may_shrink(step: &Stmt) -> bool {
    step.op.reads_data() && !matches!(step.op, Op::Primitive(Primitive::AddBig | Primitive::SubBig))
}

fn is_computation(op: Op) -> bool {
    match op {
        Op::Primitive(primitive) => primitive.effect() == Effect::Pure,
        op => matches!(op, Op::Field { .. } | Op::Present),
    }
}
