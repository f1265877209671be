//! Which events of a log become rows, and which of their columns those keep.

use std::ops::RangeInclusive;

use super::class::Classify;
use super::filters::{Filters, RecordFilter};
use crate::memory::Memory;
use crate::sort::ShardFormat;

/// The times from `since` up to `until`, in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    pub(crate) since: i128,
    pub(crate) until: i128,
}

impl Period {
    pub(crate) const ALWAYS: Period = Period { since: i128::MIN, until: i128::MAX };

    #[inline]
    pub(crate) fn contains(self, time: i128) -> bool {
        (self.since..self.until).contains(&time)
    }

    pub(crate) fn meets(self, times: &RangeInclusive<i128>) -> bool {
        self.since <= *times.end() && *times.start() < self.until
    }
}

/// Says which events become rows, and what those hold.
#[derive(Clone, Copy)]
pub(crate) struct Projection<'a> {
    /// The query's test of names. With none, every event is a row and keeps its name and not a class.
    pub(crate) classify: Option<&'a dyn Classify>,
    /// The query's conditions on fields, if it has any or carries a value.
    pub(crate) filters: Option<&'a Filters>,
    /// How many of the first fields are carried as [values](crate::sort::ValueTable): by every row, or in a query by first steps.
    pub(crate) carried: usize,
    /// If there are sessions, the longest pause in one. Rows then show every longer pause, also between unmatched events.
    pub(crate) session: Option<i128>,
    /// Events at other times need no rows.
    pub(crate) period: Period,
    /// Whether there are rows for the events of [`NO_CLASS`]. Their payload is how many they stand for.
    pub(crate) counts_unmatched: bool,
    /// Whether a key is listed even where it has no row, so that keys are in order of first appearance.
    pub(crate) lists_all_keys: bool,
    /// Whether a row's payload must tell its source line.
    pub(crate) keeps_lines: bool,
    /// Whether the payload does so through a [note](crate::sort::Note), which also has the text to show.
    pub(crate) keeps_notes: bool,
    /// Whether times are needed for more than to put rows in order.
    pub(crate) keeps_times: bool,
    /// Set if the inputs are consecutive archives, and times only serve to rule out windows or hops
    /// of more than so many nanoseconds. Most rows then need no true time.
    pub(crate) max_duration: Option<i128>,
    /// Whether batches give a few of their times of day, for the warning about times that are only dates.
    pub(crate) samples_times_of_day: bool,
    /// Whether batches give their earliest and latest time, for the warning about a range that misses those.
    pub(crate) keeps_extent: bool,
    /// If the rows will go to shards, their format. A large batch is then partitioned by the thread that makes it.
    pub(crate) shard_format: Option<ShardFormat>,
    pub(crate) memory: Memory,
}

impl<'a> Projection<'a> {
    /// The tests of the query's conditions on fields, for one batch.
    pub(super) fn record_filter(&self) -> Option<RecordFilter<'a>> {
        self.filters
            .zip(self.classify)
            .map(|(filters, classify)| RecordFilter::new(filters, classify))
    }

    /// All that an archive stores.
    pub(crate) fn all(memory: Memory) -> Projection<'static> {
        Projection {
            classify: None,
            filters: None,
            carried: 0,
            session: None,
            period: Period::ALWAYS,
            counts_unmatched: true,
            lists_all_keys: true,
            keeps_lines: true,
            keeps_notes: false,
            keeps_times: true,
            max_duration: None,
            samples_times_of_day: false,
            keeps_extent: false,
            shard_format: None,
            memory,
        }
    }
}
