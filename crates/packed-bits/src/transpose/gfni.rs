//! The transpose in eight 512-bit registers, in 32 instructions.
//!
//! Write a bit's row as `r5..r0` and its column as `c5..c0`. Its address is then
//! a register, a word, a byte and a bit. `gf2p8affineqb` exchanges the last two,
//! and three rounds of two-register permutes do the rest.
//!
//! ```text
//!           register   word       byte          bit
//! loaded    r5 r4 r3   r2 r1 r0   c5 c4 c3      c2 c1 c0
//! GATHER    r5 r4 c3   c5 c4 r3   !(r2 r1 r0)   c2 c1 c0
//! affine    r5 r4 c3   c5 c4 r3   c2 c1 c0      r2 r1 r0
//! MIDDLE    r5 c4 c3   c5 r4 r3   c2 c1 c0      r2 r1 r0
//! SCATTER   c5 c4 c3   c2 c1 c0   r5 r4 r3      r2 r1 r0
//! ```

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Block;

type Registers = [__m512i; 8];

/// For each byte of a pair of registers, which of the pair's 128 bytes it comes from.
macro_rules! permutation {
    (|$register:ident, $word:ident, $byte:ident| $source:expr) => {{
        let mut sources: [u8; 128] = [0; 128];
        let mut place: u8 = 0;
        while place < 128 {
            let ($register, $word, $byte) = (place >> 6, place >> 3 & 7, place & 7);
            sources[place as usize] = $source;
            place += 1;
        }
        sources
    }};
}

const GATHER: [u8; 128] =
    permutation!(|register, word, byte| (word & 1) << 6 | (7 - byte) << 3 | word & 6 | register);
const MIDDLE: [u8; 128] =
    permutation!(|register, word, byte| (word & 2) << 5 | (word & 5 | register << 1) << 3 | byte);
const SCATTER: [u8; 128] =
    permutation!(|register, word, byte| (byte & 4) << 4 | (register << 2 | byte & 3) << 3 | word);

/// Proof that the processor has AVX-512 with VBMI, and GFNI.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gfni(());

impl Gfni {
    #[inline]
    pub(super) fn detect() -> Option<Gfni> {
        let found: bool = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("gfni");
        found.then_some(Gfni(()))
    }

    #[inline]
    #[allow(unsafe_code)]
    pub(super) fn transpose(self, block: &mut Block) {
        // SAFETY: `self` comes from `detect`, which found all four features.
        unsafe { transpose(block) }
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
#[allow(unsafe_code)]
fn transpose(block: &mut Block) {
    // SAFETY: both types are 512 bytes of plain integers.
    let mut all = unsafe { transmute::<Block, Registers>(*block) };
    permute::<1>(&mut all, GATHER);
    let identity: __m512i = _mm512_set1_epi64(0x8040_2010_0804_0201_u64.cast_signed());
    for register in &mut all {
        *register = _mm512_gf2p8affine_epi64_epi8::<0>(identity, *register);
    }
    permute::<2>(&mut all, MIDDLE);
    permute::<4>(&mut all, SCATTER);
    // SAFETY: as above.
    *block = unsafe { transmute::<Registers, Block>(all) };
}

/// Permutes the bytes of each pair of registers that are `DISTANCE` apart.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
#[allow(unsafe_code)]
fn permute<const DISTANCE: usize>(all: &mut Registers, sources: [u8; 128]) {
    // SAFETY: both types are 128 bytes of plain integers.
    let [first, second] = unsafe { transmute::<[u8; 128], [__m512i; 2]>(sources) };
    for pair in 0..4 {
        let low: usize = pair / DISTANCE * 2 * DISTANCE + pair % DISTANCE;
        let (a, b) = (all[low], all[low + DISTANCE]);
        all[low] = _mm512_permutex2var_epi8(a, first, b);
        all[low + DISTANCE] = _mm512_permutex2var_epi8(a, second, b);
    }
}
