//! Coloured ancestors with no index: walk up the parents and test each node.

use anyhow::Result;
use tree_color::{BitMatrix, Color, Forest, NodeId};

const NO_PARENT: NodeId = NodeId::MAX;

/// A parent array and a matrix of colours. A query takes O(distance to its answer).
///
/// With `BY_COLOR` the matrix is transposed, so that nodes with nearby numbers
/// share a word. Which is faster depends on the tree, and both are measured.
#[derive(Debug)]
pub struct ParentWalk<const BY_COLOR: bool> {
    parents: Vec<NodeId>,
    bits: BitMatrix,
}

impl<const BY_COLOR: bool> ParentWalk<BY_COLOR> {
    /// Copies the parents and the colours.
    ///
    /// # Errors
    /// If they do not fit in memory.
    pub fn new(forest: &Forest, colors: &BitMatrix) -> Result<Self> {
        let nodes = 0..forest.node_count() as NodeId;
        Ok(ParentWalk {
            parents: nodes.map(|node| forest.parent(node).unwrap_or(NO_PARENT)).collect(),
            bits: if BY_COLOR { colors.transpose()? } else { colors.clone() },
        })
    }

    /// The test for `color`, with all that does not depend on the node done once.
    #[inline]
    fn test(&self, color: Color) -> impl Fn(usize) -> bool {
        let color: usize = color as usize;
        let stride: usize = self.bits.columns().div_ceil(64);
        let words: &[u64] =
            &self.bits.words()[if BY_COLOR { color * stride } else { color / 64 }..];
        move |node| match BY_COLOR {
            true => words[node / 64] >> (node % 64) & 1 == 1,
            false => words[node * stride] & 1 << (color % 64) != 0,
        }
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, mut node: NodeId, color: Color) -> Option<NodeId> {
        let has_color = self.test(color);
        loop {
            // One comparison is both the bounds check and the test for the root.
            let parent: NodeId = *self.parents.get(node as usize)?;
            if has_color(node as usize) {
                return Some(node);
            }
            node = parent;
        }
    }

    /// The highest node with `color` from `top` down to `bottom`.
    #[inline]
    pub fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        let has_color = self.test(color);
        let (mut node, mut highest) = (bottom, None);
        loop {
            let parent: NodeId = *self.parents.get(node as usize)?;
            highest =
                std::hint::select_unpredictable(has_color(node as usize), Some(node), highest);
            if node == top {
                return highest;
            }
            node = parent;
        }
    }

    /// The bytes that it holds on the heap.
    pub fn heap_size(&self) -> usize {
        size_of_val(&*self.parents) + self.bits.heap_size()
    }
}
