//! The heavy path decomposition.

use std::iter;

use super::Position;
use crate::memory::{self, held};
use crate::{Error, Forest, NONE, NodeId, present};

/// A forest cut into paths, each of which follows the child with the largest subtree.
///
/// An edge between two paths is *light*. It leads to less than half of its
/// parent's subtree, so at most log₂ t of them lie above any node (Sleator and
/// Tarjan). It takes 16 bytes a node.
///
/// ```
/// use tree_color::{Forest, HeavyPaths};
///
/// let paths = HeavyPaths::new(&Forest::from_edges(4, [(0, 1), (0, 2), (2, 3)])?)?;
/// assert_eq!(paths.path_to(3), [0, 2, 3]);
/// assert_eq!((paths.light_depth(3), paths.light_depth(1)), (0, 1));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HeavyPaths {
    /// By node. The pre-order takes heavy children first, so a path is a run of positions.
    pub(crate) positions: Vec<Position>,
    /// By position.
    pub(crate) nodes: Vec<NodeId>,
    /// By position.
    pub(crate) paths: Vec<Path>,
}

/// Where a heavy path begins, and what it hangs from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub(crate) head: Position,
    /// The head's parent, or [`NONE`].
    pub(crate) above: Position,
}

impl HeavyPaths {
    pub(crate) const BYTES_A_NODE: usize = 16;

    /// Decomposes `forest`. O(t).
    ///
    /// # Errors
    /// If the memory cannot be allocated.
    pub fn new(forest: &Forest) -> Result<HeavyPaths, Error> {
        memory::check(memory::bytes(forest.node_count(), HeavyPaths::BYTES_A_NODE))?;
        let mut path = Path { head: 0, above: NONE };
        let mut paths: Vec<Path> = memory::with_capacity(forest.node_count())?;
        for (position, &parent) in (0..).zip(&forest.parent_positions) {
            if parent == NONE || parent + 1 != position {
                path = Path { head: position, above: parent };
            }
            paths.push(path);
        }
        Ok(HeavyPaths {
            positions: memory::copied(&forest.positions)?,
            nodes: memory::copied(&forest.nodes)?,
            paths,
        })
    }

    /// The heavy path through `node`, from its highest node down as far as `node`. O(1).
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline]
    pub fn path_to(&self, node: NodeId) -> &[NodeId] {
        let position: usize = self.positions[node as usize] as usize;
        &self.nodes[self.paths[position].head as usize..=position]
    }

    /// How many light edges lie between `node` and its root. O(log t).
    ///
    /// # Panics
    /// If `node` is out of range.
    pub fn light_depth(&self, node: NodeId) -> u32 {
        let above = |&position: &Position| present(self.paths[position as usize].above);
        iter::successors(Some(self.positions[node as usize]), above).count() as u32 - 1
    }

    /// The bytes that it holds on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        held(&self.positions) + held(&self.nodes) + held(&self.paths)
    }
}
