//! The transpose in plain Rust: log w rounds of w/2 exchanges.
//!
//! A bit's address is six bits of row and six of column. Each round swaps one
//! bit of the row with the same bit of the column.

use super::Block;

pub(super) fn transpose(block: &mut Block) {
    round::<32>(block);
    round::<16>(block);
    round::<8>(block);
    round::<4>(block);
    round::<2>(block);
    round::<1>(block);
}

/// In every square of side `2 * SIDE`, exchanges the two quarters off the diagonal.
#[inline(always)]
fn round<const SIDE: usize>(block: &mut Block) {
    let low_columns: u64 = u64::MAX / ((1 << SIDE) + 1);
    for band in block.chunks_exact_mut(2 * SIDE) {
        let (upper, lower) = band.split_at_mut(SIDE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let difference: u64 = (*upper >> SIDE ^ *lower) & low_columns;
            *upper ^= difference << SIDE;
            *lower ^= difference;
        }
    }
}
