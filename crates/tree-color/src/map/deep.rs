//! The index of the nodes that lie too deep for a walk.
//!
//! In an Euler tour each node is an interval that holds those of its descendants. So the
//! nearest ancestor with a key is the innermost interval around a node among those of the
//! key's nodes. The index knows a key only by its hash, and the caller checks what it finds.

use super::intervals::{EMPTY, Interval, IntervalSets, Set};
use super::list::push;
use super::order::{HEAD, Item, OrderList};
use crate::NodeId;
use crate::hashing::{KeyHash, Table};
use crate::memory::{held, prefetch};

#[derive(Clone, Copy)]
struct DeepNode {
    id: NodeId,
    /// Its lowest ancestor that is not deep.
    shallow_ancestor: NodeId,
}

#[derive(Clone)]
pub(super) struct DeepIndex {
    /// By node, up to the last deep one: the start of its interval, or [`HEAD`] if it is not deep.
    starts: Vec<Item>,
    /// In the order in which they were added, which is that of their starts' numbers.
    nodes: Vec<DeepNode>,
    tour: OrderList,
    /// For each hash, the intervals of the nodes that have a key with it.
    by_hash: Table<(KeyHash, Set)>,
    sets: IntervalSets,
}

impl DeepIndex {
    pub(super) fn new() -> DeepIndex {
        DeepIndex {
            starts: Vec::new(),
            nodes: Vec::new(),
            tour: OrderList::new(),
            by_hash: Table::new(),
            sets: IntervalSets::default(),
        }
    }

    /// Adds the newest node of the forest. Its parent need not be deep. Amortised O(log t).
    pub(super) fn add_leaf(&mut self, id: NodeId, parent: NodeId) {
        self.starts.resize(id as usize, HEAD);
        let above: Item = self.starts[parent as usize];
        let shallow_ancestor: NodeId =
            if above == HEAD { parent } else { self.node(above).shallow_ancestor };
        let start: Item = self.tour.insert_after(above);
        self.tour.insert_after(start);
        push(&mut self.starts, start);
        push(&mut self.nodes, DeepNode { id, shallow_ancestor });
    }

    /// Notes that a deep node has one more key with this `hash`. O(log t).
    pub(super) fn insert(&mut self, node: NodeId, hash: KeyHash) {
        let interval = Interval { start: self.starts[node as usize] };
        let place: u32 = match self.find(hash) {
            Some((place, _)) => place,
            None => self
                .by_hash
                .push(hash, (hash, EMPTY), hash_of)
                .unwrap_or_else(|error| panic!("{error}")),
        };
        let (_, set) = &mut self.by_hash.items_mut()[place as usize];
        *set = self.sets.insert(*set, interval, &self.tour);
    }

    /// Undoes [`insert`](Self::insert). O(log t).
    pub(super) fn remove(&mut self, node: NodeId, hash: KeyHash) {
        let interval = Interval { start: self.starts[node as usize] };
        let Some((place, set)) = self.find(hash) else { return };
        match self.sets.remove(set, interval, &self.tour) {
            EMPTY => _ = self.by_hash.swap_remove(place, hash_of),
            set => self.by_hash.items_mut()[place as usize].1 = set,
        }
    }

    /// Starts to fetch what [`candidate`](Self::candidate) reads first for `node` and its neighbours.
    #[inline]
    pub(super) fn prefetch(&self, node: NodeId) {
        self.starts.get(node as usize).map(prefetch);
    }

    /// The next node to look at for a key, from `node` up and with `node` included: the lowest deep
    /// one that has its `hash`, or else the lowest that is not deep. `None` if `node` is not deep. O(log t).
    #[cold]
    pub(super) fn candidate(&self, node: NodeId, hash: KeyHash) -> Option<NodeId> {
        let start: Item = *self.starts.get(node as usize).filter(|&&start| start != HEAD)?;
        let own: &DeepNode = self.node(start);
        prefetch(own);
        let rank: u64 = self.tour.rank(start);
        let set: Set = self.find(hash).map_or(EMPTY, |(_, set)| set);
        let found: Option<Interval> = self.sets.innermost(set, rank, &self.tour);
        Some(found.map_or_else(|| own.shallow_ancestor, |interval| self.node(interval.start).id))
    }

    pub(super) fn heap_size(&self) -> usize {
        let nodes: usize = held(&self.starts) + held(&self.nodes) + self.tour.heap_size();
        nodes + self.by_hash.heap_size() + self.sets.heap_size()
    }

    /// The set for `hash`, after its place in the table.
    fn find(&self, hash: KeyHash) -> Option<(u32, Set)> {
        self.by_hash.find(hash, |entry| entry.0 == hash).map(|(place, &(_, set))| (place, set))
    }

    fn node(&self, start: Item) -> &DeepNode {
        &self.nodes[start as usize / 2]
    }
}

fn hash_of(entry: &(KeyHash, Set)) -> KeyHash {
    entry.0
}
