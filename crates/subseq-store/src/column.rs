//! A number for each position of a log's grammar: its times, or its line numbers.

use std::hint::select_unpredictable;

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{Content, FrameReader, FrameWriter, Recent};

/// The values in every block but the last.
pub(crate) const BLOCK_LEN: usize = 1 << 12;
/// A difference below this is told by its token alone.
const SMALL: u8 = 16;
/// The token of any other, halved, is this plus the number of its raw bits.
const RAW_BASE: u8 = SMALL - SMALL.ilog2() as u8;
/// A block's unit and each of its differences fit in 16 bytes.
const MAX_RAW_LEN: usize = 16 * (1 + BLOCK_LEN);
const ZSTD_LEVEL: i32 = 3;

/// Writes `values`, which are within ±2^100, as the section `tag`.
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
        let Encoded { tokens, raw } = Encoded::new(&block);
        frames.push(Content { bytes: tokens, items: block.len() as u64 }, out)?;
        frames.push(Content { bytes: raw, items: 0 }, out)?;
    }
}

/// A block, as the differences between its values in the largest unit that divides them all.
#[derive(Debug, Default)]
struct Encoded {
    /// The sign and size of each difference. These compress well.
    tokens: Vec<u8>,
    /// The unit, and then the bits of each difference below its highest. These hardly do.
    raw: Vec<u8>,
}

impl Encoded {
    fn new(block: &[i128]) -> Encoded {
        let unit =
            block.iter().fold(0, |unit, value| gcd(unit, value.unsigned_abs())).max(1) as i128;
        let (mut tokens, mut raw): (Vec<u8>, Vec<u8>) = (Vec::new(), unit.to_le_bytes().to_vec());
        let (mut previous, mut pending, mut pending_len): (i128, u128, u32) = (0, 0, 0);
        for multiple in block.iter().map(|value| value / unit) {
            let difference: i128 = multiple - std::mem::replace(&mut previous, multiple);
            let size: u128 = difference.unsigned_abs();
            let mut class = size as u8;
            if size >= SMALL.into() {
                class = RAW_BASE + size.ilog2() as u8;
                pending |= (size - (1 << size.ilog2())) << pending_len;
                pending_len += size.ilog2();
                raw.extend_from_slice(&pending.to_le_bytes()[..pending_len as usize / 8]);
                (pending, pending_len) = (pending >> (pending_len / 8 * 8), pending_len % 8);
            }
            tokens.push(2 * class + u8::from(difference < 0));
        }
        raw.extend((pending_len > 0).then_some(pending as u8));
        Encoded { tokens, raw }
    }
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

/// A decoded block.
#[derive(Debug, Default)]
struct Block {
    unit: i128,
    multiples: Vec<i128>,
}

impl Block {
    /// Decodes `encoded`, which is padded on the way.
    fn decode(&mut self, encoded: &mut Encoded) -> Option<()> {
        let raw_len: usize = encoded.raw.len();
        encoded.raw.extend([0; 16]);
        self.unit = i128::from_le_bytes(*encoded.raw.first_chunk()?);
        self.multiples.resize(encoded.tokens.len(), 0);
        let (mut sum, mut at): (i128, usize) = (0, 128);
        let raw: &[u8] = &encoded.raw;
        for (multiple, &token) in self.multiples.iter_mut().zip(&encoded.tokens) {
            // Sizes are too mixed to predict, so all but the vast ones take the same path.
            let class: u8 = token / 2;
            let len: u8 = select_unpredictable(class < SMALL, 0, class.wrapping_sub(RAW_BASE));
            let bytes: &[u8; 16] = raw.get(at / 8..)?.first_chunk()?;
            let difference: i128 = if len <= 56 {
                let top: i64 = select_unpredictable(class < SMALL, class.into(), 1 << len);
                let bits: i64 = i64::from_le_bytes(*bytes.first_chunk()?) >> (at % 8);
                let size: i64 = top | bits & ((1 << len) - 1);
                select_unpredictable(token % 2 == 0, size, -size).into()
            } else {
                let size: i128 =
                    1 << len | i128::from_le_bytes(*bytes) >> (at % 8) & ((1 << len) - 1);
                if token % 2 == 0 { size } else { -size }
            };
            sum = sum.wrapping_add(difference);
            (*multiple, at) = (sum, at + usize::from(len));
        }
        (at.div_ceil(8) == raw_len).then_some(())
    }
}

/// Reads a column. Positions near the last two that were asked for cost no decoding.
pub(crate) struct Column<'a> {
    frames: FrameReader<'a>,
    len: u64,
    encoded: Encoded,
    blocks: Recent<Block>,
}

impl<'a> Column<'a> {
    /// Opens the column `tag`, which must have `len` values.
    pub(crate) fn open(container: &'a Container, tag: Tag, len: u64) -> Result<Column<'a>, Error> {
        let frames = FrameReader::open(container, tag)?;
        let ends = (1..=len.div_ceil(BLOCK_LEN as u64)).map(|i| len.min(i * BLOCK_LEN as u64));
        if !frames.frames.iter().map(|frame| frame.items.end).eq(ends.flat_map(|end| [end; 2])) {
            return Err(frames.malformed());
        }
        Ok(Column { frames, len, encoded: Encoded::default(), blocks: Recent::new(2) })
    }

    /// The value at `position`, which is below the length.
    #[inline]
    pub(crate) fn get(&mut self, position: u64) -> Result<i128, Error> {
        let number = (position / BLOCK_LEN as u64) as usize;
        let offset = (position % BLOCK_LEN as u64) as usize;
        let Column { frames, len, encoded, blocks } = self;
        let block: &Block = blocks.get(number, |block| {
            let len = (*len - (position - offset as u64)).min(BLOCK_LEN as u64) as usize;
            frames.read(2 * number, len, &mut encoded.tokens)?;
            frames.read(2 * number + 1, MAX_RAW_LEN, &mut encoded.raw)?;
            block
                .decode(encoded)
                .filter(|()| encoded.tokens.len() == len)
                .ok_or_else(|| frames.malformed())
        })?;
        Ok(block.multiples[offset].wrapping_mul(block.unit))
    }

    /// Decodes every block.
    pub(crate) fn verify(&mut self) -> Result<(), Error> {
        (0..self.len).step_by(BLOCK_LEN).try_for_each(|position| self.get(position).map(drop))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_come_back_at_every_width_and_alignment() {
        for (unit, shift) in (0..8).flat_map(|shift| [(1, shift), (1_000_000_000, shift)]) {
            let edges = (0..70).flat_map(|bit| [1 << bit, 0, 1 - (1 << bit), (1 << bit) + 5, 3]);
            let values: Vec<i128> =
                [16 << shift].into_iter().chain(edges).map(|v| v * unit).collect();
            let mut block = Block::default();
            block.decode(&mut Encoded::new(&values)).unwrap();
            assert_eq!(block.unit, unit);
            assert!(block.multiples.iter().map(|multiple| multiple * unit).eq(values));
        }
    }
}
