//! Packs a log: its source as it is read, and then its events part by part.

use std::io;
use std::sync::Arc;

use event_log::{Format, Layout, Options, Reader, Summary};
use slp::Symbol;
use slp_compress::Method;
use subseq_store::{BodyOptions, File, Manifest, NameEntry, Writer};

use super::columns::Columns;
use super::parts::Parts;
use crate::batch::{BatchReader, Field, Projection};
use crate::memory::Memory;
use crate::sort::{Dictionary, Grouped, Grouper, Row, Sorter};
use crate::{Archive, Error, Interrupt, Warning};

/// Fewer names than [`NameEntry::MIN_NAMES`] get an index too, if they have so many bytes to look through.
const MIN_INDEXED_LEN: usize = 128 << 10;

pub(super) struct LogPacker {
    batches: BatchReader<'static>,
    grouper: Grouper,
    has_source: bool,
    kept: Vec<Field>,
    memory: Memory,
    files: Vec<File>,
    interrupt: Interrupt,
}

impl LogPacker {
    pub(super) fn new(
        name: &str,
        reader: Reader,
        has_source: bool,
        kept: Vec<Field>,
        memory: Memory,
        interrupt: Interrupt,
    ) -> Result<LogPacker, Error> {
        let projection = Projection { carried: kept.len(), ..Projection::all(memory) };
        let batches = BatchReader::new(reader, projection, &kept)?;
        let grouper = Grouper::new(name, true, memory);
        Ok(LogPacker { batches, grouper, has_source, kept, memory, files: Vec::new(), interrupt })
    }

    pub(super) fn options(&self) -> &Options {
        self.batches.options()
    }

    /// Adds a file, whose length may be known.
    pub(super) fn add(
        &mut self,
        file: event_log::Input<'_>,
        known_len: Option<u64>,
        out: &mut Writer,
    ) -> Result<(), Error> {
        let (layout, has_source): (Layout, bool) = (file.layout(self.options()), self.has_source);
        let mut len: u64 = 0;
        let file = file.tee(|bytes| {
            len += bytes.len() as u64;
            if has_source { out.source(bytes, layout).map_err(io::Error::other) } else { Ok(()) }
        });
        let items: u64 = self.batches.read(file, &mut |batch| {
            self.interrupt.check().and_then(|()| self.grouper.add(batch))
        })?;
        if len == 0 {
            // A table is read in place. One of Arrow has no bytes, and counts one for each row.
            len = known_len.unwrap_or(items);
        }
        self.files.push(File { len, items, layout, has_mark: false });
        Ok(if has_source { out.end_source(layout) } else { Ok(()) }?)
    }

    /// Adds the events of an archive that was packed with the same options. No source is kept.
    pub(super) fn add_stored(&mut self, archive: Archive) -> Result<(), Error> {
        self.files.extend(archive.store.files()?);
        self.batches.read_stored([Ok(archive)].into_iter(), &mut |batch| {
            self.interrupt.check().and_then(|()| self.grouper.add(batch))
        })
    }

    /// Writes the rest of the archive. Returns its length and that of the original.
    pub(super) fn finish(
        self,
        method: Method,
        mut manifest: Manifest,
        warnings: &mut Vec<Warning>,
        mut out: Writer,
    ) -> Result<(u64, u64), Error> {
        let LogPacker { batches, grouper, kept, memory, files, interrupt, .. } = self;
        let (skipped, values) = (batches.stored_skipped, Arc::clone(&batches.values));
        let (has_keys, has_times) = (batches.reader().has_key(), batches.reader().has_time());
        let summary: Summary = batches.finish(true)?;
        manifest.skipped =
            skipped.saturating_add(summary.skipped.as_ref().map_or(0, |all| all.count));
        summary.zone.iter().for_each(|zone| out.zone(zone));
        warnings.extend(Warning::from_summary(summary));

        let Grouped { rows, keys, names } = grouper.finish()?;
        let barrier: Symbol = names.len;
        write_names(names, memory, &mut out)?;
        if has_keys {
            write_keys(keys, manifest.format, &mut out)?;
        }
        let (part_len, depth): (usize, usize) = (memory.part_len(), memory.parts_at_once());
        let parts = Parts::new(rows, has_keys.then_some(barrier), part_len, !kept.is_empty());
        let with_string = |rows: Vec<Row>| {
            let events = rows.iter().filter(|row| row.value().is_none());
            let symbols: Vec<Symbol> = events.map(|row| row.name).collect();
            (rows, symbols)
        };
        let values = values.lock();
        let columns = Columns { barrier, has_times, fields: kept.len(), values: values.strings() };
        kept.iter().for_each(|field| out.keep(&field.name));
        out.body(
            BodyOptions { barrier, method, part_len, depth },
            parts.map(|part| interrupt.check().and(part).map(with_string)),
            |rows| columns.of(rows),
        )?;
        let original_len: u64 = files.iter().fold(0, |sum, file| sum.saturating_add(file.len));
        Ok((out.finish_log(barrier, has_times, &manifest, &files)?, original_len))
    }
}

fn write_names(mut names: Dictionary, memory: Memory, out: &mut Writer) -> Result<(), Error> {
    let (mut index, mut text_len): (Sorter<u64>, usize) = (Sorter::new(memory.renumbering()), 0);
    out.names(|push| {
        (0..names.len).try_for_each(|number| {
            let (name, count) = names.get(number)?;
            push(name, count)?;
            text_len += name.len();
            index.push(NameEntry::new(name.as_bytes(), number).0)
        })
    })?;
    if names.len < NameEntry::MIN_NAMES && text_len < MIN_INDEXED_LEN {
        return Ok(());
    }
    out.name_index(names.len, index.finish()?.into_items().map(|entry| entry.map(NameEntry)))
}

/// The key of a sequence is its line, and so needs no text.
fn write_keys(mut keys: Dictionary, format: Format, out: &mut Writer) -> Result<(), Error> {
    out.keys(|push| {
        (0..keys.len).try_for_each(|number| {
            Ok(push(if format.has_line_keys() { "" } else { keys.get(number)?.0 }, 0)?)
        })
    })
}
