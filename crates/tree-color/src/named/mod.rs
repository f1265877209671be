//! A coloured forest in the caller's own names.

mod edges;
mod names;
mod pairs;
mod queries;
#[cfg(feature = "serde")]
mod saved;
mod shape;
mod tree;

pub use tree::ColoredTree;
