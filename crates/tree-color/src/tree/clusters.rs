//! The cluster partition and its macro tree.

use super::Position;
use super::packing::{Load, Packer, WIDTH};
use crate::memory::{self, held};
use crate::{Error, Forest, NONE, NodeId, present};

/// A cluster's nodes in pre-order, followed by [`NONE`].
pub(crate) type Members = [NodeId; WIDTH];

/// A cluster, which is also a node of the macro tree.
pub type ClusterId = u32;

/// A forest cut into clusters of at most 64 nodes, each with at most two boundary nodes.
///
/// Each node is in one cluster. A cluster's highest nodes are all children of
/// its *top* boundary, which is in the cluster above, or are all roots. Other
/// clusters hang from at most one of its nodes, its *bottom* boundary.
///
/// The paper binarises the tree first, so that the children of one node can go
/// to several clusters. The effect here is the same, but the added nodes are
/// never made and so take no room in a cluster, and the children are grouped by
/// bin packing. Paths, stars, caterpillars and single nodes fill their clusters.
/// No forest has more than 6t/64 + 1 clusters, and each takes 342 bytes.
///
/// ```
/// use tree_color::{ClusterPartition, Forest};
///
/// let path = Forest::from_edges(640, (1..640).map(|node| (node - 1, node)))?;
/// let clusters = ClusterPartition::new(&path)?;
/// assert_eq!(clusters.macro_tree().node_count(), 10);
/// assert_eq!((clusters.top(1), clusters.bottom(1)), (Some(63), Some(127)));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClusterPartition {
    pub(crate) macro_tree: Forest,
    pub(crate) members: Vec<Members>,
    pub(crate) outlines: Vec<Outline>,
}

/// The shape of a cluster. An *offset* is a place in its [`Members`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    /// For each member its parent's offset, or [`OUTSIDE`].
    parents: [u8; WIDTH],
    len: u8,
    /// The bottom boundary's offset, or [`OUTSIDE`].
    bottom: u8,
}

const OUTSIDE: u8 = u8::MAX;

impl Outline {
    /// The offset of the parent of the member at `offset`, if it is in this cluster.
    pub(crate) fn parent(&self, offset: usize) -> Option<usize> {
        inside(self.parents[offset])
    }

    /// The *spine*: the offsets of the bottom boundary and its ancestors, as a mask.
    pub(crate) fn spine(&self) -> u64 {
        std::iter::successors(inside(self.bottom), |&offset| self.parent(offset))
            .fold(0, |spine, offset| spine | 1 << offset)
    }
}

fn inside(offset: u8) -> Option<usize> {
    (offset != OUTSIDE).then_some(offset.into())
}

impl ClusterPartition {
    /// Partitions `forest`. O(t).
    ///
    /// # Errors
    /// If the memory cannot be allocated.
    pub fn new(forest: &Forest) -> Result<ClusterPartition, Error> {
        memory::check(memory::bytes(forest.node_count(), 16))?;
        let Cuts { mut clusters, tops } = cut(forest)?;
        for (position, &parent) in forest.parent_positions.iter().enumerate() {
            if clusters[position] == NONE {
                clusters[position] = clusters[parent as usize];
            }
        }
        let above = |&top: &Position| clusters.get(top as usize).copied().unwrap_or(NONE);
        let macro_tree = Forest::lay_out(memory::collected(tops.iter().map(above))?)?;

        memory::check(memory::bytes(tops.len(), size_of::<Members>() + size_of::<Outline>()))?;
        let mut members: Vec<Members> = memory::filled([NONE; WIDTH], tops.len())?;
        let blank = Outline { parents: [OUTSIDE; WIDTH], len: 0, bottom: OUTSIDE };
        let mut outlines: Vec<Outline> = memory::filled(blank, tops.len())?;
        let mut offsets: Vec<u8> = memory::zeroed(forest.node_count())?;
        let numbered = |position: usize| macro_tree.positions[clusters[position] as usize] as usize;
        for (position, &parent) in forest.parent_positions.iter().enumerate() {
            let cluster: usize = numbered(position);
            let offset: u8 = outlines[cluster].len;
            outlines[cluster].len += 1;
            offsets[position] = offset;
            members[cluster][usize::from(offset)] = forest.nodes[position];
            let Some(parent) = present(parent).map(|parent| parent as usize) else { continue };
            if clusters[parent] == clusters[position] {
                outlines[cluster].parents[usize::from(offset)] = offsets[parent];
            } else {
                outlines[numbered(parent)].bottom = offsets[parent];
            }
        }
        Ok(ClusterPartition { macro_tree: macro_tree.into_preorder()?, members, outlines })
    }

    /// The forest whose nodes are the clusters, numbered in pre-order. O(1).
    ///
    /// A cluster's parent is the one that holds its top boundary.
    pub fn macro_tree(&self) -> &Forest {
        &self.macro_tree
    }

    /// The nodes of `cluster`, in pre-order. O(1).
    ///
    /// # Panics
    /// If `cluster` is out of range, as do [`top`](Self::top) and [`bottom`](Self::bottom).
    pub fn nodes(&self, cluster: ClusterId) -> &[NodeId] {
        &self.members[cluster as usize][..self.outlines[cluster as usize].len.into()]
    }

    /// The node that `cluster` hangs from, or `None` if it holds roots. O(1).
    pub fn top(&self, cluster: ClusterId) -> Option<NodeId> {
        self.bottom(self.macro_tree.parent(cluster)?)
    }

    /// The node of `cluster` that other clusters hang from, if any do. O(1).
    pub fn bottom(&self, cluster: ClusterId) -> Option<NodeId> {
        Some(self.members[cluster as usize][inside(self.outlines[cluster as usize].bottom)?])
    }

    /// Calls `visit` with each node, its cluster, and the offsets of it and its ancestors there.
    #[inline]
    pub(crate) fn for_each_member(&self, mut visit: impl FnMut(NodeId, ClusterId, u64)) {
        let mut masks: [u64; WIDTH] = [0; WIDTH];
        for (cluster, outline) in (0..).zip(&self.outlines) {
            for (offset, &node) in self.nodes(cluster).iter().enumerate() {
                masks[offset] =
                    outline.parent(offset).map_or(0, |parent| masks[parent]) | 1 << offset;
                visit(node, cluster, masks[offset]);
            }
        }
    }

    /// The bytes that it holds on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        self.macro_tree.heap_size() + held(&self.members) + held(&self.outlines)
    }
}

/// Where the forest is cut. Clusters are numbered as they are closed.
struct Cuts {
    /// By position: the cluster, or [`NONE`] for a node that is in its parent's.
    clusters: Vec<ClusterId>,
    /// By cluster: the position of its top boundary, or [`NONE`].
    tops: Vec<Position>,
}

/// Grows clusters from the leaves up.
///
/// A node joins the open clusters of its children into one if it can. Otherwise
/// it becomes a bottom boundary. They are then packed into bins, and each bin is
/// closed, except that the node keeps the emptiest one that has no bottom.
///
/// So a leaf of the macro tree has more than 32 nodes (but for one, among the
/// roots), fewer clusters branch than are leaves, and a cluster and its only
/// child have more than 64 nodes together. That bounds their number.
fn cut(forest: &Forest) -> Result<Cuts, Error> {
    const NODE: Load = Load { nodes: 1, bottoms: 0 };
    const BOTTOM: Load = Load { nodes: 1, bottoms: 1 };

    let count: usize = forest.node_count();
    let mut loads: Vec<Load> = memory::filled(NODE, count)?;
    let mut clusters: Vec<ClusterId> = memory::filled(NONE, count)?;
    let mut tops: Vec<Position> = Vec::new();
    let mut packer = Packer::new();
    for position in (0..count).rev() {
        if !loads[position].is_one_cluster() {
            let children = forest.child_positions(position);
            let bins: &[Load] =
                packer.pack(children.clone(), &loads, |child, bin| clusters[child] = bin);
            let kept: Option<(u32, &Load)> = (0..)
                .zip(bins)
                .filter(|(_, bin)| bin.plus(BOTTOM).is_one_cluster())
                .min_by_key(|(_, bin)| bin.nodes);
            loads[position] = kept.map_or(BOTTOM, |(_, bin)| bin.plus(BOTTOM));
            let first: ClusterId = tops.len() as ClusterId;
            for child in children {
                clusters[child] = match (clusters[child], kept) {
                    (bin, Some((kept, _))) if bin == kept => NONE,
                    (bin, Some((kept, _))) if bin > kept => first + bin - 1,
                    (bin, _) => first + bin,
                };
            }
            let closed: usize = bins.len() - usize::from(kept.is_some());
            tops.resize(tops.len() + closed, position as Position);
        }
        if let Some(parent) = present(forest.parent_positions[position]) {
            loads[parent as usize] = loads[parent as usize].plus(loads[position]);
        }
    }
    let first: ClusterId = tops.len() as ClusterId;
    let roots = forest.subtrees_in(0..count);
    let bins: &[Load] = packer.pack(roots, &loads, |root, bin| clusters[root] = first + bin);
    tops.resize(tops.len() + bins.len(), NONE);
    Ok(Cuts { clusters, tops })
}
