//! A map from keys to values at each node of a forest that grows.
//!
//! A search walks up the nodes (`nodes`), which is the quickest way where answers are near.
//! If a short walk leaves it deep in the forest, an index of the deep nodes (`deep`) skips the rest
//! of them. That index is an Euler tour (`order`) with a set of its intervals for each key (`intervals`).

mod ancestor_map;
mod deep;
mod intervals;
mod list;
mod nodes;
mod order;
#[cfg(feature = "serde")]
mod saved;

pub use ancestor_map::AncestorMap;
