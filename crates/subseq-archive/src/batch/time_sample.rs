//! What a log's times are like: their extent, and a few times of day, which show whether they are only dates.

use subseq_store::Store;
use subseq_store::log::Log;

use crate::Error;

pub(crate) const HOUR: i128 = 3600 * 1_000_000_000;
pub(crate) const DAY: i128 = 24 * HOUR;
/// So many different times of day prove a clock, since midnight in a zone is at most three in UTC.
const ENOUGH: usize = 4;
/// How many of an archive's times are looked at. The first few nearly always do.
const SAMPLED: u64 = 1 << 16;

/// Adds the time of day of `time` to `clocks` if it is new. Says whether more are wanted.
#[inline]
pub(crate) fn add(clocks: &mut Vec<i128>, time: i128) -> bool {
    if clocks.len() < ENOUGH && !clocks.contains(&time.rem_euclid(DAY)) {
        clocks.push(time.rem_euclid(DAY));
    }
    clocks.len() < ENOUGH
}

/// Adds the clocks at the start of a log's archive, if more are wanted.
pub(crate) fn add_stored(clocks: &mut Vec<i128>, store: &Store) -> Result<(), Error> {
    if clocks.len() < ENOUGH
        && let Some(mut times) = store.times()?
    {
        for position in 0..SAMPLED.min(store.string_len()?) {
            if !add(clocks, times.time(position)?) {
                break;
            }
        }
    }
    Ok(())
}

/// Makes `extent` take in the times from `first` to `last`.
#[inline]
pub(crate) fn widen(extent: &mut Option<[i128; 2]>, [first, last]: [i128; 2]) {
    *extent = Some(extent.map_or([first, last], |[from, to]| [from.min(first), to.max(last)]));
}

/// The extent of an archive's times: all time, if its version does not tell.
pub(crate) fn extent_of(store: &Store) -> Result<Option<[i128; 2]>, Error> {
    let mut extent: Option<[i128; 2]> = None;
    for part in store.parts()? {
        let known = part.times.as_ref().map(|times| [*times.start(), *times.end()]);
        widen(&mut extent, known.unwrap_or([i128::MIN, i128::MAX]));
    }
    Ok(extent)
}
