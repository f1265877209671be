//! Sorts the rows of batches, and numbers their keys and names across them.

use super::batch::Batch;
use super::numbering::{Dictionary, Numbering};
use super::row::Row;
use super::spill::{Run, Sorted, Sorter, Spool};
use crate::Error;
use crate::memory::Memory;

/// The most events in an archive. With a name and a key for each, its grammar is still not too large.
pub(crate) const MAX_EVENTS: u64 = 1_400_000_000;

/// Takes batches in the order of the log.
pub(crate) struct Grouper {
    /// The log's name, for messages.
    file: String,
    rows: Sorter<Row>,
    /// The rows since some numbers became provisional, in the order of the log.
    waiting: Spool,
    keys: Numbering,
    /// `None` if the rows have classes.
    names: Option<Numbering>,
    events: u64,
}

/// A log in the order in which it is searched.
pub(crate) struct Grouped {
    pub(crate) rows: Sorted<Row>,
    pub(crate) keys: Dictionary,
    /// Empty if the rows have classes.
    pub(crate) names: Dictionary,
}

impl Grouper {
    /// `has_names` says that the rows have names to be numbered, and not classes.
    pub(crate) fn new(file: &str, has_names: bool, memory: Memory) -> Grouper {
        Grouper {
            file: file.to_owned(),
            rows: Sorter::new(memory.rows().min(size_of::<Row>() << 26)),
            waiting: Spool::new(memory.reading()),
            keys: Numbering::new(memory.keys(), memory.renumbering()),
            names: has_names.then(|| Numbering::new(memory.names(), memory.renumbering())),
            events: 0,
        }
    }

    pub(crate) fn add(&mut self, batch: Batch) -> Result<(), Error> {
        let Batch { mut rows, keys, names, counts, .. } = batch;
        self.events += rows.iter().filter(|row| row.value().is_none()).count() as u64;
        // A provisional number stands for an event at least, so twice the limit on those is ample, and fits a `u32`.
        let is_full = |numbering: &Numbering| numbering.next() > 2 * MAX_EVENTS;
        if is_full(&self.keys)
            || self.names.iter().any(|names| self.events > MAX_EVENTS || is_full(names))
        {
            return Err(Error::TooManyEvents { file: self.file.clone(), limit: MAX_EVENTS });
        }
        if !keys.is_empty() {
            let numbers: Vec<u32> = self.keys.number(&keys, &[])?;
            rows.iter_mut().for_each(|row| row.key = numbers[row.key as usize]);
        }
        if let Some(numbering) = &mut self.names {
            let numbers: Vec<u32> = numbering.number(&names, &counts)?;
            rows.iter_mut().for_each(|row| row.name = numbers[row.name as usize]);
        }
        if self.keys.is_final() && self.names.iter().all(Numbering::is_final) {
            rows.into_iter().try_for_each(|row| self.rows.push(row))
        } else {
            self.waiting.append(|bytes| Run::encode(&rows, bytes))
        }
    }

    pub(crate) fn finish(mut self) -> Result<Grouped, Error> {
        let (keys, mut key_numbers) = self.keys.finish()?;
        let (names, mut name_numbers) =
            self.names.unwrap_or_else(|| Numbering::new(0, 0)).finish()?;
        let (mut waiting, mut bytes, mut rows) =
            (Run(0..self.waiting.len()), Vec::new(), Vec::<Row>::new());
        while !waiting.0.is_empty() {
            waiting.read(&self.waiting, &mut bytes, &mut rows)?;
            for mut row in rows.drain(..) {
                (row.key, row.name) = (key_numbers.get(row.key)?, name_numbers.get(row.name)?);
                self.rows.push(row)?;
            }
        }
        drop((self.waiting, key_numbers, name_numbers));
        Ok(Grouped { rows: self.rows.finish()?, keys, names })
    }
}
