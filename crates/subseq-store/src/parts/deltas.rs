//! A block of differences, packed so that any run of them is quick to add up.
//!
//! Each is the block's *floor*, plus a *low* field, plus a signed *high* field above that. All have
//! a low field. Only those that are marked have a high one, so a few large ones cost little.

use crate::varint::{self, Cursor};

/// The most differences in a block.
pub(super) const MAX_LEN: usize = u128::BITS as usize;
/// A field is read by one load of eight bytes, from any bit of the first.
pub(super) const MAX_WIDTH: u32 = 56;
/// The last such load needs so many bytes after a block. They may be anything.
pub(super) const SLACK: usize = 8;

/// Appends up to [`MAX_LEN`] differences, each within ±2^100.
pub(super) fn encode(deltas: &[i128], bytes: &mut Vec<u8>) {
    let floor: i128 = deltas.iter().copied().filter(|&delta| delta >= 0).min().unwrap_or(0);
    let width: u32 = best_width(deltas, floor);
    let (mut lows, mut highs) = ([0_u64; MAX_LEN], [0_u64; MAX_LEN]);
    let (mut marks, mut marked): ([u8; MAX_LEN / 8], usize) = Default::default();
    for (index, (low, delta)) in lows.iter_mut().zip(deltas).enumerate() {
        let high = ((delta - floor) >> (width % u64::BITS)) as i64;
        *low = (delta - floor) as u64 & mask(width);
        highs[marked] = (high << 1 ^ high >> (i64::BITS - 1)) as u64;
        marks[index / 8] |= u8::from(high != 0) << (index % 8);
        marked += usize::from(high != 0);
    }
    let high_width: u32 = bit_len(highs[..marked].iter().fold(0, |all, high| all | high).into());

    varint::put_wide(bytes, floor as u128);
    bytes.extend([width as u8, high_width as u8]);
    if marked > 0 {
        bytes.extend(&marks[..deltas.len().div_ceil(8)]);
    }
    pack(&lows[..deltas.len()], width, bytes);
    pack(&highs[..marked], high_width, bytes);
}

/// The width of the low fields that makes a block about the smallest.
fn best_width(deltas: &[i128], floor: i128) -> u32 {
    /// A high field is slow to read, and so counts as so many bits more than it has.
    const PENALTY: usize = 4;
    // How many need each number of bits. A negative one has a high field at any width.
    let (mut needing, mut all) = ([0_u8; u128::BITS as usize + 1], 0_u128);
    for delta in deltas.iter().map(|delta| delta - floor) {
        needing[bit_len(delta as u128) as usize] += 1;
        all |= varint::zigzag(delta);
    }
    let (widest, mut marked): (u32, usize) = (bit_len(all), deltas.len());
    let mut best: (usize, u32) = (usize::MAX, 0);
    for width in 0..=widest.min(MAX_WIDTH) {
        marked -= usize::from(needing[width as usize]);
        let high_cost: usize = (widest - width) as usize + PENALTY;
        let highs: usize = if marked == 0 { 0 } else { deltas.len() + marked * high_cost };
        if widest - width <= MAX_WIDTH {
            best = best.min((deltas.len() * width as usize + highs, width));
        }
    }
    best.1
}

#[inline]
fn bit_len(value: u128) -> u32 {
    u128::BITS - value.leading_zeros()
}

#[inline]
pub(super) fn mask(width: u32) -> u64 {
    (1 << width) - 1
}

/// Appends `fields` of this `width`, from the lowest bit of each byte, and pads them to a byte.
pub(super) fn pack(fields: &[u64], width: u32, bytes: &mut Vec<u8>) {
    let (start, len): (usize, usize) = (bytes.len(), (fields.len() * width as usize).div_ceil(8));
    bytes.resize(start + len + SLACK, 0);
    let (room, mut pending, mut bit): (&mut [u8], u64, usize) = (&mut bytes[start..], 0, 0);
    for field in fields {
        pending |= field << (bit % 8);
        room[bit / 8..bit / 8 + 8].copy_from_slice(&pending.to_le_bytes());
        pending >>= (bit % 8 + width as usize) / 8 * 8;
        bit += width as usize;
    }
    bytes.truncate(start + len);
}

/// What the head of a block says. Its fields stay in the bytes that it was parsed from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Deltas {
    floor: i128,
    marks: u128,
    lows: Fields,
    highs: Fields,
}

#[derive(Clone, Copy, Debug, Default)]
struct Fields {
    /// The number of their first bit.
    start: usize,
    width: u32,
}

/// For each width of which two fit in a load: how many do, and a mask of every other one.
const LANES: [(usize, u64); MAX_WIDTH as usize / 2 + 1] = {
    let (mut all, mut width) = ([(0, 0); _], 1);
    while width < all.len() {
        let (count, mut lanes, mut field) = (MAX_WIDTH as usize / width, 0, 0);
        while field < count {
            lanes |= ((1 << width) - 1) << (field * width);
            field += 2;
        }
        all[width] = (count, lanes);
        width += 1;
    }
    all
};

impl Fields {
    /// The field at `index`, and above it whatever follows: at least [`MAX_WIDTH`] bits in all.
    #[inline]
    fn load(self, bytes: &[u8], index: usize) -> u64 {
        let bit: usize = self.start + index * self.width as usize;
        let word: [u8; 8] = bytes[bit / 8..bit / 8 + 8].try_into().expect("eight bytes");
        u64::from_le_bytes(word) >> (bit % 8)
    }

    #[inline]
    fn get(self, bytes: &[u8], index: usize) -> u64 {
        self.load(bytes, index) & mask(self.width)
    }

    /// The sum of those from `start` up to `end`.
    ///
    /// Each load brings several. Every other one is added where it stands, since the gap above it
    /// has room for the carries, and the rest likewise in a second word.
    #[inline]
    fn sum(self, bytes: &[u8], mut start: usize, end: usize) -> u64 {
        let Some(&(count, lanes)) = LANES.get(self.width as usize).filter(|_| self.width > 0)
        else {
            return if self.width == 0 {
                0
            } else {
                (start..end).map(|index| self.get(bytes, index)).sum()
            };
        };
        let (mut even, mut odd, whole): (u64, u64, u64) = (0, 0, mask(count as u32 * self.width));
        let mut add =
            |word: u64| (even, odd) = (even + (word & lanes), odd + (word >> self.width & lanes));
        while end - start > count {
            add(self.load(bytes, start) & whole);
            start += count;
        }
        add(self.load(bytes, start) & mask((end - start) as u32 * self.width));
        let lane =
            |word: u64, lane: usize| word >> (2 * lane as u32 * self.width) & mask(2 * self.width);
        (0..count.div_ceil(2)).map(|number| lane(even, number) + lane(odd, number)).sum()
    }

    /// Fills `fields` with the lowest 32 bits of the first ones.
    #[inline]
    fn unpack(self, bytes: &[u8], fields: &mut [u32]) {
        /// Eight at a time, whose places in their bytes are then constants.
        fn groups<const WIDTH: usize>(bytes: &[u8], groups: &mut [[u32; 8]]) {
            for (number, group) in groups.iter_mut().enumerate() {
                let bytes: &[u8] = &bytes[number * WIDTH..][..WIDTH + SLACK];
                *group = std::array::from_fn(|index| {
                    Fields { start: 0, width: WIDTH as u32 }.get(bytes, index) as u32
                });
            }
        }
        macro_rules! by_width {
            ($($width:literal)*) => {
                match self.width {
                    $($width => {
                        groups::<$width>(&bytes[self.start / 8..], fields.as_chunks_mut().0);
                        fields.len() / 8 * 8
                    })*
                    _ => 0,
                }
            };
        }
        let done: usize = by_width!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
        for (index, field) in fields.iter_mut().enumerate().skip(done) {
            *field = self.get(bytes, index) as u32;
        }
    }

    #[inline]
    fn get_signed(self, bytes: &[u8], index: usize) -> i64 {
        let code: u64 = self.get(bytes, index);
        (code >> 1) as i64 ^ -((code & 1) as i64)
    }
}

impl Deltas {
    /// Parses the block of `len` differences at `start`. Returns it, and where it ends.
    #[inline(always)]
    pub(super) fn parse(bytes: &[u8], start: usize, len: usize) -> Option<(Deltas, usize)> {
        let mut cursor = Cursor::new(bytes.get(start..)?);
        let floor = cursor.wide()? as i128;
        let (width, high_width) = (u32::from(cursor.byte()?), u32::from(cursor.byte()?));
        let marks: &[u8] = cursor.bytes(if high_width > 0 { len.div_ceil(8) } else { 0 })?;
        let marks: u128 = match marks.first_chunk() {
            Some(&all) => u128::from_le_bytes(all),
            None => marks.iter().rfold(0, |marks, &byte| marks << 8 | u128::from(byte)),
        };
        let lows: usize = bytes.len() - cursor.rest().len();
        let highs: usize = lows + (len * width as usize).div_ceil(8);
        let end: usize = highs + (marks.count_ones() * high_width).div_ceil(8) as usize;
        let deltas = Deltas {
            floor,
            marks,
            lows: Fields { start: 8 * lows, width },
            highs: Fields { start: 8 * highs, width: high_width },
        };
        let is_sound: bool = width.max(high_width) <= MAX_WIDTH
            && end + SLACK <= bytes.len()
            && marks.unbounded_shr(len as u32) == 0;
        is_sound.then_some((deltas, end))
    }

    /// The sum of the differences from `start` up to `end`. It wraps only in a forged block.
    #[inline]
    pub(super) fn sum(&self, bytes: &[u8], start: usize, end: usize) -> i128 {
        self.sum_of_highs(bytes, start, end).wrapping_add(self.sum_of_lows(bytes, start, end))
    }

    /// What the floor and the low fields add to that. It is never negative.
    #[inline]
    pub(super) fn sum_of_lows(&self, bytes: &[u8], start: usize, end: usize) -> i128 {
        self.floor
            .wrapping_mul((end - start) as i128)
            .wrapping_add(self.lows.sum(bytes, start, end).into())
    }

    /// What the high fields add to it.
    #[inline]
    pub(super) fn sum_of_highs(&self, bytes: &[u8], start: usize, end: usize) -> i128 {
        let highs = self.marked_before(start)..self.marked_before(end);
        i128::from(highs.map(|index| self.highs.get_signed(bytes, index)).sum::<i64>())
            << (self.lows.width % u64::BITS)
    }

    /// No difference is larger than this.
    pub(super) fn bound(&self, bytes: &[u8]) -> i128 {
        let highs =
            (0..self.marks.count_ones() as usize).map(|index| self.highs.get_signed(bytes, index));
        let high: i128 = i128::from(highs.fold(0, i64::max)) << self.lows.width;
        self.floor.wrapping_add(high + i128::from(mask(self.lows.width)))
    }

    /// Fills `deltas`, as many as the block has, with the lowest 32 bits of each.
    #[inline]
    pub(super) fn unpack(&self, bytes: &[u8], deltas: &mut [u32]) {
        self.lows.unpack(bytes, deltas);
        deltas.iter_mut().for_each(|delta| *delta = delta.wrapping_add(self.floor as u32));
        let mut marked: usize = 0;
        for (deltas, mut marks) in
            deltas.chunks_mut(64).zip([self.marks as u64, (self.marks >> 64) as u64])
        {
            while marks != 0 {
                let delta: &mut u32 = &mut deltas[marks.trailing_zeros() as usize];
                let high: i64 = self.highs.get_signed(bytes, marked) << self.lows.width;
                *delta = delta.wrapping_add(high as u32);
                (marks, marked) = (marks & (marks - 1), marked + 1);
            }
        }
    }

    #[inline]
    fn marked_before(&self, index: usize) -> usize {
        self.marks.unbounded_shl((MAX_LEN - index) as u32).count_ones() as usize
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::below;
    use quickcheck::{Arbitrary, Gen};

    use super::*;

    #[test]
    fn every_run_adds_up_at_every_width_and_length() {
        let mut random = Gen::from_size_and_seed(1, 5);
        for (len, usual) in
            (0..=MAX_LEN).flat_map(|len| (0..31).chain([55, 56, 57, 99]).map(move |w| (len, w)))
        {
            let (rare, floor) = (below(&mut random, 100), below(&mut random, 3) as i128);
            let is_full = below(&mut random, 4) == 0;
            let mut delta = |index| match below(&mut random, 12) {
                _ if is_full => {
                    if index == 0 {
                        0
                    } else {
                        (1 << usual) - 1
                    }
                }
                0 => i128::arbitrary(&mut random) >> (127 - rare),
                1 => floor + (1 << usual) - 1,
                _ => floor + (i128::arbitrary(&mut random) & ((1 << usual) - 1)),
            };
            let deltas: Vec<i128> = (0..len).map(&mut delta).collect();
            let mut bytes = vec![7];
            encode(&deltas, &mut bytes);
            let end = bytes.len();
            assert!(Deltas::parse(&bytes, 1, len).is_none());
            bytes.extend([0xff; SLACK]);
            let (block, found_end) = Deltas::parse(&bytes, 1, len).unwrap();
            assert_eq!(found_end, end);
            for (start, end) in (0..=len).flat_map(|at| [(0, at), (at, len)]) {
                assert_eq!(block.sum(&bytes, start, end), deltas[start..end].iter().sum());
            }
            assert!(deltas.iter().all(|&delta| delta <= block.bound(&bytes)));
            let mut low = vec![0; len];
            block.unpack(&bytes, &mut low);
            assert!(low.into_iter().eq(deltas.iter().map(|&delta| delta as u32)));
        }
    }
}
