//! How many keys reach each step, and how long they take.

use std::time::Duration;

use super::collector::Collector;
use super::durations::Durations;
use crate::Error;
use crate::memory::Memory;
use crate::query::Request;
use crate::search::{GrammarSearch, Match};
use crate::source::{Columns, Stop};

/// One row of a funnel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// The step, as it was given.
    pub step: Vec<u8>,
    /// How many keys have a window for the steps up to this one.
    pub keys: u64,
    /// If the query asked for [times](crate::Query::times) and any key got here: the median
    /// duration of those keys' first windows. Of n, that is the ⌈n / 2⌉-th shortest.
    pub median: Option<Duration>,
    /// Likewise the ⌈0.9 n⌉-th shortest.
    pub p90: Option<Duration>,
}

impl Stage {
    /// That of a `step` which no key has reached.
    pub(super) fn new(request: &Request, step: usize) -> Stage {
        Stage { step: request.steps.label(step).to_vec(), keys: 0, median: None, p90: None }
    }
}

pub(crate) struct Funnel<'a> {
    request: &'a Request,
    /// By step.
    keys: Vec<u64>,
    durations: Option<Durations>,
}

impl<'a> Funnel<'a> {
    /// Its durations keep within their share of `memory`.
    pub(crate) fn new(request: &'a Request, memory: Memory) -> Funnel<'a> {
        let steps: usize = request.steps.len();
        let durations: Option<Durations> =
            request.query.times.then(|| Durations::new(steps, memory.durations()));
        Funnel { request, keys: vec![0; steps], durations }
    }
}

impl<'a> Collector for Funnel<'a> {
    type Output = Vec<Stage>;
    type Partial = Funnel<'a>;

    #[inline]
    fn push(
        &mut self,
        Match { step, window, .. }: Match<'_>,
        columns: &mut dyn Columns,
    ) -> Result<(), Stop> {
        self.keys[step] += 1;
        if let Some(durations) = self.durations.as_mut().filter(|_| step > 0) {
            let first: i128 = columns.time(window.start)?;
            durations.push(step, columns.time(window.end - 1)?.saturating_sub(first))?;
        }
        Ok(())
    }

    fn read_grammar(&mut self, search: &mut GrammarSearch<'_>) -> Result<(), Stop> {
        if self.durations.is_none() {
            self.keys = search.funnel()?;
            return Ok(());
        }
        // One step at a time, so that only one engine's tables are in memory.
        (0..self.keys.len()).try_for_each(|step| {
            search.arrivals(step..step + 1, |found, columns| self.push(found, columns))
        })
    }

    fn finish(self) -> Result<Vec<Stage>, Error> {
        let Funnel { request, keys, durations } = self;
        let quantiles: Vec<[Option<Duration>; 2]> = match durations {
            Some(durations) => durations.quantiles(&keys)?,
            None => vec![[None; 2]; keys.len()],
        };
        let stage = |(step, [median, p90]): (usize, [Option<Duration>; 2])| Stage {
            keys: keys[step],
            median,
            p90,
            ..Stage::new(request, step)
        };
        Ok(quantiles.into_iter().enumerate().map(stage).collect())
    }

    fn add_counts(&mut self, counts: &[u64]) {
        self.keys.iter_mut().zip(counts).for_each(|(keys, more)| *keys += more);
    }

    fn split(&self, threads: usize) -> Option<Funnel<'a>> {
        Some(Funnel::new(self.request, self.request.memory.per_thread(threads)))
    }

    fn merge(&mut self, partial: Funnel<'a>) -> Result<(), Stop> {
        self.add_counts(&partial.keys);
        Ok(self
            .durations
            .as_mut()
            .zip(partial.durations)
            .map_or(Ok(()), |(all, more)| all.append(more))?)
    }
}
