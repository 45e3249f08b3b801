//! Functions and their blocks.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Atom, Atoms, Exit, FuncId, Op, PlaceId, Stmt, Var, Vars, atoms};
use crate::index::index_type;
use crate::vector::fit;

index_type!(
    /// A block of one function.
    BlockId for Block
);

impl BlockId {
    /// Where a function starts. Its parameters are the function's.
    pub(crate) const ENTRY: Self = Self(0);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Function {
    /// The enclosing definition, as `Module.name`.
    pub(crate) name: Rc<str>,
    pub(crate) blocks: Vec<Block>,
    /// Variables are numbered below this.
    pub(crate) var_count: u32,
    /// One, unless the optimiser returns a constructor as its parts.
    pub(crate) result_count: usize,
}

impl Function {
    pub(crate) fn params(&self) -> &[Var] {
        &self.blocks[0].params
    }

    pub(crate) fn stmts(&self) -> impl Iterator<Item = &Stmt> {
        self.blocks.iter().flat_map(|block| &block.stmts)
    }

    pub(crate) fn fresh_var(&mut self) -> Var {
        let var = Var::new(self.var_count as usize);
        self.var_count += 1;
        var
    }

    pub(crate) fn fresh_vars(&mut self, count: usize) -> Vars {
        (0..count).map(|_| self.fresh_var()).collect()
    }

    pub(crate) fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId::new(self.blocks.len() - 1)
    }

    /// Adds a statement with one result to the end of a block.
    pub(crate) fn push(
        &mut self,
        block: BlockId,
        op: Op,
        args: impl IntoIterator<Item = Atom>,
        place: PlaceId,
    ) -> Atom {
        let result = self.fresh_var();
        self.blocks[block].stmts.push(Stmt::new(result, op, args, place));
        Atom::Var(result)
    }

    /// Reads every field of a value at the end of a block.
    pub(crate) fn push_fields(
        &mut self,
        block: BlockId,
        value: Atom,
        count: u32,
        product: bool,
        place: PlaceId,
    ) -> Atoms {
        (0..count)
            .map(|index| self.push(block, Op::Field { index, count, product }, [value], place))
            .collect()
    }

    /// Gives back the spare room of a body that will be kept.
    pub(crate) fn shrink_to_fit(&mut self) {
        fit(&mut self.blocks);
        self.blocks.iter_mut().for_each(|block| fit(&mut block.stmts));
    }

    /// A place for code that stands for no source line of its own.
    pub(crate) fn first_place(&self) -> PlaceId {
        self.stmts().next().map(|stmt| stmt.place).unwrap_or_default()
    }

    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    pub(crate) fn has_loop(&self) -> bool {
        self.block_ids()
            .any(|id| matches!(self.blocks[id].exit, Exit::Jump(target, _) if target <= id))
    }

    /// Shows `visit` the blocks of each loop, header first, with a test for being one of them. They
    /// are found by going backward from the jumps to the header, until the header is reached.
    pub(crate) fn for_each_loop(
        &self,
        mut visit: impl FnMut(&[BlockId], &dyn Fn(BlockId) -> bool),
    ) {
        if !self.has_loop() {
            return;
        }
        let predecessors = self.predecessors();
        // The header of the last loop that each block was found to be in.
        let mut marks = vec![BlockId::ENTRY; self.blocks.len()];
        for header in self.block_ids().skip(1) {
            let back_edges =
                predecessors[header.index()].iter().filter(|&&source| source >= header);
            let mut pending: Vec<BlockId> = back_edges.copied().collect();
            if pending.is_empty() {
                continue;
            }
            let mut body = vec![header];
            marks[header.index()] = header;
            while let Some(block) = pending.pop() {
                if std::mem::replace(&mut marks[block.index()], header) != header {
                    body.push(block);
                    pending.extend(&predecessors[block.index()]);
                }
            }
            visit(&body, &|block| marks[block.index()] == header);
        }
    }

    /// Whether a statement calls `function`, or makes a closure, thunk or global of it.
    pub(crate) fn names(&self, function: FuncId) -> bool {
        self.stmts().any(|stmt| stmt.op.function() == Some(function))
    }

    /// Every operand of every statement and exit.
    pub(crate) fn operands(&self) -> impl Iterator<Item = Atom> {
        self.blocks.iter().flat_map(Block::operands)
    }

    /// How many operands name each variable.
    pub(crate) fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.var_count as usize];
        self.operands().filter_map(Atom::as_var).for_each(|var| counts[var.index()] += 1);
        counts
    }

    /// The source of each edge into each block, in ascending order.
    pub(crate) fn predecessors(&self) -> Vec<SmallVec<[BlockId; 4]>> {
        let mut predecessors = vec![SmallVec::new(); self.blocks.len()];
        for source in self.block_ids() {
            for target in self.blocks[source].exit.targets() {
                predecessors[target.index()].push(source);
            }
        }
        predecessors
    }

    /// Drops unreachable blocks and puts the rest in reverse postorder.
    ///
    /// A depth-first search lists each block after all that it leads to, and the list is then
    /// reversed. The search takes an exit's last target first, so that the first target comes first
    /// in the end.
    pub(crate) fn sort_blocks(&mut self) {
        self.sort_blocks_deferring(|_| &[]);
    }

    /// Sorts as if each block also led to its `deferred` blocks, after its real targets. Those then
    /// come after everything else that the block leads to.
    pub(crate) fn sort_blocks_deferring<'a>(
        &mut self,
        deferred: impl Fn(BlockId) -> &'a [BlockId],
    ) {
        if self.blocks.len() == 1 {
            return;
        }
        let mut seen = vec![false; self.blocks.len()];
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let step = |block: BlockId| {
            let mut targets = self.blocks[block].exit.targets();
            targets.extend_from_slice(deferred(block));
            (block, targets)
        };
        let mut path = vec![step(BlockId::ENTRY)];
        seen[0] = true;
        while let Some((block, unvisited)) = path.last_mut() {
            match unvisited.pop() {
                Some(next) if seen[next.index()] => {}
                Some(next) => {
                    seen[next.index()] = true;
                    path.push(step(next));
                }
                None => {
                    postorder.push(*block);
                    path.pop();
                }
            }
        }
        let mut renumbered = vec![BlockId::ENTRY; self.blocks.len()];
        for (position, old) in postorder.iter().rev().enumerate() {
            renumbered[old.index()] = BlockId::new(position);
        }
        let mut blocks = std::mem::take(&mut self.blocks);
        self.blocks = postorder.iter().rev().map(|&old| std::mem::take(&mut blocks[old])).collect();
        for block in &mut self.blocks {
            block.exit.for_each_target_mut(|target| *target = renumbered[target.index()]);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Block {
    pub(crate) params: Vars,
    pub(crate) stmts: Vec<Stmt>,
    pub(crate) exit: Exit,
}

impl Block {
    pub(crate) fn operands(&self) -> impl Iterator<Item = Atom> {
        self.stmts.iter().flat_map(|stmt| &stmt.args).chain(self.exit.operands()).copied()
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        self.stmts.iter_mut().flat_map(|stmt| &mut stmt.args).chain(self.exit.operands_mut())
    }

    /// Whether the block ends in a tail call of any function.
    pub(crate) fn makes_tail_call(&self) -> bool {
        self.returned_stmt()
            .is_some_and(|last| matches!(last.op, Op::Call(_) | Op::Apply | Op::Perform))
    }

    /// The last statement, if the block returns exactly its results.
    pub(crate) fn returned_stmt(&self) -> Option<&Stmt> {
        let Exit::Return(returned) = &self.exit else { return None };
        self.stmts.last().filter(|last| atoms(&last.results) == *returned)
    }
}
