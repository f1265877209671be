//! Reads the plain files and the archives of a log as batches of rows, on all cores and in order.
//!
//! A [`Projection`] says which events become rows, and what those hold. Packing keeps all of every
//! event. A query keeps those that match a term, with the class of their name in its place.

mod class;
mod condition;
mod decimal;
mod filters;
mod inner_keys;
mod plain;
mod projection;
mod selection;
mod stored;
mod stored_rows;
pub(crate) mod time_sample;

use std::cell::OnceCell;
use std::iter;
use std::sync::Arc;

pub(crate) use class::{Class, Classify, NO_CLASS, Role};
use event_log::{Format, Options, Reader, Summary};
pub(crate) use filters::{Field, Filters, PartFields, RecordFilter};
use plain::Records;
pub(crate) use projection::{Period, Projection};
pub(crate) use selection::Selection;
use stored::{Stored, Task};
use subseq_store::log::Log;
use subseq_store::{Damage, Store};

use crate::input::inputs::{Inputs, Member};
use crate::sort::{Batch, ValueTable};
use crate::{Archive, Error, memory};

pub(crate) struct BatchReader<'a> {
    reader: Reader,
    projection: Projection<'a>,
    /// The fields that are read besides, and the values that rows carry by number.
    fields: Vec<Field>,
    pub(crate) values: Arc<ValueTable>,
    /// How many bytes of a plain file may be read ahead.
    pub(crate) ahead: usize,
    /// Set if no input has a time before one of an earlier input. Rows then need no times to be sorted.
    pub(crate) is_in_order: bool,
    /// The lines so far that the reader has seen, and those of archives, which it has not.
    read_lines: u64,
    stored_lines: u64,
    has_stored_events: bool,
    /// Set if there is known to be only one input.
    is_single: bool,
    /// The first zone that an archive has noted.
    stored_zone: Option<String>,
    /// How many records the archives left out when they were packed.
    pub(crate) stored_skipped: u64,
    /// Where rows have notes: each archive, after the number of lines before it.
    pub(crate) archives: Vec<(u64, Archive)>,
}

impl<'a> BatchReader<'a> {
    /// It fails if the format cannot have the `fields`.
    pub(crate) fn new(
        mut reader: Reader,
        projection: Projection<'a>,
        fields: &[Field],
    ) -> Result<BatchReader<'a>, Error> {
        memory::keep_freed_pages(8 << 20);
        fields
            .iter()
            .try_for_each(|field| reader.add_field(field.option, &field.name).map(drop))?;
        Ok(BatchReader {
            fields: fields.to_vec(),
            values: Arc::new(ValueTable::new(projection.memory.values())),
            ahead: projection.memory.reading(),
            is_in_order: !reader.has_time(),
            reader,
            projection,
            read_lines: 0,
            stored_lines: 0,
            has_stored_events: false,
            is_single: false,
            stored_skipped: 0,
            stored_zone: None,
            archives: Vec::new(),
        })
    }

    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    pub(crate) fn options(&self) -> &Options {
        self.reader.options()
    }

    /// Gives `take` the batches of a plain file, and returns its number of lines.
    pub(crate) fn read<E: From<Error> + From<event_log::Error>>(
        &mut self,
        file: event_log::Input<'_>,
        take: &mut impl FnMut(Batch) -> Result<(), E>,
    ) -> Result<u64, E> {
        let records = Records { projection: self.projection, stored_lines: self.stored_lines };
        let lines: u64 = self.reader.read_in_batches(file, self.ahead, &records, |batch| {
            let mut batch: Batch = batch.finish();
            self.values.attach(&mut batch, self.projection.carried);
            take(batch)
        })?;
        self.read_lines += lines;
        Ok(lines)
    }

    /// Gives `take` the batches of `archives`, which were packed with the reader's options.
    pub(crate) fn read_stored<E: From<Error>>(
        &mut self,
        archives: impl Iterator<Item = Result<Archive, E>>,
        take: &mut impl FnMut(Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let (projection, values) = (self.projection, Arc::clone(&self.values));
        let work = |(stored, task): (Arc<Stored>, Task)| stored.batch(task, projection, &values);
        let mut seen: Vec<i128> = Vec::new();
        ordered_tasks::run(projection.memory.parts_at_once(), work, |queue| {
            for archive in archives {
                let archive: Archive = archive?;
                if projection.samples_times_of_day {
                    time_sample::add_stored(&mut seen, &archive.store)?;
                    take(Batch { clocks: seen.clone(), ..Batch::default() })?;
                }
                if projection.keeps_extent {
                    take(Batch {
                        extent: time_sample::extent_of(&archive.store)?,
                        ..Batch::default()
                    })?;
                }
                let tasks: Vec<Task> = self.tasks(&archive.store)?;
                let stored = Arc::new(self.admit(archive)?);
                for task in tasks {
                    queue.push((Arc::clone(&stored), task)).map_or(Ok(()), |batch| take(batch?))?;
                }
            }
            queue.try_for_each(|batch| take(batch?))
        })
    }

    /// Gives `take` the batches of all `inputs`.
    pub(crate) fn read_all<E: From<Error> + From<event_log::Error>>(
        &mut self,
        inputs: Inputs,
        take: &mut impl FnMut(Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_single: bool = inputs.is_single();
        self.is_single = is_single;
        let mut members = inputs.peekable();
        loop {
            let stored = |member: Result<Member, Error>| match member {
                Ok(Member::Stored(archive)) if is_single || archive.is_self_contained() => {
                    Ok(Ok(archive))
                }
                other => Err(other),
            };
            let mut archives = iter::from_fn(|| members.next_if_map(stored)).peekable();
            if archives.peek().is_some() {
                self.read_stored(archives, take)?;
            }
            let Some(member) = members.next() else { return Ok(()) };
            member?
                .files(&OnceCell::new(), 0)?
                .try_for_each(|file| self.read(file?, take).map(drop))?;
        }
    }

    /// The lines of all inputs so far, if the rows keep lines.
    pub(crate) fn lines(&self) -> u64 {
        self.read_lines.saturating_add(self.stored_lines)
    }

    /// What was skipped or assumed in the plain files. It fails for a field that no record has, if
    /// that is known: from the header of the only file, or because the reading `is_complete`.
    pub(crate) fn finish(self, is_complete: bool) -> Result<Summary, Error> {
        let has_header: bool =
            matches!(self.options().format, Some(Format::Csv | Format::W3c | Format::Parquet));
        let mut summary: Summary = if self.has_stored_events {
            self.reader.into_summary()
        } else {
            self.reader.finish()?
        };
        if self.has_stored_events || summary.records == 0 {
            summary.absent_fields.clear();
        }
        let is_known: bool = is_complete || (has_header && self.is_single);
        if let Some(field) =
            self.fields.iter().find(|field| is_known && summary.absent_fields.contains(&field.name))
        {
            let (name, known) = (&field.name, summary.fields.join(", "));
            return Err(Error::condition(
                field.option,
                format!("no record has the field {name:?}; the fields are {known}"),
            ));
        }
        summary.zone = summary.zone.or(self.stored_zone);
        Ok(summary)
    }

    fn tasks(&self, store: &Store) -> Result<Vec<Task>, Error> {
        /// How many blocks of names are offered in the place of a step that matches none.
        const SAMPLED_BLOCKS: usize = 64;
        let blocks: usize = match self.projection.classify {
            None => store.name_blocks()?,
            Some(classify) if classify.has_unmatched() => store.name_blocks()?.min(SAMPLED_BLOCKS),
            Some(_) => 0,
        };
        Ok((0..blocks).map(Task::Names).chain((0..store.parts()?.len()).map(Task::Part)).collect())
    }

    /// Checks that `archive` has the keys and times that the log has, and gives it its lines among all.
    fn admit(&mut self, archive: Archive) -> Result<Stored, Error> {
        let store: &Store = &archive.store;
        if (store.has_keys(), store.has_times()?) != (self.reader.has_key(), self.reader.has_time())
        {
            let damage = Damage::Malformed { section: "manifest" };
            return Err(Error::Damaged { file: store.name().to_owned(), damage });
        }
        let before: u64 = self.lines();
        self.stored_skipped = self.stored_skipped.saturating_add(store.manifest().skipped);
        if self.projection.keeps_lines {
            let lines: u64 = store.files()?.iter().map(|file| file.items).sum();
            self.stored_lines = self.stored_lines.saturating_add(lines);
        } else {
            // Without lines, the number only tells the keys of one archive's sequences from another's.
            self.stored_lines += 1;
        }
        if self.projection.keeps_notes {
            self.archives.push((before, archive.kept_beside(self.archives.len())?));
        }
        self.stored_zone = self.stored_zone.take().or(store.zone()?);
        self.has_stored_events |= store.string_len()? > 0;
        let columns: Vec<usize> =
            Field::find_all(&self.fields, store)?.map_err(|field| field.not_kept(store))?;
        self.projection.filters.map_or(Ok(()), |filters| filters.see_store(store, &columns))?;
        Ok(Stored::new(archive, before, self.is_in_order, columns))
    }
}
