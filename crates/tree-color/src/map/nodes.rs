//! The nodes of an [`AncestorMap`](super::AncestorMap), each with its own pairs.
//!
//! A walk on a large tree waits for memory, so it passes most nodes by reading 8 bytes: the parent,
//! and a Bloom filter of the keys.
//!
//! Most nodes have few pairs. Those of a *small* node are a run of one shared list, and the node holds
//! their tags. A node that outgrows its tags is *large* from then on, and has a hash table of its own.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use super::list::push;
use crate::hashing::{KeyHash, Table, Tags};
use crate::memory::held;
use crate::{Forest, NONE, NodeId};

/// A node with at least this many nodes above it is *deep*.
const DEEP: u8 = 64;

/// In the spare byte of a node's tags, above its depth.
const IS_LARGE: u8 = 0x80;

/// What a walk reads of every node.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// [`NONE`] for a root.
    pub(super) parent: NodeId,
    /// The union of its keys' [`KeyHash::filter_bits`], or for a large node all bits.
    filter: u32,
}

/// The rest of a node. It is packed into 12 bytes.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub(super) struct Node {
    /// The tags of a small node's pairs, with no gaps. The spare byte has the depth, up to [`DEEP`].
    tags: Tags,
    /// Where its run starts, or for a large node the number of its table.
    start: u32,
}

impl Node {
    #[inline]
    fn depth(self) -> u8 {
        self.tags.spare() & !IS_LARGE
    }

    #[inline]
    pub(super) fn is_deep(self) -> bool {
        self.depth() == DEEP
    }

    #[inline]
    fn is_large(self) -> bool {
        self.tags.spare() & IS_LARGE != 0
    }

    /// The places of its pairs in the shared list. A large node has none.
    #[inline]
    fn run(self) -> Range<usize> {
        let len: usize = self.tags.first_empty();
        let start: usize = if len == 0 { 0 } else { self.start as usize };
        start..start + len
    }
}

/// A pair, and its place among those of its node.
pub(super) type Found<'a, K, V> = (usize, &'a (K, V));

#[derive(Clone)]
pub(super) struct Nodes<K, V> {
    /// By node, as is `nodes`.
    links: Vec<Link>,
    nodes: Vec<Node>,
    /// The runs of the small nodes. A run that grows moves to the end, and leaves holes.
    runs: Vec<Option<(K, V)>>,
    holes: usize,
    tables: Vec<Table<(K, V)>>,
}

impl<K, V> Nodes<K, V> {
    pub(super) fn new() -> Nodes<K, V> {
        let (links, nodes, runs, tables) = Default::default();
        Nodes { links, nodes, runs, holes: 0, tables }
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.links.len()
    }

    /// `None` for [`NONE`], so that one test both checks the bounds and ends a walk.
    #[inline]
    pub(super) fn link(&self, id: NodeId) -> Option<Link> {
        self.links.get(id as usize).copied()
    }

    /// The same for a node that the caller has named.
    #[inline]
    #[track_caller]
    pub(super) fn expect(&self, id: NodeId) -> Link {
        let Some(link) = self.link(id) else { unknown_node(id, self.count()) };
        link
    }

    #[inline]
    #[track_caller]
    pub(super) fn node(&self, id: NodeId) -> Node {
        self.expect(id);
        self.nodes[id as usize]
    }

    /// Adds a node with no pairs. Amortised O(1).
    #[inline]
    #[track_caller]
    pub(super) fn add(&mut self, parent: Option<NodeId>) -> NodeId {
        let id: usize = self.count();
        assert!(id < Forest::MAX_NODES, "{}", crate::Error::TooManyNodes);
        let depth: u8 = parent.map_or(0, |parent| DEEP.min(self.node(parent).depth() + 1));
        let tags: Tags = Tags::default().with_spare(depth);
        push(&mut self.nodes, Node { tags, start: 0 });
        push(&mut self.links, Link { parent: parent.unwrap_or(NONE), filter: 0 });
        id as NodeId
    }

    /// The pair of a node with this `key`. Expected O(1).
    #[inline(always)]
    #[track_caller]
    pub(super) fn find<Q>(&self, id: NodeId, hash: KeyHash, key: &Q) -> Option<Found<'_, K, V>>
    where
        K: Borrow<Q>,
        Q: Eq + ?Sized,
    {
        if hash.filter_bits() & !self.expect(id).filter != 0 {
            return None;
        }
        let node: Node = self.nodes[id as usize];
        let is_it = |pair: &(K, V)| pair.0.borrow() == key;
        if node.is_large() {
            let (place, pair) = self.tables[node.start as usize].find(hash, is_it)?;
            return Some((place as usize, pair));
        }
        node.tags.matches(hash).find_map(|lane| {
            let pair: &(K, V) = self.runs[node.start as usize + lane].as_ref()?;
            is_it(pair).then_some((lane, pair))
        })
    }

    /// The value at a `place` that [`find`](Self::find) gave.
    #[inline]
    pub(super) fn value_mut(&mut self, id: NodeId, place: usize) -> Option<&mut V> {
        let node: Node = self.nodes[id as usize];
        let pair: &mut (K, V) = match node.is_large() {
            true => &mut self.tables[node.start as usize].items_mut()[place],
            false => self.runs[node.start as usize + place].as_mut()?,
        };
        Some(&mut pair.1)
    }

    pub(super) fn pairs(&self, node: Node) -> impl Iterator<Item = &(K, V)> + Clone {
        let table: Option<&Table<(K, V)>> =
            node.is_large().then(|| &self.tables[node.start as usize]);
        self.runs[node.run()].iter().flatten().chain(table.map_or(&[][..], Table::items))
    }

    pub(super) fn pairs_mut(&mut self, node: Node) -> impl Iterator<Item = &mut (K, V)> {
        let table: Option<&mut Table<(K, V)>> =
            node.is_large().then(|| &mut self.tables[node.start as usize]);
        self.runs[node.run()]
            .iter_mut()
            .flatten()
            .chain(table.map_or(&mut [][..], Table::items_mut))
    }

    /// O(1) for each large node.
    pub(super) fn heap_size(&self) -> usize {
        let in_tables: usize = self.tables.iter().map(Table::heap_size).sum();
        held(&self.links) + held(&self.nodes) + held(&self.runs) + held(&self.tables) + in_tables
    }

    /// Moves the run of a node to the end of the list, where it can grow.
    fn move_to_end(&mut self, id: NodeId) {
        let (run, end): (Range<usize>, usize) = (self.nodes[id as usize].run(), self.runs.len());
        self.holes += run.len();
        for place in run {
            let pair: Option<(K, V)> = self.runs[place].take();
            push(&mut self.runs, pair);
        }
        self.nodes[id as usize].start = u32::try_from(end).expect("the map has too many pairs");
    }

    /// Closes the holes once there are enough of them to pay for a pass over all nodes and runs.
    #[inline]
    fn tidy(&mut self) {
        if self.holes > (self.nodes.len() + self.runs.len()) / 4 {
            self.close_holes();
        }
    }

    #[cold]
    fn close_holes(&mut self) {
        let mut runs: Vec<Option<(K, V)>> = Vec::with_capacity(self.runs.len() - self.holes);
        for node in self.nodes.iter_mut().filter(|node| !node.is_large()) {
            let run: Range<usize> = node.run();
            node.start = runs.len() as u32;
            runs.extend(self.runs[run].iter_mut().map(Option::take));
        }
        (self.runs, self.holes) = (runs, 0);
    }
}

impl<K: Hash, V> Nodes<K, V> {
    /// Gives a node a pair whose key it lacks. Amortised, expected O(1).
    #[inline]
    pub(super) fn insert(
        &mut self,
        id: NodeId,
        hash: KeyHash,
        pair: (K, V),
        hasher: &impl BuildHasher,
    ) {
        let node: Node = self.nodes[id as usize];
        let len: usize = node.tags.first_empty();
        if node.is_large() || len == Tags::LANES {
            return self.insert_in_table(id, hash, pair, hasher);
        }
        if node.start as usize + len != self.runs.len() {
            self.move_to_end(id);
        }
        push(&mut self.runs, Some(pair));
        self.nodes[id as usize].tags = node.tags.with(len, hash);
        self.links[id as usize].filter |= hash.filter_bits();
        self.tidy();
    }

    /// Takes out the pair at a `place` that [`find`](Self::find) gave. Amortised, expected O(1).
    pub(super) fn remove(
        &mut self,
        id: NodeId,
        place: usize,
        hasher: &impl BuildHasher,
    ) -> Option<(K, V)> {
        let node: &mut Node = &mut self.nodes[id as usize];
        if node.is_large() {
            let table: &mut Table<(K, V)> = &mut self.tables[node.start as usize];
            return Some(table.swap_remove(place as u32, |(key, _)| KeyHash::of(key, hasher)));
        }
        let rest: &mut [Option<(K, V)>] = &mut self.runs[node.run()][place..];
        let pair: Option<(K, V)> = rest[0].take();
        rest.rotate_left(1);
        node.tags = node.tags.with_gap_closed(place);
        let hashes =
            self.runs[node.run()].iter().flatten().map(|(key, _)| KeyHash::of(key, hasher));
        self.links[id as usize].filter = hashes.fold(0, |filter, hash| filter | hash.filter_bits());
        self.holes += 1;
        self.tidy();
        pair
    }

    /// Makes the node large first, if it is not.
    fn insert_in_table(
        &mut self,
        id: NodeId,
        hash: KeyHash,
        pair: (K, V),
        hasher: &impl BuildHasher,
    ) {
        let hash_of = |(key, _): &(K, V)| KeyHash::of(key, hasher);
        let put = |table: &mut Table<(K, V)>, hash: KeyHash, pair: (K, V)| {
            table.push(hash, pair, hash_of).unwrap_or_else(|error| panic!("{error}"));
        };
        let node: &mut Node = &mut self.nodes[id as usize];
        if !node.is_large() {
            let (run, mut table) = (node.run(), Table::new());
            for pair in self.runs[run.clone()].iter_mut().filter_map(Option::take) {
                put(&mut table, hash_of(&pair), pair);
            }
            if run.end == self.runs.len() {
                self.runs.truncate(run.start);
            } else {
                self.holes += run.len();
            }
            node.tags = Tags::default().with_spare(node.depth() | IS_LARGE);
            node.start = self.tables.len() as u32;
            self.links[id as usize].filter = u32::MAX;
            push(&mut self.tables, table);
        }
        put(&mut self.tables[node.start as usize], hash, pair);
    }
}

#[cold]
#[track_caller]
fn unknown_node(node: NodeId, nodes: usize) -> ! {
    panic!("{}", crate::Error::UnknownNode { node, nodes })
}
