//! Coloured ancestors as most programs find them: walk up the parents, and ask a hash set.

use foldhash::HashSet;
use tree_color::{Color, Forest, NodeId};

/// A change takes O(1), and a query O(distance to its answer).
#[derive(Debug)]
pub struct HashWalk {
    parents: Vec<NodeId>,
    pairs: HashSet<u64>,
}

#[inline]
fn key(node: NodeId, color: Color) -> u64 {
    u64::from(node) << 32 | u64::from(color)
}

/// The pairs in the standard hash set, sized in advance and with a fast hasher.
pub fn fill(pairs: &[(NodeId, Color)]) -> HashSet<u64> {
    pairs.iter().map(|&(node, color)| key(node, color)).collect()
}

impl HashWalk {
    /// Copies the parents and the pairs.
    pub fn new(forest: &Forest, pairs: &[(NodeId, Color)]) -> HashWalk {
        let nodes = 0..forest.node_count() as NodeId;
        HashWalk::from_parents(nodes.map(|node| forest.parent(node)), pairs)
    }

    /// The same from the parent of each node.
    pub fn from_parents(
        parents: impl Iterator<Item = Option<NodeId>>,
        pairs: &[(NodeId, Color)],
    ) -> HashWalk {
        let parents = parents.map(|parent| parent.unwrap_or(NodeId::MAX)).collect();
        HashWalk { parents, pairs: fill(pairs) }
    }

    /// Gives `node` the colour, and says whether it lacked it.
    #[inline]
    pub fn insert(&mut self, node: NodeId, color: Color) -> bool {
        self.pairs.insert(key(node, color))
    }

    /// Takes the colour from `node`, and says whether it had it.
    #[inline]
    pub fn remove(&mut self, node: NodeId, color: Color) -> bool {
        self.pairs.remove(&key(node, color))
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, mut node: NodeId, color: Color) -> Option<NodeId> {
        loop {
            // One comparison is both the bounds check and the test for the root.
            let parent: NodeId = *self.parents.get(node as usize)?;
            if self.pairs.contains(&key(node, color)) {
                return Some(node);
            }
            node = parent;
        }
    }

    /// About the bytes that it holds on the heap: the set has a byte beside each of its slots.
    pub fn heap_size(&self) -> usize {
        size_of_val(&*self.parents) + self.pairs.capacity() / 7 * 8 * (size_of::<u64>() + 1)
    }
}
