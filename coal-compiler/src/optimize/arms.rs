//! Which constructor a read of a field reads from. The read gives only the number of fields, which
//! is the same for `Ok(x)` and `Err(e)`, so this looks for the arm of a match that it lies under.

use hashbrown::HashMap;

use crate::ir::{Atom, BlockId, Dominators, Exit, Function, Var};

/// How many arms are tried for one read, so that a variable with many matches takes linear time.
const MOST_TRIED: usize = 32;

pub(super) struct Arms {
    pub(super) dominators: Dominators,
    /// For each variable, the blocks that are entered only when it has a certain tag, in order.
    arms: HashMap<Var, Vec<(BlockId, u32)>>,
}

impl Arms {
    pub(super) fn of(function: &Function) -> Self {
        let predecessors = function.predecessors();
        let mut known: HashMap<Var, Vec<_>> = HashMap::new();
        for block in &function.blocks {
            if let Exit::Match { value: Atom::Var(var), arms, .. } = &block.exit {
                let own = arms.iter().filter(|arm| predecessors[arm.target.index()].len() == 1);
                known.entry(*var).or_default().extend(own.map(|arm| (arm.target, arm.tag)));
            }
        }
        known.values_mut().for_each(|arms| arms.sort_unstable());
        Self { dominators: Dominators::of(function), arms: known }
    }

    pub(super) fn tag_in(&self, block: BlockId, var: Var) -> Option<u32> {
        let arms = self.arms.get(&var)?;
        let earlier = &arms[..arms.partition_point(|arm| arm.0 <= block)];
        let mut nearest = earlier.iter().rev().take(MOST_TRIED);
        nearest.find(|arm| self.dominators.dominates(arm.0, block)).map(|arm| arm.1)
    }
}
