//! The prefix and suffix rows of one string, and how those of two strings combine.
//!
//! A row has a cell for each *cut* j of the pattern, from 0 to m. In the prefix
//! row it follows a matcher that enters the string and needs the steps from j
//! on. In the suffix row it follows one that enters from the right and needs the
//! steps before j. If the matcher finishes, the cell is the number of symbols
//! that it read. If not, it is the cut that it reached with the top bit set, and
//! so compares as longer than any length.
//!
//! The cut at which nothing is needed, m in a prefix row and 0 in a suffix row,
//! stands for a matcher that met a barrier. Its cell keeps it there.

use std::hint::select_unpredictable;
use std::ops::BitXor;

use packed_bits::row;

use crate::classes::{BARRIER, Class, Classes};
use crate::word::Word;

/// A length or a cut. Lengths are below [`Cell::UNFINISHED`].
pub(crate) trait Cell: Word + BitXor<Output = Self> {
    const UNFINISHED: Self;

    #[inline(always)]
    fn unfinished(cut: usize) -> Self {
        Self::truncate(cut as u64) ^ Self::UNFINISHED
    }
}

impl Cell for u32 {
    const UNFINISHED: u32 = 1 << 31;
}

impl Cell for u64 {
    const UNFINISHED: u64 = 1 << 63;
}

/// Writes the rows of one symbol, and returns how many windows it is.
pub(super) fn of_class<C: Cell>(
    classes: &Classes,
    class: Class,
    max_span: u64,
    prefix: &mut [C],
    suffix: &mut [C],
) -> u64 {
    let steps: usize = classes.steps();
    let matches = |step: usize| row::get(classes.row(class), step);
    let cell = |step: usize, from: usize, to: usize, last: usize| match matches(step) {
        _ if class == BARRIER => C::unfinished(last),
        true if to == last => C::truncate(1),
        true => C::unfinished(to),
        false => C::unfinished(from),
    };
    prefix.fill(C::unfinished(steps));
    suffix.fill(C::unfinished(0));
    for step in 0..steps {
        prefix[step] = cell(step, step, step + 1, steps);
        suffix[step + 1] = cell(step, step + 1, step, 0);
    }
    u64::from(steps == 1 && matches(0) && max_span > 0)
}

/// The two operations on rows that take all the time.
pub(super) trait RowOps<C>: Copy + Send + Sync + 'static {
    /// Runs `work`, which is compiled with the instructions of these operations if it is inlined.
    #[inline(always)]
    fn enable(self, work: impl FnOnce()) {
        work();
    }

    /// The cells of a row: m + 1, and perhaps some padding.
    fn width(self) -> usize;

    /// Writes the row of a string of `near_len` symbols that is followed by another.
    fn join(self, near: &[C], near_len: u64, far: &[C], joined: &mut [C]);

    /// How many minimal windows within the span limit cross from one string into the next.
    fn count_crossings(self, suffix: &[C], prefix: &[C]) -> u64;
}

/// The row operations one cell at a time, with no branches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    pub(super) steps: usize,
    pub(super) max_span: u64,
}

impl Scalar {
    /// Goes through the cuts in the order of their windows. Reports the symbols
    /// needed on the left and on the right, and whether that is a minimal window
    /// within the span limit.
    ///
    /// As the cut moves towards 0, the left side shrinks and the right side
    /// grows. So the cuts that share a right end are neighbours, the last of
    /// them is the shortest, and it is minimal if it starts after the one before.
    #[inline(always)]
    pub(super) fn crossings<C: Cell>(
        self,
        suffix: &[C],
        prefix: &[C],
        mut report: impl FnMut(u64, u64, bool),
    ) {
        let max_span: u64 = self.max_span.min(C::UNFINISHED.into() - 1);
        let mut left_before: C = suffix[self.steps];
        let cuts = suffix[1..self.steps].iter().zip(prefix[..self.steps].windows(2));
        for (&left, rights) in cuts.rev() {
            let is_last: bool = rights[1] < rights[0];
            let fits: bool = left.into().saturating_add(rights[1].into()) <= max_span;
            report(left.into(), rights[1].into(), is_last & (left < left_before) & fits);
            left_before = select_unpredictable(is_last, left, left_before);
        }
    }
}

impl<C: Cell> RowOps<C> for Scalar {
    #[inline(always)]
    fn width(self) -> usize {
        self.steps + 1
    }

    #[inline(always)]
    fn join(self, near: &[C], near_len: u64, far: &[C], joined: &mut [C]) {
        let last = far.len() as u64 - 1;
        for (joined, &cell) in joined.iter_mut().zip(near) {
            let next: C = far[(cell ^ C::UNFINISHED).into().min(last) as usize];
            let len = C::truncate(next.into().wrapping_add(near_len));
            let next: C = select_unpredictable(next < C::UNFINISHED, len, next);
            *joined = select_unpredictable(cell < C::UNFINISHED, cell, next);
        }
    }

    #[inline(always)]
    fn count_crossings(self, suffix: &[C], prefix: &[C]) -> u64 {
        let mut count: u64 = 0;
        self.crossings(suffix, prefix, |_, _, is_window| count += u64::from(is_window));
        count
    }
}
