//! A part of the events, and the traits between those who make parts and those who read them.
//!
//! All keys lie in one string: each key's events in time order, and then a position that holds no
//! event. A *position* is a place in that string, from 0. A source may leave out the events that
//! match no term from its count of positions, if the query measures no spans.

use std::borrow::Cow;
use std::ops::Range;

use subseq_match::{Event, Window};
use subseq_store::Occurrence;

use super::found::{Found, Step};
use crate::Error;
use crate::input::text::SymbolRun;
use crate::query::Terms;

/// A run of keys. The first may have begun in an earlier part, and the last may go on in a later one.
#[derive(Debug, Default)]
pub(crate) struct Part<'a> {
    pub(crate) positions: Range<u64>,
    /// The position at which its first key begins.
    pub(crate) key_start: u64,
    /// The events that match a term, in order. Their offsets count from the part's first position.
    /// A key that lies wholly in the part may be said to start as late as its first such event.
    pub(crate) events: Vec<Occurrence>,
    /// The terms for each [`Occurrence::name`].
    pub(crate) terms: Cow<'a, [Terms]>,
    /// The offset after the last event of each key that ends here, if the request needs those.
    pub(crate) key_ends: Vec<u32>,
    /// For the scanner, which tests symbols itself: all those of a text, in the place of `events`.
    pub(crate) symbols: Option<SymbolRun<'a>>,
}

impl Part<'_> {
    #[inline]
    pub(crate) fn position(&self, offset: u32) -> u64 {
        self.positions.start + u64::from(offset)
    }

    /// An occurrence as the matchers take it. Its label is its position.
    #[inline]
    pub(crate) fn event(&self, occurrence: Occurrence) -> Event<'_, u64> {
        let position: u64 = self.position(occurrence.offset);
        let is_first_key: bool = occurrence.key_start == 0;
        let group: u64 = std::hint::select_unpredictable(
            is_first_key,
            self.key_start,
            self.position(occurrence.key_start),
        );
        Event { position, group, steps: &self.terms[occurrence.name as usize], label: position }
    }

    /// The occurrence at `position`, if there is one.
    pub(crate) fn find(&self, position: u64) -> Option<Occurrence> {
        let place =
            self.events.binary_search_by_key(&position, |event| self.position(event.offset));
        place.ok().map(|place| self.events[place])
    }
}

/// What else is known of events, by position. Nothing is decoded until it is asked for.
///
/// It knows the events of the present part, and those that were [live](PartReader::live_positions)
/// when that began. Windows must be asked for in order.
pub(crate) trait Columns {
    /// Nanoseconds since 1970. A source with no times is never asked.
    fn time(&mut self, _position: u64) -> Result<i128, Error> {
        Ok(0)
    }

    /// Whether `last` comes at most `most` nanoseconds after `first`, an earlier event of its key.
    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        Ok(self.time(last)? - self.time(first)? <= most)
    }

    /// The value of a breakdown's field in a first step of the present part. It is empty if the record lacks that.
    fn value(&mut self, _position: u64) -> Result<&str, Error> {
        Ok("")
    }

    /// The key and the ends of `window` as a user counts them, with no steps or times.
    fn locate(&mut self, window: Window) -> Result<Found<'_>, Error>;

    /// What to show of the steps of `window`, which are at these `positions`.
    fn steps(&mut self, window: Window, positions: &[u64]) -> Result<Vec<Step>, Error>;
}

impl dyn Columns + '_ {
    /// Whether `window` lasts at most so many nanoseconds, if there is a limit.
    #[inline]
    pub(crate) fn is_in_time(&mut self, window: Window, most: Option<i128>) -> Result<bool, Error> {
        let limit: Option<i128> = most.filter(|_| window.span() > 1);
        limit.map_or(Ok(true), |most| self.is_within(window.start, window.end - 1, most))
    }
}

/// Takes parts in order.
pub(crate) trait PartReader {
    fn read_part(&mut self, part: &Part<'_>, columns: &mut dyn Columns) -> Result<(), Stop>;

    /// The positions read so far that it may still ask about, and perhaps others. A source that
    /// cannot go back keeps what it knows of these, and so carries a key into the next part.
    fn live_positions(&self) -> Vec<u64>;

    /// If only a key's first window for each step counts, as in a funnel: how many steps the latest
    /// key, which starts at `key_start`, has reached. A source may leave out what cannot take it further.
    fn steps_reached(&self, key_start: u64) -> Option<usize>;
}

/// A source in partitions that can be loaded and read on any thread.
pub(crate) trait Partitioned: Sync {
    type Loaded: Send;
    /// What a thread keeps from one partition to the next.
    type Cursor;

    fn len(&self) -> usize;

    /// Whether a partition shares no key with another, so that it can be searched by itself.
    fn is_whole(&self, partition: usize) -> bool;

    /// Does the work on a partition that need not wait for its turn.
    fn load(&self, partition: usize) -> Result<Self::Loaded, Error>;

    fn cursor(&self) -> Result<Self::Cursor, Error>;

    /// Hands `reader` the parts of a partition.
    fn read(
        &self,
        loaded: &Self::Loaded,
        cursor: &mut Self::Cursor,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop>;
}

/// Why an input is not read to its end.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The collector needs no more.
    Enough,
    Failed(Box<Error>),
}

impl Stop {
    /// Whether `outcome` is that of reading to the end.
    pub(crate) fn is_complete(outcome: Result<(), Stop>) -> Result<bool, Error> {
        match outcome {
            Ok(()) => Ok(true),
            Err(Stop::Enough) => Ok(false),
            Err(Stop::Failed(error)) => Err(*error),
        }
    }

    #[inline]
    pub(crate) fn when(is_enough: bool) -> Result<(), Stop> {
        if is_enough { Err(Stop::Enough) } else { Ok(()) }
    }
}

impl<E: Into<Error>> From<E> for Stop {
    #[cold]
    fn from(error: E) -> Stop {
        Stop::Failed(Box::new(error.into()))
    }
}
