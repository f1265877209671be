//! A *chunk*: small *pages* that each end with a checksum, followed by an index of them.
//!
//! A part stores its lists, its lines and its times as one chunk each, much as a row group of
//! Parquet has a chunk for each column. A query reads the index, and then reads and checks only
//! the pages that it needs.

use std::ops::Range;

use super::deltas::SLACK;
use crate::container::{Container, Tag};
use crate::varint::{self, Cursor};
use crate::{Damage, Error};

const CHECKSUM_LEN: usize = 4;

/// A chunk that is being filled.
#[derive(Debug, Default)]
pub(super) struct ChunkWriter {
    /// The pages so far, the last of which may be open.
    pub(super) pages: Vec<u8>,
    /// Where the open page starts.
    sealed: usize,
    pub(super) index: Vec<u8>,
}

impl ChunkWriter {
    pub(super) fn len(&self) -> usize {
        self.pages.len() + self.index.len()
    }

    /// The length of the open page.
    pub(super) fn open_len(&self) -> usize {
        self.pages.len() - self.sealed
    }

    /// Ends the open page, and returns its length with its checksum.
    pub(super) fn seal(&mut self) -> usize {
        self.pages.extend(crc32fast::hash(&self.pages[self.sealed..]).to_le_bytes());
        self.pages.len() - std::mem::replace(&mut self.sealed, self.pages.len())
    }

    /// Appends the chunk to `body`, and its two lengths to `entry`. One with no content takes no room.
    pub(super) fn finish(mut self, body: &mut Vec<u8>, entry: &mut Vec<u8>) {
        if self.len() == 0 {
            return entry.extend([0, 0]);
        }
        varint::put(entry, self.pages.len() as u64);
        self.pages.append(&mut self.index);
        varint::put(entry, self.seal() as u64);
        body.append(&mut self.pages);
    }
}

/// Where a chunk is in the file.
#[derive(Clone, Debug, Default)]
pub(super) struct Chunk {
    /// The name of its content, for `info` and for messages about damage.
    pub(super) name: &'static str,
    pub(super) pages: Range<u64>,
    pub(super) index: Range<u64>,
}

impl Chunk {
    /// Reads what [`ChunkWriter::finish`] added to an entry. `at` moves past the chunk.
    pub(super) fn parse(name: &'static str, entry: &mut Cursor, at: &mut u64) -> Option<Chunk> {
        let pages: Range<u64> = *at..at.checked_add(entry.number()?)?;
        *at = pages.end.checked_add(entry.number()?)?;
        Some(Chunk { name, index: pages.end..*at, pages })
    }

    pub(super) fn len(&self) -> u64 {
        self.index.end - self.pages.start
    }

    pub(super) fn malformed(&self, container: &Container) -> Error {
        container.damaged(Damage::Malformed { section: self.name })
    }
}

/// Reads and checks pages. While they lie close together it reads ever further ahead, to save system calls.
pub(super) struct PageReader<'a> {
    pub(super) container: &'a Container,
    /// The bytes at `place`, and at least [`SLACK`] more.
    bytes: Vec<u8>,
    place: Range<u64>,
    /// Where the last page ended, and a running mean of the distances from one page to the next.
    last_end: u64,
    distance: u64,
    ahead: u64,
}

impl<'a> PageReader<'a> {
    /// Pages this close are worth reading together: the bytes between cost about one system call.
    const NEAR: u64 = 8 << 10;
    const MAX_AHEAD: u64 = 64 << 10;

    pub(super) fn new(container: &'a Container) -> PageReader<'a> {
        PageReader {
            container,
            bytes: Vec::new(),
            place: 0..0,
            last_end: 0,
            distance: PageReader::NEAR,
            ahead: 0,
        }
    }

    /// The bytes of the last read, followed by at least [`SLACK`] bytes of padding.
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Checks the page at `place` in `chunk`, and says where in [`PageReader::bytes`] its content is.
    #[inline]
    pub(super) fn get(&mut self, chunk: &Chunk, place: Range<u64>) -> Result<Range<usize>, Error> {
        if place.end > chunk.index.end || place.end < place.start + CHECKSUM_LEN as u64 {
            return Err(chunk.malformed(self.container));
        }
        let distance: u64 = place.start.abs_diff(std::mem::replace(&mut self.last_end, place.end));
        self.distance = (7 * self.distance + distance.min(4 * PageReader::NEAR)) / 8;
        if place.start < self.place.start || place.end > self.place.end {
            self.read(place.clone(), chunk.pages.end)?;
        }
        let start = (place.start - self.place.start) as usize;
        let end: usize = (place.end - self.place.start) as usize - CHECKSUM_LEN;
        let checksum: u32 = crc32fast::hash(&self.bytes[start..end]);
        if self.bytes[end..end + CHECKSUM_LEN] != checksum.to_le_bytes() {
            let damage = Damage::Checksum { section: chunk.name, bytes: place };
            return Err(self.container.damaged(damage));
        }
        Ok(start..end)
    }

    /// The content of the index of `chunk`.
    pub(super) fn index(&mut self, chunk: &Chunk) -> Result<&[u8], Error> {
        self.get(chunk, chunk.index.clone()).map(|content| &self.bytes[content])
    }

    /// Fills the buffer with the bytes at `wanted`, and reads ahead no further than `limit`.
    fn read(&mut self, wanted: Range<u64>, limit: u64) -> Result<(), Error> {
        let is_near: bool = self.distance < PageReader::NEAR;
        self.ahead =
            if is_near { PageReader::MAX_AHEAD.min(2 * self.ahead + PageReader::NEAR) } else { 0 };
        let end: u64 = limit.min(wanted.end + self.ahead).max(wanted.end);
        self.place = 0..0;
        let len =
            usize::try_from(end - wanted.start).map_err(|_| self.container.malformed(Tag::BODY))?;
        self.bytes.resize(self.bytes.len().max(len + SLACK), 0);
        self.container.fill(&mut self.bytes[..len], wanted.start)?;
        self.place = wanted.start..end;
        Ok(())
    }
}
