//! The number of windows, after the last conditions on them: disjointness, skip and limit.

use subseq_match::Window;

use super::collector::Collector;
use crate::search::{GrammarSearch, Match};
use crate::source::{Columns, Stop};
use crate::{Error, Query};

pub(crate) struct Count {
    is_disjoint: bool,
    /// Where the next disjoint window may start.
    free_from: u64,
    skip: u64,
    limit: u64,
    /// How many windows there have been, the skipped ones too.
    pub(super) seen: u64,
}

impl Count {
    pub(crate) fn new(query: &Query) -> Count {
        let limit: u64 = query.limit.unwrap_or(u64::MAX);
        Count { is_disjoint: query.disjoint, free_from: 0, skip: query.skip, limit, seen: 0 }
    }

    /// Takes note of `window`, and says whether it counts.
    #[inline]
    pub(super) fn admits(&mut self, window: Window) -> bool {
        if self.is_disjoint && window.start < self.free_from {
            return false;
        }
        (self.free_from, self.seen) = (window.end, self.seen + 1);
        self.seen > self.skip && self.seen - self.skip <= self.limit
    }

    /// Stops once no later window can count.
    #[inline]
    pub(super) fn check_limit(&self) -> Result<(), Stop> {
        Stop::when(self.of(self.seen) == self.limit)
    }

    /// How many count of so many `windows`, which are disjoint if they must be.
    #[inline]
    pub(crate) fn of(&self, windows: u64) -> u64 {
        windows.saturating_sub(self.skip).min(self.limit)
    }
}

impl Collector for Count {
    type Output = u64;
    type Partial = Count;

    #[inline]
    fn push(&mut self, found: Match<'_>, _: &mut dyn Columns) -> Result<(), Stop> {
        self.admits(found.window);
        self.check_limit()
    }

    fn read_grammar(&mut self, search: &mut GrammarSearch<'_>) -> Result<(), Stop> {
        let Some(count) = search.count()? else {
            return search.windows(0, |found, columns| self.push(found, columns));
        };
        self.seen = count;
        Ok(())
    }

    fn finish(self) -> Result<u64, Error> {
        Ok(self.of(self.seen))
    }

    fn end_part(&mut self, _: &mut dyn Columns) -> Result<(), Stop> {
        self.check_limit()
    }

    fn split(&self, _: usize) -> Option<Count> {
        Some(Count { free_from: 0, skip: 0, limit: u64::MAX, seen: 0, ..*self })
    }

    fn merge(&mut self, partial: Count) -> Result<(), Stop> {
        self.seen += partial.seen;
        self.check_limit()
    }
}
