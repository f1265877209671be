//! Batches from the parts of archives.
//!
//! Their events come key by key, and not in file order. But the keys are in order of first
//! appearance and ties are in file order, which is all that the order decides.

use std::hint::select_unpredictable;
use std::sync::{Arc, Mutex, PoisonError};

use subseq_store::log::{Log, Timeline};
use subseq_store::{Entries, Finder, Part, Posting, Selector, Store, Strings};

use super::inner_keys;
use super::projection::{NO_CLASS, Projection, Role};
use super::selection::Selection;
use crate::sort::{Batch, Note, Row};
use crate::{Archive, Error};

/// An archive among the inputs of a log.
pub(super) struct Stored {
    pub(super) archive: Archive,
    /// The lines of the inputs before it.
    pub(super) lines_before: u64,
    /// Whether the inputs are in order of time, so that rows need no times to be sorted.
    pub(super) is_in_order: bool,
    /// The names that are wanted. The first thread to need them looks them up.
    selection: Mutex<Option<Arc<Selected>>>,
}

struct Selected {
    selection: Selection,
    selector: Selector<Arc<Store>>,
    /// By name, if there is a query.
    roles: Vec<Role>,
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

    fn selected(&self, projection: Projection<'_>) -> Result<Arc<Selected>, Error> {
        let lock = || self.selection.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(selected) = &*lock() {
            return Ok(Arc::clone(selected));
        }
        let keeps_all: bool =
            projection.classify.is_none() || (projection.counts_unmatched && !self.is_in_order);
        let selection = Selection::new(&self.archive.store, projection.classify, keeps_all)?;
        let selector = Selector::new(Arc::clone(&self.archive.store), selection.names.clone());
        let roles = projection
            .classify
            .into_iter()
            .flat_map(|all| selection.classes.iter().map(|&class| all.role(class)));
        let selected = Selected { roles: roles.collect(), selection, selector };
        Ok(Arc::clone(lock().get_or_insert(Arc::new(selected))))
    }

    fn read(&self, part: &Part, projection: Projection<'_>) -> Result<Batch, Error> {
        let Selected { selection, selector, roles } = &*self.selected(projection)?;
        let is_wanted: bool =
            part.times.as_ref().is_none_or(|times| projection.period.meets(times));
        let mut events: Vec<Posting> =
            if is_wanted { selector.postings(part)? } else { Vec::new() };
        let counts_unmatched: bool = projection.counts_unmatched && is_wanted;
        let mut needs_time: Vec<bool> = Vec::new();
        if let Some(most) =
            projection.max_duration.filter(|_| !counts_unmatched && !events.is_empty())
            && let Some(margins) = selector.margins(part)?
        {
            needs_time = inner_keys::prune(&mut events, roles, margins.exceed(most));
        }
        let mut builder =
            BatchBuilder { stored: self, projection, part, selection, batch: Batch::default() };
        if projection.classify.is_some() && part.positions.start == 0 {
            builder.batch.rowless_classes.clone_from(&selection.classes);
        }
        let mut barriers: Vec<u32> = Vec::new();
        if projection.lists_all_keys || counts_unmatched {
            barriers = self.archive.store.barriers(part)?;
            let is_open: bool = barriers.last().is_none_or(|&last| last + 1 < builder.len());
            builder.add_keys(&Vec::from_iter(0..barriers.len() as u32 + u32::from(is_open)))?;
        } else if !events.is_empty() {
            builder.add_keys(&renumber_keys(&mut events))?;
        }
        builder.add_rows(&events, &needs_time)?;
        if counts_unmatched && projection.classify.is_some() {
            builder.add_unmatched(&events, &barriers)?;
        }
        let mut batch: Batch = builder.batch;
        if let Some(format) =
            projection.shard_format.filter(|format| events.len() >= format.min_rows)
        {
            let (keys, rows) = (std::mem::take(&mut batch.keys), std::mem::take(&mut batch.rows));
            batch.sharded = format.encode(&keys, &rows);
        }
        Ok(batch)
    }

    /// Its times, if the rows need any.
    fn times(&self, projection: Projection<'_>) -> Result<Option<Box<dyn Timeline + '_>>, Error> {
        let are_needed: bool = projection.keeps_times || !self.is_in_order;
        Ok(if are_needed { self.archive.store.times()? } else { None })
    }
}

/// Numbers the keys of `events` from 0, and returns the number that each had.
fn renumber_keys(events: &mut [Posting]) -> Vec<u32> {
    let (mut old, mut len, mut last) = (vec![0; events.len() + 1], 0_usize, u32::MAX);
    for Posting { key, .. } in events {
        old[len] = *key;
        len += usize::from(std::mem::replace(&mut last, *key) != *key);
        *key = len as u32 - 1;
    }
    old.truncate(len);
    old
}

/// The batch of one part, as it is filled column by column.
struct BatchBuilder<'a> {
    stored: &'a Stored,
    projection: Projection<'a>,
    part: &'a Part,
    selection: &'a Selection,
    batch: Batch,
}

impl BatchBuilder<'_> {
    fn len(&self) -> u32 {
        (self.part.positions.end - self.part.positions.start) as u32
    }

    /// Gives the batch these `keys`, which count from the first of the part.
    fn add_keys(&mut self, keys: &[u32]) -> Result<(), Error> {
        let Stored { archive, lines_before, .. } = self.stored;
        let Some(mut finder) = archive.store.key_finder()? else { return Ok(()) };
        if archive.format().has_line_keys() {
            let numbers = keys.iter().map(|&key| self.part.keys.start + u64::from(key));
            // A sequence has no stored name. It is a line, so no other input shares its key.
            numbers.for_each(|number| self.batch.keys.push(&format!("{lines_before}:{number}")));
        } else {
            self.batch.keys = finder.get_all(self.part.keys.start, keys)?;
        }
        Ok(())
    }

    /// Gives it a row for each of `events`, whose keys are those of the batch.
    ///
    /// Where `needs_time` says no, the row takes the time of the one before it in its key, or else the middle of the part's.
    fn add_rows(&mut self, events: &[Posting], needs_time: &[bool]) -> Result<(), Error> {
        let (start, classes) = (self.part.positions.start, &self.selection.classes);
        let row = |event: &Posting, time: i128| {
            Row::new(event.key, classes[event.name as usize], time, 1)
        };
        self.batch.rows.reserve_exact(events.len());
        match self.stored.times(self.projection)? {
            None => self.batch.rows.extend(events.iter().map(|event| row(event, 0))),
            Some(mut times) => {
                let middle: i128 =
                    self.part.times.as_ref().map_or(0, |all| all.start().midpoint(*all.end()));
                let (mut key, mut time): (u32, i128) = (u32::MAX, middle);
                for (index, event) in events.iter().enumerate() {
                    time = select_unpredictable(
                        std::mem::replace(&mut key, event.key) == event.key,
                        time,
                        middle,
                    );
                    if needs_time.get(index) != Some(&false) {
                        time = times.time(start + u64::from(event.offset))?;
                    }
                    self.batch.rows.push(row(event, time));
                }
            }
        }
        if self.projection.classify.is_none() || self.projection.keeps_lines {
            self.add_names_and_lines(events)?;
        }
        Ok(())
    }

    /// Gives the rows of `events` their names if they have no classes, and their lines or notes.
    fn add_names_and_lines(&mut self, events: &[Posting]) -> Result<(), Error> {
        let Projection { classify, keeps_lines, keeps_notes, .. } = self.projection;
        let (store, Batch { rows, names, notes, .. }) =
            (&self.stored.archive.store, &mut self.batch);
        // The places in the selection of the names that occur, in order.
        let mut used: Vec<u32> = Vec::new();
        if classify.is_none() || keeps_notes {
            used.extend(events.iter().map(|event| event.name));
            used.sort_unstable();
            used.dedup();
            let mut finder: Finder<'_> = store.name_finder()?;
            let symbols = used.iter().map(|&place| self.selection.names[place as usize]);
            *names = finder.get_all(0, &Vec::from_iter(symbols))?;
        }
        let mut lines = if keeps_lines { store.lines()? } else { None };
        for (row, event) in rows.iter_mut().zip(events) {
            let name = || used.partition_point(|&place| place < event.name);
            let is_unmatched: bool = classify.is_some() && row.name == NO_CLASS;
            row.name = if classify.is_none() { name() as u32 } else { row.name };
            let Some(lines) = lines.as_mut().filter(|_| !is_unmatched) else { continue };
            let line: u64 = lines(self.part.positions.start + u64::from(event.offset))?;
            let line: u64 = line.saturating_add(self.stored.lines_before);
            let payload: u64 = match keeps_notes {
                true => Note { line, event: names.get(name()), text: 0 }.write(notes),
                false => line,
            };
            *row = Row::new(row.key, row.name, row.time(), payload);
        }
        if classify.is_some() {
            *names = Strings::default();
        }
        Ok(())
    }

    /// Adds a row for each run of a key's events that lies between the selected `events`.
    fn add_unmatched(&mut self, events: &[Posting], barriers: &[u32]) -> Result<(), Error> {
        let (selected, len): (Vec<Row>, u32) = (std::mem::take(&mut self.batch.rows), self.len());
        let mut times: Option<Box<dyn Timeline>> = self.stored.times(self.projection)?;
        // The first offset that no row stands for, and its key.
        let (mut start, mut key): (u32, u32) = (0, 0);
        let limits = events.iter().map(|event| event.offset).chain([len]);
        for (limit, row) in limits.zip(selected.into_iter().map(Some).chain([None])) {
            while start < limit {
                let barrier: u32 = barriers.get(key as usize).copied().unwrap_or(u32::MAX);
                let end: u32 = barrier.min(limit);
                if start < end {
                    let position: u64 = self.part.positions.start + u64::from(start);
                    let time: i128 = times.as_mut().map_or(Ok(0), |times| times.time(position))?;
                    self.batch.rows.push(Row::new(key, NO_CLASS, time, (end - start).into()));
                }
                (start, key) = if barrier < limit { (barrier + 1, key + 1) } else { (limit, key) };
            }
            self.batch.rows.extend(row);
            start = limit + 1;
        }
        Ok(())
    }
}
