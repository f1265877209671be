#![doc = include_str!("../README.md")]

mod adaptive;
mod clustered;
mod dynamic;
mod error;
mod gather;
mod hashing;
mod index;
mod map;
mod memory;
mod named;
mod parallel;
mod shared;
mod solutions;
mod tree;

pub use adaptive::Adaptive;
pub use clustered::{ClusteredConst, ClusteredLog};
pub use dynamic::Dynamic;
pub use error::Error;
pub use index::{Ancestors, ColoredAncestors, FirstQuery, LastQuery};
pub use map::AncestorMap;
pub use named::ColoredTree;
#[doc(no_inline)]
pub use packed_bits::{BitMatrix, Error as MatrixError};
pub use shared::SharedForest;
pub use solutions::{FullTable, PathSummaries, TransposedMatrix};
pub use tree::{ClusterId, ClusterPartition, Forest, HeavyPaths, LevelAncestors};

/// The paper's index: O(1) queries in a few bits for each node and colour, used or not.
/// [`Adaptive`] is never larger. The methods of both are those of [`ColoredAncestors`].
pub type ColorIndex = ClusteredConst;

/// A node, by the caller's own number. The nodes of a forest are `0..node_count`.
pub type NodeId = u32;

/// A colour. The colours of an index are `0..color_count`.
pub type Color = u32;

/// Stands for a missing node, position or cluster in a flat array.
const NONE: u32 = u32::MAX;

/// `value`, unless it is [`NONE`].
#[inline]
fn present(value: u32) -> Option<u32> {
    (value != NONE).then_some(value)
}

/// [`present`] with no branch, for the answer to a query.
///
/// That comes from the last of a chain of cache misses. A wrong guess at it
/// would throw away the later queries that the processor has begun meanwhile.
#[inline(always)]
fn answer(value: u32) -> Option<NodeId> {
    std::hint::select_unpredictable(value != NONE, Some(value), None)
}
