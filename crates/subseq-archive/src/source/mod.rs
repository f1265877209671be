//! The sources of parts, which are the one form in which events reach a matcher.
//!
//! A source cuts its input into [`Part`]s and hands them to a [`PartReader`] in order, each with the
//! [`Columns`] that tell more about an event on request. One whose parts can be read on any thread
//! is [`Partitioned`] instead, and leaves the order and the threads to the driver.
//!
//! | Input | Source |
//! |---|---|
//! | the archive of a log | [`StoredParts`] |
//! | plain logs, or several archives | [`UnreadLog`], through the sort by key unless there are no keys or times |
//! | a plain text, FASTA or FASTQ | [`read_text`] |

mod archived_lines;
mod found;
mod history;
mod log;
mod part;
mod rows;
mod skips;
mod stored;
mod stored_columns;
mod text;

pub use found::{Context, Found, Key, Step};
pub(crate) use log::UnreadLog;
pub(crate) use part::{Columns, Part, PartReader, Partitioned, Stop};
pub(crate) use stored::StoredParts;
pub(crate) use stored_columns::{LogColumns, TextColumns};
pub(crate) use text::read_text;
