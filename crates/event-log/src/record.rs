//! One event of a log.

use crate::Time;

/// One event of a log. It borrows from the [`Reader`](crate::Reader)'s buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// The event's name. Never empty.
    pub event: &'a str,
    /// Whose event it is: `Some` exactly if the reader [has a key](crate::Reader::has_key).
    pub key: Option<&'a str>,
    /// When it happened: `Some` exactly if the reader [has a time](crate::Reader::has_time).
    pub time: Option<Time>,
    /// The line on which the record begins, counted from 1 through all the files read.
    pub line: u64,
    /// That line, as [`Layout::decode_line`](crate::Layout::decode_line) gives it. A row of a table has only its event.
    pub source: &'a str,
}
