//! The dominator tree. One block dominates another if every path from the entry to the second
//! passes through the first. A block's parent in the tree is the nearest other block that dominates
//! it.
//!
//! In general the tree takes iteration to find. Here one pass is enough, because a jump backward
//! always goes to a block that dominates it, and so opens no new way into that block. Only forward
//! edges count, and a block's parent is the common ancestor of the blocks that they come from.
//! Those are earlier, so they are in the tree already.
//!
//! ```text
//! edges               block   entered from   parent
//! b0 -> b1, b2        b1      b0             b0
//! b1 -> b3            b2      b0             b0
//! b2 -> b3            b3      b1, b2         common(b1, b2) = b0
//! b3 -> b4, b5        b4      b3             b3
//! b4 -> b3 (back)     b5      b3             b3
//! ```
//!
//! For the same reason the tree can grow while a function is being written, as it does in
//! `simplify`.

use super::{BlockId, Function};
use crate::ancestry::Ancestry;

/// By default, the tree of just an entry block.
#[derive(Debug, Default)]
pub(crate) struct Dominators(Ancestry);

impl Dominators {
    pub(crate) fn of(function: &Function) -> Self {
        let mut tree = Self::default();
        let mut parents: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
        for block in function.block_ids() {
            if let Some(parent) = parents[block.index()] {
                tree.add(parent);
            }
            for target in function.blocks[block].exit.targets() {
                if target > block {
                    let parent = &mut parents[target.index()];
                    *parent = Some(parent.map_or(block, |other| tree.common(other, block)));
                }
            }
        }
        tree
    }

    /// Adds the next block.
    pub(crate) fn add(&mut self, parent: BlockId) {
        self.0.add(parent.0);
    }

    pub(crate) fn parent(&self, block: BlockId) -> BlockId {
        BlockId(self.0.parent(block.0))
    }

    pub(crate) fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.0.ancestor_at(self.0.depth(above.0), below.0) == above.0
    }

    /// The child of `above` that dominates `below`, which `above` strictly dominates.
    pub(crate) fn child_toward(&self, above: BlockId, below: BlockId) -> BlockId {
        BlockId(self.0.ancestor_at(self.0.depth(above.0) + 1, below.0))
    }

    /// The nearest block that dominates both.
    pub(crate) fn common(&self, first: BlockId, second: BlockId) -> BlockId {
        BlockId(self.0.common_ancestor(first.0, second.0))
    }
}
