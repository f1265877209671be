#![doc = include_str!("../README.md")]

mod archive;
mod error;
mod exchange;
mod folder;
mod gather;
mod group;
mod info;
mod input;
mod interner;
mod interrupt;
mod managed;
mod memory;
mod output;
mod pack;
mod query;
mod reread;
mod residues;
mod rules;
mod series;
mod spill;
mod stream;
mod survey;
#[cfg(test)]
mod testing;
mod text;
mod unheld;
mod warning;
mod years;

// The crates whose types stand in errors, in warnings and in `Archive::grammar`.
#[doc(no_inline)]
pub use {event_log, slp, slp_compress, slp_file, subseq_match};

pub use event_log::{Encoding, Format, Options, Time};
pub use slp_compress::Method;
pub use slp_file::repair::Layout;
pub use subseq_match::Engine;
pub use subseq_store::Damage;

pub use archive::Archive;
pub use error::Error;
pub use exchange::{Export, Import};
pub use folder::Folder;
pub use info::{EventCount, Info, SectionSize};
pub use input::Input;
pub use interrupt::Interrupt;
pub use output::OutputFile;
pub use pack::{Packed, Packer};
pub use query::{Answer, Cohort, Context, Found, Key, Query, Stage, Stats, Step};
pub use survey::{Contents, Survey};
pub use warning::Warning;
