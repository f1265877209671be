//! One part of a log, and where its chunks are.

use std::ops::{Range, RangeInclusive};

use slp::Symbol;

use super::chunk::Chunk;
use super::column::Column;
use super::field::FieldChunks;
use super::lists::{Found, Lists, Occurrence};
use super::merge;
use crate::Error;
use crate::container::Container;

/// A stretch of a log's string that is read and searched as one.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Its positions in the string: at least one, and at most 2^30.
    pub positions: Range<u64>,
    /// The numbers of the keys that end in it. Its first position belongs to the first of them.
    pub keys: Range<u64>,
    /// The position at which the first of them starts.
    pub key_start: u64,
    /// Whether no key is split between it and another part.
    pub is_whole: bool,
    /// Its earliest and its latest time, if they are known.
    pub times: Option<RangeInclusive<i128>>,
    /// The offset after its last barrier, or 0 if it has none.
    pub(crate) tail: u32,
    pub(super) chunks: Chunks,
}

/// A chunk that the part does not have is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Chunks {
    pub(super) lists: Chunk,
    /// From version 3. Before, the barriers are one of the lists.
    pub(super) barriers: Chunk,
    pub(super) lines: Chunk,
    pub(super) times: Chunk,
    pub(super) margins: Chunk,
    /// One for each field that was kept.
    pub(super) fields: Vec<FieldChunks>,
}

impl Part {
    /// The most positions in a part that is written.
    pub const MAX_LEN: usize = 1 << 20;

    /// The part at these `positions`. `key_starts` runs from the start of the key at its first
    /// position to the start of the key at the position after its last.
    pub(crate) fn new(positions: Range<u64>, keys: Range<u64>, key_starts: Range<u64>) -> Part {
        Part {
            is_whole: key_starts == positions,
            key_start: key_starts.start,
            tail: key_starts.end.saturating_sub(positions.start) as u32,
            positions,
            keys,
            ..Part::default()
        }
    }

    /// The position at which the key of `occurrence` starts.
    #[inline]
    pub fn key_start_of(&self, occurrence: Occurrence) -> u64 {
        let own: u64 = self.positions.start + u64::from(occurrence.key_start);
        std::hint::select_unpredictable(occurrence.key_start == 0, self.key_start, own)
    }

    pub(crate) fn len(&self) -> u32 {
        (self.positions.end - self.positions.start) as u32
    }

    pub(crate) fn barrier_count(&self) -> u32 {
        (self.keys.end - self.keys.start) as u32
    }

    /// The entries in the lists of the `wanted` symbols, by offset. The symbols must be in ascending order.
    pub(crate) fn read_lists(
        &self,
        container: &Container,
        wanted: &[Symbol],
    ) -> Result<Found, Error> {
        let Some(mut lists) = self.lists(container)? else { return Ok(Found::default()) };
        let mut found: Found = lists.read(wanted)?;
        merge::by_offset(&mut found, self.len());
        Ok(found)
    }

    /// The entries of all the names, which are below `barrier`, list by list. Each has its symbol for its name.
    pub(crate) fn read_all_lists(
        &self,
        container: &Container,
        barrier: Symbol,
    ) -> Result<Found, Error> {
        self.lists(container)?.map_or(Ok(Found::default()), |mut lists| lists.read_all(barrier))
    }

    fn lists<'a>(&'a self, container: &'a Container) -> Result<Option<Lists<'a>>, Error> {
        let keys: u32 = self.barrier_count() + u32::from(self.tail < self.len());
        let open = || Lists::open(container, &self.chunks.lists, self.len(), keys);
        (self.chunks.lists.len() > 0).then(open).transpose()
    }

    /// The offsets of `barrier`, one for each of its keys, in rising order.
    pub(crate) fn barriers(
        &self,
        container: &Container,
        barrier: Symbol,
    ) -> Result<Vec<u32>, Error> {
        let count = self.barrier_count() as usize;
        if count == 0 {
            return Ok(Vec::new());
        }
        let (chunk, all): (&Chunk, Vec<u32>) = if container.version < 3 {
            let listed: Found = self.read_lists(container, &[barrier])?;
            (&self.chunks.lists, listed.postings().map(|posting| posting.offset).collect())
        } else {
            let chunk: &Chunk = &self.chunks.barriers;
            let column = Column::open(container, chunk, count, || Err(chunk.malformed(container)));
            (chunk, column?.into_offsets()?)
        };
        let is_sound: bool = all.len() == count
            && all.array_windows().fold(true, |rises, [one, next]| rises & (one < next))
            && all[count - 1].checked_add(1) == Some(self.tail);
        if is_sound { Ok(all) } else { Err(chunk.malformed(container)) }
    }
}
