//! A tree that grows at its leaves, and finds ancestors in logarithmic time.
//!
//! Besides its parent, each node has one `skip` link further up. These are skew-binary jump
//! pointers (Myers, "An applicative random-access stack", 1983). If the parent's link and the link
//! after that one are equally long, a new node's link jumps over both. Otherwise it goes to the
//! parent. On a chain that gives:
//!
//! ```text
//! depth  1  2  3  4  5  6  7
//! skip   0  1  0  3  4  3  0
//! ```
//!
//! A search takes the link unless it would go too far, and the parent otherwise. So from depth 6 to
//! depth 2 it skips to 3, sees that the next link would go to 0, and steps to 2. Every link is 2^k
//! - 1 levels long, which makes the number of steps logarithmic.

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
    /// Adds a child of `parent`. Its number is the count of the nodes before it.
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

    /// The ancestor of `node` at this depth, or `node` itself if it is no deeper than that.
    pub(crate) fn ancestor_at(&self, depth: u32, mut node: u32) -> u32 {
        while self.depth(node) > depth {
            let Node { parent, skip, .. } = self.node(node);
            node = if self.depth(skip) >= depth { skip } else { parent };
        }
        node
    }

    /// The deepest common ancestor, where a node counts as an ancestor of itself.
    pub(crate) fn common_ancestor(&self, first: u32, second: u32) -> u32 {
        let depth = self.depth(first).min(self.depth(second));
        let [mut first, mut second] = [first, second].map(|node| self.ancestor_at(depth, node));
        // Nodes of one depth have links of one length, so the two stay level. Links that meet may
        // have jumped past the answer, so then both take a single step.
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
