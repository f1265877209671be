//! The column of times or of lines in a part: delta-encoded blocks, each of which can be read alone.

use super::chunk::{Chunk, ChunkWriter, PageReader};
use super::deltas::{self, Deltas};
use crate::Error;
use crate::container::Container;
use crate::varint::{self, Cursor};

/// The values in every block but the last.
pub(super) const BLOCK_LEN: usize = 128;

/// Encodes `values`, which are within ±2^99, as a chunk.
pub(super) fn encode(values: impl Iterator<Item = i128> + Clone) -> ChunkWriter {
    let base: i128 = values.clone().next().unwrap_or(0);
    let unit: u128 = values.clone().fold(0, |unit, value| gcd(unit, value.abs_diff(base))).max(1);
    let mut chunk = ChunkWriter::default();
    varint::put_signed(&mut chunk.index, base);
    varint::put_wide(&mut chunk.index, unit);
    let mut multiples = values.map(|value| quotient(value - base, unit as i128));
    let mut block: Vec<i128> = Vec::with_capacity(BLOCK_LEN);
    while let Some(mut previous) = multiples.next() {
        varint::put_signed(&mut chunk.pages, previous);
        let delta = |multiple: i128| multiple - std::mem::replace(&mut previous, multiple);
        block.clear();
        block.extend(multiples.by_ref().take(BLOCK_LEN - 1).map(delta));
        deltas::encode(&block, &mut chunk.pages);
        let len = chunk.seal() as u16;
        chunk.index.extend(len.to_le_bytes());
    }
    chunk
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

/// `value / unit`, avoiding the slow division of 128 bits: lines have a unit of 1, and times nearly always fit in 64.
#[inline]
fn quotient(value: i128, unit: i128) -> i128 {
    match (i64::try_from(value), i64::try_from(unit)) {
        (_, Ok(1)) => value,
        (Ok(value), Ok(unit)) => (value / unit).into(),
        _ => value / unit,
    }
}

/// Reads the column of one part. Within a block, a read takes time linear in its distance from the last.
pub(super) struct Column<'a> {
    chunk: &'a Chunk,
    reader: PageReader<'a>,
    len: usize,
    base: i128,
    unit: i128,
    /// The length of each block.
    lens: Vec<[u8; 2]>,
    /// The number of a block, and where in the chunk it begins.
    known: (usize, u64),
    open: Block,
}

/// A block that has been checked, and the last value that was read from it.
#[derive(Default)]
struct Block {
    number: Option<usize>,
    deltas: Deltas,
    index: usize,
    multiple: i128,
}

impl<'a> Column<'a> {
    /// Opens the column in `chunk`, which must have `len` values.
    pub(super) fn open(
        container: &'a Container,
        chunk: &'a Chunk,
        len: usize,
    ) -> Result<Column<'a>, Error> {
        let mut reader = PageReader::new(container);
        let parse = |index: &[u8]| {
            let mut cursor = Cursor::new(index);
            let (base, unit) = (cursor.signed()?, cursor.wide()? as i128);
            let (lens, []) = cursor.rest().as_chunks::<2>() else { return None };
            (lens.len() == len.div_ceil(BLOCK_LEN)).then(|| (base, unit, lens.to_vec()))
        };
        let (base, unit, lens) =
            parse(reader.index(chunk)?).ok_or_else(|| chunk.malformed(container))?;
        Ok(Column { chunk, reader, len, base, unit, lens, known: (0, 0), open: Block::default() })
    }

    /// The value at `offset`, which is below the length.
    #[inline]
    pub(super) fn get(&mut self, offset: usize) -> Result<i128, Error> {
        let (unit, base, index) = (self.unit, self.base, offset % BLOCK_LEN);
        let (block, bytes) = self.block(offset / BLOCK_LEN)?;
        block.multiple = if index >= block.index {
            block.multiple.wrapping_add(block.deltas.sum(bytes, block.index, index))
        } else {
            block.multiple.wrapping_sub(block.deltas.sum(bytes, index, block.index))
        };
        block.index = index;
        Ok(block.multiple.wrapping_mul(unit).wrapping_add(base))
    }

    /// Whether the value at `last` is at most `most` above that at `first`. The values between must not decrease.
    ///
    /// The high fields of the deltas are summed first. They usually show a long pause by themselves,
    /// and then the low fields need not be summed.
    #[inline]
    pub(super) fn is_within(
        &mut self,
        first: usize,
        last: usize,
        most: i128,
    ) -> Result<bool, Error> {
        let (unit, start, end) = (self.unit, first % BLOCK_LEN, last % BLOCK_LEN);
        let fits = |multiple: i128| multiple.wrapping_mul(unit) <= most;
        let (Block { deltas, .. }, bytes) = self.block(first / BLOCK_LEN)?;
        if first / BLOCK_LEN == last / BLOCK_LEN {
            let highs: i128 = deltas.sum_of_highs(bytes, start, end);
            return Ok(
                fits(highs) && fits(highs.wrapping_add(deltas.sum_of_lows(bytes, start, end)))
            );
        }
        if !fits(deltas.sum_of_highs(bytes, start, BLOCK_LEN - 1)) {
            return Ok(false);
        }
        let first: i128 = self.get(first)?;
        let (Block { deltas, .. }, bytes) = self.block(last / BLOCK_LEN)?;
        Ok(fits(deltas.sum_of_highs(bytes, 0, end)) && self.get(last)?.wrapping_sub(first) <= most)
    }

    /// The block with this `number`, and the bytes that it is in.
    #[inline]
    fn block(&mut self, number: usize) -> Result<(&mut Block, &[u8]), Error> {
        if self.open.number != Some(number) {
            self.read(number)?;
        }
        Ok((&mut self.open, self.reader.bytes()))
    }

    fn read(&mut self, number: usize) -> Result<(), Error> {
        self.open.number = None;
        let sum = |lens: &[[u8; 2]]| {
            u64::from(lens.iter().map(|&len| u32::from(u16::from_le_bytes(len))).sum::<u32>())
        };
        let (known, start) = self.known;
        let start: u64 = if known <= number {
            start + sum(&self.lens[known..number])
        } else {
            start - sum(&self.lens[number..known])
        };
        self.known = (number, start);
        let start: u64 = self.chunk.pages.start + start;
        let content = self
            .reader
            .get(self.chunk, start..start + u64::from(u16::from_le_bytes(self.lens[number])))?;
        let (bytes, len) = (self.reader.bytes(), BLOCK_LEN.min(self.len - number * BLOCK_LEN));
        let mut parse = || {
            let mut cursor = Cursor::new(&bytes[content.clone()]);
            let multiple: i128 = cursor.signed()?;
            let (deltas, end) = Deltas::parse(bytes, content.end - cursor.rest().len(), len - 1)?;
            (end == content.end)
                .then(|| self.open = Block { number: Some(number), deltas, index: 0, multiple })
        };
        parse().ok_or_else(|| self.chunk.malformed(self.reader.container))
    }
}
