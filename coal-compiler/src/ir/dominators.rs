//! The dominator tree, built as blocks arrive in reverse postorder.
//!
//! Flow graphs are reducible, so a block's immediate dominator is the common ancestor of its
//! earlier predecessors. Each node also has a skip link, in the skew-binary scheme, so that a walk
//! up a chain of ten thousand `else if`s takes logarithmic time.

use super::{BlockId, Function};

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    parent: BlockId,
    skip: BlockId,
    depth: u32,
}

#[derive(Debug)]
pub(crate) struct Dominators {
    nodes: Vec<Node>,
}

impl Dominators {
    /// The tree of just an entry block.
    pub(crate) fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    pub(crate) fn of(function: &Function) -> Self {
        let mut tree = Self::new();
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
        let above = self.node(parent);
        let far = self.node(above.skip);
        let equal_strides = above.depth - far.depth == far.depth - self.node(far.skip).depth;
        let skip = if equal_strides { far.skip } else { parent };
        self.nodes.push(Node { parent, skip, depth: above.depth + 1 });
    }

    pub(crate) fn parent(&self, block: BlockId) -> BlockId {
        self.node(block).parent
    }

    pub(crate) fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.ancestor_at(self.node(above).depth, below) == above
    }

    /// The child of `above` that dominates `below`, which `above` strictly dominates.
    pub(crate) fn child_toward(&self, above: BlockId, below: BlockId) -> BlockId {
        self.ancestor_at(self.node(above).depth + 1, below)
    }

    /// The nearest block that dominates both.
    pub(crate) fn common(&self, first: BlockId, second: BlockId) -> BlockId {
        let depth = self.node(first).depth.min(self.node(second).depth);
        let (mut first, mut second) =
            (self.ancestor_at(depth, first), self.ancestor_at(depth, second));
        while first != second {
            let (a, b) = (self.node(first), self.node(second));
            (first, second) =
                if a.skip == b.skip { (a.parent, b.parent) } else { (a.skip, b.skip) };
        }
        first
    }

    fn ancestor_at(&self, depth: u32, mut block: BlockId) -> BlockId {
        while self.node(block).depth > depth {
            let Node { parent, skip, .. } = self.node(block);
            block = if self.node(skip).depth >= depth { skip } else { parent };
        }
        block
    }

    fn node(&self, block: BlockId) -> Node {
        self.nodes[block.index()]
    }
}
