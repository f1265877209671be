//! The queries that every index answers.

/// A mark on a symbol. A symbol may carry any number of them.
pub type Label = u32;

pub(crate) mod private {
    /// Only this crate's indexes implement the trait, so that it can grow.
    pub trait Sealed {}
}

/// Finds the nearest position with a label, in either direction.
///
/// Any position and any label may be asked for: one that does not exist has no
/// occurrences. Each index states what a query costs.
pub trait SuccessorIndex: private::Sealed {
    /// The first position with `label` that is at least `position`.
    fn at_or_after(&self, position: u64, label: Label) -> Option<u64>;

    /// The last position with `label` that is at most `position`.
    fn at_or_before(&self, position: u64, label: Label) -> Option<u64>;

    /// The first position with `label` after `position`: the paper's ls(i, c).
    #[inline]
    fn successor(&self, position: u64, label: Label) -> Option<u64> {
        self.at_or_after(position.checked_add(1)?, label)
    }

    /// The last position with `label` before `position`.
    #[inline]
    fn predecessor(&self, position: u64, label: Label) -> Option<u64> {
        self.at_or_before(position.checked_sub(1)?, label)
    }

    /// Bytes held on the heap, not counting the grammar. O(1).
    fn heap_size(&self) -> usize;
}
