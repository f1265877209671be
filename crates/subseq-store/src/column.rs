//! The times or the line numbers of a log in version 1, which is only read.

use std::hint::select_unpredictable;

use crate::Error;
use crate::container::{Container, Tag};
use crate::frames::{self, Frame, FrameReader, LruCache};

/// The values in every block but the last.
pub(crate) const BLOCK_LEN: usize = 1 << 12;
/// A difference below this is told by its token alone.
const SMALL: u8 = 16;
/// The token of any other, halved, is this plus the number of its raw bits.
const RAW_BASE: u8 = SMALL - SMALL.ilog2() as u8;
/// A block's unit and each of its differences fit in 16 bytes.
const MAX_RAW_LEN: usize = 16 * (1 + BLOCK_LEN);

/// A block, as the differences between its values in the largest unit that divides them all.
#[derive(Debug, Default)]
struct Encoded {
    /// The sign and size of each difference.
    tokens: Vec<u8>,
    /// The unit, and then the bits of each difference below its highest.
    raw: Vec<u8>,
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
    reader: FrameReader<'a>,
    frames: Vec<Frame>,
    len: u64,
    encoded: Encoded,
    blocks: LruCache<Block>,
}

impl<'a> Column<'a> {
    /// Opens the column `tag`, which must have `len` values.
    pub(crate) fn open(container: &'a Container, tag: Tag, len: u64) -> Result<Column<'a>, Error> {
        let (reader, frames) = (FrameReader::new(container, tag), frames::index(container, tag)?);
        let ends = (1..=len.div_ceil(BLOCK_LEN as u64)).map(|i| len.min(i * BLOCK_LEN as u64));
        if !frames.iter().map(|frame| frame.items.end).eq(ends.flat_map(|end| [end; 2])) {
            return Err(reader.malformed());
        }
        Ok(Column { reader, frames, len, encoded: Encoded::default(), blocks: LruCache::new(2) })
    }

    /// The value at `position`, which is below the length.
    #[inline]
    pub(crate) fn get(&mut self, position: u64) -> Result<i128, Error> {
        let number = (position / BLOCK_LEN as u64) as usize;
        let offset = (position % BLOCK_LEN as u64) as usize;
        let Column { reader, frames, len, encoded, blocks } = self;
        let block: &Block = blocks.get(number, |block| {
            let len = (*len - (position - offset as u64)).min(BLOCK_LEN as u64) as usize;
            reader.read(&frames[2 * number], len, &mut encoded.tokens)?;
            reader.read(&frames[2 * number + 1], MAX_RAW_LEN, &mut encoded.raw)?;
            block
                .decode(encoded)
                .filter(|()| encoded.tokens.len() == len)
                .ok_or_else(|| reader.malformed())
        })?;
        Ok(block.multiples[offset].wrapping_mul(block.unit))
    }
}
