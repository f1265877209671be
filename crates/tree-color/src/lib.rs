#![doc = include_str!("../README.md")]

mod clustered;
mod error;
mod gather;
mod index;
mod memory;
mod parallel;
mod solutions;
mod tree;

pub use clustered::{ClusteredConst, ClusteredLog};
pub use error::Error;
pub use index::{Ancestors, ColoredAncestors, FirstQuery, LastQuery};
#[doc(no_inline)]
pub use packed_bits::{BitMatrix, Error as MatrixError};
pub use solutions::{FullTable, PathSummaries, TransposedMatrix};
pub use tree::{ClusterId, ClusterPartition, Forest, HeavyPaths, LevelAncestors};

/// The index to use unless you have a reason for another: O(1) queries in a
/// few bits for each node and colour. Its methods are those of [`ColoredAncestors`].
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
