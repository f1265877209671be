#![doc = include_str!("../README.md")]

mod blob;
mod coding;
mod column;
mod container;
mod error;
pub mod fasta;
mod frames;
mod keys;
pub mod log;
mod manifest;
mod restore;
mod skeleton;
mod source;
mod store;
mod strings;
mod unpack;
mod varint;
mod writer;

#[doc(no_inline)]
pub use {event_log, slp, slp_file};

pub use coding::{CodePage, Coding};
pub use container::{is_archive, is_stump};
pub use error::{Damage, Error};
pub use keys::Keys;
pub use manifest::{File, Manifest};
pub use skeleton::SkeletonWriter;
pub use store::Store;
pub use strings::Strings;
pub use writer::Writer;
