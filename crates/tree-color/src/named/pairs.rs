//! The (node, colour) pairs of a [`ColoredTree`](super::ColoredTree), by node.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use crate::{Color, ColoredAncestors, NodeId};

/// What a `BTreeSet` with full nodes takes for each pair.
const BYTES_A_PAIR: usize = 10;

/// The index `I` has the pairs by colour. They are put in order of node when a query first needs that.
#[derive(Clone)]
pub(super) struct Pairs<I> {
    count: usize,
    by_node: OnceLock<BTreeSet<(NodeId, Color)>>,
    /// Lists the pairs. It is kept here because a tree can be saved with no bound on `I`.
    list: fn(&I) -> Vec<(NodeId, Color)>,
}

impl<I> Pairs<I> {
    /// For an index of so many pairs.
    pub(super) fn new(count: usize) -> Pairs<I>
    where
        I: ColoredAncestors,
    {
        Pairs { count, by_node: OnceLock::new(), list: |index| pairs_of(index).collect() }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// All of them, in order. O(p log p).
    pub(super) fn sorted(&self, index: &I) -> Vec<(NodeId, Color)> {
        let mut pairs: Vec<(NodeId, Color)> = (self.list)(index);
        pairs.sort_unstable();
        pairs
    }

    /// The colours of `node`, in rising order.
    pub(super) fn of_node(
        &self,
        node: NodeId,
        index: &I,
    ) -> impl Iterator<Item = Color> + use<'_, I> {
        let by_node = self.by_node.get_or_init(|| BTreeSet::from_iter(self.sorted(index)));
        by_node.range((node, 0)..=(node, Color::MAX)).map(|&(_, color)| color)
    }

    /// Notes a pair that the index has gained.
    pub(super) fn insert(&mut self, pair: (NodeId, Color)) {
        self.count += 1;
        if let Some(by_node) = self.by_node.get_mut() {
            by_node.insert(pair);
        }
    }

    /// Notes a pair that the index has lost.
    pub(super) fn remove(&mut self, pair: (NodeId, Color)) {
        self.count -= 1;
        if let Some(by_node) = self.by_node.get_mut() {
            by_node.remove(&pair);
        }
    }

    pub(super) fn heap_size(&self) -> usize {
        self.by_node.get().map_or(0, |by_node| by_node.len() * BYTES_A_PAIR)
    }
}

/// The pairs of `index`, by colour.
pub(super) fn pairs_of(index: &impl ColoredAncestors) -> impl Iterator<Item = (NodeId, Color)> {
    let colors = (0..index.color_count()).map(|color| color as Color);
    colors.flat_map(|color| index.nodes_with_color(color).map(move |node| (node, color)))
}
