//! A log in version 2: its string is cut into parts, each with its own lists, times and lines.

mod chunk;
mod column;
mod deltas;
mod grammar;
mod lists;
mod merge;
mod piece;

use std::ops::{Range, RangeInclusive};

use chunk::Chunk;
use column::Column;
pub(crate) use grammar::Segments;
use lists::Lists;
pub use lists::Occurrence;
pub use piece::{Event, Piece};
use slp::Symbol;

use crate::Error;
use crate::container::{Container, Tag};
use crate::log::{Lookup, Timeline};
use crate::varint::{self, Cursor};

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
    chunks: Chunks,
}

#[derive(Clone, Debug, Default)]
struct Chunks {
    lists: Chunk,
    lines: Chunk,
    times: Chunk,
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

    fn len(&self) -> u32 {
        (self.positions.end - self.positions.start) as u32
    }

    /// The occurrences of the `wanted` symbols, by offset. The symbols must be in ascending order.
    pub(crate) fn read_lists(
        &self,
        container: &Container,
        wanted: &[Symbol],
    ) -> Result<Vec<Occurrence>, Error> {
        let found = Lists::open(container, &self.chunks.lists, self.len())?.read(wanted)?;
        Ok(merge::by_offset(found, self.len()))
    }

    /// The offsets of `barrier`, one for each of its keys.
    pub(crate) fn barriers(
        &self,
        container: &Container,
        barrier: Symbol,
    ) -> Result<Vec<u32>, Error> {
        if self.keys.is_empty() {
            return Ok(Vec::new());
        }
        let all: Vec<u32> =
            Lists::open(container, &self.chunks.lists, self.len())?.read(&[barrier])?;
        if all.len() != self.keys.clone().count() {
            return Err(self.chunks.lists.malformed(container));
        }
        Ok(all)
    }
}

/// The table of contents of a log, from the section `PART`.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// How many names there are.
    pub(crate) names: Symbol,
    pub(crate) has_times: bool,
    pub(crate) parts: Vec<Part>,
    pub(crate) segments: Segments,
}

impl Contents {
    /// The header of the section, which the [entries](Piece::entry) follow.
    pub(crate) fn head(names: Symbol, has_times: bool) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        varint::put(&mut bytes, names);
        varint::put(&mut bytes, has_times);
        bytes
    }

    pub(crate) fn read(container: &Container) -> Result<Contents, Error> {
        let body: Range<u64> = container.section(Tag::BODY)?.place.clone();
        container.parse(Tag::PARTS, |bytes| {
            let (mut cursor, mut at) = (Cursor::new(bytes), body.start);
            let (names, has_times) = (cursor.number()?.try_into().ok()?, cursor.flag()?);
            let mut contents = Contents { names, has_times, ..Contents::default() };
            let mut key_start: u64 = 0;
            while !cursor.rest().is_empty() {
                match cursor.byte()? {
                    piece::PART => contents.parse_part(&mut cursor, &mut at, &mut key_start)?,
                    piece::SEGMENT => contents.segments.parse(&mut cursor, &mut at)?,
                    _ => return None,
                }
            }
            let is_sound: bool = at == body.end
                && contents.len() == contents.segments.len()
                && contents.len() >= names.into()
                && (contents.key_count() > 0) == (container.has(Tag::KEYS) && contents.len() > 0);
            is_sound.then_some(contents)
        })
    }

    /// `key_start` is the position after the last barrier so far.
    fn parse_part(&mut self, entry: &mut Cursor, at: &mut u64, key_start: &mut u64) -> Option<()> {
        let len: u64 = entry.number().filter(|len| (1..=Part::MAX_LEN as u64).contains(len))?;
        let barriers: u64 = entry.number().filter(|&barriers| barriers <= len)?;
        let (start, first_key): (u64, u64) = (self.len(), *key_start);
        let tail: u64 = entry.number().filter(|&tail| tail <= len)?;
        *key_start = if tail > 0 { start + tail } else { first_key };
        let keys: Range<u64> = self.key_count()..self.key_count() + barriers;
        let mut part = Part::new(start..start + len, keys, first_key..*key_start);
        part.chunks.lists = Chunk::parse("occurrences", entry, at)?;
        part.chunks.lines = Chunk::parse("lines", entry, at)?;
        if self.has_times {
            part.chunks.times = Chunk::parse("times", entry, at)?;
            part.times = Some(entry.signed()?..=entry.signed()?);
        }
        // Some queries visit every event, so a small file may not claim very many.
        let is_sound: bool = len / column::BLOCK_LEN as u64 <= part.chunks.lines.len();
        self.parts.push(part);
        is_sound.then_some(())
    }

    /// The length of the string.
    pub(crate) fn len(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.positions.end)
    }

    /// How many symbols occur in the string: the names, and the barrier if there are keys.
    pub(crate) fn symbol_count(&self) -> u64 {
        u64::from(self.names) + u64::from(self.key_count() > 0)
    }

    pub(crate) fn key_count(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.keys.end)
    }

    /// The kind and the length of all that is in the section `BODY`.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let chunks = self.parts.iter().flat_map(|Part { chunks, .. }| {
            [&chunks.lists, &chunks.lines, &chunks.times]
                .into_iter()
                .take(2 + usize::from(self.has_times))
        });
        chunks.chain(self.segments.chunks()).map(|chunk| (chunk.name, chunk.len()))
    }

    pub(crate) fn times<'a>(&'a self, container: &'a Container) -> impl Timeline + 'a {
        Columns::new(container, &self.parts, |chunks| &chunks.times)
    }

    pub(crate) fn lines<'a>(&'a self, container: &'a Container) -> Lookup<'a, u64> {
        let mut lines = Columns::new(container, &self.parts, |chunks| &chunks.lines);
        Box::new(move |position| Ok(lines.get(position)? as u64))
    }
}

/// One column of each part, read as one.
struct Columns<'a> {
    container: &'a Container,
    parts: &'a [Part],
    pick: fn(&Chunks) -> &Chunk,
    /// The two columns that were used last, with their positions. Two, because a window may span two parts.
    open: [Option<(Range<u64>, Column<'a>)>; 2],
}

impl<'a> Columns<'a> {
    fn new(
        container: &'a Container,
        parts: &'a [Part],
        pick: fn(&Chunks) -> &Chunk,
    ) -> Columns<'a> {
        Columns { container, parts, pick, open: [None, None] }
    }

    #[inline]
    fn get(&mut self, position: u64) -> Result<i128, Error> {
        let (positions, column) = self.open(position)?;
        column.get((position - positions.start) as usize)
    }

    #[inline]
    fn open(&mut self, position: u64) -> Result<&mut (Range<u64>, Column<'a>), Error> {
        let holds = |open: &Option<(Range<u64>, Column<'a>)>| {
            open.as_ref().is_some_and(|(positions, _)| positions.contains(&position))
        };
        if !holds(&self.open[0]) {
            self.open.swap(0, 1);
        }
        if !holds(&self.open[0]) {
            let index: usize = self.parts.partition_point(|part| part.positions.end <= position);
            let part: &Part =
                self.parts.get(index).ok_or_else(|| self.container.malformed(Tag::PARTS))?;
            let column =
                Column::open(self.container, (self.pick)(&part.chunks), part.len() as usize)?;
            self.open[0] = Some((part.positions.clone(), column));
        }
        Ok(self.open[0].as_mut().expect("just opened"))
    }
}

impl Timeline for Columns<'_> {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        self.get(position)
    }

    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        let (positions, column) = self.open(first)?;
        if (first..positions.end).contains(&last) {
            let offset = |position: u64| (position - positions.start) as usize;
            return column.is_within(offset(first), offset(last), most);
        }
        let first: i128 = self.get(first)?;
        Ok(self.get(last)?.wrapping_sub(first) <= most)
    }
}
