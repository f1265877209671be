//! Records from the rows of a Parquet file, or of a stream of Arrow batches.

mod batch;
mod binding;
mod chunks;
mod columns;
mod decoder;
mod file;
mod footer;
mod partitions;
mod schema;
mod source;
mod stream;
mod texts;
mod times;

use std::ops::ControlFlow;

use self::batch::Batch;
use self::binding::Binding;
use self::source::{Source, Table};
use crate::batches::{Batcher, Batches};
use crate::role::ByRole;
use crate::sink::{Sink, Stop};
use crate::statistics::Statistics;
use crate::time::TimeParser;
use crate::{Error, Input, Place, Record};

/// A table that is yet to be read.
pub(crate) struct Rows {
    source: Source,
    binding: Binding,
}

/// A batch for a thread to read, with all that decides how.
struct Task {
    batch: Batch,
    before: u64,
    times: Option<TimeParser>,
}

impl Rows {
    pub(crate) fn open(
        input: Input<'_>,
        wanted: &ByRole<String>,
        stats: &mut Statistics,
    ) -> Result<Rows, Error> {
        let place = Place { file: input.name().to_owned(), line: 1 };
        let table = Table::open(input)?;
        stats.declare(&table.names);
        let binding = Binding::new(wanted, &mut stats.extras, &table, &place)?;
        stats.summary.zone = stats.summary.zone.take().or_else(|| binding.zone.clone());
        let source: Source = table.read(&binding.columns)?;
        Ok(Rows { source, binding })
    }

    /// Hands `sink` all the rows, and returns their number.
    pub(crate) fn read_in_turn(mut self, sink: &mut Sink<'_>) -> Result<u64, Stop> {
        let mut count: u64 = 0;
        while let Some(batch) = self.source.next()? {
            self.binding.read(&batch, count, sink)?;
            count += batch.len as u64;
        }
        Ok(count)
    }

    /// The same, where `sink` adds to `batches`. This thread decodes, and the others make records.
    /// Times that are text can change how later ones are read, and a batch with such is read again in its turn.
    pub(crate) fn read_at_once<B: Batcher>(
        self,
        sink: &mut Sink<'_>,
        batches: &Batches<'_, B>,
    ) -> Result<u64, Stop> {
        let Rows { mut source, binding } = self;
        let (file, has_key, blank, batcher) =
            (sink.place(1).file, sink.has_key, sink.stats.for_later_block(), batches.batcher);
        let has_same_state = |one: Option<&TimeParser>, other: &Option<TimeParser>| {
            one.zip(other.as_ref()).is_none_or(|(one, other)| one.has_same_state(other))
        };
        let work = |task: Task| {
            let (mut made, mut stats, mut times) =
                (batcher.begin(), blank.for_later_block(), task.times.clone());
            let mut visit = |record: &Record<'_>| {
                batcher.add(&mut made, record);
                ControlFlow::Continue(())
            };
            let mut sink = Sink::new(file.clone(), has_key, times.as_mut(), &mut stats, &mut visit);
            let is_independent: bool = binding.read(&task.batch, task.before, &mut sink).is_ok()
                && sink.needs_no_context();
            (
                (is_independent && has_same_state(times.as_ref(), &task.times))
                    .then_some((made, stats)),
                task,
            )
        };
        ordered_tasks::run(batches.depth.clamp(1, 16), work, |queue| {
            let take = |(read, task): (Option<(B::Batch, Statistics)>, Task),
                        sink: &mut Sink<'_>| {
                match read {
                    Some((made, stats))
                        if !sink.is_holding()
                            && has_same_state(sink.times.as_deref(), &task.times) =>
                    {
                        sink.stats.merge(stats);
                        batches.emit(Some(made))
                    }
                    _ => binding
                        .read(&task.batch, task.before, sink)
                        .and_then(|()| batches.emit(None)),
                }
            };
            let mut count: u64 = 0;
            while let Some(batch) = source.next()? {
                let task = Task { before: count, times: sink.times.as_deref().cloned(), batch };
                count += task.batch.len as u64;
                queue.push(task).map_or(Ok(()), |done| take(done, sink))?;
            }
            queue.try_for_each(|done| take(done, sink)).map(|()| count)
        })
    }
}
