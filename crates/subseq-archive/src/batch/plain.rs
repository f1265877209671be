//! Batches from the records of plain files.

use event_log::{Batcher, Record};

use super::projection::{Class, Classify, NO_CLASS, Projection};
use super::time_sample;
use crate::sort::Interner;
use crate::sort::{Batch, Note, Row};

pub(super) struct Records<'a> {
    pub(super) projection: Projection<'a>,
    /// The lines of the archives so far, which the reader has not seen.
    pub(super) stored_lines: u64,
}

/// A batch that is being filled.
#[derive(Default)]
pub(super) struct BatchBuilder {
    batch: Batch,
    /// The names so far. `None` if a look-up among the steps is as quick as one among these.
    names: Option<Interner>,
    /// The class of each name.
    classes: Vec<Class>,
    keys: Interner,
    /// The last line whose text is among the notes, and its offset.
    noted: (u64, u64),
}

impl BatchBuilder {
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
    type Batch = BatchBuilder;

    fn begin(&self) -> BatchBuilder {
        // A regex should be tried only once on each name, and a step with no match needs names to suggest.
        let wants_names: bool = (self.projection.classify)
            .is_none_or(|classify| classify.exact_names().is_none() || classify.has_unmatched());
        let interner =
            || Interner::with_capacity(self.projection.memory.reading().min(8 << 20) >> 13);
        BatchBuilder {
            names: wants_names.then(interner),
            keys: interner(),
            ..BatchBuilder::default()
        }
    }

    #[inline]
    fn add(&self, builder: &mut BatchBuilder, record: &Record<'_>) {
        let Records { projection, stored_lines } = self;
        let time: i128 = record.time.map_or(0, |time| time.nanos());
        if projection.samples_times_of_day {
            time_sample::add(&mut builder.batch.clocks, time);
        }
        if projection.keeps_extent {
            time_sample::widen(&mut builder.batch.extent, [time; 2]);
        }
        let name: u32 = builder.name(record.event, projection.classify);
        let is_unmatched: bool = projection.classify.is_some() && name == NO_CLASS;
        let mut has_row: bool = !is_unmatched || projection.counts_unmatched;
        if has_row && !projection.period.contains(time) {
            builder.batch.rowless_classes.push(name);
            has_row = false;
        }
        if !has_row && !projection.lists_all_keys {
            return;
        }
        let key: u32 = record.key.map_or(0, |key| builder.keys.number(key));
        let line: u64 = record.line.saturating_add(*stored_lines);
        let payload: u64 = match is_unmatched || !has_row {
            true => 1,
            false if projection.keeps_notes => builder.note(line, record),
            false => line,
        };
        if has_row {
            builder.batch.rows.push(Row::new(key, name, time, payload));
        }
    }
}
