//! Makes a forest of pairs of names.

use std::hash::{BuildHasher, Hash};

use super::names::Names;
use crate::{Error, Forest, NONE, NodeId, memory};

/// Numbers the nodes of (child, parent) `pairs` as they first appear, and lays them out.
///
/// A parent is numbered before its child, so pairs in pre-order give numbers in pre-order.
pub(super) fn read_forest<N: Hash + Eq>(
    pairs: impl Iterator<Item = (N, Option<N>)>,
    hasher: &impl BuildHasher,
) -> Result<(Names<N>, Forest), Error> {
    let mut names: Names<N> = Names::new();
    // By node: its parent, and the first pair that has it as the child.
    let mut edges: Vec<Option<(NodeId, usize)>> = Vec::new();
    for (pair, (child, parent)) in pairs.enumerate() {
        let parent: NodeId = parent.map_or(Ok(NONE), |parent| names.add(parent, hasher))?;
        let child: NodeId = names.add(child, hasher)?;
        while edges.len() < names.list().len() {
            memory::push(&mut edges, None)?;
        }
        let (known, first) = *edges[child as usize].get_or_insert((parent, pair));
        if known != parent {
            return Err(Error::ConflictingPairs { first, second: pair });
        }
    }
    let parents = edges.iter().map(|edge| edge.and_then(|(parent, _)| crate::present(parent)));
    let forest: Forest = Forest::from_parents(parents).map_err(|error| match error {
        Error::Cycle { node } => {
            edges[node as usize].map_or(error, |(_, pair)| Error::CyclicPair { pair })
        }
        _ => error,
    })?;
    Ok((names, forest))
}
