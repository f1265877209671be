//! What a [`ColoredTree`](super::ColoredTree) knows of its forest.

use std::hash::{BuildHasher, Hash};

use super::names::Names;
use crate::memory::{self, held};
use crate::{Error, Forest, HeavyPaths, NONE, NodeId};

#[derive(Clone)]
pub(super) struct Shape {
    pub(super) forest: Forest,
    pub(super) paths: HeavyPaths,
    /// By node.
    pub(super) depths: Vec<u32>,
}

impl Shape {
    /// O(t).
    pub(super) fn new(forest: Forest) -> Result<Shape, Error> {
        let mut depths: Vec<u32> = memory::filled(0, forest.node_count())?;
        for &node in forest.preorder() {
            depths[node as usize] =
                forest.parent(node).map_or(0, |parent| depths[parent as usize] + 1);
        }
        Ok(Shape { paths: HeavyPaths::new(&forest)?, forest, depths })
    }

    pub(super) fn heap_size(&self) -> usize {
        self.forest.heap_size() + self.paths.heap_size() + held(&self.depths)
    }
}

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
