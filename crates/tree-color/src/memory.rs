//! Asks for memory before using it, and accounts for it afterwards.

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
/// refuses a single request for more than it has.
pub(crate) fn check(bytes: u128) -> Result<(), Error> {
    let mut probe: Vec<u8> = Vec::new();
    let granted: bool =
        usize::try_from(bytes).is_ok_and(|len| probe.try_reserve_exact(len).is_ok());
    // An allocation that is never used may be compiled away, and taken to have succeeded.
    black_box(&mut probe);
    if granted { Ok(()) } else { Err(Error::OutOfMemory { bytes }) }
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

/// `len` zero values, in pages that are not touched until they are written.
///
/// Faulting pages in is a large part of a build. This leaves it to the threads
/// that fill them, where `vec![value; len]` would do it all on one.
#[allow(unsafe_code)]
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    // SAFETY: the bytes are zero, which `Zeroable` promises is a `T`.
    unsafe { Box::<[T]>::new_zeroed_slice(len).assume_init() }.into_vec()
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
