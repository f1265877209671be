//! A log's original bytes, in frames from which any line can be fetched.

mod field;
mod split;

use std::cell::OnceCell;
use std::io::{self, Write};
use std::ops::Range;

use event_log::Layout;
use zstd::bulk::Compressor;

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{self, Content, Frame, FrameReader, FrameWriter, LruCache};
use crate::manifest::File;

/// The bytes in every frame but a file's last. It is even, so no UTF-16 unit is split.
const FRAME_LEN: usize = 1 << 19;

/// So many frames are compressed with care. After them, speed comes first.
const CAREFUL_FRAMES: usize = 40;
const CAREFUL_LEVEL: i32 = 9;
const QUICK_LEVEL: i32 = 5;
/// The level at which a whole frame is then tried against its split one.
const TRIAL_LEVEL: i32 = 3;
/// How much of a frame is compressed to guess the size of all.
const SAMPLE_LEN: usize = FRAME_LEN / 32;

/// The frame with this `number`: as zstd makes it, or split into fields if that is smaller.
fn compress(
    zstd: &mut Compressor<'static>,
    Content { bytes, .. }: &Content,
    number: usize,
) -> io::Result<Vec<u8>> {
    let is_careful: bool = number < CAREFUL_FRAMES;
    let level: i32 = if is_careful { CAREFUL_LEVEL } else { QUICK_LEVEL };
    let Some(split) = split::encode(zstd, bytes, if is_careful { level } else { 1 })? else {
        return frames::zstd(zstd, bytes, level);
    };
    let is_exact = |split: &[u8]| {
        let mut back: Vec<u8> = Vec::new();
        split::decode(split, bytes.len(), &mut back).is_some() && back == *bytes
    };
    if !is_careful && let Some(sample) = bytes.get(..SAMPLE_LEN) {
        let guess: usize = frames::zstd(zstd, sample, 1)?.len() * (bytes.len() / SAMPLE_LEN);
        if 3 * split.len() < 2 * guess && is_exact(&split) {
            return Ok(split);
        }
    }
    let whole: Vec<u8> = frames::zstd(zstd, bytes, if is_careful { level } else { TRIAL_LEVEL })?;
    Ok(if split.len() < whole.len() && is_exact(&split) { split } else { whole })
}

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
    /// A writer that works in about `memory` bytes.
    pub(crate) fn new(memory: usize) -> SourceWriter {
        SourceWriter { frames: FrameWriter::new(compress, memory), frame: Vec::new() }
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
        let items: u64 = layout.count_line_ends(&bytes);
        self.frames.push(Content { bytes, items }, out)
    }

    pub(crate) fn finish(self, out: &mut ContainerWriter) -> Result<(), Error> {
        self.frames.finish(Tag::SOURCE, out)
    }
}

/// One file of the source, with its ranges of frames and of lines.
#[derive(Clone, Debug)]
struct SourceFile {
    file: File,
    frames: Range<usize>,
    /// Its lines, from 0.
    lines: Range<u64>,
}

/// One decoded frame.
#[derive(Debug, Default)]
struct Page {
    bytes: Vec<u8>,
    line_ends: OnceCell<Vec<u32>>,
}

/// Reads a log's original bytes.
pub(crate) struct Source<'a> {
    container: &'a Container,
    frames: Vec<Frame>,
    files: Vec<SourceFile>,
    pages: LruCache<Page>,
}

impl<'a> Source<'a> {
    /// How many bytes to keep when lines are fetched out of order.
    pub(crate) const SCATTERED: usize = 128 << 20;
    /// How many to keep when reading from front to back.
    pub(crate) const IN_ORDER: usize = FRAME_LEN;

    /// Opens the source of `files`, and will keep about `kept` bytes decoded.
    pub(crate) fn open(
        container: &'a Container,
        files: &[File],
        kept: usize,
    ) -> Result<Source<'a>, Error> {
        if !container.has(Tag::SOURCE) {
            return Err(Error::NoSource { file: container.name.clone() });
        }
        let frames: Vec<Frame> = frames::index(container, Tag::SOURCE)?;
        let frame_count = |file: &File| file.len.div_ceil(FRAME_LEN as u64);
        if files.iter().map(frame_count).sum::<u64>() != frames.len() as u64 {
            return Err(container.malformed(Tag::SOURCE));
        }
        let (mut frame, mut line): (usize, u64) = (0, 0);
        let place = |&file: &File| {
            let frames: Range<usize> = frame..frame + frame_count(&file) as usize;
            let lines: Range<u64> = line..line + file.items;
            (frame, line) = (frames.end, lines.end);
            SourceFile { file, frames, lines }
        };
        Ok(Source {
            container,
            frames,
            files: files.iter().map(place).collect(),
            pages: LruCache::new((kept / FRAME_LEN).max(1)),
        })
    }

    /// The text of the line with this number, from 1.
    pub(crate) fn line(&mut self, number: u64) -> Result<String, Error> {
        let file: usize = self.files.partition_point(|source_file| source_file.lines.end < number);
        if number == 0 || file == self.files.len() {
            return Err(self.container.malformed(Tag::SOURCE));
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
        let source_file: SourceFile = self.files[file].clone();
        if line == 0 || line >= source_file.file.items {
            return Ok(if line == 0 { 0 } else { source_file.file.len });
        }
        let frames = &self.frames[source_file.frames];
        let end: u64 = frames.first().map_or(0, |first| first.items.start).saturating_add(line - 1);
        let frame: usize = frames.partition_point(|frame| frame.items.end <= end);
        let Some(within) = frames.get(frame).map(|frame| end - frame.items.start) else {
            return Err(self.container.malformed(Tag::SOURCE));
        };
        let Page { bytes, line_ends: ends } = self.page(file, frame)?;
        let find = || line_ends(source_file.file.layout, bytes).map(|end| end as u32).collect();
        let offset: u32 = ends.get_or_init(find)[within as usize];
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

    /// Writes a `range` of a file. All threads decode it.
    pub(crate) fn write(
        &self,
        file: usize,
        range: Range<u64>,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        const DEPTH: usize = 16;
        let (container, frames, source_file) = (self.container, &self.frames, &self.files[file]);
        let wanted = (range.start / FRAME_LEN as u64) as usize
            ..range.end.div_ceil(FRAME_LEN as u64) as usize;
        let work = |frame: usize| {
            let mut bytes: Vec<u8> = Vec::new();
            decode(container, frames, source_file, frame, &mut bytes)
                .map(|()| (frame as u64 * FRAME_LEN as u64, bytes))
        };
        ordered_tasks::for_each(wanted.len().min(DEPTH), wanted, work, |decoded| {
            let (start, bytes) = decoded?;
            let within =
                |offset: u64| offset.saturating_sub(start).min(bytes.len() as u64) as usize;
            output
                .write_all(&bytes[within(range.start.min(range.end))..within(range.end)])
                .map_err(Error::Output)
        })
    }

    fn page(&mut self, file: usize, frame: usize) -> Result<&Page, Error> {
        let source_file: &SourceFile = &self.files[file];
        let page = self.pages.get(source_file.frames.start + frame, |page| {
            page.line_ends.take();
            decode(self.container, &self.frames, source_file, frame, &mut page.bytes)
        });
        Ok(page?)
    }
}

/// Fills `bytes` with a file's `frame`, and checks the length and the line ends that it should have.
fn decode(
    container: &Container,
    frames: &[Frame],
    SourceFile { file, frames: own, .. }: &SourceFile,
    frame: usize,
    bytes: &mut Vec<u8>,
) -> Result<(), Error> {
    let len = (file.len - frame as u64 * FRAME_LEN as u64).min(FRAME_LEN as u64) as usize;
    let frame: &Frame = &frames[own.start + frame];
    FrameReader::new(container, Tag::SOURCE).decode(frame, |stored| {
        match stored.first() {
            Some(&split::MARK) => split::decode(stored, len, bytes),
            _ => frames::unzstd(stored, len, bytes),
        }?;
        let lines: u64 = frame.items.end - frame.items.start;
        (bytes.len() == len && file.layout.count_line_ends(bytes) == lines).then_some(())
    })
}
