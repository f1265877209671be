//! The answers between clusters: one cell for each cluster and colour.
//!
//! A cluster's *spine* is the path from its bottom boundary up to its highest
//! node. A path that crosses a whole cluster does so along the spine, so in the
//! macro tree a cluster has the colours of its spine.
//!
//! Upward, this is the paper's first solution: each cell holds its answer.
//! Downward, the paper builds level ancestors for each colour, which costs
//! several words a cell and several cache misses a query. We use the heavy
//! paths of the macro tree instead. The *level* of a path is the number of light
//! edges above it, so the way from the root to a cluster runs along one path of
//! each level. A cell says
//!
//! - where the colour next occurs further down the cluster's own heavy path, and
//! - on which levels the way from the root to the cluster meets the colour.
//!
//! The highest occurrence between two clusters is then either the first of
//! these, or the first on the path of the next level that has one. That is O(1).
//!
//! The two share 32 bits. On level k the second takes k + 1 bits, and a path on
//! level k has at most 1/2^k of the clusters, so the first takes k bits fewer.

use crate::memory::{self, Zeroable, held};
use crate::tree::{Span, WIDTH};
use crate::{ClusterId, Color, Error, Forest, NONE, NodeId, parallel};

/// A cluster times [`WIDTH`], plus an offset in it.
pub(super) type Slot = u32;

/// A slot has to fit in 31 bits.
const MAX_CLUSTERS: u64 = (1 << 31) / WIDTH as u64;

/// What is known of one colour at one cluster.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Cell<L> {
    /// What the index keeps here about the inside of the cluster.
    pub(super) local: L,
    /// The [`Mark::lowest`] of the nearest cluster above that has the colour, or [`NONE`].
    pub(super) above: NodeId,
    /// The levels that have the colour, and over them the distance to the next slot that does.
    route: u32,
}

// SAFETY: every field is an integer or empty.
#[allow(unsafe_code)]
unsafe impl Zeroable for Cell<u64> {}
// SAFETY: as above.
#[allow(unsafe_code)]
unsafe impl Zeroable for Cell<()> {}

impl<L> Cell<L> {
    /// A cell that has yet to be linked.
    pub(super) fn new(local: L) -> Cell<L> {
        Cell { local, above: NONE, route: 0 }
    }
}

/// Where a colour is on a spine that has it.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// What a search from below is to find.
    pub(super) lowest: NodeId,
    /// The offset that a search from above is to find.
    pub(super) highest: u32,
}

/// A cluster's place in the macro tree.
#[derive(Clone, Copy, Debug)]
struct Seat {
    /// The clusters in its subtree.
    size: u32,
    level: u32,
    /// Where the heads of the paths on the way to it start in `heads`.
    way: u32,
}

/// The first solution, on the macro tree.
#[derive(Clone, Debug)]
pub(super) struct MacroTable<L> {
    /// A column for each colour, with a cell for each cluster.
    cells: Vec<Cell<L>>,
    color_count: usize,
    seats: Vec<Seat>,
    /// For each heavy path, the first cluster of each path on the way to it, its own included.
    /// That is O(log t) words for each of O(t/w) paths.
    heads: Vec<ClusterId>,
}

impl<L: Copy + Send> MacroTable<L>
where
    Cell<L>: Zeroable,
{
    /// Checks that there is room for a table, and for `other_bytes` beside it.
    pub(super) fn check(clusters: usize, colors: usize, other_bytes: u128) -> Result<(), Error> {
        Error::check_limit("clusters", clusters, MAX_CLUSTERS)?;
        memory::check(memory::bytes(clusters, colors) * size_of::<Cell<L>>() as u128 + other_bytes)
    }

    /// A table for `tree`, which is numbered in pre-order. O(1) a cell.
    ///
    /// `fill` writes the local part of the cells, and `mark` then says where a
    /// colour is on the spine of a cluster.
    pub(super) fn new(
        tree: &Forest,
        color_count: usize,
        fill: impl FnOnce(&mut [Cell<L>]),
        mark: impl Fn(usize, Color, L) -> Option<Mark> + Sync,
    ) -> MacroTable<L> {
        let count: usize = tree.node_count();
        let mut seats: Vec<Seat> = Vec::with_capacity(count);
        let mut heads: Vec<ClusterId> = Vec::new();
        for (cluster, (&parent, &size)) in (0..).zip(tree.parents.iter().zip(&tree.sizes)) {
            let seat: Seat = match seats.get(parent as usize) {
                Some(&above) if parent + 1 == cluster => Seat { size, ..above },
                above => {
                    let (level, from) = above.map_or((0, 0), |above| (above.level + 1, above.way));
                    let way: u32 = heads.len() as u32;
                    heads.extend_from_within(from as usize..(from + level) as usize);
                    heads.push(cluster);
                    Seat { size, level, way }
                }
            };
            seats.push(seat);
        }
        heads.shrink_to_fit();

        let mut cells: Vec<Cell<L>> = memory::zeroed(count * color_count);
        fill(&mut cells);
        let steps: usize = cells.len();
        let columns = cells.chunks_mut(count.max(1)).enumerate();
        parallel::for_each(steps, columns, |(color, column)| {
            link(column, &tree.parents, &seats, |cluster, local| {
                mark(cluster, color as Color, local)
            });
        });
        MacroTable { cells, color_count, seats, heads }
    }

    /// The cells of `color`, by cluster.
    #[inline]
    pub(super) fn column(&self, color: Color) -> Option<&[Cell<L>]> {
        let (color, count) = (color as usize, self.seats.len());
        (color < self.color_count).then(|| &self.cells[color * count..][..count])
    }

    /// Whether `top` is a strict ancestor of `bottom`.
    #[inline]
    pub(super) fn is_above(&self, top: ClusterId, bottom: ClusterId) -> bool {
        Span { start: top + 1, len: self.seats[top as usize].size - 1 }.contains(bottom)
    }

    /// The highest slot with the colour on the spines strictly between `top` and `bottom`.
    ///
    /// `top` is above `bottom`. `highest` gives the [`Mark::highest`] of a cluster.
    #[inline]
    pub(super) fn highest_between(
        &self,
        column: &[Cell<L>],
        top: ClusterId,
        bottom: ClusterId,
        highest: impl FnOnce(ClusterId) -> Option<u32>,
    ) -> Option<Slot> {
        let next_on_path = |cluster: ClusterId| {
            let distance: u32 =
                column[cluster as usize].route >> (self.seats[cluster as usize].level + 1);
            cluster * WIDTH as u32 + distance
        };
        let (upper, lower) = (self.seats[top as usize], self.seats[bottom as usize]);
        let levels: u32 = (column[bottom as usize].route & level_mask(lower.level)) >> upper.level;
        if levels == 0 {
            return None;
        }
        let next: Slot = next_on_path(top);
        let cluster: ClusterId = next / WIDTH as u32;
        if cluster != top && self.is_above(cluster, bottom) {
            return Some(next);
        }
        if levels == 1 {
            return None;
        }
        let level: u32 = upper.level + (levels & !1).trailing_zeros();
        let head: ClusterId = self.heads[(lower.way + level) as usize];
        Some(
            highest(head).map_or_else(|| next_on_path(head), |offset| head * WIDTH as u32 + offset),
        )
    }

    #[inline]
    pub(super) fn color_count(&self) -> usize {
        self.color_count
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.cells) + held(&self.seats) + held(&self.heads)
    }
}

/// The bits of [`Cell::route`] that stand for the levels up to `level`.
#[inline]
fn level_mask(level: u32) -> u32 {
    (2 << level) - 1
}

/// What a cluster hands down to its children.
#[derive(Clone, Copy)]
struct Legacy {
    above: NodeId,
    levels: u32,
    highest: u32,
}

/// Fills in the cells of one colour: one pass down the macro tree, and one back.
fn link<L: Copy>(
    column: &mut [Cell<L>],
    parents: &[ClusterId],
    seats: &[Seat],
    mark: impl Fn(usize, L) -> Option<Mark>,
) {
    const NOTHING: Legacy = Legacy { above: NONE, levels: 0, highest: NONE };
    let mut legacies: Vec<Legacy> = vec![NOTHING; column.len()];
    for (cluster, ((cell, &parent), seat)) in column.iter_mut().zip(parents).zip(seats).enumerate()
    {
        let Legacy { above, levels, .. } = *legacies.get(parent as usize).unwrap_or(&NOTHING);
        (cell.above, cell.route) = (above, levels);
        legacies[cluster] = match mark(cluster, cell.local) {
            Some(Mark { lowest, highest }) => {
                Legacy { above: lowest, levels: levels | 1 << seat.level, highest }
            }
            None => Legacy { above, levels, highest: NONE },
        };
    }
    let mut distance: u32 = 0;
    for ((cell, seat), legacy) in column.iter_mut().zip(seats).zip(&legacies).rev() {
        // Every path ends at a leaf, and the next path starts after it.
        distance = if seat.size == 1 { 0 } else { distance };
        cell.route |= distance << (seat.level + 1);
        distance = match (legacy.highest, distance) {
            (NONE, 0) => 0,
            (NONE, distance) => WIDTH as u32 + distance,
            (highest, _) => WIDTH as u32 + highest,
        };
    }
}
