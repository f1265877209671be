//! Exact quantiles of the time that keys take to reach each step, in bounded memory.

use std::time::Duration;

use crate::Error;
use crate::sort::{Row, Sorter};

/// Subtracted from a duration, so that it fits the signed time of a [`Row`].
const BIAS: i128 = 1 << 69;

#[derive(Debug)]
pub(super) struct Durations {
    /// By step, in nanoseconds. The first step is always reached in no time, so nothing is stored for it.
    held: Vec<Vec<i128>>,
    /// How many more may be held.
    capacity_left: usize,
    /// The others, each a row with its step as the key.
    spilled: Option<Sorter<Row>>,
    memory: usize,
}

impl Durations {
    /// It holds about `memory` bytes, and sorts in as many.
    pub(super) fn new(steps: usize, memory: usize) -> Durations {
        Durations {
            held: vec![Vec::new(); steps],
            capacity_left: memory / size_of::<i128>(),
            spilled: None,
            memory,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, step: usize, nanos: i128) -> Result<(), Error> {
        if self.capacity_left > 0 {
            self.capacity_left -= 1;
            self.held[step].push(nanos);
            return Ok(());
        }
        let sorter = self.spilled.get_or_insert_with(|| Sorter::new(self.memory));
        sorter.push(Row::new(step as u32, 0, nanos - BIAS, 0))
    }

    pub(super) fn append(&mut self, other: Durations) -> Result<(), Error> {
        for (step, all) in other.held.into_iter().enumerate() {
            all.into_iter().try_for_each(|nanos| self.push(step, nanos))?;
        }
        Durations::drain(other.spilled, |step, nanos| self.push(step, nanos))
    }

    /// Gives `take` the step and the nanoseconds of each that was `spilled`, in order.
    fn drain(
        spilled: Option<Sorter<Row>>,
        mut take: impl FnMut(usize, i128) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(spilled) = spilled else { return Ok(()) };
        spilled
            .finish()?
            .into_items()
            .try_for_each(|row| row.and_then(|row| take(row.key as usize, row.time() + BIAS)))
    }

    /// The median and the 0.9-quantile for each step, given how many `keys` reached it.
    pub(super) fn quantiles(mut self, keys: &[u64]) -> Result<Vec<[Option<Duration>; 2]>, Error> {
        let ranks = |step: usize| [keys[step].div_ceil(2), (9 * keys[step]).div_ceil(10)];
        let duration =
            |nanos: i128| Some(Duration::from_nanos_u128(nanos.clamp(0, 2 * BIAS) as u128));
        let mut found: Vec<[Option<Duration>; 2]> = vec![[None; 2]; keys.len()];
        found[0] = [(keys[0] > 0).then_some(Duration::ZERO); 2];
        if self.spilled.is_none() {
            for (step, all) in self.held.iter_mut().enumerate().filter(|(_, all)| !all.is_empty()) {
                found[step] =
                    ranks(step).map(|rank| duration(*all.select_nth_unstable(rank as usize - 1).1));
            }
            return Ok(found);
        }
        let held: Vec<Vec<i128>> = std::mem::take(&mut self.held);
        self.append(Durations { held, ..Durations::new(0, 0) })?;
        let mut seen: Vec<u64> = vec![0; keys.len()];
        Durations::drain(self.spilled, |step, nanos| {
            seen[step] += 1;
            for (quantile, rank) in found[step].iter_mut().zip(ranks(step)) {
                *quantile = if rank == seen[step] { duration(nanos) } else { *quantile };
            }
            Ok(())
        })?;
        Ok(found)
    }
}
