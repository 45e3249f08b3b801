//! Which locals may still be read, at each instruction.
//!
//! Only the first [`TRACKED`] locals are followed, so that a set is two words and can grow only so
//! often. That makes the analysis linear in the size of any function. The others count as always
//! live.

use coal_bytecode::{Flow, Function, Instruction};

pub(super) type Locals = u128;

pub(super) const TRACKED: u32 = Locals::BITS;

/// The set of one local, which is empty if that is not tracked.
pub(super) fn only(local: u32) -> Locals {
    Locals::checked_shl(1, local).unwrap_or(0)
}

pub(super) struct Liveness<'a> {
    code: &'a [Instruction],
    /// For each instruction, and then for each jump table, the locals that are live after it.
    after: Vec<Locals>,
    /// For each instruction, whether it is the target of a jump, and of a backward one.
    pub(super) labels: Vec<Label>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    None,
    Forward,
    LoopHead,
}

impl<'a> Liveness<'a> {
    pub(super) fn new(function: &'a Function) -> Self {
        let code = &function.code[..];
        let mut jumps = jumps(function);
        jumps.sort_unstable();
        let nodes = code.len() + function.tables.len();
        let mut liveness = Self { code, after: vec![0; nodes], labels: labels(function, &jumps) };
        let mut pending: Vec<usize> = (0..code.len()).collect();
        let mut is_pending: Vec<bool> = (0..nodes).map(|node| node < code.len()).collect();
        while let Some(node) = pending.pop() {
            is_pending[node] = false;
            let live = liveness.before(node);
            let falls_in = |&pc: &usize| {
                node < code.len() && matches!(code[pc].flow(), Flow::Next | Flow::Branch)
            };
            let is_target = liveness.labels.get(node) != Some(&Label::None);
            let into = if is_target { sources(&jumps, node) } else { &[] };
            for source in node
                .checked_sub(1)
                .filter(falls_in)
                .into_iter()
                .chain(into.iter().map(|jump| jump.1))
            {
                if live & !liveness.after[source] != 0 {
                    liveness.after[source] |= live;
                    if !std::mem::replace(&mut is_pending[source], true) {
                        pending.push(source);
                    }
                }
            }
        }
        liveness
    }

    pub(super) fn after(&self, pc: usize) -> Locals {
        self.after[pc]
    }

    pub(super) fn before(&self, pc: usize) -> Locals {
        match self.code.get(pc) {
            Some(&Instruction::Get(local)) => self.after[pc] | only(local),
            Some(&Instruction::Set(local)) => self.after[pc] & !only(local),
            _ => self.after[pc],
        }
    }
}

/// Pairs of a target and a source. A table is a node of its own, as many switches may share it.
fn jumps(function: &Function) -> Vec<(usize, usize)> {
    use Instruction::{Jump, JumpIf, JumpUnless, Switch};
    let first_table = function.code.len();
    let from_code =
        function.code.iter().enumerate().filter_map(|(pc, &instruction)| match instruction {
            Jump(target) | JumpIf(target) | JumpUnless(target) => Some((target as usize, pc)),
            Switch(table) => Some((first_table + table as usize, pc)),
            _ => None,
        });
    let from_tables =
        function.tables.iter().zip(first_table..).flat_map(|(targets, table)| {
            targets.iter().map(move |&target| (target as usize, table))
        });
    from_code.chain(from_tables).collect()
}

fn sources(jumps: &[(usize, usize)], target: usize) -> &[(usize, usize)] {
    &jumps[jumps.partition_point(|jump| jump.0 < target)
        ..jumps.partition_point(|jump| jump.0 <= target)]
}

fn labels(function: &Function, jumps: &[(usize, usize)]) -> Vec<Label> {
    let mut labels = vec![Label::None; function.code.len()];
    for &(target, source) in jumps.iter().take_while(|jump| jump.0 < function.code.len()) {
        let last_source = match source < function.code.len() {
            true => Some(source),
            false => sources(jumps, source).last().map(|jump| jump.1),
        };
        let is_backward = last_source.is_some_and(|source| target <= source);
        labels[target] =
            labels[target].max(if is_backward { Label::LoopHead } else { Label::Forward });
    }
    labels
}
