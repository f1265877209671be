//! Hash tables for the caller's own names and keys.
//!
//! The standard map does not serve: it would hash a key again at each node of a walk,
//! and to number names it would need a second copy of each, and so `Clone`.

mod table;
mod tags;

pub(crate) use table::Table;
pub(crate) use tags::{KeyHash, Tags};
