//! A function's basic blocks, its loops, and the locals that are live at each block.

use coal_bytecode::{Flow, Function, Instruction};
use hashbrown::HashSet;
use smallvec::SmallVec;

/// The analysis gives up after this many steps for each instruction, which only contrived control
/// flow or thousands of locals can bring about.
const STEPS_PER_INSTRUCTION: usize = 400;

/// A step can take a word of memory.
const MOST_STEPS: usize = 1 << 23;

/// An index into [`Graph::blocks`], which are in the order of the code.
pub(super) type BlockId = usize;

#[derive(Default)]
pub(super) struct Block {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) successors: SmallVec<[BlockId; 2]>,
    predecessors: SmallVec<[BlockId; 2]>,
}

pub(crate) struct Graph<'a> {
    pub(super) function: &'a Function,
    pub(super) blocks: Vec<Block>,
    /// For each block, the locals that may be read after its start before they are written.
    live: Vec<Locals>,
}

impl<'a> Graph<'a> {
    /// Analyses a verified function, unless that would take more than linear time.
    pub(super) fn new(function: &'a Function) -> Option<Self> {
        let mut graph = Self { function, blocks: split(function), live: Vec::new() };
        let size = function.code.len() + function.tables.iter().map(Vec::len).sum::<usize>();
        let mut steps = MOST_STEPS.min(size * STEPS_PER_INSTRUCTION);
        graph.connect(&mut steps)?;
        graph.find_live_locals(&mut steps)?;
        Some(graph)
    }

    pub(super) fn block_at(&self, pc: u32) -> BlockId {
        self.blocks.partition_point(|block| block.end <= pc)
    }

    pub(super) fn code(&self, id: BlockId) -> &'a [Instruction] {
        &self.function.code[self.blocks[id].start as usize..self.blocks[id].end as usize]
    }

    pub(super) fn live(&self, id: BlockId) -> &Locals {
        &self.live[id]
    }

    pub(super) fn is_loop_head(&self, id: BlockId) -> bool {
        self.blocks[id].predecessors.last().is_some_and(|&last| last >= id)
    }

    /// The blocks that control can reach from `starts` without leaving `within`, in order.
    pub(super) fn reachable(
        &self,
        starts: &[BlockId],
        within: impl Fn(BlockId) -> bool,
    ) -> Vec<BlockId> {
        let starts = starts.iter().copied().filter(|&id| within(id)).collect();
        self.search(starts, |block| &block.successors, within)
    }

    /// The blocks from a loop's head on that lead back to it, in order.
    pub(super) fn loop_body(&self, head: BlockId) -> Vec<BlockId> {
        self.search(HashSet::from([head]), |block| &block.predecessors, |id| id > head)
    }

    /// The instructions in the loop with its head at an instruction, or else in the function.
    pub(crate) fn size(&self, head: Option<u32>) -> usize {
        head.map_or(self.function.code.len(), |head| {
            self.loop_body(self.block_at(head)).into_iter().map(|id| self.code(id).len()).sum()
        })
    }

    /// The nearest head before an instruction that is jumped to from there or beyond.
    pub(crate) fn enclosing_loop(&self, pc: u32) -> Option<u32> {
        let id = self.block_at(pc);
        let encloses = |block: &&Block| block.predecessors.last().is_some_and(|&last| last >= id);
        self.blocks[..id].iter().rfind(encloses).map(|block| block.start)
    }

    /// For each instruction of a block, whether it is a `get` or a `set` of a local that is dead
    /// after it.
    pub(super) fn deaths(&self, id: BlockId) -> Vec<bool> {
        let mut live = self.live_after(id);
        let mut deaths = vec![false; self.code(id).len()];
        for (instruction, dies) in self.code(id).iter().zip(&mut deaths).rev() {
            if let Instruction::Get(local) | Instruction::Set(local) = *instruction {
                *dies = !live.contains(local);
            }
            live.step_back(*instruction);
        }
        deaths
    }

    fn search(
        &self,
        mut seen: HashSet<BlockId>,
        neighbours: impl Fn(&Block) -> &[BlockId],
        within: impl Fn(BlockId) -> bool,
    ) -> Vec<BlockId> {
        let mut found: Vec<_> = seen.iter().copied().collect();
        let mut visited = 0;
        while let Some(&id) = found.get(visited) {
            let next = neighbours(&self.blocks[id]).iter().copied();
            found.extend(next.filter(|&next| within(next) && seen.insert(next)));
            visited += 1;
        }
        found.sort_unstable();
        found
    }

    fn connect(&mut self, steps: &mut usize) -> Option<()> {
        for id in 0..self.blocks.len() {
            let end = self.blocks[id].end;
            let targets = match self.function.code[end as usize - 1] {
                Instruction::Jump(target) => &[target][..],
                Instruction::JumpIf(target) | Instruction::JumpUnless(target) => &[target, end],
                Instruction::Switch(table) => &self.function.tables[table as usize],
                last if last.flow() == Flow::Leave => &[],
                _ => &[end],
            };
            *steps = steps.checked_sub(targets.len())?;
            for &target in targets {
                let successor = self.block_at(target);
                self.blocks[id].successors.push(successor);
                self.blocks[successor].predecessors.push(id);
            }
        }
        Some(())
    }

    fn find_live_locals(&mut self, steps: &mut usize) -> Option<()> {
        let none = Locals::none(self.function);
        let edges: usize = self.blocks.iter().map(|block| block.successors.len()).sum();
        let steps_per_pass = self.function.code.len() + (edges + self.blocks.len()) * none.0.len();
        loop {
            *steps = steps.checked_sub(steps_per_pass)?;
            self.live.resize(self.blocks.len(), none.clone());
            let mut is_settled = true;
            for id in (0..self.blocks.len()).rev() {
                let mut live = self.live_after(id);
                self.code(id).iter().rev().for_each(|&instruction| live.step_back(instruction));
                is_settled &= live == self.live[id] || !self.is_loop_head(id);
                self.live[id] = live;
            }
            if is_settled {
                return Some(());
            }
        }
    }

    fn live_after(&self, id: BlockId) -> Locals {
        let mut live = Locals::none(self.function);
        for &successor in &self.blocks[id].successors {
            live.0.iter_mut().zip(&self.live[successor].0).for_each(|(word, more)| *word |= more);
        }
        live
    }
}

fn split(function: &Function) -> Vec<Block> {
    let is_target = function.jump_targets();
    let mut blocks = Vec::new();
    let mut start = 0;
    for (end, instruction) in (1..).zip(&function.code) {
        if instruction.flow() != Flow::Next || is_target[end as usize] {
            blocks.push(Block { start, end, ..Block::default() });
            start = end;
        }
    }
    blocks
}

/// A set of one function's locals.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Locals(SmallVec<[u64; 2]>);

impl Locals {
    pub(super) fn none(function: &Function) -> Self {
        Self(smallvec::smallvec![0; (function.params.len() + function.locals.len()).div_ceil(64)])
    }

    pub(super) fn contains(&self, local: u32) -> bool {
        self.0[local as usize / 64] >> (local % 64) & 1 != 0
    }

    pub(super) fn insert(&mut self, local: u32) {
        self.0[local as usize / 64] |= 1 << (local % 64);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        let words = (0..).step_by(64).zip(&self.0).filter(|(_, word)| **word != 0);
        words.flat_map(|(first, _)| first..first + 64).filter(|&local| self.contains(local))
    }

    /// Turns the live locals after an instruction into those before it.
    fn step_back(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Get(local) => self.insert(local),
            Instruction::Set(local) => self.0[local as usize / 64] &= !(1 << (local % 64)),
            _ => {}
        }
    }
}

/// What some blocks do, as far as it bears on where a loop should keep its values.
pub(super) struct Summary {
    pub(super) written: Locals,
    /// The locals that are read or written.
    pub(super) mentioned: Locals,
    pub(super) has_calls: bool,
}

impl Summary {
    pub(super) fn of(graph: &Graph, blocks: &[BlockId]) -> Self {
        let none = Locals::none(graph.function);
        let mut summary = Self { written: none.clone(), mentioned: none, has_calls: false };
        for &instruction in blocks.iter().flat_map(|&id| graph.code(id)) {
            match instruction {
                Instruction::Get(local) => summary.mentioned.insert(local),
                Instruction::Set(local) => {
                    summary.mentioned.insert(local);
                    summary.written.insert(local);
                }
                Instruction::Call(_) | Instruction::Apply(_) | Instruction::Force => {
                    summary.has_calls = true;
                }
                _ => {}
            }
        }
        summary
    }
}
