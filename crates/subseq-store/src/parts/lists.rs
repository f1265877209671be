//! The inverted index of a part: for each symbol, a list of the offsets at which it occurs.
//!
//! Each entry also tells its key, so that a search can tell keys apart without reading the barriers:
//! by the key's number from version 3, and before by the distance from the key's start.

use std::hint::select_unpredictable;
use std::iter;
use std::ops::Range;

use slp::Symbol;

use super::chunk::{Chunk, ChunkWriter, PageReader};
use super::deltas::{self, Deltas};
use super::form::Unlisted;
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

/// An entry of a list.
#[derive(Clone, Copy, Debug, Default)]
pub struct Posting {
    /// Its distance from the start of the part.
    pub offset: u32,
    /// How many barriers of the part lie before it. The lists of version 2 give an [`Occurrence::key_start`] instead.
    pub key: u32,
    /// The place of its name among those that were asked for.
    pub name: u32,
}

impl Posting {
    /// The occurrence, for one whose key is given by its start.
    #[inline]
    pub(crate) fn with_key_start(self) -> Occurrence {
        Occurrence { offset: self.offset, key_start: self.key, name: self.name }
    }
}

/// A posting as one word, which sorts by its offset. It has the number of its list in the place of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u64);

impl Entry {
    /// Each field is at most the length of a part.
    const BITS: u32 = 21;
    pub(super) const NONE: Entry = Entry(u64::MAX);

    #[inline]
    pub(super) fn new(offset: u32, key: u32, list: u32) -> Entry {
        Entry((u64::from(offset) << Entry::BITS | u64::from(key)) << Entry::BITS | u64::from(list))
    }

    #[inline]
    pub(super) fn offset(self) -> u32 {
        (self.0 >> (2 * Entry::BITS)) as u32
    }
}

/// The entries of some lists of a part: one list after another, until they are merged.
#[derive(Debug, Default)]
pub(crate) struct Found {
    pub(super) entries: Vec<Entry>,
    pub(super) lists: Vec<List>,
}

#[derive(Debug)]
pub(super) struct List {
    pub(super) name: u32,
    /// The place after its last entry.
    pub(super) end: usize,
}

impl Found {
    #[inline]
    pub(crate) fn postings(&self) -> impl Iterator<Item = Posting> {
        let field = |bits: u64| bits as u32 % (1 << Entry::BITS);
        self.entries.iter().map(move |entry| Posting {
            offset: entry.offset(),
            key: field(entry.0 >> Entry::BITS),
            name: self.lists[field(entry.0) as usize].name,
        })
    }
}

/// Encodes the lists of a part's `symbols` as a chunk. The barrier has none.
pub(super) fn encode(symbols: &[Symbol], barrier: Symbol, unlisted: &Unlisted) -> ChunkWriter {
    let (mut postings, mut key): (Vec<Posting>, u32) = (Vec::with_capacity(symbols.len()), 0);
    for (offset, &name) in (0..).zip(symbols) {
        key += u32::from(name == barrier);
        postings.push(Posting { offset, key, name });
    }
    let sorted: Vec<Posting> = sorted_by_name(postings);
    let mut chunk = ChunkWriter::default();
    let seal = |chunk: &mut ChunkWriter| {
        let len = chunk.seal() as u64;
        varint::put(&mut chunk.index, len);
    };
    let (mut list, mut block): (Vec<u8>, Vec<i128>) = Default::default();
    let (mut page_symbol, mut last_symbol): (u64, u64) = (0, 0);
    let is_listed = |list: &&[Posting]| list[0].name != barrier && !unlisted.contains(list[0].name);
    for entries in sorted.chunk_by(|a, b| a.name == b.name).filter(is_listed) {
        let (symbol, mut before): (u64, Posting) = (entries[0].name.into(), Posting::default());
        list.clear();
        for entries in entries.chunks(deltas::MAX_LEN) {
            let pairs = iter::once(&before).chain(entries).zip(entries);
            let gaps = pairs.clone().map(|(before, entry)| entry.offset - before.offset);
            put_block(gaps, &mut block, &mut list);
            put_block(pairs.map(|(before, entry)| entry.key - before.key), &mut block, &mut list);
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
fn sorted_by_name(mut entries: Vec<Posting>) -> Vec<Posting> {
    const DIGIT_BITS: usize = 12;
    let all: Symbol = entries.iter().fold(0, |all, entry| all | entry.name);
    let mut sorted: Vec<Posting> = entries.clone();
    for shift in (0..Symbol::BITS).step_by(DIGIT_BITS).filter(|shift| all >> shift != 0) {
        let digit = |entry: Posting| (entry.name >> shift) as usize % (1 << DIGIT_BITS);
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
    bounds: Bounds,
    pages: Vec<Page>,
}

/// What the part says of its lists.
#[derive(Clone, Copy)]
struct Bounds {
    /// Its positions, and the keys that have any of them.
    len: u32,
    keys: u32,
    has_key_numbers: bool,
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
        keys: u32,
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
        let bounds = Bounds { len, keys, has_key_numbers: container.version >= 3 };
        Ok(Lists { chunk, reader, bounds, pages })
    }

    /// The entries of each of the `wanted` symbols in turn. The symbols must be in ascending order.
    /// All offsets and keys are those of the part, and no key starts after its entry.
    pub(super) fn read(&mut self, wanted: &[Symbol]) -> Result<Found, Error> {
        let (mut next, mut found): (usize, Found) = (0, Found::default());
        let mut after: usize = 0;
        while let Some(&symbol) = wanted.get(next) {
            let passed: usize =
                self.pages[after..].partition_point(|page| page.first <= symbol.into());
            after += passed;
            if passed > 0 {
                self.read_page(after - 1, &mut found, |symbol| {
                    let is_passed = |&wanted: &Symbol| u64::from(wanted) < symbol;
                    if wanted.get(next).is_some_and(is_passed) {
                        next += wanted[next..].partition_point(is_passed);
                    }
                    wanted.get(next).filter(|&&name| u64::from(name) == symbol).map(|_| next as u32)
                })?;
            }
            let Some(page) = self.pages.get(after) else { break };
            next += wanted[next..].partition_point(|&symbol| u64::from(symbol) < page.first);
        }
        Ok(found)
    }

    /// The entries of all the symbols below `limit`, each with its symbol for its name.
    pub(super) fn read_all(&mut self, limit: Symbol) -> Result<Found, Error> {
        let mut found = Found::default();
        for page in 0..self.pages.len() {
            self.read_page(page, &mut found, |symbol| {
                (symbol < limit.into()).then_some(symbol as u32)
            })?;
        }
        Ok(found)
    }

    /// Adds to `found` the entries in a `page` of each symbol for which there is a `name`.
    fn read_page(
        &mut self,
        page: usize,
        found: &mut Found,
        mut name: impl FnMut(u64) -> Option<u32>,
    ) -> Result<(), Error> {
        let Page { first: mut symbol, ref place } = self.pages[page];
        let content: Range<usize> = self.reader.get(self.chunk, place.clone())?;
        let bytes: &[u8] = self.reader.bytes();
        let mut cursor = Cursor::new(&bytes[content.clone()]);
        let mut search = || {
            while !cursor.rest().is_empty() {
                symbol = symbol.checked_add(cursor.number()?)?;
                let (count, len): (u64, usize) = (cursor.number()?, cursor.string()?.len());
                if let Some(name) = name(symbol) {
                    let end: usize = content.end - cursor.rest().len();
                    self.bounds.read_list(bytes, end - len..end, count, name, found)?;
                }
            }
            Some(())
        };
        search().ok_or_else(|| self.chunk.malformed(self.reader.container))
    }
}

impl Bounds {
    /// Adds to `found` the `count` entries of the list at a place in `bytes`.
    fn read_list(
        self,
        bytes: &[u8],
        Range { mut start, end }: Range<usize>,
        count: u64,
        name: u32,
        Found { entries: found, lists }: &mut Found,
    ) -> Option<()> {
        let count: usize = count
            .try_into()
            .ok()
            .filter(|count| (1..=self.len as usize - found.len()).contains(count))?;
        found.reserve(count);
        let list = lists.len() as u32;
        lists.push(List { name, end: found.len() + count });
        let mut blocks = [[0_u32; deltas::MAX_LEN]; 2];
        let (mut offset, mut number, mut key_start): (u64, u64, u32) = (0, 0, 0);
        for done in (0..count).step_by(deltas::MAX_LEN) {
            let len: usize = deltas::MAX_LEN.min(count - done);
            for block in &mut blocks {
                start = read_block(bytes, start, &mut block[..len]).filter(|&at| at <= end)?;
            }
            let pairs = blocks[0][..len].iter().zip(&blocks[1]);
            if self.has_key_numbers {
                found.extend(pairs.map(|(&gap, &keys)| {
                    (offset, number) = (offset + u64::from(gap), number + u64::from(keys));
                    Entry::new(offset as u32, number as u32, list)
                }));
            } else {
                // A depth of 0 means the key of the entry before.
                found.extend(pairs.map(|(&gap, &depth)| {
                    offset += u64::from(gap);
                    let new_start: u32 = (offset as u32).saturating_sub(depth.wrapping_sub(1));
                    key_start = select_unpredictable(depth == 0, key_start, new_start);
                    Entry::new(offset as u32, key_start, list)
                }));
            }
            if offset >= self.len.into() || number >= self.keys.into() {
                return None;
            }
        }
        (start == end).then_some(())
    }
}
