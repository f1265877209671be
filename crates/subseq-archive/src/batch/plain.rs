//! Batches from the records of plain files.

use event_log::{Batcher, Record};

use super::class::{Class, Classify, NO_CLASS};
use super::filters::RecordFilter;
use super::projection::Projection;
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
pub(super) struct BatchBuilder<'a> {
    batch: Batch,
    /// The names so far. `None` if a look-up among the steps is as quick as one among these.
    names: Option<Interner>,
    /// The class of each name.
    classes: Vec<Class>,
    keys: Interner,
    filter: Option<RecordFilter<'a>>,
    values: Interner,
    /// The last line whose text is among the notes, and its offset.
    noted: (u64, u64),
}

impl BatchBuilder<'_> {
    pub(super) fn finish(self) -> Batch {
        Batch {
            names: self.names.unwrap_or_default().into_strings(),
            keys: self.keys.into_strings(),
            values: self.values.into_strings(),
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

    /// What the conditions on fields leave of the `class` of `record`, and whether it is an event at all.
    fn filter(&mut self, class: Class, mut record: &Record<'_>) -> (Class, bool) {
        let Some(filter) = &mut self.filter else { return (class, true) };
        // A record needs no reading that could fail.
        let is_event: bool = filter.is_event(&mut record).unwrap_or(false);
        let left: Class =
            filter.class(class, &mut record).ok().filter(|_| is_event).unwrap_or(NO_CLASS);
        if left != class {
            self.batch.rowless_classes.push(class);
        }
        (left, is_event)
    }

    /// Gives the last row the values of the first so many `fields`, unless it is no first step of a query.
    fn carry(&mut self, record: &Record<'_>, fields: usize) {
        let Batch { rows, value_places, .. } = &mut self.batch;
        let Some(row) = rows.last_mut() else { return };
        if self.filter.as_mut().is_none_or(|filter| filter.is_first(row.name)) {
            row.mark();
            value_places.extend(
                (0..fields)
                    .map(|field| self.values.number(record.field(field).unwrap_or_default())),
            );
        }
    }

    fn note(&mut self, line: u64, record: &Record<'_>) -> u64 {
        let notes: &mut Vec<u8> = &mut self.batch.notes;
        if self.noted.0 != line {
            self.noted = (line, Note::write_text(record.source, notes));
        }
        Note { line, event: record.event, text: notes.len() as u64 - self.noted.1 }.write(notes)
    }
}

impl<'a> Batcher for Records<'a> {
    type Batch = BatchBuilder<'a>;

    fn begin(&self) -> BatchBuilder<'a> {
        // A regex should be tried only once on each name, and a step with no match needs names to suggest.
        let wants_names: bool = (self.projection.classify)
            .is_none_or(|classify| classify.exact_names().is_none() || classify.has_unmatched());
        let interner =
            || Interner::with_capacity(self.projection.memory.reading().min(8 << 20) >> 13);
        BatchBuilder {
            names: wants_names.then(interner),
            keys: interner(),
            filter: self.projection.record_filter(),
            ..BatchBuilder::default()
        }
    }

    #[inline]
    fn add(&self, builder: &mut BatchBuilder<'a>, record: &Record<'_>) {
        let Records { projection, stored_lines } = self;
        let time: i128 = record.time.map_or(0, |time| time.nanos());
        if projection.samples_times_of_day {
            time_sample::add(&mut builder.batch.clocks, time);
        }
        if projection.keeps_extent {
            time_sample::widen(&mut builder.batch.extent, [time; 2]);
        }
        let (mut name, mut is_event): (u32, bool) =
            (builder.name(record.event, projection.classify), true);
        let needs_unmatched: bool = projection.counts_unmatched || projection.session.is_some();
        if let Some(filters) = projection.filters {
            filters.see(|field| record.field(field).unwrap_or_default());
            if name != NO_CLASS || needs_unmatched {
                (name, is_event) = builder.filter(name, record);
            }
        }
        let is_unmatched: bool = projection.classify.is_some() && name == NO_CLASS;
        let mut has_row: bool = is_event && (!is_unmatched || needs_unmatched);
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
            if projection.carried > 0 {
                builder.carry(record, projection.carried);
            }
        }
    }
}
