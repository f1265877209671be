//! A funnel from a search for each prefix of the steps.

use std::ops::Range;

use crate::{Window, Windows};

/// The `count` of each of so many `steps`. Counts only fall from step to step, so between two
/// that are equal there is no need to ask.
pub(super) fn falling<E>(
    steps: usize,
    mut count: impl FnMut(usize) -> Result<u64, E>,
) -> Result<Vec<u64>, E> {
    let last: usize = steps - 1;
    let mut counts: Vec<u64> = vec![count(last)?; steps];
    if last > 0 {
        counts[0] = count(0)?;
    }
    let mut open: Vec<Range<usize>> = Vec::from_iter(Some(0..last));
    while let Some(Range { start, end }) = open.pop() {
        let (middle, first): (usize, u64) = (start.midpoint(end), counts[start]);
        if first == counts[end] {
            counts[start..end].fill(first);
        } else if middle > start {
            counts[middle] = count(middle)?;
            open.extend([start..middle, middle..end]);
        }
    }
    Ok(counts)
}

/// How many groups have one of `windows` that passes `test`. With no `group_end` there is one group.
pub(super) fn groups_with_window<E>(
    mut windows: Windows<'_>,
    mut group_end: Option<impl FnMut(u64) -> u64>,
    mut test: Option<impl FnMut(Window) -> Result<bool, E>>,
) -> Result<u64, E> {
    let mut count: u64 = 0;
    while let Some(window) = windows.next() {
        if test.as_mut().map_or(Ok(true), |test| test(window))? {
            let Some(group_end) = &mut group_end else { return Ok(1) };
            windows.seek(group_end(window.start));
            count += 1;
        }
    }
    Ok(count)
}
