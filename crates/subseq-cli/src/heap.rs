//! Puts the start of a query's heap on huge pages.
//!
//! A quick query touches a few megabytes once, and in pages of 4 KiB their faults are a third of its
//! time. This only gives hints, to glibc's allocator and to Linux, so all works the same without it.

use std::hint::black_box;

const HUGE_PAGE: usize = 2 << 20;
/// How much of the heap gets them. Only those that are touched take memory.
const LEN: usize = 4 * HUGE_PAGE;

/// Makes the next allocations of this thread, up to [`LEN`] bytes, lie in huge pages.
#[allow(unsafe_code, reason = "the standard library cannot ask for huge pages")]
pub(crate) fn use_huge_pages() {
    // Once glibc has had a mapped block back, it takes smaller ones from the heap, and keeps those when they are freed.
    drop(reserved(LEN + 2 * HUGE_PAGE));
    let Some(mut block) = reserved(LEN + HUGE_PAGE) else { return };
    let lead: usize = block.as_ptr().addr().next_multiple_of(HUGE_PAGE) - block.as_ptr().addr();
    // SAFETY: the range is aligned and lies in `block`. This advice changes no content and no access.
    if unsafe { libc::madvise(block.as_mut_ptr().add(lead).cast(), LEN, libc::MADV_HUGEPAGE) } == 0
    {
        // What lies before the first huge page stays reserved and untouched, so that the heap goes on from there.
        block.shrink_to(lead);
        std::mem::forget(black_box(block));
    }
}

fn reserved(len: usize) -> Option<Vec<u8>> {
    let mut block: Vec<u8> = Vec::new();
    block.try_reserve_exact(len).ok().map(|()| black_box(block))
}
