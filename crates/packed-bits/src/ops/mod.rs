//! `pext` and `pdep`, and the run-time choice between their two forms.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(not(target_arch = "x86_64"), path = "absent.rs")]
mod hardware;
mod portable;

pub use hardware::Hardware;
pub use portable::Portable;

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Portable {}
    impl Sealed for super::Hardware {}
}

/// A way to gather and scatter bits: [`Portable`] or [`Hardware`].
///
/// Both are tokens of no size. The trait is sealed.
pub trait BitOps: Copy + Send + Sync + std::fmt::Debug + 'static + sealed::Sealed {
    /// The bits of `value` that `mask` selects, moved together at the low end. O(1).
    ///
    /// ```
    /// # use packed_bits::{BitOps, Portable};
    /// assert_eq!(Portable.pext(0xabcd, 0xf0f0), 0xac);
    /// ```
    fn pext(self, value: u64, mask: u64) -> u64;

    /// The low bits of `value`, spread over the bits that `mask` selects. O(1).
    ///
    /// ```
    /// # use packed_bits::{BitOps, Portable};
    /// assert_eq!(Portable.pdep(0xac, 0xf0f0), 0xa0c0);
    /// ```
    fn pdep(self, value: u64, mask: u64) -> u64;
}

/// A piece of work that [`dispatch`] compiles once for each kind of processor.
pub trait Kernel {
    /// What the work returns.
    type Output;

    /// Does the work.
    ///
    /// Mark it `#[inline(always)]`, and likewise whatever it calls in its inner
    /// loop. Only inlined code is compiled with the newer instructions; other
    /// code is still correct, but pays a call for each `pext` and `pdep`.
    fn run<B: BitOps>(self, ops: B) -> Self::Output;
}

/// Runs `kernel` with [`Hardware`] where there is one, and with [`Portable`] elsewhere.
///
/// The choice is made once and cached. It then costs a load and a call, so
/// dispatch a loop rather than each turn of it.
#[inline]
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    match Hardware::detect() {
        Some(hardware) => hardware.run(kernel),
        None => kernel.run(Portable),
    }
}
