//! The inverted index of a part: for each symbol, a list of the offsets at which it occurs.
//!
//! Each entry also says how far it is from the start of its key, so that a search can tell keys
//! apart without reading the list of barriers.

use std::hint::select_unpredictable;
use std::iter;
use std::ops::Range;

use slp::Symbol;

use super::chunk::{Chunk, ChunkWriter, PageReader};
use super::deltas::{self, Deltas};
use crate::Error;
use crate::container::Container;
use crate::varint::{self, Cursor};

/// Short lists share a page of about this many bytes. A longer one has its own.
const PAGE_LEN: usize = 2 << 10;

/// A block of up to this many numbers is stored as varints, since the header of a packed block would be larger.
const SHORT: usize = 4;

/// An event of a part.
#[derive(Clone, Copy, Debug, Default)]
pub struct Occurrence {
    /// Its distance from the start of the part.
    pub offset: u32,
    /// The offset after the last barrier before it, or 0 if the part has none before it.
    pub key_start: u32,
    /// The place of its name among those that were asked for.
    pub name: u32,
}

/// What a reader returns for each occurrence: the whole of it, or only its offset.
pub(super) trait FromOccurrence {
    fn of(occurrence: Occurrence) -> Self;
}

impl FromOccurrence for Occurrence {
    #[inline]
    fn of(occurrence: Occurrence) -> Occurrence {
        occurrence
    }
}

impl FromOccurrence for u32 {
    #[inline]
    fn of(occurrence: Occurrence) -> u32 {
        occurrence.offset
    }
}

/// Encodes the lists of a part's `symbols` as a chunk.
pub(super) fn encode(symbols: impl Iterator<Item = Symbol>, barrier: Symbol) -> ChunkWriter {
    let mut key_start: u32 = 0;
    let occurrence = |(name, offset): (Symbol, u32)| {
        let next: u32 = if name == barrier { offset + 1 } else { key_start };
        Occurrence { offset, name, key_start: std::mem::replace(&mut key_start, next) }
    };
    let sorted: Vec<Occurrence> = sorted_by_name(symbols.zip(0..).map(occurrence).collect());
    let mut chunk = ChunkWriter::default();
    let seal = |chunk: &mut ChunkWriter| {
        let len = chunk.seal() as u64;
        varint::put(&mut chunk.index, len);
    };
    let (mut list, mut block): (Vec<u8>, Vec<i128>) = Default::default();
    let (mut page_symbol, mut last_symbol): (u64, u64) = (0, 0);
    for entries in sorted.chunk_by(|a, b| a.name == b.name) {
        let (symbol, mut before): (u64, Occurrence) =
            (entries[0].name.into(), Occurrence::default());
        list.clear();
        for entries in entries.chunks(deltas::MAX_LEN) {
            let pairs = iter::once(&before).chain(entries).zip(entries);
            let gaps = pairs.clone().map(|(before, entry)| entry.offset - before.offset);
            // A depth of 0 means the key of the entry before. Barriers always have 0, since their keys are not needed.
            let depths = pairs.map(|(before, entry)| {
                let is_new: bool = entry.key_start != before.key_start && entry.name != barrier;
                u32::from(is_new) * (entry.offset - entry.key_start + 1)
            });
            put_block(gaps, &mut block, &mut list);
            put_block(depths, &mut block, &mut list);
            before = entries[entries.len() - 1];
        }
        if chunk.open_len() > 0 && chunk.open_len() + list.len() > PAGE_LEN {
            seal(&mut chunk);
        }
        if chunk.open_len() == 0 {
            varint::put(&mut chunk.index, symbol - page_symbol);
            (page_symbol, last_symbol) = (symbol, symbol);
        }
        varint::put(&mut chunk.pages, symbol - std::mem::replace(&mut last_symbol, symbol));
        varint::put(&mut chunk.pages, entries.len() as u64);
        varint::put_string(&mut chunk.pages, &list);
    }
    if chunk.open_len() > 0 {
        seal(&mut chunk);
    }
    chunk
}

/// Appends a block of `numbers` to `list`. `scratch` only saves an allocation.
fn put_block(numbers: impl Iterator<Item = u32>, scratch: &mut Vec<i128>, list: &mut Vec<u8>) {
    scratch.clear();
    scratch.extend(numbers.map(i128::from));
    if scratch.len() > SHORT {
        return deltas::encode(scratch, list);
    }
    scratch.iter().for_each(|&number| varint::put(list, number as u32));
}

/// Fills `numbers` from the block at `start`, and returns where that ends.
#[inline]
fn read_block(bytes: &[u8], start: usize, numbers: &mut [u32]) -> Option<usize> {
    if numbers.len() > SHORT {
        let (deltas, end) = Deltas::parse(bytes, start, numbers.len())?;
        deltas.unpack(bytes, numbers);
        return Some(end);
    }
    let mut cursor = Cursor::new(bytes.get(start..)?);
    for number in numbers {
        *number = cursor.number()? as u32;
    }
    Some(bytes.len() - cursor.rest().len())
}

/// A stable radix sort by name. Up to 4,096 names take one pass.
fn sorted_by_name(mut entries: Vec<Occurrence>) -> Vec<Occurrence> {
    const DIGIT_BITS: usize = 12;
    let all: Symbol = entries.iter().fold(0, |all, entry| all | entry.name);
    let mut sorted: Vec<Occurrence> = entries.clone();
    for shift in (0..Symbol::BITS).step_by(DIGIT_BITS).filter(|shift| all >> shift != 0) {
        let digit = |entry: Occurrence| (entry.name >> shift) as usize % (1 << DIGIT_BITS);
        let mut next = [0_u32; 1 << DIGIT_BITS];
        entries.iter().for_each(|&entry| next[digit(entry)] += 1);
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &entry in &entries {
            sorted[next[digit(entry)] as usize] = entry;
            next[digit(entry)] += 1;
        }
        std::mem::swap(&mut entries, &mut sorted);
    }
    entries
}

/// Reads the lists of one part.
pub(super) struct Lists<'a> {
    chunk: &'a Chunk,
    reader: PageReader<'a>,
    /// The length of the part.
    len: u32,
    pages: Vec<Page>,
}

struct Page {
    first: u64,
    place: Range<u64>,
}

impl<'a> Lists<'a> {
    pub(super) fn open(
        container: &'a Container,
        chunk: &'a Chunk,
        len: u32,
    ) -> Result<Lists<'a>, Error> {
        let mut reader = PageReader::new(container);
        let parse = |index: &[u8]| {
            let (mut cursor, mut pages) = (Cursor::new(index), Vec::with_capacity(index.len() / 3));
            let (mut first, mut start): (u64, u64) = (0, chunk.pages.start);
            while !cursor.rest().is_empty() {
                first = first.checked_add(cursor.number()?)?;
                let end: u64 = start.checked_add(cursor.number()?)?;
                pages.push(Page { first, place: std::mem::replace(&mut start, end)..end });
            }
            (start == chunk.pages.end).then_some(pages)
        };
        let pages = parse(reader.index(chunk)?).ok_or_else(|| chunk.malformed(container))?;
        Ok(Lists { chunk, reader, len, pages })
    }

    /// The occurrences of each of the `wanted` symbols in turn. The symbols must be in ascending order.
    /// No key starts after its occurrence, and all are within the part.
    pub(super) fn read<T: FromOccurrence>(&mut self, wanted: &[Symbol]) -> Result<Vec<T>, Error> {
        let (mut next, mut found): (usize, Vec<T>) = (0, Vec::new());
        let mut pages: &[Page] = &self.pages;
        while let Some(&symbol) = wanted.get(next) {
            let passed: usize = pages.partition_point(|page| page.first <= symbol.into());
            if let Some(page) = pages[..passed].last() {
                let content: Range<usize> = self.reader.get(self.chunk, page.place.clone())?;
                let mut search = PageSearch { wanted, next, len: self.len, found: &mut found };
                (search.page(self.reader.bytes(), content, page.first))
                    .ok_or_else(|| self.chunk.malformed(self.reader.container))?;
            }
            pages = &pages[passed..];
            let Some(page) = pages.first() else { break };
            next += wanted[next..].partition_point(|&symbol| u64::from(symbol) < page.first);
        }
        Ok(found)
    }
}

/// A search of one page.
struct PageSearch<'a, T> {
    wanted: &'a [Symbol],
    /// The first of `wanted` that may be in it.
    next: usize,
    len: u32,
    found: &'a mut Vec<T>,
}

impl<T: FromOccurrence> PageSearch<'_, T> {
    fn page(&mut self, bytes: &[u8], content: Range<usize>, mut symbol: u64) -> Option<()> {
        let mut cursor = Cursor::new(&bytes[content.clone()]);
        while !cursor.rest().is_empty() && self.next < self.wanted.len() {
            symbol = symbol.checked_add(cursor.number()?)?;
            let (count, len): (u64, usize) = (cursor.number()?, cursor.string()?.len());
            let is_passed = |&wanted: &Symbol| u64::from(wanted) < symbol;
            if is_passed(&self.wanted[self.next]) {
                self.next += self.wanted[self.next..].partition_point(is_passed);
            }
            if self.wanted.get(self.next).is_some_and(|&wanted| u64::from(wanted) == symbol) {
                let end: usize = content.end - cursor.rest().len();
                self.list(bytes, end - len..end, count)?;
                self.next += 1;
            }
        }
        Some(())
    }

    fn list(
        &mut self,
        bytes: &[u8],
        Range { mut start, end }: Range<usize>,
        count: u64,
    ) -> Option<()> {
        let count: usize =
            count.try_into().ok().filter(|&count| count <= self.len as usize - self.found.len())?;
        self.found.reserve(count);
        let mut blocks = [[0_u32; deltas::MAX_LEN]; 2];
        let (mut offset, mut key_start, name): (u64, u32, u32) = (0, 0, self.next as u32);
        for done in (0..count).step_by(deltas::MAX_LEN) {
            let len: usize = deltas::MAX_LEN.min(count - done);
            for block in &mut blocks {
                start = read_block(bytes, start, &mut block[..len]).filter(|&at| at <= end)?;
            }
            let [gaps, depths] = &blocks;
            self.found.extend(gaps[..len].iter().zip(depths).map(|(&gap, &depth)| {
                offset += u64::from(gap);
                let new_start: u32 = (offset as u32).saturating_sub(depth.wrapping_sub(1));
                key_start = select_unpredictable(depth == 0, key_start, new_start);
                T::of(Occurrence { offset: offset as u32, key_start, name })
            }));
            if offset >= self.len.into() {
                return None;
            }
        }
        (start == end).then_some(())
    }
}
