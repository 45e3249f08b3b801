//! Turns a choice between two short computations into both of them and a conditional move, which
//! the processor cannot mispredict.

use coal_bytecode::Kind;
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, InstBuilder, Opcode};

use super::Translator;
use super::paths::Path;
use super::state::State;

/// Both sides together may cost this much, which is less than a misprediction does.
const MOST_COST: usize = 24;

/// What one conditional move costs.
const SELECT_COST: usize = 6;

impl Translator<'_> {
    /// Like [`Self::split`], with a branch that [`Self::remove_forks`] may remove again.
    pub(super) fn fork(&mut self, condition: ir::Value) -> Path {
        let before = self.present_block();
        let taken = self.split(condition);
        let branch =
            self.cursor.func.layout.last_inst(before).expect("the block ends in the branch");
        self.forks.extend([(taken.block, branch), (self.present_block(), branch)]);
        taken
    }

    /// Makes one of each two neighbouring paths that have done little since they parted.
    pub(super) fn remove_forks(&mut self, paths: Vec<Path>) -> Vec<Path> {
        let mut kept = Vec::with_capacity(paths.len());
        for path in paths {
            kept.push(path);
            while let Some((fork, joined)) =
                kept.last_chunk().and_then(|pair| self.removable_fork(pair))
            {
                self.select(fork, kept.split_off(kept.len() - 2), joined);
                kept.push(self.set_aside());
            }
        }
        kept
    }

    /// The branch at which two paths parted and their common state, if it pays to remove that.
    fn removable_fork(&mut self, paths: &[Path; 2]) -> Option<(ir::Inst, State)> {
        let [first, second] = paths.each_ref().map(|path| self.forks.get(&path.block).copied());
        let fork = first.filter(|_| first == second)?;
        let joined = self.common_state(paths);
        let mut cost = 0;
        for (position, operand) in
            joined.operands.iter().enumerate().filter(|(_, o)| o.is_nowhere())
        {
            let is_at_hand = |path: &Path| {
                let own = path.state.operands[position];
                own.register.is_some() || own.constant.is_some()
            };
            if matches!(operand.kind, Kind::F32 | Kind::F64) || !paths.iter().all(is_at_hand) {
                return None;
            }
            cost += SELECT_COST;
        }
        let function = &*self.cursor.func;
        for instruction in paths.iter().flat_map(|path| function.layout.block_insts(path.block)) {
            cost += speculative_cost(function.dfg.insts[instruction].opcode())?;
        }
        (cost <= MOST_COST).then_some((fork, joined))
    }

    /// Joins two paths by putting the code of both in the place of their fork.
    fn select(&mut self, fork: ir::Inst, mut paths: Vec<Path>, mut joined: State) {
        let function = &mut self.cursor.func.stencil;
        let ir::InstructionData::Brif { arg: condition, blocks, .. } = function.dfg.insts[fork]
        else {
            unreachable!("a fork is a conditional branch")
        };
        paths.sort_by_key(|path| path.block != blocks[0].block(&function.dfg.value_lists));
        let block = function.layout.inst_block(fork).expect("a fork is removed only once");
        function.layout.remove_inst(fork);
        for path in &paths {
            while let Some(instruction) = function.layout.first_inst(path.block) {
                function.layout.remove_inst(instruction);
                function.layout.append_inst(instruction, block);
            }
            function.layout.remove_block(path.block);
        }
        self.cursor.goto_bottom(block);
        for position in 0..joined.operands.len() {
            if joined.operands[position].is_nowhere() {
                let [taken, other] =
                    [0, 1].map(|side| self.register(paths[side].state.operands[position]));
                let chosen = self.cursor.ins().select(condition, taken, other);
                joined.update(joined.operands[position].identity, |copy| {
                    copy.register = Some(chosen)
                });
            }
        }
        self.state = joined;
    }
}

/// What an instruction costs, if it is harmless where its result is not wanted.
fn speculative_cost(opcode: Opcode) -> Option<usize> {
    use Opcode as O;
    match opcode {
        O::Iconst | O::Ireduce | O::Uextend | O::Sextend => Some(0),
        O::Iadd | O::Isub | O::Ineg | O::Imul | O::Smulhi | O::Smax | O::Icmp | O::Select => {
            Some(1)
        }
        O::Band | O::Bor | O::Bxor | O::Ishl | O::Sshr | O::Ushr => Some(1),
        _ => None,
    }
}
