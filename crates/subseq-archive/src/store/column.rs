//! A number for each position of a log's grammar: its times, or its line numbers.

use super::container::{Container, ContainerWriter, Tag};
use super::frames::{Content, FrameReader, FrameWriter, Recent};
use super::varint::{self, Cursor};
use crate::Error;

/// The values in every frame but the last.
pub(crate) const BLOCK_LEN: usize = 1 << 12;
/// A block has a unit and its values, and no number takes more than 19 bytes.
const MAX_BLOCK_BYTES: usize = 19 * (1 + BLOCK_LEN);
const ZSTD_LEVEL: i32 = 3;

/// Writes `values` as the section `tag`.
pub(crate) fn write(
    tag: Tag,
    mut values: impl Iterator<Item = i128>,
    out: &mut ContainerWriter,
) -> Result<(), Error> {
    let mut frames = FrameWriter::new(ZSTD_LEVEL);
    let mut block: Vec<i128> = Vec::with_capacity(BLOCK_LEN);
    loop {
        block.clear();
        block.extend(values.by_ref().take(BLOCK_LEN));
        if block.is_empty() {
            return frames.finish(tag, out);
        }
        frames.push(Content { bytes: encode(&block), items: block.len() as u64 }, out)?;
    }
}

/// The largest unit that divides every value, and then each difference in that unit.
fn encode(block: &[i128]) -> Vec<u8> {
    let unit: u128 = block.iter().fold(0, |unit, value| gcd(unit, value.unsigned_abs())).max(1);
    let mut bytes: Vec<u8> = Vec::with_capacity(3 * block.len());
    varint::put(&mut bytes, unit);
    let mut previous: i128 = 0;
    for units in block.iter().map(|value| value / unit as i128) {
        varint::put(&mut bytes, varint::zigzag(units - previous));
        previous = units;
    }
    bytes
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

/// One decoded frame.
#[derive(Debug, Default)]
struct Block {
    unit: i128,
    multiples: Vec<i128>,
}

impl Block {
    fn decode(&mut self, bytes: &[u8], len: usize) -> Option<()> {
        let mut cursor = Cursor::new(bytes);
        self.unit = cursor.wide_number()? as i128;
        self.multiples.resize(len, 0);
        let mut sum: i128 = 0;
        for multiple in &mut self.multiples {
            sum = sum.wrapping_add(varint::unzigzag(cursor.wide_number()?));
            *multiple = sum;
        }
        cursor.finish(())
    }
}

/// Reads a column. Positions near the last two that were asked for cost no decoding.
pub(crate) struct Column<'a> {
    frames: FrameReader<'a>,
    len: u64,
    bytes: Vec<u8>,
    blocks: Recent<Block>,
}

impl<'a> Column<'a> {
    /// Opens the column `tag`, which must have `len` values.
    pub(crate) fn open(container: &'a Container, tag: Tag, len: u64) -> Result<Column<'a>, Error> {
        let frames = FrameReader::open(container, tag)?;
        let ends = (1..=len.div_ceil(BLOCK_LEN as u64)).map(|i| len.min(i * BLOCK_LEN as u64));
        if !frames.frames.iter().map(|frame| frame.items.end).eq(ends) {
            return Err(frames.malformed());
        }
        Ok(Column { frames, len, bytes: Vec::new(), blocks: Recent::new(2) })
    }

    /// The value at `position`, which is below the length.
    #[inline]
    pub(crate) fn get(&mut self, position: u64) -> Result<i128, Error> {
        let frame = (position / BLOCK_LEN as u64) as usize;
        let offset = (position % BLOCK_LEN as u64) as usize;
        let block: &Block = self.blocks.get(frame, |block| {
            let len: u64 = (self.len - (position - offset as u64)).min(BLOCK_LEN as u64);
            self.frames.read(frame, MAX_BLOCK_BYTES, &mut self.bytes)?;
            block.decode(&self.bytes, len as usize).ok_or_else(|| self.frames.malformed())
        })?;
        Ok(block.multiples[offset].wrapping_mul(block.unit))
    }

    /// Decodes every frame.
    pub(crate) fn verify(&mut self) -> Result<(), Error> {
        (0..self.len).step_by(BLOCK_LEN).try_for_each(|position| self.get(position).map(drop))
    }
}
