//! Saves and loads an [`AncestorMap`].
//!
//! Only the parents and the pairs are saved, and loading adds them one by one. So a saved
//! map depends neither on its hasher nor on the layouts of the release that saved it.

use std::hash::{BuildHasher, Hash};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ancestor_map::AncestorMap;
use crate::{Error, Forest, NodeId};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "AncestorMap")]
struct Saved<K, V> {
    version: u32,
    /// By node.
    parents: Vec<Option<NodeId>>,
    pairs: Vec<(NodeId, K, V)>,
}

/// Writes `{version, parents, pairs}`, in which a pair is `[node, key, value]`. O(t + p).
impl<K: Serialize, V: Serialize, S> Serialize for AncestorMap<K, V, S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let parents = (0..self.node_count() as NodeId).map(|node| self.parent(node)).collect();
        Saved { version: VERSION, parents, pairs: self.iter().collect() }.serialize(serializer)
    }
}

/// Nodes keep their numbers. It refuses whatever no map could have written.
impl<'de, K, V, S> Deserialize<'de> for AncestorMap<K, V, S>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        load(Saved::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

fn load<K: Hash + Eq, V, S: BuildHasher + Default>(
    Saved { version, parents, pairs }: Saved<K, V>,
) -> Result<AncestorMap<K, V, S>, String> {
    if version != VERSION {
        return Err(format!("the map has version {version}, and this release reads {VERSION}"));
    }
    let (nodes, mut map) = (parents.len(), AncestorMap::default());
    if nodes > Forest::MAX_NODES {
        return Err(Error::TooManyNodes.to_string());
    }
    for (node, parent) in (0..).zip(parents) {
        match parent {
            None => map.add_root(),
            Some(parent) if parent < node => map.add_child(parent),
            Some(parent) => {
                return Err(format!("node {node} does not come after its parent, node {parent}"));
            }
        };
    }
    for (place, (node, key, value)) in pairs.into_iter().enumerate() {
        if node as usize >= nodes {
            return Err(Error::UnknownNode { node, nodes }.to_string());
        }
        if map.insert(node, key, value).is_some() {
            return Err(format!("pair {place}, counted from 0, repeats a key of node {node}"));
        }
    }
    Ok(map)
}
