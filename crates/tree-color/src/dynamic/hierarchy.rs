//! The cluster partition, applied to its own macro tree until one level is left.
//!
//! The *members* of a cluster on the lowest level are nodes. On each level
//! above they are clusters of the level below: those that have others hanging
//! from them, since a way to the root crosses no other kind. Such a member
//! stands for its cluster's spine. Each level has at most a tenth of the members
//! of the one below, and usually a sixtieth or less.

use crate::memory::{self, held};
use crate::tree::{Members, WIDTH};
use crate::{ClusterId, ClusterPartition, Error, Forest, NONE, NodeId};

/// Where a member is.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(super) struct Place {
    /// The offsets of the member and its ancestors in the cluster. Its own is the greatest.
    pub(super) ancestors: u64,
    pub(super) cluster: ClusterId,
}

impl Place {
    /// No member, and no ancestors.
    const NOWHERE: Place = Place { ancestors: 0, cluster: NONE };

    /// The member's own bit.
    #[inline]
    pub(super) fn bit(self) -> u64 {
        1 << (self.ancestors | 1).ilog2()
    }

    /// Whether the member is on `way`, the offsets of a path from the top of its cluster.
    #[inline]
    fn is_on(self, way: u64) -> bool {
        self.ancestors & way == self.ancestors
    }

    #[inline]
    fn present(self) -> Option<Place> {
        (self.cluster != NONE).then_some(self)
    }
}

/// Clusters are numbered through all the levels, from the lowest.
#[derive(Clone, Debug)]
pub(super) struct Hierarchy {
    /// By node.
    places: Vec<Place>,
    /// By cluster, as are the next three.
    members: Vec<Members>,
    /// The offsets from its bottom boundary up, or 0 if nothing hangs from it.
    spines: Vec<u64>,
    /// Its own place on the next level, if it has a spine.
    own_places: Vec<Place>,
    /// The place of the cluster that it hangs from, if any.
    parent_places: Vec<Place>,
    /// The clusters of the lowest level.
    lowest_count: usize,
}

impl Hierarchy {
    /// O(t).
    pub(super) fn new(forest: &Forest) -> Result<Hierarchy, Error> {
        let mut partition = ClusterPartition::new(forest)?;
        let mut hierarchy = Hierarchy {
            places: places(&partition, forest.node_count(), 0)?,
            members: Vec::new(),
            spines: Vec::new(),
            own_places: Vec::new(),
            parent_places: Vec::new(),
            lowest_count: partition.members.len(),
        };
        // By node of the level in hand: the cluster that it stands for. Empty on the lowest.
        let mut names: Vec<ClusterId> = Vec::new();
        while !partition.members.is_empty() {
            let first: ClusterId = hierarchy.cluster_count() as ClusterId;
            let count: usize = partition.members.len();
            let name = |member: u32| names.get(member as usize).copied().unwrap_or(member);
            memory::extend(
                &mut hierarchy.members,
                partition.members.iter().map(|members| members.map(name)),
            )?;

            let (upper, numbers) = forest_of_spines(&partition)?;
            let next = ClusterPartition::new(&upper)?;
            let places: Vec<Place> = places(&next, upper.node_count(), first + count as ClusterId)?;
            let place = |cluster: ClusterId| {
                let number: Option<&NodeId> = numbers.get(cluster as usize);
                number
                    .and_then(|&number| places.get(number as usize))
                    .map_or(Place::NOWHERE, |&place| place)
            };
            let (ids, parents) = (0..count as ClusterId, &partition.macro_tree.parents);
            memory::extend(
                &mut hierarchy.spines,
                partition.outlines.iter().map(|outline| outline.spine()),
            )?;
            memory::extend(&mut hierarchy.own_places, ids.map(place))?;
            memory::extend(&mut hierarchy.parent_places, parents.iter().copied().map(place))?;
            names = memory::with_capacity(upper.node_count())?;
            names.extend(
                (first..).zip(&numbers).filter(|&(_, &number)| number != NONE).map(|(id, _)| id),
            );
            partition = next;
        }
        Ok(hierarchy)
    }

    /// The lowest marked node among the ancestors in `place`, or else above its cluster.
    ///
    /// `word` gives the marked members of a cluster. One that is a cluster is marked
    /// if its spine has a marked member.
    #[inline(always)]
    pub(super) fn lowest(
        &self,
        mut place: Place,
        word: impl Fn(ClusterId) -> u64,
    ) -> Option<NodeId> {
        loop {
            let hits: u64 = word(place.cluster) & place.ancestors;
            if hits != 0 {
                return Some(self.descend(place.cluster, hits, word, |hits| (hits | 1).ilog2()));
            }
            place = self.above(place.cluster)?;
        }
    }

    /// The highest marked node from `upper` down to `lower`, if that is a path.
    ///
    /// The two ends rise through the levels until they share a cluster. What lies above
    /// that cluster on the path is met from the top down, and what lies below from the bottom up.
    #[inline]
    pub(super) fn highest(
        &self,
        mut upper: Place,
        mut lower: Place,
        word: impl Fn(ClusterId) -> u64,
    ) -> Option<NodeId> {
        let hits_in = |cluster: ClusterId, way: u64| {
            Some((cluster, word(cluster) & way)).filter(|hit| hit.1 != 0)
        };
        let (mut over, mut under) = (None, None);
        // The offsets from the upper end down. Above the lowest level its own has been searched.
        let mut from_upper: u64 = upper.bit().wrapping_neg();
        while upper.cluster != lower.cluster {
            let spine: u64 = self.spine(upper.cluster);
            if !upper.is_on(spine) {
                return None;
            }
            over = over.or_else(|| hits_in(upper.cluster, spine & from_upper));
            under = hits_in(lower.cluster, lower.ancestors).or(under);
            (upper, lower) = (self.own(upper.cluster), self.above(lower.cluster)?);
            from_upper = upper.bit().wrapping_neg() << 1;
        }
        if !upper.is_on(lower.ancestors) {
            return None;
        }
        let between = || hits_in(upper.cluster, lower.ancestors & from_upper);
        let (cluster, hits) = over.or_else(between).or(under)?;
        Some(self.descend(cluster, hits, word, u64::trailing_zeros))
    }

    /// Goes down the levels from `hits` in `cluster` to a node, by the offset that `pick` chooses.
    #[inline(always)]
    fn descend(
        &self,
        mut cluster: ClusterId,
        mut hits: u64,
        word: impl Fn(ClusterId) -> u64,
        pick: impl Fn(u64) -> u32,
    ) -> NodeId {
        while !self.is_lowest(cluster) {
            cluster = self.member(cluster, pick(hits));
            hits = word(cluster) & self.spine(cluster);
        }
        self.member(cluster, pick(hits))
    }

    /// On how many levels a mark at `place` can show.
    #[inline]
    pub(super) fn levels_reached(&self, place: Place) -> usize {
        let rise =
            |place: &Place| place.is_on(self.spine(place.cluster)).then(|| self.own(place.cluster));
        std::iter::successors(Some(place), rise).count()
    }

    #[inline(always)]
    pub(super) fn place(&self, node: NodeId) -> Place {
        self.places[node as usize]
    }

    /// The place of the cluster that `cluster` hangs from.
    #[inline(always)]
    fn above(&self, cluster: ClusterId) -> Option<Place> {
        self.parent_places[cluster as usize].present()
    }

    /// The place of `cluster`, which has a spine.
    #[inline]
    pub(super) fn own(&self, cluster: ClusterId) -> Place {
        self.own_places[cluster as usize]
    }

    #[inline(always)]
    pub(super) fn spine(&self, cluster: ClusterId) -> u64 {
        self.spines[cluster as usize]
    }

    /// A node if the cluster [is of the lowest level](Self::is_lowest), or else a cluster.
    #[inline(always)]
    pub(super) fn member(&self, cluster: ClusterId, offset: u32) -> u32 {
        self.members[cluster as usize][offset as usize % WIDTH]
    }

    #[inline(always)]
    pub(super) fn is_lowest(&self, cluster: ClusterId) -> bool {
        (cluster as usize) < self.lowest_count
    }

    #[inline]
    pub(super) fn node_count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub(super) fn cluster_count(&self) -> usize {
        self.spines.len()
    }

    pub(super) fn heap_size(&self) -> usize {
        let places: usize =
            [&self.places, &self.own_places, &self.parent_places].map(held).iter().sum();
        places + held(&self.members) + held(&self.spines)
    }
}

/// By node of a partitioned forest of `count` nodes: its place, with clusters numbered from `first`.
fn places(
    partition: &ClusterPartition,
    count: usize,
    first: ClusterId,
) -> Result<Vec<Place>, Error> {
    let mut places: Vec<Place> = memory::filled(Place::NOWHERE, count)?;
    partition.for_each_member(|node, cluster, ancestors| {
        places[node as usize] = Place { ancestors, cluster: first + cluster };
    });
    Ok(places)
}

/// The macro tree without its leaves, and by cluster its number there or [`NONE`].
fn forest_of_spines(partition: &ClusterPartition) -> Result<(Forest, Vec<NodeId>), Error> {
    let Forest { parents, sizes, .. } = &partition.macro_tree;
    let mut numbers: Vec<NodeId> = memory::filled(NONE, parents.len())?;
    let mut kept: Vec<NodeId> = memory::with_capacity(parents.len())?;
    // The macro tree is numbered in pre-order.
    for (cluster, &parent) in parents.iter().enumerate().filter(|&(cluster, _)| sizes[cluster] > 1)
    {
        numbers[cluster] = kept.len() as NodeId;
        kept.push(numbers.get(parent as usize).copied().unwrap_or(NONE));
    }
    Ok((Forest::lay_out(kept)?, numbers))
}
