//! The transpose in sixteen 256-bit registers.
//!
//! Write a bit's row as `r5..r0` and its column as `c5..c0`. Its address is then
//! a register, a 128-bit lane, a byte of the lane and a bit of the byte. Every
//! step pairs up the registers that differ in one address bit, and trades that
//! bit for another. Only the three steps inside bytes need shifts and masks.
//!
//! ```text
//!               register      lane   byte          bit
//! loaded        r5 r4 r3 r2   r1     r0 c5 c4 c3   c2 c1 c0
//! interleaved   r0 c5 c4 r2   r1     c3 r5 r4 r3   c2 c1 c0
//! lanes         r0 r1 c4 r2   c5     c3 r5 r4 r3   c2 c1 c0
//! bits          c0 c1 c4 c2   c5     c3 r5 r4 r3   r2 r1 r0
//! lanes, words  c3 c5 c4 c2   c1     c0 r5 r4 r3   r2 r1 r0
//! ```

use std::arch::x86_64::*;
use std::array;
use std::mem::transmute;

use super::Block;

type Registers = [__m256i; 16];
type Pair = [__m256i; 2];

/// Proof that the processor has AVX2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    pub(super) fn detect() -> Option<Avx2> {
        is_x86_feature_detected!("avx2").then_some(Avx2(()))
    }

    #[inline]
    #[allow(unsafe_code)]
    pub(super) fn transpose(self, block: &mut Block) {
        // SAFETY: `self` comes from `detect`, which found AVX2.
        unsafe { transpose(block) }
    }
}

#[target_feature(enable = "avx2")]
#[allow(unsafe_code)]
fn transpose(block: &mut Block) {
    // SAFETY: both types are 512 bytes of plain integers.
    let mut all = unsafe { transmute::<Block, Registers>(*block) };
    let bytes = |[a, b]: Pair| [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)];
    let words = |[a, b]: Pair| [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)];
    let lanes = |[a, b]: Pair| {
        [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)]
    };
    step::<8>(&mut all, bytes);
    step::<4>(&mut all, bytes);
    step::<2>(&mut all, bytes);
    step::<4>(&mut all, lanes);
    step::<1>(&mut all, |pair| bits::<4>(pair, 0x0f));
    step::<4>(&mut all, |pair| bits::<2>(pair, 0x33));
    step::<8>(&mut all, |pair| bits::<1>(pair, 0x55));
    step::<4>(&mut all, lanes);
    step::<8>(&mut all, words);
    let ordered: Registers = array::from_fn(|i| all[(i & 2) << 2 | (i & 12) >> 1 | i & 1]);
    // SAFETY: as above.
    *block = unsafe { transmute::<Registers, Block>(ordered) };
}

/// Applies `trade` to each pair of registers that are `DISTANCE` apart.
#[inline(always)]
fn step<const DISTANCE: usize>(all: &mut Registers, trade: impl Fn(Pair) -> Pair) {
    for pair in 0..8 {
        let low: usize = pair / DISTANCE * 2 * DISTANCE + pair % DISTANCE;
        [all[low], all[low + DISTANCE]] = trade([all[low], all[low + DISTANCE]]);
    }
}

/// Exchanges the bits of `b` that `mask` selects in each byte with the other bits of `a`.
#[inline]
#[target_feature(enable = "avx2")]
fn bits<const SHIFT: i32>([a, b]: Pair, mask: i8) -> Pair {
    let difference: __m256i = _mm256_xor_si256(_mm256_srli_epi64::<SHIFT>(a), b);
    let difference: __m256i = _mm256_and_si256(difference, _mm256_set1_epi8(mask));
    [_mm256_xor_si256(a, _mm256_slli_epi64::<SHIFT>(difference)), _mm256_xor_si256(b, difference)]
}
