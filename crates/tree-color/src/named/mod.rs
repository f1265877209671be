//! A coloured forest in the caller's own names.

mod names;
mod queries;
#[cfg(feature = "serde")]
mod saved;
mod shape;
mod tree;

pub use tree::ColoredTree;
