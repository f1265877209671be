//! What every kind of answer provides.

use crate::Error;
use crate::search::{GrammarSearch, Match};
use crate::source::{Columns, Part, Stop};

/// Makes one kind of answer from matches, and stops with [`Stop::Enough`] once that is settled.
///
/// The driver is generic over it, so the loop over a part's events is compiled for each answer.
pub(crate) trait Collector: Sized {
    type Output;
    /// A collector for some whole keys, on another thread.
    type Share: Collector + Send;

    /// Takes the next match, of which `columns` can tell more.
    fn push(&mut self, found: Match<'_>, columns: &mut dyn Columns) -> Result<(), Stop>;

    /// Gets its answer from a grammar: by a count where the engines have one, or else by [`Collector::push`].
    fn read_grammar(&mut self, search: &mut GrammarSearch<'_>) -> Result<(), Stop>;

    fn finish(self) -> Result<Self::Output, Error>;

    /// Comes before the matches that end in `part`.
    fn begin_part(&mut self, _part: &Part<'_>) {}

    /// Comes after them, while `columns` still know the part's events.
    fn end_part(&mut self, _columns: &mut dyn Columns) -> Result<(), Stop> {
        Ok(())
    }

    /// Takes the number of arrivals at each step, from a matcher that only counts them.
    fn add_counts(&mut self, _counts: &[u64]) {}

    /// A new share, one of so many `threads`. `None` if all keys must pass through this collector.
    /// A share that stops has given up, and its keys then do pass through this one.
    fn split(&self, _threads: usize) -> Option<Self::Share> {
        None
    }

    /// Takes in a share, whose keys follow all those so far.
    fn merge(&mut self, _share: Self::Share) -> Result<(), Stop> {
        Ok(())
    }
}
