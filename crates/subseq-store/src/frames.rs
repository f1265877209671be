//! Sections that are read a piece at a time: compressed frames, with an index beside them.

use std::cell::RefCell;
use std::io;
use std::ops::Range;

use ordered_tasks::ensure_pool;
use rayon::prelude::*;
use zstd::bulk::{Compressor, Decompressor};

use crate::Error;
use crate::container::{Container, ContainerWriter, Section, Tag};
use crate::varint::{self, Cursor};

/// What one frame is made from.
#[derive(Debug, Default)]
pub(crate) struct Content {
    pub(crate) bytes: Vec<u8>,
    /// How many values or line ends the bytes hold.
    pub(crate) items: u64,
}

/// Compresses the content of the frame with this number.
pub(crate) type Compress = fn(&mut Compressor<'static>, &Content, usize) -> io::Result<Vec<u8>>;

/// Makes a zstd frame of `bytes`.
pub(crate) fn zstd(compressor: &mut Compressor, bytes: &[u8], level: i32) -> io::Result<Vec<u8>> {
    compressor.set_compression_level(level)?;
    compressor.compress(bytes)
}

/// Fills `bytes` from the zstd frame `stored`, if that is sound and has at most `max_len`.
pub(crate) fn unzstd(stored: &[u8], max_len: usize, bytes: &mut Vec<u8>) -> Option<()> {
    thread_local! {
        /// To make one asks the processor what it is, which in a virtual machine takes 20 µs.
        static ZSTD: RefCell<Decompressor<'static>> = RefCell::default();
    }
    bytes.clear();
    bytes.reserve_exact(max_len);
    let len: usize = ZSTD.with_borrow_mut(|zstd| zstd.decompress_to_buffer(stored, bytes)).ok()?;
    (len <= max_len).then_some(())
}

/// The content of the zstd frame `stored`, which must state its size.
pub(crate) fn unzstd_sized(stored: &[u8]) -> Option<Vec<u8>> {
    /// Several fields of a line of 64 MiB may be joined, and each byte may become three.
    const MAX_LEN: u64 = 1 << 30;
    // A block of zstd has at least four bytes, and gives at most 2^17.
    let most: u64 = MAX_LEN.min((stored.len() as u64) << 15);
    let len: u64 =
        zstd::zstd_safe::get_frame_content_size(stored).ok()?.filter(|&len| len <= most)?;
    let mut bytes: Vec<u8> = Vec::new();
    unzstd(stored, len as usize, &mut bytes).map(|()| bytes)
}

/// Compresses frames in parallel batches, and writes them in order.
#[derive(Debug)]
pub(crate) struct FrameWriter {
    compress: Compress,
    /// How many bytes make a batch.
    batch_len: usize,
    waiting: Vec<Content>,
    waiting_len: usize,
    written: usize,
    index: Vec<u8>,
}

impl FrameWriter {
    /// A batch has up to this many bytes for each thread.
    const BATCH_LEN: usize = 4 << 20;
    /// Compressing a frame takes up to so many times its length.
    const OVERHEAD: usize = 12;

    /// A writer that works in about `memory` bytes, on the pool of the thread that makes it.
    pub(crate) fn new(compress: Compress, memory: usize) -> FrameWriter {
        ensure_pool();
        let batch_len: usize = (FrameWriter::BATCH_LEN * rayon::current_num_threads())
            .min(memory / FrameWriter::OVERHEAD);
        let (waiting, index) = Default::default();
        FrameWriter { compress, batch_len, waiting, waiting_len: 0, written: 0, index }
    }

    pub(crate) fn push(&mut self, frame: Content, out: &mut ContainerWriter) -> Result<(), Error> {
        self.waiting_len += frame.bytes.len();
        self.waiting.push(frame);
        if self.waiting_len >= self.batch_len {
            self.write_batch(out)?;
        }
        Ok(())
    }

    /// Ends the section, and writes its index.
    pub(crate) fn finish(mut self, tag: Tag, out: &mut ContainerWriter) -> Result<(), Error> {
        self.write_batch(out)?;
        out.end_section(tag);
        out.section(tag.index(), &self.index)
    }

    fn write_batch(&mut self, out: &mut ContainerWriter) -> Result<(), Error> {
        let frames: io::Result<Vec<Vec<u8>>> = (self.waiting.par_iter().enumerate())
            .map_init(Compressor::default, |compressor, (index, content)| {
                (self.compress)(compressor, content, self.written + index)
            })
            .collect();
        self.written += self.waiting.len();
        for (frame, content) in frames.map_err(Error::Output)?.iter().zip(self.waiting.drain(..)) {
            out.append(frame)?;
            varint::put(&mut self.index, frame.len() as u64);
            varint::put(&mut self.index, content.items);
            self.index.extend(crc32fast::hash(frame).to_le_bytes());
        }
        self.waiting_len = 0;
        Ok(())
    }
}

/// An entry of the index.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    place: Range<u64>,
    checksum: u32,
    /// The numbers of its items, counted from the start of the section.
    pub(crate) items: Range<u64>,
}

/// The frames of the section `tag`.
pub(crate) fn index(container: &Container, tag: Tag) -> Result<Vec<Frame>, Error> {
    let section: &Section = container.section(tag)?;
    container.parse(tag.index(), |index| {
        let mut cursor = Cursor::new(index);
        let mut frames: Vec<Frame> = Vec::new();
        let (mut end, mut items_end): (u64, u64) = (section.place.start, 0);
        while !cursor.rest().is_empty() {
            let place: Range<u64> = end..end.checked_add(cursor.number()?)?;
            let items: Range<u64> = items_end..items_end.checked_add(cursor.number()?)?;
            (end, items_end) = (place.end, items.end);
            frames.push(Frame { place, items, checksum: cursor.checksum()? });
        }
        (end == section.place.end).then_some(frames)
    })
}

/// Reads the frames of one section, in any order.
pub(crate) struct FrameReader<'a> {
    container: &'a Container,
    tag: Tag,
    stored: Vec<u8>,
}

impl<'a> FrameReader<'a> {
    pub(crate) fn new(container: &'a Container, tag: Tag) -> FrameReader<'a> {
        FrameReader { container, tag, stored: Vec::new() }
    }

    /// Fills `bytes` with the content of a zstd frame, which may be up to `max_len` long.
    pub(crate) fn read(
        &mut self,
        frame: &Frame,
        max_len: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.decode(frame, |stored| unzstd(stored, max_len, bytes))
    }

    /// Checks the stored bytes of a frame, and gives them to `decode`.
    pub(crate) fn decode<T>(
        &mut self,
        Frame { place, checksum, .. }: &Frame,
        decode: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, Error> {
        self.container.read_part(self.tag, place.clone(), *checksum, &mut self.stored)?;
        decode(&self.stored).ok_or_else(|| self.malformed())
    }

    pub(crate) fn malformed(&self) -> Error {
        self.container.malformed(self.tag)
    }
}

/// The frames that were used last, decoded.
#[derive(Debug)]
pub(crate) struct LruCache<T> {
    capacity: usize,
    /// The latest comes first.
    entries: Vec<Entry<T>>,
}

#[derive(Debug, Default)]
struct Entry<T> {
    frame: Option<usize>,
    decoded: T,
}

impl<T: Default> LruCache<T> {
    pub(crate) fn new(capacity: usize) -> LruCache<T> {
        LruCache { capacity, entries: Vec::new() }
    }

    /// The decoded `frame`. If it is not here, `decode` overwrites the stalest one with it.
    #[inline]
    pub(crate) fn get(
        &mut self,
        frame: usize,
        decode: impl FnOnce(&mut T) -> Result<(), Error>,
    ) -> Result<&mut T, Error> {
        match self.entries.iter().position(|entry| entry.frame == Some(frame)) {
            Some(0) => {}
            Some(found) => self.entries[..=found].rotate_right(1),
            None => {
                if self.entries.len() < self.capacity {
                    self.entries.push(Entry::default());
                }
                self.entries.rotate_right(1);
                self.entries[0].frame = None;
                decode(&mut self.entries[0].decoded)?;
                self.entries[0].frame = Some(frame);
            }
        }
        Ok(&mut self.entries[0].decoded)
    }
}
