//! Small pieces that each have a checksum, with an index of them behind.

use std::ops::Range;

use super::deltas::SLACK;
use crate::container::{Container, Tag};
use crate::varint::{self, Cursor};
use crate::{Damage, Error};

const CHECKSUM_LEN: usize = 4;

/// A shelf that is being filled.
#[derive(Debug, Default)]
pub(super) struct ShelfWriter {
    /// The pieces so far, the last of which may be open.
    pub(super) pieces: Vec<u8>,
    sealed: usize,
    pub(super) index: Vec<u8>,
}

impl ShelfWriter {
    /// The length of the open piece.
    pub(super) fn open_len(&self) -> usize {
        self.pieces.len() - self.sealed
    }

    /// Ends the open piece, and returns its length with its checksum.
    pub(super) fn seal(&mut self) -> usize {
        self.pieces.extend(crc32fast::hash(&self.pieces[self.sealed..]).to_le_bytes());
        self.pieces.len() - std::mem::replace(&mut self.sealed, self.pieces.len())
    }

    /// Appends the shelf to `body`, and its two lengths to `entry`.
    pub(super) fn finish(mut self, body: &mut Vec<u8>, entry: &mut Vec<u8>) {
        varint::put(entry, self.pieces.len() as u64);
        self.pieces.append(&mut self.index);
        varint::put(entry, self.seal() as u64);
        body.append(&mut self.pieces);
    }
}

/// Where a shelf is in the file.
#[derive(Clone, Debug, Default)]
pub(super) struct Shelf {
    /// What users call its content.
    pub(super) name: &'static str,
    pub(super) pieces: Range<u64>,
    pub(super) index: Range<u64>,
}

impl Shelf {
    /// Reads what [`ShelfWriter::finish`] added to an entry. `at` moves past the shelf.
    pub(super) fn parse(name: &'static str, entry: &mut Cursor, at: &mut u64) -> Option<Shelf> {
        let pieces: Range<u64> = *at..at.checked_add(entry.number()?)?;
        *at = pieces.end.checked_add(entry.number()?)?;
        Some(Shelf { name, index: pieces.end..*at, pieces })
    }

    pub(super) fn len(&self) -> u64 {
        self.index.end - self.pieces.start
    }

    pub(super) fn malformed(&self, container: &Container) -> Error {
        container.damaged(Damage::Malformed { section: self.name })
    }
}

/// Reads pieces. While they lie close together, it reads ever further ahead, to save calls.
pub(super) struct Pieces<'a> {
    pub(super) container: &'a Container,
    /// The bytes at `place`, and at least [`SLACK`] more.
    bytes: Vec<u8>,
    place: Range<u64>,
    /// Where the last piece ended, and a running mean of the distances from one piece to the next.
    last_end: u64,
    distance: u64,
    ahead: u64,
}

impl<'a> Pieces<'a> {
    /// To read so many bytes costs about as much as one more call.
    const NEAR: u64 = 8 << 10;
    const MAX_AHEAD: u64 = 64 << 10;

    pub(super) fn new(container: &'a Container) -> Pieces<'a> {
        Pieces {
            container,
            bytes: Vec::new(),
            place: 0..0,
            last_end: 0,
            distance: Pieces::NEAR,
            ahead: 0,
        }
    }

    /// All that was last read, and at least [`SLACK`] more.
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Checks the piece at `place` on `shelf`, and says where in [`Pieces::bytes`] its content is.
    #[inline]
    pub(super) fn get(&mut self, shelf: &Shelf, place: Range<u64>) -> Result<Range<usize>, Error> {
        if place.end > shelf.index.end || place.end < place.start + CHECKSUM_LEN as u64 {
            return Err(shelf.malformed(self.container));
        }
        let distance: u64 = place.start.abs_diff(std::mem::replace(&mut self.last_end, place.end));
        self.distance = (7 * self.distance + distance.min(4 * Pieces::NEAR)) / 8;
        if place.start < self.place.start || place.end > self.place.end {
            self.read(place.clone(), shelf.pieces.end)?;
        }
        let start = (place.start - self.place.start) as usize;
        let end: usize = (place.end - self.place.start) as usize - CHECKSUM_LEN;
        let checksum: u32 = crc32fast::hash(&self.bytes[start..end]);
        if self.bytes[end..end + CHECKSUM_LEN] != checksum.to_le_bytes() {
            let damage = Damage::Checksum { section: shelf.name, bytes: place };
            return Err(self.container.damaged(damage));
        }
        Ok(start..end)
    }

    /// The content of the index of `shelf`.
    pub(super) fn index(&mut self, shelf: &Shelf) -> Result<&[u8], Error> {
        self.get(shelf, shelf.index.clone()).map(|content| &self.bytes[content])
    }

    /// Reads `wanted`, and perhaps on towards `limit`.
    fn read(&mut self, wanted: Range<u64>, limit: u64) -> Result<(), Error> {
        let is_near: bool = self.distance < Pieces::NEAR;
        self.ahead = if is_near { Pieces::MAX_AHEAD.min(2 * self.ahead + Pieces::NEAR) } else { 0 };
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
