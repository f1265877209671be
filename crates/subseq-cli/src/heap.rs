//! A heap whose first megabytes cost two page faults, not a thousand.
//!
//! A count on an archive takes a few milliseconds, and a fifth of that went to faulting in the
//! grammar and the engine's table 4 KiB at a time. So a query takes its first allocations from
//! huge pages, and never frees them. All others, and all where the system has no such pages,
//! come from the system's allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

const HUGE_PAGE_LEN: usize = 2 << 20;
const ARENA_LEN: usize = 2 * HUGE_PAGE_LEN;

#[global_allocator]
static HEAP: Heap = Heap::new();

/// Takes the next allocations from huge pages, if the system has them.
pub(crate) fn use_huge_pages() {
    HEAP.open();
}

struct Heap {
    /// Null, or `ARENA_LEN` zeroed bytes that begin a huge page. It is set at most once.
    arena: AtomicPtr<u8>,
    /// How much of the arena has been given out. No byte is given twice.
    used: AtomicUsize,
}

impl Heap {
    const fn new() -> Heap {
        Heap { arena: AtomicPtr::new(ptr::null_mut()), used: AtomicUsize::new(0) }
    }

    fn open(&self) {
        if let Some(arena) = map_arena() {
            let _ = self.arena.compare_exchange(ptr::null_mut(), arena, Release, Relaxed);
        }
    }

    /// Zeroed memory from the arena, if it is open and has room.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        let arena: *mut u8 = self.arena.load(Acquire);
        if arena.is_null() || layout.align() > HUGE_PAGE_LEN {
            return None;
        }
        let start = |used: usize| used.next_multiple_of(layout.align());
        let end = |used: usize| Some(start(used) + layout.size()).filter(|&end| end <= ARENA_LEN);
        let used: usize = self.used.fetch_update(Relaxed, Relaxed, end).ok()?;
        Some(arena.wrapping_add(start(used)))
    }

    #[inline]
    fn owns(&self, block: *mut u8) -> bool {
        let arena: *mut u8 = self.arena.load(Relaxed);
        !arena.is_null() && block.addr().wrapping_sub(arena.addr()) < ARENA_LEN
    }
}

// SAFETY: `take` gives aligned, disjoint parts of a mapping that is never unmapped. Every other
// block comes from `System` and goes back to it, and `owns` tells the two apart by address.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.owns(block) {
            // SAFETY: the block came from `System`, with this layout.
            unsafe { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: a block that is not the arena's came from `System`. The caller promises that
        // `size` makes a layout. The copy is within both blocks, which are disjoint.
        unsafe {
            if !self.owns(block) {
                return System.realloc(block, layout, size);
            }
            let moved: *mut u8 =
                self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
            }
            moved
        }
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "only a mapping of our own can ask for huge pages")]
fn map_arena() -> Option<*mut u8> {
    use rustix::mm::{self, Advice, MapFlags, ProtFlags};

    let (len, access) = (ARENA_LEN + HUGE_PAGE_LEN, ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: a new mapping overlaps nothing, and the advice changes none of its bytes.
    unsafe {
        let mapping = mm::mmap_anonymous(ptr::null_mut(), len, access, MapFlags::PRIVATE).ok()?;
        let arena = mapping.map_addr(|start| start.next_multiple_of(HUGE_PAGE_LEN));
        mm::madvise(arena, ARENA_LEN, Advice::LinuxHugepage).ok()?;
        Some(arena.cast())
    }
}

#[cfg(not(target_os = "linux"))]
fn map_arena() -> Option<*mut u8> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Blocks of mixed sizes and alignments, more than the arena holds, each filled and regrown.
    #[allow(unsafe_code, reason = "it calls the allocator")]
    fn blocks_stay_apart(heap: &Heap) {
        let mut blocks = Vec::new();
        for fill in 1..=255_u8 {
            let (size, align) = (1 + usize::from(fill).pow(2), 1 << (fill % 13));
            let layout = Layout::from_size_align(size, align).unwrap();
            // SAFETY: each block is used within its size, and freed once with its last layout.
            unsafe {
                let block = heap.alloc_zeroed(layout);
                assert!(std::slice::from_raw_parts(block, size).iter().all(|&byte| byte == 0));
                block.write_bytes(fill, size);
                let grown = heap.realloc(block, layout, 2 * size);
                grown.add(size).write_bytes(fill, size);
                assert!(block.addr().is_multiple_of(align) && grown.addr().is_multiple_of(align));
                blocks.push((grown, Layout::from_size_align(2 * size, align).unwrap(), fill));
            }
        }
        for (block, layout, fill) in blocks {
            // SAFETY: as above.
            unsafe {
                assert!(
                    std::slice::from_raw_parts(block, layout.size()).iter().all(|&b| b == fill)
                );
                heap.dealloc(block, layout);
            }
        }
    }

    #[test]
    fn blocks_stay_apart_with_the_arena_and_without() {
        let heap = Heap::new();
        blocks_stay_apart(&heap);
        heap.open();
        blocks_stay_apart(&heap);
    }
}
