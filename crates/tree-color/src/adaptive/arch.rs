//! The two steps of a search that need the processor's help, each with a portable twin.
//!
//! Both are inlined into the caller's loop, so neither can go through a function
//! that is compiled for newer instructions.

/// How many ends of runs are compared at once.
pub(super) const WINDOW: usize = 8;

/// The place of the first of `ends` that is greater than `position`. All are below 2^31.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn first_greater(ends: &[u32; WINDOW], position: u32) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, and the two loads cover exactly `ends`.
    let greater: i32 = unsafe {
        use std::arch::x86_64::*;
        let position = _mm_set1_epi32(position as i32);
        let half = |start: usize| _mm_loadu_si128(ends.as_ptr().add(start).cast());
        let [low, high] = [0, 4].map(|start| _mm_cmpgt_epi32(half(start), position));
        _mm_movemask_epi8(_mm_packs_epi32(low, high))
    };
    #[cfg(target_arch = "x86_64")]
    return (greater != 0).then(|| greater.trailing_zeros() as usize / 2);
    #[cfg(not(target_arch = "x86_64"))]
    portable_first_greater(ends, position)
}

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn portable_first_greater(ends: &[u32; WINDOW], position: u32) -> Option<usize> {
    let greater = u64::from_le_bytes(ends.map(|end| u8::from(end > position)));
    (greater != 0).then(|| greater.trailing_zeros() as usize / 8)
}

/// Whether [`count_ones`] may be called. The answer is cached.
pub(super) fn can_count_ones() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    true
}

/// `bits.count_ones()`, for which a portable x86-64 build would spend a dozen instructions.
///
/// # Safety
/// [`can_count_ones`] must be true.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) unsafe fn count_ones(bits: u32) -> u32 {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let mut count: u32 = bits;
        // SAFETY: the caller has found the instruction, and it touches one register.
        unsafe {
            std::arch::asm!("popcnt {0:e}, {0:e}", inout(reg) count, options(pure, nomem, nostack));
        }
        count
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    bits.count_ones()
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALUES: [u32; 3] = [0, 1 << 16, i32::MAX as u32];

    #[test]
    fn both_searches_find_the_first_greater_end() {
        for code in 0..3_usize.pow(8) {
            let ends = std::array::from_fn(|place| VALUES[code / 3_usize.pow(place as u32) % 3]);
            for position in VALUES {
                let expected = ends.iter().position(|&end| end > position);
                assert_eq!(first_greater(&ends, position), expected);
                assert_eq!(portable_first_greater(&ends, position), expected);
            }
        }
    }

    #[test]
    #[allow(unsafe_code)]
    fn the_instruction_counts_as_the_portable_code_does() {
        for bits in (0..=u32::MAX).step_by(65_537).filter(|_| can_count_ones()) {
            // SAFETY: the filter has asked.
            assert_eq!(unsafe { count_ones(bits) }, bits.count_ones());
        }
    }
}
