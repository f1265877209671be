//! Batches from the records of plain files.

use event_log::{Batcher, Record};

use super::clocks;
use super::sieve::{Class, Classify, NO_CLASS, Sieve};
use crate::group::{Batch, Note, Row};
use crate::interner::Interner;

pub(super) struct Records<'a> {
    pub(super) sieve: Sieve<'a>,
    /// The lines of the archives so far, which the reader has not seen.
    pub(super) stored_lines: u64,
}

/// A batch that is being filled.
#[derive(Default)]
pub(super) struct Filling {
    batch: Batch,
    /// `None` if each record is classified by itself.
    names: Option<Interner>,
    /// The class of each name.
    classes: Vec<Class>,
    keys: Interner,
    /// The last line whose text is among the notes, and its offset.
    noted: (u64, u64),
}

impl Filling {
    pub(super) fn finish(self) -> Batch {
        Batch {
            names: self.names.unwrap_or_default().into_strings(),
            keys: self.keys.into_strings(),
            ..self.batch
        }
    }

    /// The class of `event`, or with no `classify` its number.
    #[inline]
    fn name(&mut self, event: &str, classify: Option<&dyn Classify>) -> u32 {
        let class = || classify.map_or(NO_CLASS, |classify| classify.class(event));
        let Some(number) = self.names.as_mut().map(|names| names.number(event)) else {
            return class();
        };
        if classify.is_some() {
            self.classes.extend((number as usize == self.classes.len()).then(class));
            return self.classes[number as usize];
        }
        match self.batch.counts.get_mut(number as usize) {
            Some(count) => *count += 1,
            None => self.batch.counts.push(1),
        }
        number
    }

    fn note(&mut self, line: u64, record: &Record<'_>) -> u64 {
        let notes: &mut Vec<u8> = &mut self.batch.notes;
        if self.noted.0 != line {
            self.noted = (line, Note::write_text(record.source, notes));
        }
        Note { line, event: record.event, text: notes.len() as u64 - self.noted.1 }.write(notes)
    }
}

impl Batcher for Records<'_> {
    type Batch = Filling;

    fn begin(&self) -> Filling {
        // Where names are not exact, it pays to test each only once.
        let wants_names: bool = (self.sieve.classify)
            .is_none_or(|classify| classify.exact_names().is_none() || classify.has_unmatched());
        let interner = || Interner::with_capacity(self.sieve.memory.reading().min(8 << 20) >> 13);
        Filling { names: wants_names.then(interner), keys: interner(), ..Filling::default() }
    }

    #[inline]
    fn add(&self, filling: &mut Filling, record: &Record<'_>) {
        let Records { sieve, stored_lines } = self;
        let time: i128 = record.time.map_or(0, |time| time.nanos());
        if sieve.keeps_clocks {
            clocks::add(&mut filling.batch.clocks, time);
        }
        if sieve.keeps_extent {
            clocks::widen(&mut filling.batch.extent, [time; 2]);
        }
        let name: u32 = filling.name(record.event, sieve.classify);
        let is_other: bool = sieve.classify.is_some() && name == NO_CLASS;
        let mut has_row: bool = !is_other || sieve.counts_others;
        if has_row && !sieve.period.contains(time) {
            filling.batch.passed.push(name);
            has_row = false;
        }
        if !has_row && !sieve.lists_all_keys {
            return;
        }
        let key: u32 = record.key.map_or(0, |key| filling.keys.number(key));
        let line: u64 = record.line.saturating_add(*stored_lines);
        let payload: u64 = match is_other || !has_row {
            true => 1,
            false if sieve.keeps_notes => filling.note(line, record),
            false => line,
        };
        if has_row {
            filling.batch.rows.push(Row::new(key, name, time, payload));
        }
    }
}
