//! A number for each position of a part, its time or its line, in blocks that are read alone.

use super::deltas::{self, Deltas};
use super::shelf::{Pieces, Shelf, ShelfWriter};
use crate::Error;
use crate::container::Container;
use crate::varint::{self, Cursor};

/// The values in every block but the last.
pub(super) const BLOCK_LEN: usize = 128;

/// Puts `values`, which are within ±2^99, on a shelf.
pub(super) fn encode(values: impl Iterator<Item = i128> + Clone) -> ShelfWriter {
    let base: i128 = values.clone().next().unwrap_or(0);
    let unit: u128 = values.clone().fold(0, |unit, value| gcd(unit, value.abs_diff(base))).max(1);
    let mut shelf = ShelfWriter::default();
    varint::put_signed(&mut shelf.index, base);
    varint::put_wide(&mut shelf.index, unit);
    let mut multiples = values.map(|value| quotient(value - base, unit as i128));
    let mut block: Vec<i128> = Vec::with_capacity(BLOCK_LEN);
    while let Some(mut previous) = multiples.next() {
        varint::put_signed(&mut shelf.pieces, previous);
        let delta = |multiple: i128| multiple - std::mem::replace(&mut previous, multiple);
        block.clear();
        block.extend(multiples.by_ref().take(BLOCK_LEN - 1).map(delta));
        deltas::encode(&block, &mut shelf.pieces);
        let len = shelf.seal() as u16;
        shelf.index.extend(len.to_le_bytes());
    }
    shelf
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

/// `value / unit`. Lines need no division, and times nearly always one of 64 bits.
#[inline]
fn quotient(value: i128, unit: i128) -> i128 {
    match (i64::try_from(value), i64::try_from(unit)) {
        (_, Ok(1)) => value,
        (Ok(value), Ok(unit)) => (value / unit).into(),
        _ => value / unit,
    }
}

/// Reads the column of one part. A value costs about its distance from the last that was read.
pub(super) struct Column<'a> {
    shelf: &'a Shelf,
    pieces: Pieces<'a>,
    len: usize,
    base: i128,
    unit: i128,
    /// The length of each block.
    lens: Vec<[u8; 2]>,
    /// The number of a block, and where on the shelf it begins.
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
    /// Opens the column on `shelf`, which must have `len` values.
    pub(super) fn open(
        container: &'a Container,
        shelf: &'a Shelf,
        len: usize,
    ) -> Result<Column<'a>, Error> {
        let mut pieces = Pieces::new(container);
        let parse = |index: &[u8]| {
            let mut cursor = Cursor::new(index);
            let (base, unit) = (cursor.signed()?, cursor.wide()? as i128);
            let (lens, []) = cursor.rest().as_chunks::<2>() else { return None };
            (lens.len() == len.div_ceil(BLOCK_LEN)).then(|| (base, unit, lens.to_vec()))
        };
        let (base, unit, lens) =
            parse(pieces.index(shelf)?).ok_or_else(|| shelf.malformed(container))?;
        Ok(Column { shelf, pieces, len, base, unit, lens, known: (0, 0), open: Block::default() })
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

    /// Whether the value at `last` is at most `most` above that at `first`. None between them falls.
    ///
    /// A long pause nearly always has a high field, and then the low ones need not be added up.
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
        Ok((&mut self.open, self.pieces.bytes()))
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
        let start: u64 = self.shelf.pieces.start + start;
        let content = self
            .pieces
            .get(self.shelf, start..start + u64::from(u16::from_le_bytes(self.lens[number])))?;
        let (bytes, len) = (self.pieces.bytes(), BLOCK_LEN.min(self.len - number * BLOCK_LEN));
        let mut parse = || {
            let mut cursor = Cursor::new(&bytes[content.clone()]);
            let multiple: i128 = cursor.signed()?;
            let (deltas, end) = Deltas::parse(bytes, content.end - cursor.rest().len(), len - 1)?;
            (end == content.end)
                .then(|| self.open = Block { number: Some(number), deltas, index: 0, multiple })
        };
        parse().ok_or_else(|| self.shelf.malformed(self.pieces.container))
    }
}
