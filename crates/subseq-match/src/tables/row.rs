//! The prefix and suffix rows of one string, and how those of two strings combine.
//!
//! Cell k of the *prefix* row follows a matcher that enters the string with k
//! steps matched. If it finishes, the cell is the number of symbols that it
//! read. If not, the cell is its state with the top bit set, and so compares as
//! longer than any length. State m is that of a matcher that met a barrier, and
//! cell m keeps it there. The *suffix* row is the same from the other end, for
//! the reversed pattern.

use std::hint::select_unpredictable;
use std::ops::BitXor;

use packed_bits::row;

use crate::classes::{BARRIER, Class, Classes};

/// A length or a state. Lengths are below [`Cell::UNFINISHED`].
pub(crate) trait Cell:
    Copy + Default + Ord + Into<u64> + BitXor<Output = Self> + Send + Sync + 'static
{
    const UNFINISHED: Self;
    fn truncate(value: u64) -> Self;

    #[inline(always)]
    fn state(state: usize) -> Self {
        Self::truncate(state as u64) ^ Self::UNFINISHED
    }
}

impl Cell for u32 {
    const UNFINISHED: u32 = 1 << 31;

    #[inline(always)]
    fn truncate(value: u64) -> u32 {
        value as u32
    }
}

impl Cell for u64 {
    const UNFINISHED: u64 = 1 << 63;

    #[inline(always)]
    fn truncate(value: u64) -> u64 {
        value
    }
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
    let cell = |state: usize, moves: bool| match moves {
        _ if class == BARRIER => C::state(steps),
        true if state + 1 == steps => C::truncate(1),
        _ => C::state(state + usize::from(moves)),
    };
    for state in 0..steps {
        prefix[state] = cell(state, matches(state));
        suffix[state] = cell(state, matches(steps - 1 - state));
    }
    (prefix[steps], suffix[steps]) = (C::state(steps), C::state(steps));
    u64::from(steps == 1 && matches(0) && max_span > 0)
}

/// Writes the row of a string of `near_len` symbols that is followed by another.
#[inline(always)]
pub(super) fn join<C: Cell>(near: &[C], near_len: u64, far: &[C], joined: &mut [C]) {
    let dead = far.len() as u64 - 1;
    for (joined, &cell) in joined.iter_mut().zip(near) {
        let next: C = far[(cell ^ C::UNFINISHED).into().min(dead) as usize];
        let len = C::truncate(next.into().wrapping_add(near_len));
        let next: C = select_unpredictable(next < C::UNFINISHED, len, next);
        *joined = select_unpredictable(cell < C::UNFINISHED, cell, next);
    }
}

/// Goes through the ways to cut the pattern between two strings, in the order
/// of their windows. Reports the symbols needed on the left and on the right,
/// and whether that is a minimal window within the span limit.
///
/// As the cut moves towards the pattern's start, the left side shrinks and the
/// right side grows. So the candidates for a right end are neighbours, the last
/// of them is the shortest, and it is minimal if it starts after the one before.
#[inline(always)]
pub(super) fn crossings<C: Cell>(
    suffix: &[C],
    prefix: &[C],
    max_span: u64,
    mut report: impl FnMut(u64, u64, bool),
) {
    let steps: usize = prefix.len() - 1;
    let max_span: u64 = max_span.min(C::UNFINISHED.into() - 1);
    let mut left_before: C = suffix[0];
    for (&left, rights) in suffix[1..steps].iter().zip(prefix[..steps].windows(2).rev()) {
        let is_last: bool = rights[1] < rights[0];
        let fits: bool = left.into().saturating_add(rights[1].into()) <= max_span;
        report(left.into(), rights[1].into(), is_last & (left < left_before) & fits);
        left_before = select_unpredictable(is_last, left, left_before);
    }
}

/// How many minimal windows within the span limit cross from one string into the next.
#[inline(always)]
pub(super) fn count_crossings<C: Cell>(suffix: &[C], prefix: &[C], max_span: u64) -> u64 {
    let mut count: u64 = 0;
    crossings(suffix, prefix, max_span, |_, _, is_window| count += u64::from(is_window));
    count
}
