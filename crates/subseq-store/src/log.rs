//! What may be asked of a log, whether it is in an archive or was just read.

use event_log::Format;
use slp::Symbol;

use crate::{Error, Keys, Strings};

/// Gives a value for a position in the log's string. Nearby positions are cheapest.
pub type Lookup<'a, T> = Box<dyn FnMut(u64) -> Result<T, Error> + 'a>;

/// The times of a log's events, by position.
pub trait Timeline {
    /// Nanoseconds since 1970.
    ///
    /// # Errors
    /// If they cannot be read.
    fn time(&mut self, position: u64) -> Result<i128, Error>;

    /// Whether the event at `last` comes at most `most` nanoseconds after that at `first`, an
    /// earlier one of the same key. This may be quicker than to find both times.
    ///
    /// # Errors
    /// Likewise.
    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        let first: i128 = self.time(first)?;
        Ok(self.time(last)?.saturating_sub(first) <= most)
    }
}

impl<F: FnMut(u64) -> Result<i128, Error>> Timeline for F {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        self(position)
    }
}

/// All that stands beside a log's grammar. Each part costs nothing until it is asked for.
pub trait Log {
    /// The events' names. An event's symbol is the number of its name.
    fn names(&self) -> Result<&Strings, Error>;

    /// Whether the events are grouped by key.
    fn has_keys(&self) -> bool;

    /// The keys, if there are any.
    fn keys(&self) -> Result<Option<&Keys>, Error>;

    /// The times, if there are any.
    fn times(&self) -> Result<Option<Box<dyn Timeline + '_>>, Error>;

    /// The numbers of the source lines, from 1. The residues of `fasta` have none.
    fn lines(&self) -> Result<Option<Lookup<'_, u64>>, Error>;

    /// The text of the source lines. The residues of `fasta` have none.
    fn source(&self) -> Result<Option<Lookup<'_, String>>, Error>;
}

/// The symbol that ends each key: the first that names no event.
pub fn barrier(names: &Strings) -> Symbol {
    names.len() as Symbol
}

/// Whether a string in `format` has a [`Log`] beside it.
pub fn has_log(format: Format) -> bool {
    format.is_log() || format.has_residues()
}
