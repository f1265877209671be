//! A log's original bytes, in frames from which any line can be fetched.

use std::ops::Range;

use event_log::Layout;

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{Content, FrameReader, FrameWriter, Recent};
use crate::manifest::File;

/// The bytes in every frame but a file's last. It is even, so no UTF-16 unit is split.
const FRAME_LEN: usize = 1 << 19;

/// The offset after each line end in `bytes`.
fn line_ends(layout: Layout, bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut end: usize = 0;
    std::iter::from_fn(move || {
        end += layout.line_len(&bytes[end..])?;
        Some(end)
    })
}

/// Cuts files into frames as they are read.
#[derive(Debug)]
pub(crate) struct SourceWriter {
    frames: FrameWriter,
    frame: Vec<u8>,
}

impl SourceWriter {
    /// A writer that compresses at this zstd `level`.
    pub(crate) fn new(level: i32) -> SourceWriter {
        SourceWriter { frames: FrameWriter::new(level), frame: Vec::new() }
    }

    pub(crate) fn push(
        &mut self,
        mut bytes: &[u8],
        layout: Layout,
        out: &mut ContainerWriter,
    ) -> Result<(), Error> {
        while !bytes.is_empty() {
            let room: usize = FRAME_LEN - self.frame.len();
            let (taken, rest) = bytes.split_at(room.min(bytes.len()));
            self.frame.reserve_exact(room);
            self.frame.extend_from_slice(taken);
            bytes = rest;
            if self.frame.len() == FRAME_LEN {
                self.end_frame(layout, out)?;
            }
        }
        Ok(())
    }

    /// Ends the current frame, as the end of each file must.
    pub(crate) fn end_frame(
        &mut self,
        layout: Layout,
        out: &mut ContainerWriter,
    ) -> Result<(), Error> {
        if self.frame.is_empty() {
            return Ok(());
        }
        let mut bytes: Vec<u8> = std::mem::take(&mut self.frame);
        bytes.shrink_to_fit();
        let items = line_ends(layout, &bytes).count() as u64;
        self.frames.push(Content { bytes, items }, out)
    }

    pub(crate) fn finish(self, out: &mut ContainerWriter) -> Result<(), Error> {
        self.frames.finish(Tag::SOURCE, out)
    }
}

/// A file, and where it lies among the others.
#[derive(Clone, Debug)]
struct Placed {
    file: File,
    frames: Range<usize>,
    /// Its lines, from 0.
    lines: Range<u64>,
}

/// One decoded frame.
#[derive(Debug, Default)]
struct Page {
    bytes: Vec<u8>,
    line_ends: Vec<u32>,
}

/// Reads a log's original bytes.
pub(crate) struct Source<'a> {
    frames: FrameReader<'a>,
    files: Vec<Placed>,
    pages: Recent<Page>,
}

impl<'a> Source<'a> {
    /// How many frames to keep when lines are fetched out of order: 128 MiB of them.
    pub(crate) const SCATTERED: usize = 256;
    /// How many frames to keep when reading from front to back.
    pub(crate) const IN_ORDER: usize = 1;

    /// Opens the source of `files`, and will keep up to `kept` frames decoded.
    pub(crate) fn open(
        container: &'a Container,
        files: &[File],
        kept: usize,
    ) -> Result<Source<'a>, Error> {
        if !container.has(Tag::SOURCE) {
            return Err(Error::NoSource { file: container.name.clone() });
        }
        let frames = FrameReader::open(container, Tag::SOURCE)?;
        let frame_count = |file: &File| file.len.div_ceil(FRAME_LEN as u64);
        if files.iter().map(frame_count).sum::<u64>() != frames.frames.len() as u64 {
            return Err(frames.malformed());
        }
        let (mut frame, mut line): (usize, u64) = (0, 0);
        let place = |&file: &File| {
            let frames: Range<usize> = frame..frame + frame_count(&file) as usize;
            let lines: Range<u64> = line..line + file.items;
            (frame, line) = (frames.end, lines.end);
            Placed { file, frames, lines }
        };
        Ok(Source { frames, files: files.iter().map(place).collect(), pages: Recent::new(kept) })
    }

    /// The text of the line with this number, from 1.
    pub(crate) fn line(&mut self, number: u64) -> Result<String, Error> {
        let file: usize = self.files.partition_point(|placed| placed.lines.end < number);
        if number == 0 || file == self.files.len() {
            return Err(self.frames.malformed());
        }
        let line: u64 = number - 1 - self.files[file].lines.start;
        let mut rest: Range<u64> = self.line_start(file, line)?..self.line_start(file, line + 1)?;
        let mut bytes: Vec<u8> = Vec::new();
        while !rest.is_empty() {
            bytes.extend_from_slice(self.take(file, &mut rest)?);
        }
        Ok(self.files[file].file.layout.decode_line(&bytes))
    }

    /// Where a line begins in its file, both counted from 0. Past the last line, the file's end.
    pub(crate) fn line_start(&mut self, file: usize, line: u64) -> Result<u64, Error> {
        let placed: Placed = self.files[file].clone();
        if line == 0 || line >= placed.file.items {
            return Ok(if line == 0 { 0 } else { placed.file.len });
        }
        let frames = &self.frames.frames[placed.frames];
        let end: u64 = frames.first().map_or(0, |first| first.items.start).saturating_add(line - 1);
        let frame: usize = frames.partition_point(|frame| frame.items.end <= end);
        let Some(within) = frames.get(frame).map(|frame| end - frame.items.start) else {
            return Err(self.frames.malformed());
        };
        let offset: u32 = self.page(file, frame)?.line_ends[within as usize];
        Ok(frame as u64 * FRAME_LEN as u64 + u64::from(offset))
    }

    /// The first bytes of `rest`, a range of a file that is not empty. It moves past them.
    pub(crate) fn take(&mut self, file: usize, rest: &mut Range<u64>) -> Result<&[u8], Error> {
        let page: &Page = self.page(file, (rest.start / FRAME_LEN as u64) as usize)?;
        let bytes: &[u8] = &page.bytes[(rest.start % FRAME_LEN as u64) as usize..];
        let len: u64 = (rest.end - rest.start).min(bytes.len() as u64);
        rest.start += len;
        Ok(&bytes[..len as usize])
    }

    /// A file's frame, checked against the length and the line ends that it should have.
    fn page(&mut self, file: usize, frame: usize) -> Result<&Page, Error> {
        let Placed { file, frames, .. } = &self.files[file];
        let number: usize = frames.start + frame;
        self.pages.get(number, |page| {
            let len = (file.len - frame as u64 * FRAME_LEN as u64).min(FRAME_LEN as u64) as usize;
            self.frames.read(number, len, &mut page.bytes)?;
            page.line_ends.clear();
            page.line_ends.extend(line_ends(file.layout, &page.bytes).map(|end| end as u32));
            let Range { start, end } = self.frames.frames[number].items;
            if page.bytes.len() != len || page.line_ends.len() as u64 != end - start {
                return Err(self.frames.malformed());
            }
            Ok(())
        })
    }
}
