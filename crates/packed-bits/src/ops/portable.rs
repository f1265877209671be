//! `pext` and `pdep` in plain Rust, a byte at a time from tables.
//!
//! A loop over the mask's bits or runs does less work for a simple mask, but it
//! ends at a point that cannot be predicted, and was slower for most. The tables
//! take 64 KiB each. Only the rows of the mask bytes in use reach the cache.

use super::BitOps;

/// The operations on any processor.
///
/// A mask within the low 16 or 32 bits takes a shorter way, even if its top bit is set too.
#[derive(Clone, Copy, Debug, Default)]
pub struct Portable;

/// By a byte of mask, then by a byte of value. The rows are made eight entries at a time,
/// which keeps the compiler's work short.
type Table = [[[u8; 8]; 32]; 256];

static EXTRACT: Table = table(true);
static DEPOSIT: Table = table(false);

/// Each row is the row of the mask without its highest bit, with one more bit moved.
const fn table(extracts: bool) -> Table {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let mut table: Table = [[[0; 8]; 32]; 256];
    let mut mask: usize = 1;
    while mask < 256 {
        let (bit, rank) = (mask.ilog2(), mask.count_ones() - 1);
        let (from, to) = if extracts { (bit, rank) } else { (rank, bit) };
        let mut group: usize = 0;
        while group < 32 {
            let values: u64 = 0x0706_0504_0302_0100 + 8 * group as u64 * EACH_BYTE;
            let rest: u64 = u64::from_le_bytes(table[mask ^ 1 << bit][group]);
            table[mask][group] = (rest | (values >> from & EACH_BYTE) << to).to_le_bytes();
            group += 1;
        }
        mask += 1;
    }
    table
}

/// The set bits in each byte, for processors that cannot count them either.
static COUNT: [u8; 256] = {
    let mut count: [u8; 256] = [0; 256];
    let mut byte: usize = 0;
    while byte < 256 {
        count[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    count
};

#[inline]
fn byte_of(word: u64, byte: usize) -> usize {
    usize::from((word >> (8 * byte)) as u8)
}

/// Whether `mask` has only its top bit set beyond the low `bytes`.
#[inline]
fn fits(mask: u64, bytes: u32) -> bool {
    mask << 1 >> (8 * bytes + 1) == 0
}

/// `pext` for a mask that [`fits`] in `BYTES`.
#[inline]
fn extract<const BYTES: usize>(value: u64, mask: u64) -> u64 {
    let value: u64 = value & mask;
    let top: u64 = if BYTES < 8 { value >> 63 } else { 0 };
    (0..BYTES).rev().fold(top, |result, byte| {
        let (value, mask) = (byte_of(value, byte), byte_of(mask, byte));
        result << COUNT[mask] | u64::from(EXTRACT[mask].as_flattened()[value])
    })
}

/// `pdep` for a mask that [`fits`] in `BYTES`.
#[inline]
fn deposit<const BYTES: usize>(mut value: u64, mask: u64) -> u64 {
    let mut result: u64 = 0;
    for byte in 0..BYTES {
        let mask: usize = byte_of(mask, byte);
        result |= u64::from(DEPOSIT[mask].as_flattened()[byte_of(value, 0)]) << (8 * byte);
        value >>= COUNT[mask];
    }
    if BYTES < 8 { result | value << 63 & mask } else { result }
}

#[inline(never)]
fn extract_wide(value: u64, mask: u64) -> u64 {
    if fits(mask, 4) { extract::<4>(value, mask) } else { extract::<8>(value, mask) }
}

#[inline(never)]
fn deposit_wide(value: u64, mask: u64) -> u64 {
    if fits(mask, 4) { deposit::<4>(value, mask) } else { deposit::<8>(value, mask) }
}

impl BitOps for Portable {
    #[inline]
    fn pext(self, value: u64, mask: u64) -> u64 {
        if fits(mask, 2) { extract::<2>(value, mask) } else { extract_wide(value, mask) }
    }

    #[inline]
    fn pdep(self, value: u64, mask: u64) -> u64 {
        if fits(mask, 2) { deposit::<2>(value, mask) } else { deposit_wide(value, mask) }
    }
}
