//! Asks for memory before using it, and accounts for it afterwards.

use std::alloc::{Layout, alloc_zeroed};
use std::hint::black_box;

use crate::Error;

/// The bytes of `count` items of `size` bytes, in a type that cannot overflow.
pub(crate) fn bytes(count: usize, size: usize) -> u128 {
    count as u128 * size as u128
}

/// Checks that the system would grant `bytes`, without touching any of them.
///
/// A build asks for its whole peak at once. A system that overcommits may grant
/// each of several arrays and end the process once they are filled, but it
/// refuses a single request for more than it has. Each array can still be refused,
/// since other threads may take the room meanwhile, so the rest of this module is fallible too.
pub(crate) fn check(bytes: u128) -> Result<(), Error> {
    let mut probe: Vec<u8> = Vec::new();
    let granted: bool =
        usize::try_from(bytes).is_ok_and(|len| probe.try_reserve_exact(len).is_ok());
    // An allocation that is never used may be compiled away, and taken to have succeeded.
    black_box(&mut probe);
    if granted { Ok(()) } else { Err(Error::OutOfMemory { bytes }) }
}

/// An empty vector with room for exactly `len` items.
pub(crate) fn with_capacity<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut items: Vec<T> = Vec::new();
    items.try_reserve_exact(len).map_err(|_| refused::<T>(len))?;
    Ok(items)
}

/// `len` copies of `value`.
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>, Error> {
    let mut items: Vec<T> = with_capacity(len)?;
    items.resize(len, value);
    Ok(items)
}

/// A copy of `items`.
pub(crate) fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>, Error> {
    collected(items.iter().copied())
}

/// All of `items`.
pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut all: Vec<T> = Vec::new();
    extend(&mut all, items).map(|()| all)
}

/// Adds `item` to `items`, which grow by half when they are full.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    if items.len() == items.capacity() {
        reserve(items, items.len() / 2 + 16)?;
    }
    items.push(item);
    Ok(())
}

/// Adds `more` to `items`, which grow by exactly that much.
pub(crate) fn extend<T>(
    items: &mut Vec<T>,
    more: impl ExactSizeIterator<Item = T>,
) -> Result<(), Error> {
    reserve(items, more.len()).map(|()| items.extend(more))
}

/// Makes room in `items` for exactly so many `more`.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    items.try_reserve_exact(more).map_err(|_| refused::<T>(items.len() + more))
}

fn refused<T>(len: usize) -> Error {
    Error::OutOfMemory { bytes: bytes(len, size_of::<T>()) }
}

/// The bytes that `items` holds on the heap.
pub(crate) fn held<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}

/// A type for which all-zero bytes are a value.
///
/// # Safety
/// That must be so.
#[allow(unsafe_code)]
pub(crate) unsafe trait Zeroable: Copy {}

// SAFETY: it is an integer.
#[allow(unsafe_code)]
unsafe impl Zeroable for u8 {}
// SAFETY: it is an integer.
#[allow(unsafe_code)]
unsafe impl Zeroable for u32 {}
// SAFETY: it is an integer.
#[allow(unsafe_code)]
unsafe impl Zeroable for u64 {}

/// `len` zero values, in pages that are not touched until they are written.
///
/// Faulting pages in is a large part of a build. This leaves it to the threads
/// that fill them, where `vec![value; len]` would do it all on one.
#[allow(unsafe_code)]
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>, Error> {
    const { assert!(size_of::<T>() > 0) };
    if len == 0 {
        return Ok(Vec::new());
    }
    let layout = Layout::array::<T>(len).map_err(|_| refused::<T>(len))?;
    // SAFETY: the layout is not empty.
    let start: *mut T = unsafe { alloc_zeroed(layout) }.cast();
    if start.is_null() {
        return Err(refused::<T>(len));
    }
    // SAFETY: the global allocator gave this layout, and zero bytes are a `T`.
    Ok(unsafe { Vec::from_raw_parts(start, len, len) })
}

/// Starts to bring `item` into the cache, and does not wait for it.
#[inline]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T: Copy>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    // A load that nothing waits for does nearly as well.
    #[cfg(not(target_arch = "x86_64"))]
    black_box(*item);
}
