//! Parts from a log that is in plain files, in several archives, or in both.
//!
//! The inputs are read as batches of rows. Those are in order already if the log has no keys and
//! no times. Otherwise they go through the sort by key, as a whole or in shards.

use std::sync::Arc;

use event_log::{Reader, Summary};
use subseq_store::Strings;

use super::archived_lines::ArchivedLines;
use super::part::{PartReader, Partitioned, Stop};
use super::rows::{RowParts, Tables};
use crate::advice::{self, Observations};
use crate::batch::{BatchReader, NO_CLASS, Period, Projection};
use crate::input::inputs::Inputs;
use crate::memory::Memory;
use crate::query::{Classes, Classifier, Request};
use crate::sort::{
    Batch, Grouped, Grouper, Notes, Row, SHARDS, ShardFormat, Shards, Sorted, ValueTable,
};
use crate::{Archive, Error, Warning};

/// A log that is yet to be read.
pub(crate) struct UnreadLog<'a, 'w> {
    pub(crate) request: &'a Request,
    pub(crate) inputs: Inputs,
    pub(crate) reader: Reader,
    pub(crate) warnings: &'w mut Vec<Warning>,
}

/// How the batches are made.
#[derive(Default)]
struct Reading {
    /// Each input is known to have no time before one of an earlier input.
    is_in_order: bool,
    /// Set for a pipe whose windows must be reported as soon as their lines arrive.
    no_read_ahead: bool,
    shard_format: Option<ShardFormat>,
}

/// What the rows of a log refer to, once it has been read.
struct RowLookups {
    classes: Classes,
    values: Strings,
    /// If steps are shown: each archive, after the number of lines before it.
    archives: Vec<(u64, Archive)>,
}

impl<'a> UnreadLog<'a, '_> {
    /// Hands `reader` the rows as they are read.
    pub(crate) fn stream(self, reader: &mut dyn PartReader) -> Result<(), Error> {
        let request: &Request = self.request;
        // Windows are due as soon as a pipe has given their lines.
        let no_read_ahead: bool =
            !self.inputs.is_on_disk && (request.goal.needs().keys || request.query.limit.is_some());
        let mut parts = RowParts::new(request);
        let read = self.read(
            Reading { no_read_ahead, ..Reading::default() },
            &mut |batch: Batch, classes: &Classes, values: &ValueTable| {
                let mut notes = Notes::new(usize::MAX);
                notes.extend(&batch.notes)?;
                let notes = request
                    .query
                    .show
                    .then_some((&notes, ArchivedLines::new(&[], request.memory)?));
                let values = values.lock();
                let mut tables =
                    Tables { terms: &classes.lists, keys: None, values: values.strings(), notes };
                parts.push(&batch.rows, &mut tables, reader)?;
                parts.flush(&mut tables, reader)
            },
        );
        read.map(drop)
    }

    /// Reads all of it, and sorts its keys into their order of first appearance.
    pub(crate) fn sort(self, is_in_order: bool) -> Result<SortedLog<'a>, Error> {
        let (request, has_keys): (&Request, bool) = (self.request, self.reader.has_key());
        let mut grouper = Grouper::new(&request.name, false, request.memory);
        let mut notes = Notes::new(request.memory.notes());
        let lookups: RowLookups = self.read(
            Reading { is_in_order, ..Reading::default() },
            &mut |mut batch: Batch, _: &Classes, _: &ValueTable| {
                if request.query.show {
                    let start: u64 = notes.extend(&batch.notes)?;
                    for row in batch.rows.iter_mut().filter(|row| row.name != NO_CLASS) {
                        *row = Row::new(row.key, row.name, row.time(), start + row.payload());
                    }
                }
                Ok(grouper.add(batch)?)
            },
        )?;
        Ok(SortedLog { request, grouped: grouper.finish()?, has_keys, notes, lookups })
    }

    /// Reads all of it into shards, which so many `threads` will sort and search.
    pub(crate) fn shard(self, is_in_order: bool, threads: usize) -> Result<ShardedLog<'a>, Error> {
        let request: &Request = self.request;
        let format = ShardFormat {
            has_times: request.needs_times() || (self.reader.has_time() && !is_in_order),
            has_payloads: request.needs_exact_positions() || request.breakdown.field.is_some(),
            min_rows: request.memory.sharded_rows(),
        };
        let mut shards = Shards::new(&request.name, format, request.memory);
        let reading = Reading { is_in_order, shard_format: Some(format), no_read_ahead: false };
        let RowLookups { classes, values, .. } =
            self.read(reading, &mut |batch, _, _| Ok(shards.add(batch)?))?;
        shards.flush()?;
        Ok(ShardedLog {
            request,
            shards,
            classes,
            values,
            memory: request.memory.per_thread(threads),
        })
    }

    /// Gives `take` each batch with the classes so far, and notes the warnings.
    fn read(
        self,
        Reading { is_in_order, no_read_ahead, shard_format }: Reading,
        take: &mut dyn FnMut(Batch, &Classes, &ValueTable) -> Result<(), Stop>,
    ) -> Result<RowLookups, Error> {
        let Request { query, steps, goal, filters, breakdown, .. } = self.request;
        let classifier = Classifier::new(steps);
        let projection = Projection {
            classify: Some(&classifier),
            filters: Some(filters).filter(|filters| !filters.fields.is_empty()),
            carried: breakdown.field.is_some().into(),
            session: steps.conditions.session,
            period: if goal.needs().key_ends { Period::ALWAYS } else { steps.conditions.period() },
            counts_unmatched: self.request.needs_exact_positions(),
            lists_all_keys: goal.needs().keys,
            keeps_lines: self.request.needs_lines(),
            keeps_notes: query.show,
            keeps_times: self.request.needs_times(),
            max_duration: self.request.max_duration().filter(|_| is_in_order),
            samples_times_of_day: advice::needs_clock(query, breakdown.every),
            keeps_extent: steps.conditions.start != Period::ALWAYS || breakdown.every.is_some(),
            shard_format,
            memory: self.request.memory,
        };
        let mut batches = BatchReader::new(self.reader, projection, &filters.fields)?;
        let values: Arc<ValueTable> = Arc::clone(&batches.values);
        batches.is_in_order |= is_in_order;
        if no_read_ahead {
            batches.ahead = 0;
        }
        let (mut classes, mut seen) = (Classes::new(), Observations::new(steps, breakdown.every));
        let is_complete: bool = Stop::is_complete(batches.read_all(self.inputs, &mut |batch| {
            query.interrupt.check()?;
            classifier.update(&mut classes);
            seen.see(&batch, &classes);
            take(batch, &classes, &values)
        }))?;
        let archives: Vec<(u64, Archive)> = std::mem::take(&mut batches.archives);
        let mut summary: Summary = batches.finish(is_complete)?;
        seen.zone = summary.zone.take();
        let problem: &str =
            "none of the records that were read before the limit was reached has this field";
        self.warnings
            .extend(summary.absent_fields.drain(..).map(|given| Warning::Field { given, problem }));
        self.warnings.extend(Warning::from_summary(summary));
        if is_complete {
            self.warnings.extend(seen.warnings(query, &self.request.options));
        }
        let values: Strings = std::mem::take(&mut *values.lock()).into_strings();
        Ok(RowLookups { classes, values, archives })
    }
}

pub(crate) struct SortedLog<'a> {
    request: &'a Request,
    grouped: Grouped,
    has_keys: bool,
    notes: Notes,
    lookups: RowLookups,
}

impl SortedLog<'_> {
    pub(crate) fn read(self, reader: &mut dyn PartReader) -> Result<(), Stop> {
        let SortedLog { request, grouped: Grouped { rows, keys, .. }, has_keys, notes, lookups } =
            self;
        let notes = request
            .query
            .show
            .then_some((&notes, ArchivedLines::new(&lookups.archives, request.memory)?));
        let tables = Tables {
            terms: &lookups.classes.lists,
            keys: has_keys.then_some(keys),
            values: &lookups.values,
            notes,
        };
        read_rows(request, rows, tables, reader)
    }
}

/// Each shard is a partition, and is sorted by the thread that reads it.
pub(crate) struct ShardedLog<'a> {
    request: &'a Request,
    shards: Shards,
    classes: Classes,
    values: Strings,
    /// The limit for each thread.
    memory: Memory,
}

impl Partitioned for ShardedLog<'_> {
    type Loaded = usize;
    type Cursor = ();

    fn len(&self) -> usize {
        SHARDS
    }

    fn is_whole(&self, _: usize) -> bool {
        true
    }

    fn load(&self, shard: usize) -> Result<usize, Error> {
        Ok(shard)
    }

    fn cursor(&self) -> Result<(), Error> {
        Ok(())
    }

    fn read(&self, &shard: &usize, (): &mut (), reader: &mut dyn PartReader) -> Result<(), Stop> {
        let tables =
            Tables { terms: &self.classes.lists, keys: None, values: &self.values, notes: None };
        read_rows(self.request, self.shards.group(shard, self.memory)?, tables, reader)
    }
}

fn read_rows(
    request: &Request,
    mut rows: Sorted<Row>,
    mut tables: Tables<'_>,
    reader: &mut dyn PartReader,
) -> Result<(), Stop> {
    let mut parts = RowParts::new(request);
    while let some @ [_, ..] = rows.next_items()? {
        parts.push(some, &mut tables, reader)?;
    }
    parts.flush(&mut tables, reader)
}
