//! Nested scopes as most programs keep them: hash maps, and a walk up the parents.

use foldhash::HashMap;
use foldhash::fast::RandomState;
use tree_color::{AncestorMap, Color, NodeId};

/// A forest that grows, with a value for some keys at each node. Nodes count from 0.
pub trait Scopes: Default {
    /// Adds a node.
    fn add(&mut self, parent: Option<NodeId>);

    /// Sets the value of `key` at `node`.
    fn bind(&mut self, node: NodeId, key: Color, value: u32);

    /// The lowest node with `key` from `node` up, and its value.
    fn resolve(&self, node: NodeId, key: Color) -> Option<(NodeId, u32)>;
}

/// Ours, with the rivals' hasher.
pub type Ours = AncestorMap<Color, u32, RandomState>;

impl Scopes for Ours {
    #[inline]
    fn add(&mut self, parent: Option<NodeId>) {
        match parent {
            Some(parent) => self.add_child(parent),
            None => self.add_root(),
        };
    }

    #[inline]
    fn bind(&mut self, node: NodeId, key: Color, value: u32) {
        self.insert(node, key, value);
    }

    #[inline]
    fn resolve(&self, node: NodeId, key: Color) -> Option<(NodeId, u32)> {
        self.nearest(node, &key).map(|(owner, &value)| (owner, value))
    }
}

/// A parent and a hash map for each node. A root's parent is out of range, which ends a walk.
#[derive(Debug, Default)]
pub struct MapPerNode(Vec<(NodeId, HashMap<Color, u32>)>);

impl Scopes for MapPerNode {
    #[inline]
    fn add(&mut self, parent: Option<NodeId>) {
        self.0.push((parent.unwrap_or(NodeId::MAX), HashMap::default()));
    }

    #[inline]
    fn bind(&mut self, node: NodeId, key: Color, value: u32) {
        self.0[node as usize].1.insert(key, value);
    }

    #[inline]
    fn resolve(&self, mut node: NodeId, key: Color) -> Option<(NodeId, u32)> {
        loop {
            let (parent, pairs) = self.0.get(node as usize)?;
            if let Some(&value) = pairs.get(&key) {
                return Some((node, value));
            }
            node = *parent;
        }
    }
}

/// The parents, and one hash map for all pairs of a node and a key.
#[derive(Debug, Default)]
pub struct MapOfPairs {
    parents: Vec<NodeId>,
    pairs: HashMap<(NodeId, Color), u32>,
}

impl Scopes for MapOfPairs {
    #[inline]
    fn add(&mut self, parent: Option<NodeId>) {
        self.parents.push(parent.unwrap_or(NodeId::MAX));
    }

    #[inline]
    fn bind(&mut self, node: NodeId, key: Color, value: u32) {
        self.pairs.insert((node, key), value);
    }

    #[inline]
    fn resolve(&self, mut node: NodeId, key: Color) -> Option<(NodeId, u32)> {
        loop {
            let parent: NodeId = *self.parents.get(node as usize)?;
            if let Some(&value) = self.pairs.get(&(node, key)) {
                return Some((node, value));
            }
            node = parent;
        }
    }
}
