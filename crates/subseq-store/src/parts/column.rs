//! Reads a column of a part: its times, its lines, or the offsets of its barriers.
//!
//! The values come in blocks. A block is a page of differences that can be read alone, unless it
//! lies in a run at a steady [pace](super::pace).

use super::chunk::{Chunk, PageReader};
use super::deltas::Deltas;
use super::pace::Pace;
use crate::Error;
use crate::container::Container;
use crate::varint::Cursor;

/// The values in every block but the last.
pub(super) const BLOCK_LEN: usize = 128;

/// Within a page, a read takes time linear in its distance from the last.
pub(super) struct Column<'a> {
    chunk: &'a Chunk,
    reader: PageReader<'a>,
    index: Index,
    /// How many values are stored.
    len: usize,
    /// If the column has no values for the barriers: their offsets.
    skipped: Vec<u32>,
    /// The number of a block, and where in the chunk it begins.
    known: (usize, u64),
    open: Block,
}

#[derive(Default)]
struct Index {
    base: i128,
    unit: i128,
    skips_barriers: bool,
    /// The length of each block's page, or [`NO_PAGE`].
    lens: Vec<[u8; 2]>,
    /// The runs at a pace, each after the number of its first block.
    runs: Vec<(usize, Pace)>,
}

const NO_PAGE: [u8; 2] = [0; 2];

/// A block that has been checked, and the last value that was read from it.
#[derive(Default)]
struct Block {
    number: Option<usize>,
    /// Its place among the runs, if it has no page.
    run: Option<usize>,
    deltas: Deltas,
    index: usize,
    multiple: i128,
    /// How many spans within it have been tested, and after a few the most that one step can add to a value.
    tests: u32,
    longest_step: Option<i128>,
}

impl Index {
    /// That of a column with up to so many `blocks`.
    fn parse(bytes: &[u8], version: u32, blocks: usize) -> Option<Index> {
        let mut cursor = Cursor::new(bytes);
        let (base, unit) = (cursor.signed()?, cursor.wide()? as i128);
        let mut index = Index { base, unit, ..Index::default() };
        if version < 3 {
            index.add_pages(cursor.rest())?;
            return Some(index);
        }
        index.skips_barriers = cursor.flag()?;
        while !cursor.rest().is_empty() {
            let head: usize = cursor.number()?.try_into().ok()?;
            let end: usize = Some(index.lens.len() + head / 2).filter(|&end| end <= blocks)?;
            if head.is_multiple_of(2) {
                index.add_pages(cursor.bytes(head)?)?;
            } else {
                index.runs.push((index.lens.len(), Pace::parse(&mut cursor)?));
                index.lens.resize(end, NO_PAGE);
            }
        }
        Some(index)
    }

    fn add_pages(&mut self, bytes: &[u8]) -> Option<()> {
        let (lens, []) = bytes.as_chunks::<2>() else { return None };
        self.lens.extend_from_slice(lens);
        Some(())
    }
}

impl<'a> Column<'a> {
    /// Opens the column in `chunk`, which gives `len` values. It asks for the part's `barriers` if it leaves them out.
    pub(super) fn open(
        container: &'a Container,
        chunk: &'a Chunk,
        len: usize,
        barriers: impl FnOnce() -> Result<Vec<u32>, Error>,
    ) -> Result<Column<'a>, Error> {
        let mut reader = PageReader::new(container);
        let index = Index::parse(reader.index(chunk)?, container.version, len.div_ceil(BLOCK_LEN))
            .ok_or_else(|| chunk.malformed(container))?;
        let skipped: Vec<u32> = if index.skips_barriers { barriers()? } else { Vec::new() };
        let len: usize = len - skipped.len();
        if index.lens.len() != len.div_ceil(BLOCK_LEN) || skipped.first() == Some(&0) {
            return Err(chunk.malformed(container));
        }
        Ok(Column { chunk, reader, index, len, skipped, known: (0, 0), open: Block::default() })
    }

    /// The value at `offset`, which is below the length.
    #[inline]
    pub(super) fn get(&mut self, offset: usize) -> Result<i128, Error> {
        let multiple: i128 = self.multiple(self.place(offset))?;
        Ok(multiple.wrapping_mul(self.index.unit).wrapping_add(self.index.base))
    }

    /// Whether the value at `last` is at most `most` above that at `first`. The values between must not decrease.
    ///
    /// In a block that is asked often, a bound on each step settles the short spans. Otherwise the high
    /// fields are summed first. They usually show a long pause by themselves, and spare the low ones.
    #[inline]
    pub(super) fn is_within(
        &mut self,
        first: usize,
        last: usize,
        most: i128,
    ) -> Result<bool, Error> {
        let (first, last, unit) = (self.place(first), self.place(last), self.index.unit);
        let (start, end): (usize, usize) = (first % BLOCK_LEN, last % BLOCK_LEN);
        let fits = |multiple: i128| multiple.wrapping_mul(unit) <= most;
        if first / BLOCK_LEN == last / BLOCK_LEN
            && let Some(step) = self.longest_step(first / BLOCK_LEN)?
            && step * (end as i128 - start as i128) <= most
        {
            return Ok(true);
        }
        if let Some((deltas, bytes)) = self.page(first / BLOCK_LEN)? {
            if first / BLOCK_LEN == last / BLOCK_LEN {
                let highs: i128 = deltas.sum_of_highs(bytes, start, end);
                return Ok(
                    fits(highs) && fits(highs.wrapping_add(deltas.sum_of_lows(bytes, start, end)))
                );
            } else if !fits(deltas.sum_of_highs(bytes, start, BLOCK_LEN - 1)) {
                return Ok(false);
            }
        }
        let first: i128 = self.multiple(first)?;
        let page: Option<(&Deltas, &[u8])> = self.page(last / BLOCK_LEN)?;
        Ok(page.is_none_or(|(deltas, bytes)| fits(deltas.sum_of_highs(bytes, 0, end)))
            && fits(self.multiple(last)?.wrapping_sub(first)))
    }

    /// The lowest 32 bits of each value that is stored.
    pub(super) fn into_offsets(mut self) -> Result<Vec<u32>, Error> {
        let (base, unit) = (self.index.base as u32, self.index.unit as u32);
        let mut all: Vec<u32> = vec![0; self.len];
        for (number, block) in all.chunks_mut(BLOCK_LEN).enumerate() {
            block[0] = self.multiple(number * BLOCK_LEN)? as u32;
            if let Some((deltas, bytes)) = self.page(number)? {
                deltas.unpack(bytes, &mut block[1..]);
                (1..block.len()).for_each(|at| block[at] = block[at].wrapping_add(block[at - 1]));
            } else {
                for (place, multiple) in (number * BLOCK_LEN..).zip(block) {
                    *multiple = self.multiple(place)? as u32;
                }
            }
        }
        all.iter_mut().for_each(|value| *value = value.wrapping_mul(unit).wrapping_add(base));
        Ok(all)
    }

    /// The most that a step in the block with this `number` adds, once that has been asked for often enough to pay.
    #[inline]
    fn longest_step(&mut self, number: usize) -> Result<Option<i128>, Error> {
        const OFTEN: u32 = 4;
        self.open_block(number)?;
        let block: &mut Block = &mut self.open;
        block.tests = block.tests.wrapping_add(1);
        if block.tests == OFTEN {
            let of_page = || block.deltas.bound(self.reader.bytes());
            let bound: i128 = block.run.map_or_else(of_page, |run| self.index.runs[run].1.bound());
            block.longest_step =
                bound.checked_mul(self.index.unit).filter(|step| (0..1 << 100).contains(step));
        }
        Ok(block.longest_step)
    }

    /// The place among the stored values of that at `offset`.
    #[inline]
    fn place(&self, offset: usize) -> usize {
        offset - self.skipped.partition_point(|&barrier| barrier as usize <= offset)
    }

    #[inline]
    fn multiple(&mut self, place: usize) -> Result<i128, Error> {
        self.open_block(place / BLOCK_LEN)?;
        let (block, bytes, index) = (&mut self.open, self.reader.bytes(), place % BLOCK_LEN);
        if let Some(run) = block.run {
            let (first_block, pace) = &self.index.runs[run];
            return Ok(pace.get((place - first_block * BLOCK_LEN) as u32));
        }
        block.multiple = if index >= block.index {
            block.multiple.wrapping_add(block.deltas.sum(bytes, block.index, index))
        } else {
            block.multiple.wrapping_sub(block.deltas.sum(bytes, index, block.index))
        };
        block.index = index;
        Ok(block.multiple)
    }

    /// The differences of the block with this `number` and the bytes that they are in, if it has a page.
    #[inline]
    fn page(&mut self, number: usize) -> Result<Option<(&Deltas, &[u8])>, Error> {
        self.open_block(number)?;
        Ok(self.open.run.is_none().then(|| (&self.open.deltas, self.reader.bytes())))
    }

    #[inline]
    fn open_block(&mut self, number: usize) -> Result<(), Error> {
        if self.open.number == Some(number) { Ok(()) } else { self.read(number) }
    }

    fn read(&mut self, number: usize) -> Result<(), Error> {
        let Index { lens, runs, .. } = &self.index;
        self.open.number = None;
        if lens[number] == NO_PAGE {
            let run = runs.partition_point(|&(first, _)| first <= number).checked_sub(1);
            let run: usize = run.ok_or_else(|| self.chunk.malformed(self.reader.container))?;
            self.open = Block { number: Some(number), run: Some(run), ..Block::default() };
            return Ok(());
        }
        let sum = |lens: &[[u8; 2]]| {
            u64::from(lens.iter().map(|&len| u32::from(u16::from_le_bytes(len))).sum::<u32>())
        };
        let (known, start) = self.known;
        let start: u64 = if known <= number {
            start + sum(&lens[known..number])
        } else {
            start - sum(&lens[number..known])
        };
        self.known = (number, start);
        let start: u64 = self.chunk.pages.start + start;
        let end: u64 = start + u64::from(u16::from_le_bytes(lens[number]));
        let content = self.reader.get(self.chunk, start..end)?;
        let (bytes, len) = (self.reader.bytes(), BLOCK_LEN.min(self.len - number * BLOCK_LEN));
        let mut parse = || {
            let mut cursor = Cursor::new(&bytes[content.clone()]);
            let multiple: i128 = cursor.signed()?;
            let (deltas, end) = Deltas::parse(bytes, content.end - cursor.rest().len(), len - 1)?;
            let block = Block { number: Some(number), deltas, multiple, ..Block::default() };
            (end == content.end).then(|| self.open = block)
        };
        parse().ok_or_else(|| self.chunk.malformed(self.reader.container))
    }
}
