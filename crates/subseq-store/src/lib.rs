#![doc = include_str!("../README.md")]

mod blob;
mod coding;
mod column;
mod container;
mod dictionary;
mod error;
pub mod fasta;
mod frames;
mod key_numbers;
mod keys;
pub mod log;
mod log_grammar;
mod manifest;
mod name_index;
mod occurrences;
mod packed_keys;
mod parts;
mod restore;
mod rule_walk;
mod select;
mod skeleton;
mod source;
mod storage;
mod store;
mod strings;
#[cfg(test)]
mod testing;
mod unpack;
// For the temporary files of `subseq-archive`, which is pinned to this version.
#[doc(hidden)]
pub mod varint;
mod verify;
mod writer;

#[doc(no_inline)]
pub use {event_log, slp, slp_file};

pub use coding::{CodePage, Coding};
pub use container::{is_archive, is_stump};
pub use dictionary::{Entries, Finder};
pub use error::{Damage, Error};
pub use keys::Keys;
pub use manifest::{File, Manifest};
pub use name_index::NameEntry;
pub use parts::form::Form;
pub use parts::{Event, Occurrence, Part, Piece};
pub use skeleton::SkeletonWriter;
pub use store::Store;
pub use strings::Strings;
pub use writer::{Push, Writer};
// For `subseq-archive` too, and free to change with it.
#[doc(hidden)]
pub use {
    parts::{BodyOptions, FieldColumn, Margins, Posting},
    rule_walk::RuleWalk,
    select::Selector,
};
