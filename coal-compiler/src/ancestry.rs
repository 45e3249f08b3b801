//! A tree that grows at its leaves, and finds ancestors in logarithmic time.
//!
//! Besides its parent, each node has a link further up, in the skew-binary scheme.

/// A node is its position in the order of growth, and the root is 0.
#[derive(Debug)]
pub(crate) struct Ancestry {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    parent: u32,
    skip: u32,
    depth: u32,
}

impl Default for Ancestry {
    /// Just a root, which is its own parent.
    fn default() -> Self {
        Self { nodes: vec![Node::default()] }
    }
}

impl Ancestry {
    /// Adds the next node.
    pub(crate) fn add(&mut self, parent: u32) {
        let above = self.node(parent);
        let far = self.node(above.skip);
        let equal_strides = above.depth - far.depth == far.depth - self.depth(far.skip);
        let skip = if equal_strides { far.skip } else { parent };
        self.nodes.push(Node { parent, skip, depth: above.depth + 1 });
    }

    pub(crate) fn parent(&self, node: u32) -> u32 {
        self.node(node).parent
    }

    pub(crate) fn depth(&self, node: u32) -> u32 {
        self.node(node).depth
    }

    /// The node itself, if it is no deeper than that.
    pub(crate) fn ancestor_at(&self, depth: u32, mut node: u32) -> u32 {
        while self.depth(node) > depth {
            let Node { parent, skip, .. } = self.node(node);
            node = if self.depth(skip) >= depth { skip } else { parent };
        }
        node
    }

    /// The deepest node that has both under it or is one of them.
    pub(crate) fn common_ancestor(&self, first: u32, second: u32) -> u32 {
        let depth = self.depth(first).min(self.depth(second));
        let [mut first, mut second] = [first, second].map(|node| self.ancestor_at(depth, node));
        while first != second {
            let (a, b) = (self.node(first), self.node(second));
            (first, second) =
                if a.skip == b.skip { (a.parent, b.parent) } else { (a.skip, b.skip) };
        }
        first
    }

    fn node(&self, node: u32) -> Node {
        self.nodes[node as usize]
    }
}
