//! A log from version 2 on. Its string is cut into *parts*, each with its own times and lines.
//!
//! The names of a part's events are in its lists, in the grammar of the *segment* that it lies in,
//! or in both. [`form`] decides which.

mod body;
mod chunk;
mod codes;
mod column;
mod column_writer;
mod columns;
mod contents;
mod deltas;
mod field;
pub(crate) mod form;
mod grammar;
mod lists;
mod margins;
mod merge;
mod pace;
mod part;
mod piece;

pub use body::BodyOptions;
pub(crate) use body::write_body;
pub(crate) use contents::Contents;
pub use field::FieldColumn;
pub(crate) use grammar::{Segment, join};
pub use lists::{Occurrence, Posting};
pub use margins::Margins;
pub use part::Part;
pub use piece::{Event, Piece};
