//! The sort by key: groups a log's events by key and sorts them by time, in bounded memory.
//!
//! [`Batch`]es of [`Row`]s go in, in the order of the log. A [`Grouper`] gives back all keys in
//! order of first appearance. Where that order does not matter, [`Shards`] partition the keys by
//! hash, so that each core can sort some.

mod batch;
mod grouper;
mod interner;
mod key_table;
mod notes;
mod numbering;
mod row;
mod shard_encoding;
mod shards;
mod spill;
mod values;

pub(crate) use batch::Batch;
pub(crate) use grouper::{Grouped, Grouper};
pub(crate) use interner::Interner;
pub(crate) use notes::{Note, Notes, OwnedNote};
pub(crate) use numbering::Dictionary;
pub(crate) use row::Row;
pub(crate) use shard_encoding::{SHARDS, ShardFormat};
pub(crate) use shards::Shards;
pub(crate) use spill::{Item, Sorted, Sorter, Spool};
pub(crate) use values::{Value, ValueTable};
