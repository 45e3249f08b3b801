//! Finishes a function's code: drops the copies and jumps that do nothing, and turns the target of
//! each jump from a block into a position.
//!
//! ```text
//! before                                  after
//!
//! b0: get 0, jump_unless b1, jump b2      get 0, jump_unless end
//! b1: get 1, set 1, jump b3               (work)
//! b2: (work), jump b3                     end: get 1, return
//! b3: get 1, return
//! ```
//!
//! The copy in `b1` has no effect, since `slots` gave both variables one local. That leaves only a
//! jump, so whatever went to `b1` goes to `b3`. And a jump to the block that comes next is dropped.

use coal_bytecode::{Function, Instruction};

use super::{Step, Tables};
use crate::ir::BlockId;

/// A function with its code, jump tables and lines filled in.
pub(super) fn assemble(
    steps: &[Step],
    jump_tables: Vec<Vec<BlockId>>,
    block_count: usize,
    tables: &mut Tables<'_>,
) -> Function {
    let steps = without_idle_copies(steps);
    let destinations = destinations(&steps, block_count);
    let mut function = Function::default();
    let mut starts = vec![0; block_count];
    let mut is_skipped = false;
    for step in steps {
        match step {
            Step::Label(block) => {
                is_skipped = destinations[block.index()] != block.0;
                if !is_skipped {
                    fall_into(&mut function.code, block.0);
                    starts[block.index()] = function.code.len() as u32;
                }
            }
            Step::Line(place) => {
                let last = function.lines.last().map(|line| line.1);
                let changed = tables.place(place).filter(|&place| Some(place) != last);
                function.lines.extend(changed.map(|place| (function.code.len() as u32, place)));
            }
            Step::Do(_) if is_skipped => {}
            Step::Do(mut instruction) => {
                retarget(&mut instruction, &destinations);
                function.code.push(instruction);
            }
        }
    }
    function.code.iter_mut().for_each(|instruction| retarget(instruction, &starts));
    let start_of = |block: &BlockId| starts[destinations[block.index()] as usize];
    function.tables =
        jump_tables.iter().map(|table| table.iter().map(start_of).collect()).collect();
    function
}

fn without_idle_copies(steps: &[Step]) -> Vec<Step> {
    let mut kept = Vec::with_capacity(steps.len());
    for &step in steps {
        match (kept.last(), step) {
            (Some(&Step::Do(Instruction::Get(from))), Step::Do(Instruction::Set(to)))
                if from == to =>
            {
                kept.pop();
            }
            _ => kept.push(step),
        }
    }
    kept
}

/// For each block, where to go in its place: a block that only jumps forward is passed over.
fn destinations(steps: &[Step], block_count: usize) -> Vec<u32> {
    let mut destinations: Vec<u32> = (0..block_count as u32).collect();
    for pair in steps.windows(2).rev() {
        if let [Step::Label(block), Step::Do(Instruction::Jump(target))] = *pair
            && 0 < block.0
            && block.0 < target
        {
            destinations[block.index()] = destinations[target as usize];
        }
    }
    destinations
}

/// Rewrites the jumps that end `code`, given that `next` is the block that follows.
fn fall_into(code: &mut Vec<Instruction>, next: u32) {
    match code[..] {
        [.., Instruction::Jump(target)] if target == next => {
            code.pop();
        }
        [.., Instruction::JumpUnless(when_zero), Instruction::Jump(otherwise)]
            if when_zero == next =>
        {
            code.truncate(code.len() - 2);
            code.push(Instruction::JumpIf(otherwise));
        }
        _ => {}
    }
}

fn retarget(instruction: &mut Instruction, targets: &[u32]) {
    if let Instruction::Jump(target)
    | Instruction::JumpIf(target)
    | Instruction::JumpUnless(target) = instruction
    {
        *target = targets[*target as usize];
    }
}
