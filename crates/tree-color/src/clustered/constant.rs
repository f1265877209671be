//! Trade-off (ii): a transposed matrix in each cluster.

use std::hint::select_unpredictable;

use super::macro_table::{Cell, MacroTable, Mark, Slot};
use crate::gather::transpose_groups;
use crate::index::check_coloring;
use crate::memory::{self, held};
use crate::tree::{Members, WIDTH};
use crate::{
    BitMatrix, ClusterId, ClusterPartition, Color, ColoredAncestors, Error, Forest, NodeId,
};
use crate::{parallel, present};

/// The paper's combined solution with constant query time (Theorem 2 (ii)), and the default.
///
/// | Build | Space | Query |
/// |---|---|---|
/// | O(t + (tσ/w) log w) | O(t + tσ/w) words | O(1) |
///
/// The forest is cut into [clusters](ClusterPartition) of up to 64 nodes. Each
/// node has a mask of its ancestors in its cluster. Each cluster has a cell of 16
/// bytes for each colour: which of its nodes have the colour, and the answer if
/// none of them will do. So `first_color` reads the node's mask, one cell, and
/// at most one node number, whatever the forest.
///
/// It takes about 17 bytes a node, and 2 bits for each node and colour when the
/// clusters are full; about 3 on a random tree. The limit is 2^25 clusters,
/// which is enough for any forest of 350 million nodes.
#[derive(Clone, Debug)]
pub struct ClusteredConst {
    /// By node.
    places: Vec<Place>,
    /// By cluster.
    members: Vec<Members>,
    /// By cluster: the offsets of its spine.
    spines: Vec<u64>,
    /// The local part of a cell is the offsets that have the colour.
    table: MacroTable<u64>,
}

/// Where a node is.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Place {
    /// The offsets of the node and its ancestors. Its own is the greatest.
    ancestors: u64,
    cluster: ClusterId,
}

impl Place {
    /// The node's own bit.
    #[inline]
    fn bit(self) -> u64 {
        1 << (self.ancestors | 1).ilog2()
    }
}

impl ClusteredConst {
    /// The lowest node with `color` at the offsets in `place`, or else above its cluster.
    #[inline]
    fn search(&self, place: Place, color: Color) -> Option<NodeId> {
        let cluster: usize = place.cluster as usize;
        let cell: &Cell<u64> = &self.table.column(color)?[cluster];
        let hits: u64 = cell.local & place.ancestors;
        let inside: &NodeId = &self.members[cluster][(hits | 1).ilog2() as usize];
        // Choosing the address leaves no branch to mispredict, and loads nothing in vain.
        present(*select_unpredictable(hits != 0, inside, &cell.above))
    }

    #[inline]
    fn node_in(&self, slot: Slot) -> NodeId {
        self.members.as_flattened()[slot as usize]
    }
}

/// The least of the offsets in `hits`, which is the highest node.
#[inline]
fn highest(hits: u64) -> Option<u32> {
    (hits != 0).then(|| hits.trailing_zeros())
}

fn places(partition: &ClusterPartition, node_count: usize) -> Vec<Place> {
    let mut places: Vec<Place> = vec![Place::default(); node_count];
    let mut masks: [u64; WIDTH] = [0; WIDTH];
    for (cluster, outline) in (0..).zip(&partition.outlines) {
        for (offset, &node) in partition.nodes(cluster).iter().enumerate() {
            masks[offset] = outline.parent(offset).map_or(0, |parent| masks[parent]) | 1 << offset;
            places[node as usize] = Place { ancestors: masks[offset], cluster };
        }
    }
    places
}

impl ColoredAncestors for ClusteredConst {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<ClusteredConst, Error> {
        check_coloring(forest, colors)?;
        let count: usize = forest.node_count();
        let partition = ClusterPartition::new(forest)?;
        let members: &[Members] = &partition.members;
        let place_bytes: u128 = memory::bytes(count, size_of::<Place>());
        MacroTable::<u64>::check(members.len(), colors.columns(), place_bytes)?;

        let spines: Vec<u64> = partition.outlines.iter().map(|outline| outline.spine()).collect();
        let fill = |cells: &mut [Cell<u64>]| {
            transpose_groups(colors, members.as_flattened(), cells, Cell::new);
        };
        let mark = |cluster: usize, _: Color, colored: u64| {
            let hits: u64 = colored & spines[cluster];
            let lowest: NodeId = members[cluster][hits.checked_ilog2()? as usize];
            Some(Mark { lowest, highest: hits.trailing_zeros() })
        };
        let (table, places) = parallel::join(
            count,
            || MacroTable::new(&partition.macro_tree, colors.columns(), fill, mark),
            || places(&partition, count),
        );
        Ok(ClusteredConst { places, members: partition.members, spines, table })
    }

    #[inline]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.search(self.places[node as usize], color)
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let place: Place = self.places[node as usize];
        self.search(Place { ancestors: place.ancestors ^ place.bit(), ..place }, color)
    }

    #[inline]
    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        let [upper, lower] = [top, bottom].map(|node| self.places[node as usize]);
        let column: &[Cell<u64>] = self.table.column(color)?;
        let highest_in = |cluster: ClusterId, offsets: u64| {
            Some(cluster * WIDTH as u32 + highest(column[cluster as usize].local & offsets)?)
        };
        // The path leaves the upper cluster by its spine, unless it ends there.
        let is_local: bool = upper.cluster == lower.cluster;
        let way: u64 = if is_local { lower.ancestors } else { self.spines[upper.cluster as usize] };
        if way & upper.bit() == 0
            || !(is_local || self.table.is_above(upper.cluster, lower.cluster))
        {
            return None;
        }
        if let Some(slot) = highest_in(upper.cluster, way & upper.bit().wrapping_neg()) {
            return Some(self.node_in(slot));
        }
        if is_local {
            return None;
        }
        let on_spine =
            |head: ClusterId| highest(column[head as usize].local & self.spines[head as usize]);
        let slot: Slot = self
            .table
            .highest_between(column, upper.cluster, lower.cluster, on_spine)
            .or_else(|| highest_in(lower.cluster, lower.ancestors))?;
        Some(self.node_in(slot))
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    fn color_count(&self) -> usize {
        self.table.color_count()
    }

    fn heap_size(&self) -> usize {
        held(&self.places) + held(&self.members) + held(&self.spines) + self.table.heap_size()
    }
}
