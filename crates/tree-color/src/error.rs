//! Why a forest or an index was refused.

use crate::{Color, MatrixError, NodeId};

/// The most nodes in a forest.
pub(crate) const MAX_NODES: usize = i32::MAX as usize;

/// Why a forest or an index could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parent, an edge or a pair names a node that does not exist.
    #[error("node {node} does not exist: the forest has {nodes} nodes, numbered from 0")]
    UnknownNode {
        /// The missing node.
        node: NodeId,
        /// How many nodes there are.
        nodes: usize,
    },
    /// A pair names a colour that does not exist.
    #[error("colour {color} does not exist: there are {colors} colours, numbered from 0")]
    UnknownColor {
        /// The missing colour.
        color: Color,
        /// How many colours there are.
        colors: usize,
    },
    /// A node is its own ancestor. A root has no parent; it is not its own.
    #[error("node {node} is its own ancestor: a forest has no cycles, and a root has no parent")]
    Cycle {
        /// The least node on a cycle.
        node: NodeId,
    },
    /// Two edges give a node different parents.
    #[error("node {node} has two parents, {first} and {second}: edges go from parent to child")]
    TwoParents {
        /// The child in both edges.
        node: NodeId,
        /// Its parent in the earlier edge.
        first: NodeId,
        /// Its parent in the later edge.
        second: NodeId,
    },
    /// Two of the (child, parent) pairs of a [`ColoredTree`](crate::ColoredTree) disagree.
    #[error(
        "(child, parent) pairs {first} and {second}, counted from 0, give one child two parents"
    )]
    #[non_exhaustive]
    ConflictingPairs {
        /// The place of the earlier among the pairs.
        first: usize,
        /// The place of the later.
        second: usize,
    },
    /// The (child, parent) pairs of a [`ColoredTree`](crate::ColoredTree) make a cycle.
    #[error(
        "(child, parent) pair {pair}, counted from 0, is on a cycle: a root has no parent, \
         and is not its own"
    )]
    #[non_exhaustive]
    CyclicPair {
        /// The place of one pair of the cycle.
        pair: usize,
    },
    /// A (node, colour) pair of a [`ColoredTree`](crate::ColoredTree) names no node of the tree.
    #[error(
        "the node of (node, colour) pair {pair}, counted from 0, is in no (child, parent) pair"
    )]
    #[non_exhaustive]
    StrayPair {
        /// Its place among the pairs.
        pair: usize,
    },
    /// A colour was given to a node that a [`ColoredTree`](crate::ColoredTree) does not have.
    #[error("the tree has no such node")]
    NoSuchNode,
    /// The matrix of colours does not have one row for each node.
    #[error("the colour matrix has {rows} rows, but the forest has {nodes} nodes")]
    RowCount {
        /// How many rows there are.
        rows: usize,
        /// How many nodes there are.
        nodes: usize,
    },
    /// A [`BitMatrix`](crate::BitMatrix) could not be made. This lets `?` pass that error on.
    #[error(transparent)]
    Matrix(#[from] MatrixError),
    /// There are more than [`Forest::MAX_NODES`](crate::Forest::MAX_NODES) nodes.
    #[error("the forest has more than the limit of {} nodes", MAX_NODES)]
    TooManyNodes,
    /// The input passes a limit that is stated on the type of index.
    #[error("the index would have {count} {what}, and its limit is {limit}")]
    #[non_exhaustive]
    Limit {
        /// What there are too many of.
        what: &'static str,
        /// How many there are.
        count: u64,
        /// How many there may be.
        limit: u64,
    },
    /// The system will not grant the memory that the build needs. It was asked for before use.
    #[error("the build needs about {} MiB, which cannot be allocated", bytes.div_ceil(1 << 20))]
    #[non_exhaustive]
    OutOfMemory {
        /// The estimate that was refused.
        bytes: u128,
    },
}

impl Error {
    /// Refuses a `count` that is over `limit`.
    pub(crate) fn check_limit(what: &'static str, count: usize, limit: u64) -> Result<(), Error> {
        let count: u64 = count as u64;
        if count > limit { Err(Error::Limit { what, count, limit }) } else { Ok(()) }
    }
}
