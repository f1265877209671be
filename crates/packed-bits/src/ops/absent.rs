//! Stands in for the hardware operations on processors that lack them.

use std::convert::Infallible;

use super::{BitOps, Kernel};

/// Proof that the processor has fast `pext` and `pdep`. On this architecture there is none.
#[derive(Clone, Copy, Debug)]
pub struct Hardware(Infallible);

impl Hardware {
    /// Always `None` on this architecture.
    #[inline]
    pub fn detect() -> Option<Hardware> {
        None
    }

    pub(super) fn run<K: Kernel>(self, _: K) -> K::Output {
        match self.0 {}
    }
}

impl BitOps for Hardware {
    fn pext(self, _: u64, _: u64) -> u64 {
        match self.0 {}
    }

    fn pdep(self, _: u64, _: u64) -> u64 {
        match self.0 {}
    }
}
