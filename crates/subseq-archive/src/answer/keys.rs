//! The keys of a cohort: those that reached a step, or that dropped off after it.

use std::io;

use subseq_match::Window;
use subseq_store::Strings;

use super::collector::Collector;
use crate::search::{GrammarSearch, Match};
use crate::source::{Columns, Stop};
use crate::{Cohort, Error, Key};

/// Takes keys in order.
pub(crate) trait KeySink {
    fn push(&mut self, key: Key<'_>) -> Result<(), Stop>;
}

/// The user's closure.
impl KeySink for &mut dyn FnMut(Key<'_>) -> io::Result<()> {
    fn push(&mut self, key: Key<'_>) -> Result<(), Stop> {
        Ok(self(key).map_err(Error::Output)?)
    }
}

/// Keys that wait for their turn. A log has only one of the two kinds.
#[derive(Default)]
pub(crate) struct KeyBuffer {
    names: Strings,
    lines: Vec<u64>,
    /// The bytes of names beyond which it stops, so that a part with very long keys is listed directly.
    max_bytes: Option<usize>,
}

impl KeySink for KeyBuffer {
    #[inline]
    fn push(&mut self, key: Key<'_>) -> Result<(), Stop> {
        match key {
            Key::Name(name) => self.names.push(name),
            Key::Line(line) => self.lines.push(line),
        }
        Stop::when(self.max_bytes.is_some_and(|max_bytes| self.names.heap_size() > max_bytes))
    }
}

pub(crate) struct Keys<S> {
    cohort: Cohort,
    sink: S,
    count: u64,
    /// The most bytes of keys that a partial collector may hold.
    max_bytes: usize,
    /// The last key to reach the cohort's step is a member, unless it then arrives at the next. It is
    /// known by its window until its part ends, which spares a look-up for most that go on.
    candidate: Option<Window>,
    looked_up: Option<KeyBuffer>,
}

impl<S: KeySink> Keys<S> {
    pub(crate) fn new(cohort: Cohort, sink: S, max_bytes: usize) -> Keys<S> {
        Keys { cohort, sink, count: 0, max_bytes, candidate: None, looked_up: None }
    }

    fn add_all(&mut self, keys: Option<KeyBuffer>) -> Result<(), Stop> {
        let Some(KeyBuffer { names, lines, .. }) = keys else { return Ok(()) };
        self.count += (names.len() + lines.len()) as u64;
        names
            .iter()
            .map(Key::Name)
            .chain(lines.into_iter().map(Key::Line))
            .try_for_each(|key| self.sink.push(key))
    }

    /// Adds the candidate of an earlier part, whose key has ended.
    #[inline]
    fn add_looked_up(&mut self) -> Result<(), Stop> {
        let key: Option<KeyBuffer> = self.looked_up.take();
        self.add_all(key)
    }
}

impl<S: KeySink> Collector for Keys<S> {
    type Output = u64;
    type Partial = Keys<KeyBuffer>;

    #[inline]
    fn push(&mut self, found: Match<'_>, columns: &mut dyn Columns) -> Result<(), Stop> {
        if found.step == self.cohort.reached() {
            (self.candidate, self.looked_up) = (None, None);
        } else if found.step + 1 == self.cohort.reached() {
            let Some(last) = self.candidate.replace(found.window) else {
                return self.add_looked_up();
            };
            self.count += 1;
            return columns.locate(last)?.key.map_or(Ok(()), |key| self.sink.push(key));
        }
        Ok(())
    }

    fn read_grammar(&mut self, search: &mut GrammarSearch<'_>) -> Result<(), Stop> {
        let steps = self.cohort.reached() - 1..self.cohort.steps_needed();
        search.arrivals(steps, |found, columns| self.push(found, columns))?;
        self.end_part(&mut *search.columns)
    }

    fn finish(mut self) -> Result<u64, Error> {
        Stop::is_complete(self.add_looked_up()).map(|_| self.count)
    }

    fn end_part(&mut self, columns: &mut dyn Columns) -> Result<(), Stop> {
        let Some(window) = self.candidate.take() else { return Ok(()) };
        columns
            .locate(window)?
            .key
            .map_or(Ok(()), |key| self.looked_up.get_or_insert_default().push(key))
    }

    fn split(&self, _: usize) -> Option<Keys<KeyBuffer>> {
        Some(Keys::new(
            self.cohort,
            KeyBuffer { max_bytes: Some(self.max_bytes), ..KeyBuffer::default() },
            0,
        ))
    }

    fn merge(&mut self, partial: Keys<KeyBuffer>) -> Result<(), Stop> {
        self.add_looked_up()?;
        self.add_all(Some(partial.sink))?;
        self.add_all(partial.looked_up)
    }
}
