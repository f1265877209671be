//! Compares a hash with several others at once.
//!
//! As in the Swiss tables of Abseil and hashbrown, seven bits of each key's hash are kept
//! in a byte, its *tag*. A few operations on one word then rule out nearly every other key,
//! without a branch and without reading the keys.

use std::hash::{BuildHasher, Hash};
use std::iter;

/// The hash of a key, mixed so that its high bits depend on all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeyHash(u64);

impl KeyHash {
    #[inline]
    pub(crate) fn of(key: &(impl Hash + ?Sized), hasher: &impl BuildHasher) -> KeyHash {
        // Fast hashers often leave one half weak, and some return an integer as it is.
        KeyHash(hasher.hash_one(key).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// The top seven bits, under a set bit that tells a tag from an empty lane.
    #[inline]
    fn tag(self) -> u64 {
        self.0 >> 57 | 0x80
    }

    /// Up to three bits of a Bloom filter of one word, chosen by bits that the tag does not use.
    #[inline]
    pub(crate) fn filter_bits(self) -> u32 {
        1 << (self.0 >> 52 & 31) | 1 << (self.0 >> 47 & 31) | 1 << (self.0 >> 42 & 31)
    }

    /// One of `0..count`, by bits that the tag does not use.
    #[inline]
    pub(crate) fn bucket(self, count: usize) -> usize {
        ((u64::from((self.0 >> 25) as u32) * count as u64) >> 32) as usize
    }
}

/// Seven *lanes*, each empty or with a tag, and a byte that is free for the owner's use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tags(u64);

const LOW_BITS: u64 = 0x0001_0101_0101_0101;
const HIGH_BITS: u64 = LOW_BITS << 7;

impl Tags {
    pub(crate) const LANES: usize = 7;

    /// Every lane with the tag of `hash`, lowest first, and rarely one with another tag.
    #[inline]
    pub(crate) fn matches(self, hash: KeyHash) -> impl Iterator<Item = usize> {
        let differences: u64 = self.0 ^ (hash.tag() * LOW_BITS);
        // A borrow sets the high bit of a zero byte. An empty lane differs in that very bit.
        let mut zeros: u64 = differences.wrapping_sub(LOW_BITS) & !differences & HIGH_BITS;
        iter::from_fn(move || {
            let lane: Option<usize> = (zeros != 0).then(|| zeros.trailing_zeros() as usize / 8);
            zeros &= zeros.wrapping_sub(1);
            lane
        })
    }

    /// The lowest empty lane, or [`LANES`](Self::LANES).
    #[inline]
    pub(crate) fn first_empty(self) -> usize {
        (!(self.0 & HIGH_BITS) & (HIGH_BITS | 1 << 63)).trailing_zeros() as usize / 8
    }

    /// Puts the tag of `hash` in an empty `lane`.
    #[inline]
    pub(crate) fn with(self, lane: usize, hash: KeyHash) -> Tags {
        Tags(self.0 | hash.tag() << (8 * lane))
    }

    #[inline]
    pub(crate) fn without(self, lane: usize) -> Tags {
        Tags(self.0 & !(0xff << (8 * lane)))
    }

    /// Empties `lane`, and moves each higher tag down by one.
    #[inline]
    pub(crate) fn with_gap_closed(self, lane: usize) -> Tags {
        let mut bytes: [u8; 8] = self.0.to_le_bytes();
        bytes.copy_within(lane + 1..Tags::LANES, lane);
        bytes[Tags::LANES - 1] = 0;
        Tags(u64::from_le_bytes(bytes))
    }

    #[inline]
    pub(crate) fn spare(self) -> u8 {
        (self.0 >> 56) as u8
    }

    #[inline]
    pub(crate) fn with_spare(self, byte: u8) -> Tags {
        Tags(self.0 & (u64::MAX >> 8) | u64::from(byte) << 56)
    }
}
