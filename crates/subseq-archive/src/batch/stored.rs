//! Batches from the parts of archives.
//!
//! Their events come key by key, and not in file order. But the keys are in order of first
//! appearance and ties are in file order, which is all that the order decides.

use std::sync::{Arc, Mutex, PoisonError};

use subseq_store::log::{Log, Lookup, Timeline};
use subseq_store::{Entries, Finder, Occurrence, Part, Store, Strings};

use super::key_numbers::{key_starts, ranks};
use super::projection::{NO_CLASS, Projection};
use super::selection::Selection;
use crate::sort::{Batch, Note, Row, ShardFormat, ShardedWriter};
use crate::{Archive, Error};

/// An archive among the inputs of a log.
pub(super) struct Stored {
    pub(super) archive: Archive,
    /// The lines of the inputs before it.
    pub(super) lines_before: u64,
    /// Whether the inputs are in order of time, so that rows need no times to be sorted.
    pub(super) is_in_order: bool,
    /// The names that are wanted. The first thread to need them looks them up.
    selection: Mutex<Option<Arc<Selection>>>,
}

/// What one batch is made from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// The block of names with this number, and no events.
    Names(usize),
    Part(usize),
}

impl Stored {
    pub(super) fn new(archive: Archive, lines_before: u64, is_in_order: bool) -> Stored {
        Stored { archive, lines_before, is_in_order, selection: Mutex::new(None) }
    }

    pub(super) fn batch(&self, task: Task, projection: Projection<'_>) -> Result<Batch, Error> {
        let store: &Store = &self.archive.store;
        match task {
            Task::Names(block) => {
                let Entries { strings, counts, .. } = store.counted_name_block(block)?;
                Ok(Batch { names: strings.into_owned(), counts, ..Batch::default() })
            }
            Task::Part(part) => self.read(&store.parts()?[part], projection),
        }
    }

    fn selection(&self, projection: Projection<'_>) -> Result<Arc<Selection>, Error> {
        let lock = || self.selection.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(selection) = &*lock() {
            return Ok(Arc::clone(selection));
        }
        let keeps_all: bool =
            projection.classify.is_none() || (projection.counts_unmatched && !self.is_in_order);
        let selection =
            Arc::new(Selection::new(&self.archive.store, projection.classify, keeps_all)?);
        Ok(Arc::clone(lock().insert(selection)))
    }

    fn read(&self, part: &Part, projection: Projection<'_>) -> Result<Batch, Error> {
        let (store, selection): (&Store, Arc<Selection>) =
            (&self.archive.store, self.selection(projection)?);
        let is_wanted: bool =
            part.times.as_ref().is_none_or(|times| projection.period.meets(times));
        let events: Vec<Occurrence> =
            store.occurrences(part, if is_wanted { &selection.names } else { &[] })?;
        let projection =
            Projection { counts_unmatched: projection.counts_unmatched && is_wanted, ..projection };
        let mut batch = Batch::default();
        if projection.classify.is_some() && part.positions.start == 0 {
            batch.rowless_classes.clone_from(&selection.classes);
        }
        let visits_all_keys: bool = projection.lists_all_keys || projection.counts_unmatched;
        if events.is_empty() && !visits_all_keys {
            return Ok(batch);
        }
        let shard_format: Option<ShardFormat> =
            projection.shard_format.filter(|shard_format| events.len() >= shard_format.min_rows);
        batch.rows.reserve(if shard_format.is_none() { events.len() } else { 0 });
        let needs_times: bool = projection.keeps_times || !self.is_in_order;
        let mut rows = BatchBuilder {
            stored: self,
            projection,
            part,
            selection: &selection,
            times: needs_times.then(|| store.times()).transpose()?.flatten(),
            lines: projection.keeps_lines.then(|| store.lines()).transpose()?.flatten(),
            barriers: store.barriers(part)?,
            counted: (0, 0),
            used: Vec::new(),
            names: Strings::default(),
            shards: shard_format.map(|shard_format| ShardedWriter::new(shard_format, events.len())),
            batch,
        };
        if projection.classify.is_none() || projection.keeps_notes {
            rows.read_names(&events)?;
        }
        let (starts, mut keys): (Vec<u32>, Vec<u32>) = key_starts(&events);
        let numbers: Vec<u32> = ranks(&starts, &rows.barriers);
        if visits_all_keys {
            keys.iter_mut().for_each(|key| *key = numbers[*key as usize]);
            let is_open: bool = rows.barriers.last().is_none_or(|&last| last + 1 < rows.len());
            rows.read_keys(0..rows.barriers.len() as u32 + u32::from(is_open))?;
        } else {
            rows.read_keys(numbers.into_iter())?;
        }
        rows.add(&events, &keys)?;
        let names: Strings =
            if projection.classify.is_none() { rows.names } else { Strings::default() };
        Ok(Batch {
            names,
            sharded: rows.shards.map(ShardedWriter::finish).unwrap_or_default(),
            ..rows.batch
        })
    }
}

/// The batch of one part, as it is filled.
struct BatchBuilder<'a> {
    stored: &'a Stored,
    projection: Projection<'a>,
    part: &'a Part,
    selection: &'a Selection,
    times: Option<Box<dyn Timeline + 'a>>,
    lines: Option<Lookup<'a, u64>>,
    barriers: Vec<u32>,
    /// Where other events are counted: the first offset that no row stands for, and its key.
    counted: (u32, u32),
    /// The places in the selection of the names that occur, in order, and those names.
    used: Vec<u32>,
    names: Strings,
    /// If the batch is partitioned, this takes its keys and rows.
    shards: Option<ShardedWriter>,
    batch: Batch,
}

impl BatchBuilder<'_> {
    fn read_names(&mut self, events: &[Occurrence]) -> Result<(), Error> {
        self.used = events.iter().map(|event| event.name).collect();
        self.used.sort_unstable();
        self.used.dedup();
        let mut finder: Finder<'_> = self.stored.archive.store.name_finder()?;
        for &place in &self.used {
            self.names.push(finder.get(self.selection.names[place as usize].into())?);
        }
        Ok(())
    }

    fn len(&self) -> u32 {
        (self.part.positions.end - self.part.positions.start) as u32
    }

    /// Gives the batch these `keys`, which count from the first of the part.
    fn read_keys(&mut self, keys: impl Iterator<Item = u32>) -> Result<(), Error> {
        let Stored { archive, lines_before, .. } = self.stored;
        let Some(mut finder) = archive.store.key_finder()? else { return Ok(()) };
        let is_sequences: bool = archive.format().has_line_keys();
        for number in keys.map(|key| self.part.keys.start + u64::from(key)) {
            // A sequence has no stored name. It is a line, so no other input shares its key.
            let key: &str = if is_sequences {
                &format!("{lines_before}:{number}")
            } else {
                finder.get(number)?
            };
            match &mut self.shards {
                Some(shards) => shards.add_key(key),
                None => self.batch.keys.push(key),
            }
        }
        Ok(())
    }

    /// Adds the rows of `events`, which have these `keys` of the batch.
    fn add(&mut self, events: &[Occurrence], keys: &[u32]) -> Result<(), Error> {
        let counts_unmatched: bool =
            self.projection.counts_unmatched && self.projection.classify.is_some();
        for (&event, &key) in events.iter().zip(keys) {
            if counts_unmatched {
                self.add_unmatched(event.offset)?;
                self.counted.0 = event.offset + 1;
            }
            let row: Row = self.row(key, event)?;
            self.push(row);
        }
        if counts_unmatched { self.add_unmatched(self.len()) } else { Ok(()) }
    }

    /// Adds a row for each key's events that were not selected, up to `limit`.
    #[inline]
    fn add_unmatched(&mut self, limit: u32) -> Result<(), Error> {
        while self.counted.0 < limit {
            let (start, key): (u32, u32) = self.counted;
            let barrier: u32 = self.barriers.get(key as usize).copied().unwrap_or(u32::MAX);
            let end: u32 = barrier.min(limit);
            if start < end {
                let row = Row::new(key, NO_CLASS, self.time(start)?, (end - start).into());
                self.push(row);
            }
            self.counted = if barrier < limit { (barrier + 1, key + 1) } else { (limit, key) };
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, row: Row) {
        match &mut self.shards {
            Some(shards) => shards.add_row(row),
            None => self.batch.rows.push(row),
        }
    }

    #[inline(always)]
    fn row(&mut self, key: u32, event: Occurrence) -> Result<Row, Error> {
        let (time, class) = (self.time(event.offset)?, self.selection.classes[event.name as usize]);
        let used = || self.used.partition_point(|&place| place < event.name);
        let name: u32 = if self.projection.classify.is_some() { class } else { used() as u32 };
        let is_unmatched: bool = self.projection.classify.is_some() && class == NO_CLASS;
        let Some(lines) = self.lines.as_mut().filter(|_| !is_unmatched) else {
            return Ok(Row::new(key, name, time, 1));
        };
        let line: u64 = lines(self.part.positions.start + u64::from(event.offset))?;
        let line: u64 = line.saturating_add(self.stored.lines_before);
        if !self.projection.keeps_notes {
            return Ok(Row::new(key, name, time, line));
        }
        let note = Note { line, event: self.names.get(used()), text: 0 };
        Ok(Row::new(key, name, time, note.write(&mut self.batch.notes)))
    }

    #[inline]
    fn time(&mut self, offset: u32) -> Result<i128, Error> {
        let position: u64 = self.part.positions.start + u64::from(offset);
        Ok(self.times.as_mut().map_or(Ok(0), |times| times.time(position))?)
    }
}
