//! Measures the memory that a piece of work holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use anyhow::{Result, ensure};

/// The system's allocator, which also keeps count for a thread that is inside [`peak`].
///
/// A program that calls `peak` makes this its `#[global_allocator]`.
#[derive(Debug)]
pub struct Meter;

thread_local! {
    /// The bytes held now and at the most, since counting began.
    static COUNT: Cell<Option<(isize, isize)>> = const { Cell::new(None) };
}

#[inline]
fn record(change: isize) {
    if let Some((live, peak)) = COUNT.get() {
        COUNT.set(Some((live + change, peak.max(live + change))));
    }
}

// SAFETY: every request goes to `System` unchanged, with the caller's promises.
#[allow(unsafe_code, unsafe_op_in_unsafe_fn)]
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        System.alloc(layout)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        System.alloc_zeroed(layout)
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(size as isize - layout.size() as isize);
        System.realloc(pointer, layout, size)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        System.dealloc(pointer, layout);
    }
}

/// What `work` returns, and the most bytes that it had allocated on this thread at once.
///
/// # Errors
/// If nothing was counted, as when [`Meter`] is not the allocator.
pub fn peak<T>(work: impl FnOnce() -> T) -> Result<(T, usize)> {
    count(work).map(|(result, _, peak)| (result, peak))
}

/// What `build` returns, and the bytes that this holds.
///
/// # Errors
/// As for [`peak`].
pub fn held<T>(build: impl FnOnce() -> T) -> Result<(T, usize)> {
    count(build).map(|(built, live, _)| (built, live))
}

/// What `work` returns, and its bytes at the end and at the most.
fn count<T>(work: impl FnOnce() -> T) -> Result<(T, usize, usize)> {
    COUNT.set(Some((0, 0)));
    let result: T = work();
    let (live, peak) = COUNT.take().unwrap_or_default();
    ensure!(peak > 0, "no allocation was counted");
    Ok((result, live as usize, peak as usize))
}
