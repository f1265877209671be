//! Forests as they grow: nodes and pairs in the order in which they are added, with queries.

use anyhow::Result;
use tree_color::{Color, FirstQuery, NodeId};

use super::real_trees::RealTree;
use super::trees::{Shape, Workload};
use crate::random::Random;

/// One change to a forest whose nodes count from 0.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// A new node, with its parent.
    Node(Option<NodeId>),
    /// A node gets a key.
    Pair(NodeId, Color),
}

/// The nodes of `tree` in the order of its file, each followed by its pairs, and its queries.
///
/// A node whose parent comes later in the file brings its missing ancestors forward, so nodes are renumbered.
pub fn of_real_tree(tree: &RealTree) -> (Vec<Change>, Vec<FirstQuery>) {
    let mut numbers: Vec<Option<NodeId>> = vec![None; tree.forest.node_count()];
    let (mut changes, mut count): (Vec<Change>, NodeId) = (Vec::new(), 0);
    for node in 0..numbers.len() as NodeId {
        let upward = std::iter::successors(Some(node), |&node| tree.forest.parent(node));
        let missing: Vec<NodeId> =
            upward.take_while(|&node| numbers[node as usize].is_none()).collect();
        for node in missing.into_iter().rev() {
            changes.push(Change::Node(
                tree.forest.parent(node).and_then(|parent| numbers[parent as usize]),
            ));
            let from: usize = tree.pairs.partition_point(|pair| pair.0 < node);
            let own = tree.pairs[from..].iter().take_while(|pair| pair.0 == node);
            changes.extend(own.map(|&(_, key)| Change::Pair(count, key)));
            (numbers[node as usize], count) = (Some(count), count + 1);
        }
    }
    let renumber =
        |query: &FirstQuery| Some(FirstQuery { node: numbers[query.node as usize]?, ..*query });
    (changes, tree.queries.iter().filter_map(renumber).collect())
}

/// A change, and the queries that follow it.
pub type Round = (Change, [FirstQuery; 9]);

/// The deep, sparse tree of the other targets: 256 keys, each on one node in 1,024.
///
/// # Errors
/// If it does not fit in memory.
pub fn deep_tree(nodes: usize) -> Result<Vec<Round>> {
    const KEYS: usize = 256;
    let Workload { forest, colors, .. } = Workload::new(Shape::Deep, nodes, KEYS, 1024, 0)?;
    let changes = (0..nodes as NodeId).flat_map(|node| {
        let pairs = colors.ones(node as usize).map(move |key| Change::Pair(node, key as Color));
        std::iter::once(Change::Node(forest.parent(node))).chain(pairs)
    });
    Ok(with_queries(changes, |_| KEYS))
}

/// A path on which each node has a key of its own, as in a long chain of `let`.
pub fn path(nodes: usize) -> Vec<Round> {
    let changes = (0..nodes as NodeId)
        .flat_map(|node| [Change::Node(node.checked_sub(1)), Change::Pair(node, node)]);
    with_queries(changes, |nodes| nodes)
}

/// Each query is for any of the nodes so far, and any of the `keys` that so many nodes have.
fn with_queries(
    changes: impl Iterator<Item = Change>,
    keys: impl Fn(usize) -> usize,
) -> Vec<Round> {
    let (mut random, mut nodes): (Random, usize) = (Random::new(8), 0);
    let round = |change: Change| {
        nodes += usize::from(matches!(change, Change::Node(_)));
        let query = |_| FirstQuery {
            node: random.below(nodes) as NodeId,
            color: random.below(keys(nodes)) as Color,
        };
        (change, std::array::from_fn(query))
    };
    changes.map(round).collect()
}
