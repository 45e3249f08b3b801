//! Packs variables into few locals, so that frames stay small. This is linear scan, after Poletto
//! and Sarkar.
//!
//! A variable lives from its first mention in the code to its last. If a loop begins in between, it
//! lives to the end of that loop, since the next turn may read it again. The code is read from the
//! top, and each new variable takes a local of its kind whose last owner has died, or else a new
//! one.
//!
//! ```text
//! set a            a takes local 0
//! set b            a is alive, so b takes local 1
//! get a, set c     a has died, so c takes local 0
//! get b, get c
//! ```
//!
//! The local that was freed last is taken first. So a variable that starts as a copy of a dying
//! one, as `c` does, gets the same local, and `assemble` drops the copy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use coal_bytecode::{Instruction, Kind};
use hashbrown::HashMap;

use super::Step;
use crate::ir::Var;

/// Renames the variables in `steps` to locals, and gives the kinds of those after the parameters.
pub(super) fn assign(steps: &mut [Step], params: &[Var], kinds: &[Kind]) -> Vec<Kind> {
    let ends = lifetime_ends(steps, params, kinds.len());
    let mut locals: Vec<Kind> = params.iter().map(|param| kinds[param.index()]).collect();
    let mut assigned: Vec<Option<u32>> = vec![None; kinds.len()];
    let mut busy = BinaryHeap::new();
    for (local, param) in (0..).zip(params) {
        assigned[param.index()] = Some(local);
        busy.push(Reverse((ends[param.index()], local)));
    }
    // Locals are freed in the order in which they die, so the source of a copy is reused first.
    let mut free: HashMap<Kind, Vec<u32>> = HashMap::new();
    for (position, step) in steps.iter_mut().enumerate() {
        let Step::Do(Instruction::Get(name) | Instruction::Set(name)) = step else { continue };
        let var = *name as usize;
        *name = *assigned[var].get_or_insert_with(|| {
            while let Some(&Reverse((_, local))) = busy.peek().filter(|first| first.0.0 < position)
            {
                busy.pop();
                free.entry(locals[local as usize]).or_default().push(local);
            }
            let local = free.get_mut(&kinds[var]).and_then(Vec::pop).unwrap_or_else(|| {
                locals.push(kinds[var]);
                locals.len() as u32 - 1
            });
            busy.push(Reverse((ends[var], local)));
            local
        });
    }
    locals.split_off(params.len())
}

/// The last position at which each variable needs its local.
fn lifetime_ends(steps: &[Step], params: &[Var], var_count: usize) -> Vec<usize> {
    let mut spans: Vec<Option<(usize, usize)>> = vec![None; var_count];
    params.iter().for_each(|param| spans[param.index()] = Some((0, 0)));
    let mut labels = Vec::new();
    let mut loops = Vec::new();
    for (position, step) in steps.iter().enumerate() {
        match *step {
            Step::Label(_) => labels.push(position),
            Step::Do(Instruction::Get(var) | Instruction::Set(var)) => {
                spans[var as usize].get_or_insert((position, position)).1 = position;
            }
            Step::Do(Instruction::Jump(block)) => {
                loops.extend(labels.get(block as usize).map(|&header| (header, position)));
            }
            _ => {}
        }
    }
    loops.sort_unstable();
    let end_of = |(start, mut end): (usize, usize)| {
        for &(header, back_edge) in &loops[loops.partition_point(|other| other.0 < start)..] {
            if header > end {
                break;
            }
            end = end.max(back_edge);
        }
        end
    };
    spans.into_iter().map(|span| span.map_or(0, end_of)).collect()
}
