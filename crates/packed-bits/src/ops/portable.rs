//! `pext` and `pdep` in plain Rust.

use super::BitOps;

/// The operations on any processor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Portable;

impl BitOps for Portable {
    #[inline]
    fn pext(self, value: u64, mut mask: u64) -> u64 {
        let mut result: u64 = 0;
        let mut filled: u32 = 0;
        while mask != 0 {
            let start: u32 = mask.trailing_zeros();
            let carried: u64 = (mask | (mask - 1)).wrapping_add(1);
            result |= (value & mask & !carried) >> (start - filled);
            filled += carried.trailing_zeros() - start;
            mask &= carried;
        }
        result
    }

    #[inline]
    fn pdep(self, value: u64, mut mask: u64) -> u64 {
        let mut result: u64 = 0;
        let mut used: u32 = 0;
        while mask != 0 {
            let start: u32 = mask.trailing_zeros();
            let carried: u64 = (mask | (mask - 1)).wrapping_add(1);
            result |= value << (start - used) & mask & !carried;
            used += carried.trailing_zeros() - start;
            mask &= carried;
        }
        result
    }
}
