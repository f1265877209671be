//! The public face of the map, and its search.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};
use std::iter;

use super::deep::DeepIndex;
use super::nodes::{Found, Link, Node, Nodes};
use crate::hashing::KeyHash;
use crate::{NONE, NodeId, present};

/// The nodes that a search walks before it turns to the index, which costs as much as many steps.
const SHORT_WALK: usize = 8;

/// A forest that grows, with a map from keys to values at each node.
///
/// It finds the nearest ancestor that has a key: the scope that binds a name, and what the name
/// is bound to. Nodes can be added, and pairs inserted and removed, anywhere and at any time.
/// Keys are hashed and borrowed as by a [`HashMap`](std::collections::HashMap). A search hashes its key once, however far it goes.
///
/// ```
/// use tree_color::AncestorMap;
///
/// let mut scopes = AncestorMap::new();
/// let module = scopes.add_root();
/// let body = scopes.add_child(module);
/// scopes.insert(module, "x", 1);
/// assert_eq!(scopes.get(body, &"x"), None);
/// assert_eq!(scopes.nearest(body, &"x"), Some((module, &1)));
///
/// scopes.insert(body, "x", 2);
/// assert!(scopes.ancestors_with_key(body, &"x").eq([(body, &2), (module, &1)]));
/// assert_eq!(scopes.remove(body, &"x"), Some(2));
/// ```
///
/// With t nodes, each operation takes O(log t) or less, expected and amortised, on any shape.
/// Nodes are never removed.
///
/// A node takes 20 bytes, and a pair is stored as an `Option<(K, V)>`. At a node with more than seven
/// pairs, each takes 8 to 25 bytes more. At a depth of 64 or more, a node takes another 32 bytes, a pair
/// 20 and each distinct key about 30; and every node up to the last such one takes 4 more. Most lists
/// have up to a quarter more in reserve. The room of removed pairs is given back once enough of them
/// are gone, but for those 20 bytes, which are kept for later pairs.
///
/// With the `serde` feature it can be saved and loaded.
///
/// # Panics
/// A method panics if it is given a node that the map does not have. A map holds up to
/// [`Forest::MAX_NODES`](crate::Forest::MAX_NODES) nodes and 2^31 pairs, and may panic beyond that.
/// If memory is refused, it panics or aborts as the standard collections do.
#[derive(Clone)]
pub struct AncestorMap<K, V, S = RandomState> {
    nodes: Nodes<K, V>,
    /// Made with the first deep node.
    deep: Option<Box<DeepIndex>>,
    len: usize,
    hasher: S,
}

impl<K, V> AncestorMap<K, V> {
    /// A map with no nodes. It does not allocate.
    pub fn new() -> AncestorMap<K, V> {
        AncestorMap::default()
    }
}

impl<K, V, S: Default> Default for AncestorMap<K, V, S> {
    fn default() -> AncestorMap<K, V, S> {
        AncestorMap::with_hasher(S::default())
    }
}

impl<K, V, S> AncestorMap<K, V, S> {
    /// The same as [`new`](AncestorMap::new) with another hasher. Hashing is much of a search's time.
    pub fn with_hasher(hasher: S) -> AncestorMap<K, V, S> {
        AncestorMap { nodes: Nodes::new(), deep: None, len: 0, hasher }
    }

    /// Adds a node with no parent. Nodes are numbered from 0 as they are added. Amortised O(1).
    pub fn add_root(&mut self) -> NodeId {
        self.nodes.add(None)
    }

    /// Adds a node below `parent`, which may be any node. Amortised O(log t).
    #[inline]
    #[track_caller]
    pub fn add_child(&mut self, parent: NodeId) -> NodeId {
        let child: NodeId = self.nodes.add(Some(parent));
        if self.nodes.node(child).is_deep() {
            self.deep_index().add_leaf(child, parent);
        }
        child
    }

    /// The parent of `node`, or `None` for a root. O(1).
    #[inline]
    #[track_caller]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        present(self.nodes.expect(node).parent)
    }

    /// `node` itself, then its parent, and so on up to its root. O(1) each.
    #[track_caller]
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        self.nodes.expect(node);
        iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The keys and values of `node` itself, in no particular order. O(1) each.
    #[track_caller]
    pub fn pairs(&self, node: NodeId) -> impl Iterator<Item = (&K, &V)> + Clone {
        self.nodes.pairs(self.nodes.node(node)).map(|(key, value)| (key, value))
    }

    /// The same, with values that can be changed.
    #[track_caller]
    pub fn pairs_mut(&mut self, node: NodeId) -> impl Iterator<Item = (&K, &mut V)> {
        self.nodes.pairs_mut(self.nodes.node(node)).map(|(key, value)| (&*key, value))
    }

    /// Every pair with its node, in the order of the nodes. O(1) for each node and pair.
    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &K, &V)> + Clone {
        let of_node = move |node| self.pairs(node).map(move |(key, value)| (node, key, value));
        (0..self.node_count() as NodeId).flat_map(of_node)
    }

    /// How many nodes there are. O(1).
    pub fn node_count(&self) -> usize {
        self.nodes.count()
    }

    /// How many pairs there are, at all the nodes. O(1).
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether no node has a pair. O(1).
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// About the bytes that it holds on the heap, without what keys and values themselves hold there.
    /// O(1) for each node that has had more than seven pairs.
    pub fn heap_size(&self) -> usize {
        let deep = self.deep.as_ref().map(|deep| size_of::<DeepIndex>() + deep.heap_size());
        self.nodes.heap_size() + deep.unwrap_or(0)
    }

    fn deep_index(&mut self) -> &mut DeepIndex {
        self.deep.get_or_insert_with(|| Box::new(DeepIndex::new()))
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> AncestorMap<K, V, S> {
    /// Sets the value of `key` at `node`, and returns the one that it had there. O(log t).
    ///
    /// As in a `HashMap`, a key that is already there is kept, and only its value changes.
    #[inline]
    #[track_caller]
    pub fn insert(&mut self, node: NodeId, key: K, value: V) -> Option<V> {
        let (own, hash): (Node, KeyHash) = (self.nodes.node(node), self.hash(&key));
        if let Some((place, _)) = self.nodes.find(node, hash, &key) {
            return Some(std::mem::replace(self.nodes.value_mut(node, place)?, value));
        }
        self.nodes.insert(node, hash, (key, value), &self.hasher);
        self.len += 1;
        if own.is_deep() {
            self.deep_index().insert(node, hash);
        }
        None
    }

    /// Takes `key` from `node` itself, and returns the value that it had there. O(log t).
    #[track_caller]
    pub fn remove<Q>(&mut self, node: NodeId, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let (own, hash): (Node, KeyHash) = (self.nodes.node(node), self.hash(key));
        let (place, _) = self.nodes.find(node, hash, key)?;
        let (_, value) = self.nodes.remove(node, place, &self.hasher)?;
        self.len -= 1;
        if own.is_deep() {
            self.deep_index().remove(node, hash);
        }
        Some(value)
    }

    /// The value of `key` at `node` itself. Its ancestors do not count. O(1).
    #[inline]
    #[track_caller]
    pub fn get<Q>(&self, node: NodeId, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let (_, (_, value)) = self.nodes.find(node, self.hash(key), key)?;
        Some(value)
    }

    /// The same as [`get`](Self::get), with a value that can be changed.
    #[inline]
    #[track_caller]
    pub fn get_mut<Q>(&mut self, node: NodeId, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let (place, _) = self.nodes.find(node, self.hash(key), key)?;
        self.nodes.value_mut(node, place)
    }

    /// Whether `node` itself has `key`. O(1).
    #[inline]
    #[track_caller]
    pub fn contains_key<Q>(&self, node: NodeId, key: &Q) -> bool
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.get(node, key).is_some()
    }

    /// The lowest node with `key` from `node` up to its root, **`node` included**, and its value. O(log t).
    #[inline]
    #[track_caller]
    pub fn nearest<Q>(&self, node: NodeId, key: &Q) -> Option<(NodeId, &V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.nodes.expect(node);
        let (owner, (_, (_, value))) = self.search(node, self.hash(key), key)?;
        Some((owner, value))
    }

    /// The same as [`nearest`](Self::nearest), with a value that can be changed, as by an assignment.
    #[inline]
    #[track_caller]
    pub fn nearest_mut<Q>(&mut self, node: NodeId, key: &Q) -> Option<(NodeId, &mut V)>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.nodes.expect(node);
        let (owner, (place, _)) = self.search(node, self.hash(key), key)?;
        Some((owner, self.nodes.value_mut(owner, place)?))
    }

    /// Every node with `key` from `node` up, with its value: first the [`nearest`](Self::nearest),
    /// and then the bindings that it hides. O(log t) each.
    #[track_caller]
    pub fn ancestors_with_key<'a, 'k, Q>(
        &'a self,
        node: NodeId,
        key: &'k Q,
    ) -> impl Iterator<Item = (NodeId, &'a V)> + Clone + use<'a, 'k, Q, K, V, S>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.nodes.expect(node);
        let (hash, mut from): (KeyHash, NodeId) = (self.hash(key), node);
        iter::from_fn(move || {
            let found = self.search(std::mem::replace(&mut from, NONE), hash, key);
            let (owner, (_, (_, value))) = found?;
            from = self.nodes.expect(owner).parent;
            Some((owner, value))
        })
    }

    #[inline]
    fn hash(&self, key: &(impl Hash + ?Sized)) -> KeyHash {
        KeyHash::of(key, &self.hasher)
    }

    /// The lowest node with `key` from `id` up, which may be [`NONE`].
    #[inline(always)]
    fn search<Q>(&self, mut id: NodeId, hash: KeyHash, key: &Q) -> Option<(NodeId, Found<'_, K, V>)>
    where
        K: Borrow<Q>,
        Q: Eq + ?Sized,
    {
        let deep: Option<&DeepIndex> = self.deep.as_deref().inspect(|deep| deep.prefetch(id));
        let mut steps: usize = 0;
        loop {
            let link: Link = self.nodes.link(id)?;
            if let Some(found) = self.nodes.find(id, hash, key) {
                return Some((id, found));
            }
            (id, steps) = (link.parent, steps + 1);
            if let Some(deep) = deep
                && steps == SHORT_WALK
                && let Some(candidate) = deep.candidate(id, hash)
            {
                (id, steps) = (candidate, 0);
            }
        }
    }
}

/// Shows each node by its number, with its parent and its pairs.
impl<K: fmt::Debug, V: fmt::Debug, S> fmt::Debug for AncestorMap<K, V, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |node: NodeId| {
            fmt::from_fn(move |f| {
                let pairs = fmt::from_fn(|f| f.debug_map().entries(self.pairs(node)).finish());
                let mut fields = f.debug_struct("Node");
                fields.field("parent", &self.parent(node)).field("pairs", &pairs).finish()
            })
        };
        f.debug_map().entries((0..self.node_count() as NodeId).map(|id| (id, show(id)))).finish()
    }
}
