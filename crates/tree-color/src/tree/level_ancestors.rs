//! Level ancestors in O(1) time and linear space.
//!
//! This is the ladder algorithm of Bender and Farach-Colton. A node is *large*
//! if its subtree has more than 32 nodes, and *small* otherwise.
//!
//! - The large nodes are cut into longest paths. Each path is stored as a
//!   *ladder*, extended upward by its own length.
//! - The foot of each path keeps a pointer to its ancestors 1, 2, 4, … levels
//!   up. The longest jump that does not overshoot lands on a ladder that
//!   reaches the rest of the way. There are at most t/33 feet, so the pointers
//!   take O(t) words.
//! - A small node's small ancestors are among the 32 positions up to its own,
//!   and it keeps them as a mask.

use packed_bits::{BitOps, Portable};

use super::Position;
use crate::memory::{self, held};
use crate::{Error, Forest, NONE, NodeId, present};

/// Finds the ancestor of a node at any depth in O(1) time.
///
/// It takes 20 to 32 bytes a node, and O(t) time to build.
///
/// ```
/// use tree_color::{Forest, LevelAncestors};
///
/// let levels = LevelAncestors::new(&Forest::from_parents([Some(1), Some(2), None])?)?;
/// assert_eq!(levels.depth(0), 2);
/// assert_eq!((levels.ancestor_at(0, 1), levels.ancestor_at(0, 3)), (Some(1), None));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LevelAncestors {
    positions: Vec<Position>,
    nodes: Vec<NodeId>,
    ladders: Ladders,
}

impl LevelAncestors {
    /// Indexes `forest`. O(t).
    ///
    /// # Errors
    /// If the memory cannot be allocated.
    pub fn new(forest: &Forest) -> Result<LevelAncestors, Error> {
        memory::check(memory::bytes(forest.node_count(), 8 + Ladders::BUILD_BYTES))?;
        Ok(LevelAncestors {
            positions: forest.positions.clone(),
            nodes: forest.nodes.clone(),
            ladders: Ladders::new(&forest.parent_positions),
        })
    }

    /// How many edges lie between `node` and its root. O(1).
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline]
    pub fn depth(&self, node: NodeId) -> u32 {
        self.ladders.depth(self.positions[node as usize])
    }

    /// The node at `depth` on the path from the root to `node`, if it is that long. O(1).
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline]
    pub fn ancestor_at(&self, node: NodeId, depth: u32) -> Option<NodeId> {
        let found: Position = self.ladders.ancestor_at(self.positions[node as usize], depth)?;
        Some(self.nodes[found as usize])
    }

    /// The bytes that it holds on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        held(&self.positions) + held(&self.nodes) + self.ladders.heap_size()
    }
}

/// Level ancestors in a forest that is numbered in pre-order.
#[derive(Clone, Debug)]
pub(crate) struct Ladders {
    entries: Vec<Entry>,
    /// For each foot: its depth, its own rung, then the rungs 1, 2, 4, … levels up.
    jumps: Vec<u32>,
    /// The ladders, each from the top down.
    rungs: Vec<Position>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    depth: u32,
    /// Bit `i` is set if the node `i` positions back is a small ancestor, or this node.
    small: u32,
    /// Where in `jumps` to find a foot that is below all the large ancestors.
    foot: u32,
}

/// What the build knows of a subtree.
#[derive(Clone, Copy)]
struct Shape {
    size: u32,
    /// The nodes on its longest path of large nodes: 0 for a small one.
    height: u32,
}

/// A node on the path from the root to the node that the build has reached.
#[derive(Clone, Copy)]
struct Step {
    position: Position,
    /// Its place on its own ladder, if it is large.
    rung: u32,
    /// Whether a child has yet to continue its ladder.
    is_open: bool,
}

impl Ladders {
    /// The most bytes a node that the build takes.
    pub(crate) const BUILD_BYTES: usize = 56;

    pub(crate) fn new(parents: &[Position]) -> Ladders {
        let shapes: Vec<Shape> = shapes(parents);
        let entries: Vec<Entry> = Vec::with_capacity(parents.len());
        let mut ladders = Ladders { entries, jumps: Vec::new(), rungs: Vec::new() };
        let mut path: Vec<Step> = Vec::new();
        for (position, (&parent, shape)) in (0..).zip(parents.iter().zip(&shapes)) {
            let above: Option<Entry> = ladders.entries.get(parent as usize).copied();
            let depth: u32 = above.map_or(0, |above| above.depth + 1);
            if shape.height == 0 {
                let inherited = |above: Entry| above.small.unbounded_shl(position - parent);
                let (small, foot) = above.map_or((0, NONE), |above| (inherited(above), above.foot));
                ladders.entries.push(Entry { depth, small: small | 1, foot });
                continue;
            }
            path.truncate(depth as usize);
            let rung: u32 = match path.last_mut() {
                Some(step)
                    if step.is_open && shapes[parent as usize].height == shape.height + 1 =>
                {
                    step.is_open = false;
                    step.rung + 1
                }
                _ => ladders.add_ladder(&path, shape.height as usize),
            };
            ladders.rungs[rung as usize] = position;
            path.push(Step { position, rung, is_open: true });
            // The next foot in pre-order is in this node's subtree.
            ladders.entries.push(Entry { depth, small: 0, foot: ladders.jumps.len() as u32 });
            if shape.height == 1 {
                ladders.add_foot(&path);
            }
        }
        ladders.jumps.shrink_to_fit();
        ladders.rungs.shrink_to_fit();
        ladders
    }

    /// Makes room for a path of `len` nodes that hangs from `above`, and returns its first rung.
    fn add_ladder(&mut self, above: &[Step], len: usize) -> u32 {
        let extension: &[Step] = &above[above.len().saturating_sub(len)..];
        self.rungs.extend(extension.iter().map(|step| step.position));
        let first: usize = self.rungs.len();
        self.rungs.resize(first + len, NONE);
        first as u32
    }

    /// Records the jumps from the last node of `path`.
    fn add_foot(&mut self, path: &[Step]) {
        let depth: usize = path.len() - 1;
        self.jumps.extend([depth as u32, path[depth].rung]);
        let lengths = (0..u32::BITS).map(|power| 1 << power).take_while(|&length| length <= depth);
        self.jumps.extend(lengths.map(|length: usize| path[depth - length].rung));
    }

    #[inline]
    pub(crate) fn depth(&self, position: Position) -> u32 {
        self.entries[position as usize].depth
    }

    #[inline]
    pub(crate) fn ancestor_at(&self, position: Position, depth: u32) -> Option<Position> {
        let entry: Entry = self.entries[position as usize];
        let rise: u32 = entry.depth.checked_sub(depth)?;
        if rise < entry.small.count_ones() {
            return Some(position - Portable.pdep(1 << rise, entry.small.into()).trailing_zeros());
        }
        let jumps: &[u32] = &self.jumps[entry.foot as usize..];
        let rise: u32 = jumps[0] - depth;
        let rung: u32 = match rise.checked_ilog2() {
            Some(power) => jumps[2 + power as usize] - (rise - (1 << power)),
            None => jumps[1],
        };
        Some(self.rungs[rung as usize])
    }

    pub(crate) fn heap_size(&self) -> usize {
        held(&self.entries) + held(&self.jumps) + held(&self.rungs)
    }
}

fn shapes(parents: &[Position]) -> Vec<Shape> {
    let mut shapes: Vec<Shape> = vec![Shape { size: 1, height: 0 }; parents.len()];
    for (position, &parent) in parents.iter().enumerate().rev() {
        shapes[position].height += u32::from(shapes[position].size > u32::BITS);
        let Shape { size, height } = shapes[position];
        if let Some(parent) = present(parent) {
            let shape: &mut Shape = &mut shapes[parent as usize];
            *shape = Shape { size: shape.size + size, height: shape.height.max(height) };
        }
    }
    shapes
}
