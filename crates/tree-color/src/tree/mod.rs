//! Forests, and the decompositions that know nothing of colours.

mod clusters;
mod forest;
mod heavy_paths;
mod level_ancestors;
mod packing;

pub(crate) use clusters::Members;
pub use clusters::{ClusterId, ClusterPartition};
pub use forest::Forest;
pub(crate) use forest::{Position, Span};
pub use heavy_paths::HeavyPaths;
pub(crate) use level_ancestors::Ladders;
pub use level_ancestors::LevelAncestors;
pub(crate) use packing::WIDTH;
