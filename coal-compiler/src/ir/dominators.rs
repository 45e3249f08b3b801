//! The dominator tree, built as blocks arrive in reverse postorder.
//!
//! Flow graphs are reducible, so a block's immediate dominator is the common ancestor of its
//! earlier predecessors.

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
