//! Which arrays are still used after a block has ended.
//!
//! From each use, the search goes backward through the blocks until it meets the definition. The
//! variable outlives every block that it enters.

use hashbrown::HashSet;

use crate::ir::{ArrayAccess, BlockId, Function, Var};

/// The search gives up after this many steps for each block and variable, so that a function with
/// thousands of arrays in use at once takes linear time.
const STEPS_PER_ITEM: usize = 64;

/// Pairs of a variable and a block that it outlives. `None` stands for all pairs.
pub(super) struct Liveness(Option<HashSet<(Var, BlockId)>>);

impl Liveness {
    /// For the variables that are wanted. To look at an array's length is no use of it.
    pub(super) fn of(function: &Function, is_wanted: impl Fn(Var) -> bool) -> Self {
        let mut homes = vec![BlockId::ENTRY; function.var_count as usize];
        let mut pending = Vec::new();
        for id in function.block_ids() {
            let block = &function.blocks[id];
            let results = block.stmts.iter().flat_map(|stmt| &stmt.results);
            block.params.iter().chain(results).for_each(|var| homes[var.index()] = id);
            let uses = (block.stmts.iter())
                .filter(|stmt| stmt.op.array_access() != Some(ArrayAccess::Measure))
                .flat_map(|stmt| &stmt.args)
                .chain(block.exit.operands());
            let vars = uses.filter_map(|atom| atom.as_var()).filter(|&var| is_wanted(var));
            pending.extend(vars.map(|var| (var, id)));
        }
        let most_steps = STEPS_PER_ITEM * (function.blocks.len() + homes.len());
        let (predecessors, mut outliving, mut steps) = (function.predecessors(), HashSet::new(), 0);
        while let Some((var, block)) = pending.pop() {
            if block != homes[var.index()] {
                let before = predecessors[block.index()].iter().map(|&before| (var, before));
                pending.extend(before.filter(|&pair| outliving.insert(pair)));
                steps += predecessors[block.index()].len();
            }
            if steps > most_steps {
                return Self(None);
            }
        }
        Self(Some(outliving))
    }

    pub(super) fn is_exact(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn outlives(&self, var: Var, block: BlockId) -> bool {
        self.0.as_ref().is_none_or(|outliving| outliving.contains(&(var, block)))
    }
}
