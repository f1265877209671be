//! Values at a steady *pace*: the differences between them repeat with a short period.
//!
//! Lines that count up have a period of 1, and a log that repeats four lines has one of up to 4.
//! A run of such values is stored as its first value and one period, however long it is.

use crate::varint::{self, Cursor};

/// The longest period that is looked for, or read.
const MAX_PERIOD: usize = 64;
/// A run must have so many periods, or to pack its differences would be as small.
const MIN_PERIODS: usize = 8;

/// The first values of a sequence, which keep a pace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) len: usize,
    pub(super) period: usize,
}

/// The run with the shortest period at the start of `len` values, if one has `min_len` values or more.
pub(super) fn find(len: usize, min_len: usize, value: impl Fn(usize) -> i128) -> Option<Run> {
    let delta = |index: usize| value(index + 1) - value(index);
    let mut period: usize = 1;
    while period <= MAX_PERIOD && period * MIN_PERIODS <= len {
        let repeats: usize =
            (0..len - 1 - period).take_while(|&at| delta(at) == delta(at + period)).count();
        let run = Run { len: period + repeats + 1, period };
        if run.len >= min_len.max(period * MIN_PERIODS) {
            return Some(run);
        }
        // By the theorem of Fine and Wilf, any period up to `repeats` would break at the same place.
        period = period.max(repeats) + 1;
    }
    None
}

/// Appends the first of the values, and one `period` of their differences.
pub(super) fn encode(period: usize, value: impl Fn(usize) -> i128, bytes: &mut Vec<u8>) {
    varint::put_signed(bytes, value(0));
    varint::put(bytes, period as u64);
    (0..period).for_each(|index| varint::put_signed(bytes, value(index + 1) - value(index)));
}

/// A run that has been read.
#[derive(Debug)]
pub(super) struct Pace {
    /// The values of its first period, and the first of the next.
    values: Vec<i128>,
}

impl Pace {
    pub(super) fn parse(cursor: &mut Cursor) -> Option<Pace> {
        let mut values: Vec<i128> = vec![cursor.signed()?];
        for index in 0..cursor.count().filter(|period| (1..=MAX_PERIOD).contains(period))? {
            values.push(values[index].wrapping_add(cursor.signed()?));
        }
        Some(Pace { values })
    }

    /// The largest difference.
    pub(super) fn bound(&self) -> i128 {
        self.values.array_windows().map(|[one, next]| next.wrapping_sub(*one)).fold(0, i128::max)
    }

    /// The value at `index`. It wraps only in a forged run.
    #[inline]
    pub(super) fn get(&self, index: u32) -> i128 {
        let period = (self.values.len() - 1) as u32;
        let step: i128 = self.values[period as usize].wrapping_sub(self.values[0]);
        self.values[(index % period) as usize]
            .wrapping_add(step.wrapping_mul((index / period).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortest_period_is_found_and_gives_the_values_back() {
        fn property(cycle: Vec<bool>, noise: Vec<u8>, len: u16, min_len: u8) {
            let paced = cycle.iter().cycle().take(usize::from(len) % 700).map(|&bit| bit.into());
            let deltas: Vec<i128> = paced.chain(noise.iter().map(|&n| i128::from(n % 3))).collect();
            let values = Vec::from_iter((0..=deltas.len()).map(|end| deltas[..end].iter().sum()));
            let run = |period| {
                let repeats = deltas.iter().zip(deltas.get(period..)?).take_while(|(a, b)| a == b);
                let len = period + repeats.count() + 1;
                (len >= (period * MIN_PERIODS).max(min_len.into())).then_some(Run { len, period })
            };
            let found = find(values.len(), min_len.into(), |index| values[index]);
            assert_eq!(found, (1..=MAX_PERIOD).find_map(run));
            if let Some(Run { len, period }) = found {
                let mut bytes = Vec::new();
                encode(period, |index| values[index], &mut bytes);
                let pace = Pace::parse(&mut Cursor::new(&bytes)).unwrap();
                assert!((0..len).all(|index| pace.get(index as u32) == values[index]));
            }
        }
        crate::testing::check(300, property as fn(_, _, _, _));
    }
}
