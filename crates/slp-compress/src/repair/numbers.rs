//! The numbers that the parts of Re-Pair share.

/// A symbol that is never part of a pair. It parts strings that are reduced together.
pub(crate) const SEPARATOR: u32 = u32::MAX;

/// An index into the text. Deleted symbols keep theirs until the gaps are closed.
pub(super) type Position = u32;

/// The number of a pair that occurs, or once occurred, more than once.
pub(super) type PairId = u32;

/// Stands for every pair that has only ever occurred once.
pub(super) const UNTRACKED: PairId = 0;

/// Loops over scattered positions fetch this many steps ahead.
pub(super) const LOOKAHEAD: usize = 24;
