//! Saves and loads a [`ColoredTree`].
//!
//! Only the names, the parents and the pairs are saved. Loading checks them and
//! builds the index anew, so no array that a query trusts ever comes from outside,
//! and a saved tree does not depend on the layouts of the release that saved it.

use std::hash::{BuildHasher, Hash};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::names::Names;
use super::tree::ColoredTree;
use crate::{Color, ColoredAncestors, Forest, NodeId};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "ColoredTree")]
struct Saved<Nodes, Colors> {
    version: u32,
    nodes: Nodes,
    /// By node: the place of its parent in `nodes`.
    parents: Vec<Option<NodeId>>,
    colors: Colors,
    /// Places in `nodes` and `colors`.
    pairs: Vec<(NodeId, Color)>,
}

/// Writes `{version, nodes, parents, colors, pairs}`, in which `parents` and `pairs`
/// give nodes and colours by their places in the two lists. O(t + σ + p log p).
impl<N: Serialize, C: Serialize, I, S> Serialize for ColoredTree<N, C, I, S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let (nodes, colors) = (self.nodes.list(), self.colors.list());
        let (parents, pairs) = (self.shape.parents().collect(), self.pairs.sorted(&self.index));
        Saved { version: VERSION, nodes, parents, colors, pairs }.serialize(serializer)
    }
}

/// Refuses whatever is not a coloured forest, and costs as much as a build.
/// A tree may be loaded with another index or hasher than it was saved with.
impl<'de, N, C, I, S> Deserialize<'de> for ColoredTree<N, C, I, S>
where
    N: Deserialize<'de> + Hash + Eq,
    C: Deserialize<'de> + Hash + Eq,
    I: ColoredAncestors,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        load(Saved::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

type Refusal = Box<dyn std::error::Error>;

fn load<N: Hash + Eq, C: Hash + Eq, I: ColoredAncestors, S: BuildHasher + Default>(
    Saved { version, nodes, parents, colors, pairs }: Saved<Vec<N>, Vec<C>>,
) -> Result<ColoredTree<N, C, I, S>, Refusal> {
    if version != VERSION {
        return Err(
            format!("the tree has version {version}, and this release reads {VERSION}").into()
        );
    }
    if nodes.len() != parents.len() {
        return Err(
            format!("the tree has {} nodes but {} parents", nodes.len(), parents.len()).into()
        );
    }
    let hasher = S::default();
    let (nodes, colors) =
        (distinct("nodes", nodes, &hasher)?, distinct("colours", colors, &hasher)?);
    Ok(ColoredTree::assemble(nodes, colors, Forest::from_parents(parents)?, pairs, hasher)?)
}

fn distinct<T: Hash + Eq>(
    what: &str,
    list: Vec<T>,
    hasher: &impl BuildHasher,
) -> Result<Names<T>, Refusal> {
    let mut names: Names<T> = Names::new();
    for (place, name) in list.into_iter().enumerate() {
        let number: usize = names.add(name, hasher)? as usize;
        if number != place {
            return Err(format!("{what} {number} and {place} have the same name").into());
        }
    }
    Ok(names)
}
