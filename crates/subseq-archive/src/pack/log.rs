//! Packs a log: its source as it is read, and then its events part by part.

use std::io;

use event_log::{Format, Layout, Options, Reader, Summary};
use ordered_tasks::Queue;
use slp::Symbol;
use slp_compress::{Compressor, Method};
use subseq_store::{Event, File, Manifest, NameEntry, Piece, Writer};

use crate::batch::{BatchReader, Projection};
use crate::memory::Memory;
use crate::sort::{Dictionary, Grouped, Grouper, Row};
use crate::sort::{Sorted, Sorter};
use crate::{Archive, Error, Interrupt, Warning};

/// A segment of the grammar ends once its compressor holds so many times the length of a part.
const SEGMENT_PARTS: u64 = 3;

pub(super) struct LogPacker {
    batches: BatchReader<'static>,
    grouper: Grouper,
    has_source: bool,
    memory: Memory,
    files: Vec<File>,
    interrupt: Interrupt,
}

impl LogPacker {
    pub(super) fn new(
        name: &str,
        reader: Reader,
        has_source: bool,
        memory: Memory,
        interrupt: Interrupt,
    ) -> LogPacker {
        let batches = BatchReader::new(reader, Projection::all(memory));
        let grouper = Grouper::new(name, true, memory);
        LogPacker { batches, grouper, has_source, memory, files: Vec::new(), interrupt }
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
        (name, method): (&str, Method),
        mut manifest: Manifest,
        warnings: &mut Vec<Warning>,
        mut out: Writer,
    ) -> Result<(u64, u64), Error> {
        let LogPacker { batches, grouper, memory, files, interrupt, .. } = self;
        let skipped: u64 = batches.stored_skipped;
        let (has_keys, has_times) = (batches.reader().has_key(), batches.reader().has_time());
        let summary: Summary = batches.finish()?;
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
        let work = |task: Task| match task {
            Task::Part(rows) => {
                let event =
                    |row: &Row| Event { symbol: row.name, line: row.payload(), time: row.time() };
                Ok(Piece::part(rows.iter().map(event), barrier, has_times))
            }
            Task::Segment(compressor) => {
                compressor.finish().map(|grammar| Piece::segment(&grammar))
            }
        };
        ordered_tasks::run(memory.parts_at_once(), work, |queue| {
            let (compressor, part_len) = (None, memory.part_len());
            Body { name, method, part_len, compressor, queue, out: &mut out, interrupt }
                .write(rows, has_keys.then_some(barrier))
        })?;
        let original_len: u64 = files.iter().fold(0, |sum, file| sum.saturating_add(file.len));
        Ok((out.finish_log(barrier, has_times, &manifest, &files)?, original_len))
    }
}

fn write_names(mut names: Dictionary, memory: Memory, out: &mut Writer) -> Result<(), Error> {
    let mut index: Option<Sorter<u64>> =
        (names.len >= NameEntry::MIN_NAMES).then(|| Sorter::new(memory.renumbering()));
    out.names(|push| {
        (0..names.len).try_for_each(|number| {
            let (name, count) = names.get(number)?;
            push(name, count)?;
            index
                .as_mut()
                .map_or(Ok(()), |index| index.push(NameEntry::new(name.as_bytes(), number).0))
        })
    })?;
    let Some(index) = index else { return Ok(()) };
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

enum Task {
    Part(Vec<Row>),
    Segment(Box<Compressor>),
}

type Made = Result<Piece, slp_compress::Error>;

/// Cuts the string into parts and segments, and writes them as the threads finish them.
struct Body<'a, 'queue, 'out> {
    name: &'a str,
    method: Method,
    part_len: usize,
    /// The compressor of the segment that is open.
    compressor: Option<Box<Compressor>>,
    queue: &'a mut Queue<'queue, Task, Made>,
    out: &'a mut Writer<'out>,
    interrupt: Interrupt,
}

impl Body<'_, '_, '_> {
    /// With keys there is a `barrier`, which follows each.
    fn write(mut self, mut rows: Sorted<Row>, barrier: Option<Symbol>) -> Result<(), Error> {
        let mut part: Vec<Row> = Vec::new();
        let after = |mut last: Row| {
            last.name = barrier?;
            Some(last)
        };
        let mut last: Option<Row> = None;
        while let some @ [_, ..] = rows.next_items()? {
            for &row in &*some {
                if let Some(end) =
                    last.replace(row).filter(|last| last.key != row.key).and_then(after)
                {
                    self.push(end, &mut part, barrier)?;
                }
                self.push(row, &mut part, barrier)?;
            }
        }
        drop(rows);
        if let Some(end) = last.and_then(after) {
            self.push(end, &mut part, barrier)?;
        }
        if !part.is_empty() {
            self.add_part(part)?;
        }
        self.end_segment()?;
        while let Some(made) = self.queue.next() {
            self.write_piece(made)?;
        }
        Ok(())
    }

    #[inline]
    fn push(
        &mut self,
        row: Row,
        part: &mut Vec<Row>,
        barrier: Option<Symbol>,
    ) -> Result<(), Error> {
        if part.len() == self.part_len {
            self.cut(part, barrier)?;
        }
        part.push(row);
        Ok(())
    }

    /// Writes a full part, up to the end of a key unless that would leave it under half full.
    #[cold]
    fn cut(&mut self, part: &mut Vec<Row>, barrier: Option<Symbol>) -> Result<(), Error> {
        let half: usize = part.len() / 2;
        let last: Option<usize> = part[half..].iter().rposition(|row| Some(row.name) == barrier);
        let mut next: Vec<Row> = Vec::with_capacity(self.part_len);
        next.extend(part.drain(last.map_or(part.len(), |last| half + last + 1)..));
        self.add_part(std::mem::replace(part, next))
    }

    fn add_part(&mut self, part: Vec<Row>) -> Result<(), Error> {
        let compressor =
            self.compressor.get_or_insert_with(|| Box::new(Compressor::new(self.method)));
        let symbols: Vec<Symbol> = part.iter().map(|row| row.name).collect();
        compressor.feed(&symbols).map_err(Error::compress(self.name))?;
        drop(symbols);
        if compressor.backlog() >= SEGMENT_PARTS * self.part_len as u64 {
            self.end_segment()?;
        }
        self.add(Task::Part(part))
    }

    fn end_segment(&mut self) -> Result<(), Error> {
        self.compressor.take().map_or(Ok(()), |compressor| self.add(Task::Segment(compressor)))
    }

    fn add(&mut self, task: Task) -> Result<(), Error> {
        self.interrupt.check()?;
        self.queue.push(task).map_or(Ok(()), |made| self.write_piece(made))
    }

    fn write_piece(&mut self, made: Made) -> Result<(), Error> {
        Ok(self.out.piece(&made.map_err(Error::compress(self.name))?)?)
    }
}
