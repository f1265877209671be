//! A funnel for each value of a field, or for each period.

use std::io;
use std::time::Duration;

use super::collector::Collector;
use super::durations::Durations;
use super::funnel::Stage;
use super::tally::{Tallies, Tally};
use crate::Error;
use crate::memory::Memory;
use crate::query::Request;
use crate::search::{GrammarSearch, Match};
use crate::sort::{Sorted, Sorter};
use crate::source::{Columns, Stop};

/// One funnel of a [breakdown](crate::Query::breakdown).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group<'a> {
    /// If it goes by periods: the first day of its own, as in `2025-03-01`, or the start of its hour in RFC 3339.
    pub period: Option<&'a str>,
    /// If it goes by a field: the value in its first steps, which is empty for those that lack the field.
    pub value: Option<&'a str>,
    /// One for each step.
    pub stages: &'a [Stage],
}

pub(crate) struct GroupTallies<'a> {
    request: &'a Request,
    tallies: Tallies,
}

impl<'a> GroupTallies<'a> {
    /// It keeps within its share of `memory`.
    pub(crate) fn new(request: &'a Request, memory: Memory) -> GroupTallies<'a> {
        GroupTallies { request, tallies: Tallies::new(request.steps.len(), memory.tallies()) }
    }
}

impl<'a> Collector for GroupTallies<'a> {
    type Output = Groups<'a>;
    type Partial = GroupTallies<'a>;

    #[inline]
    fn push(
        &mut self,
        Match { step, window, label, .. }: Match<'_>,
        columns: &mut dyn Columns,
    ) -> Result<(), Stop> {
        let mut nanos: Option<i128> = None;
        if self.request.query.times && step > 0 {
            let first: i128 = columns.time(window.start)?;
            nanos = Some(columns.time(window.end - 1)?.saturating_sub(first));
        }
        Ok(self.tallies.add(label, step, nanos)?)
    }

    fn read_grammar(&mut self, _: &mut GrammarSearch<'_>) -> Result<(), Stop> {
        unreachable!("no engine is given a breakdown")
    }

    fn finish(self) -> Result<Groups<'a>, Error> {
        Ok(Groups { request: self.request, tallies: self.tallies.into_sorted()? })
    }

    fn split(&self, threads: usize) -> Option<GroupTallies<'a>> {
        Some(GroupTallies::new(self.request, self.request.memory.per_thread(2 * threads)))
    }

    fn merge(&mut self, partial: GroupTallies<'a>) -> Result<(), Stop> {
        Ok(self.tallies.append(partial.tallies)?)
    }
}

/// The funnels of a breakdown, which are yet to be added up and put in order.
pub(crate) struct Groups<'a> {
    request: &'a Request,
    tallies: Sorted<Tally>,
}

impl Groups<'_> {
    /// Gives `visit` each funnel in order, and returns their number.
    pub(crate) fn visit(
        self,
        visit: &mut dyn FnMut(&Group<'_>) -> io::Result<()>,
    ) -> Result<u64, Error> {
        let request: &Request = self.request;
        let mut stages: Vec<Stage> =
            (0..request.steps.len()).map(|step| Stage::new(request, step)).collect();
        let (mut count, mut in_period, mut period): (u64, u64, Option<(i64, Option<String>)>) =
            (0, 0, None);
        for tally in self.ranked()?.into_items() {
            let Tally { period: number, value, keys, durations, .. } = tally?;
            request.query.interrupt.check()?;
            period.take_if(|(last, _)| *last != number).inspect(|_| in_period = 0);
            let (_, name) = period.get_or_insert_with(|| {
                (number, request.periods.as_ref().map(|all| all.name(number)))
            });
            in_period += 1;
            if request.breakdown.top.is_some_and(|top| in_period > top) {
                continue;
            }
            let mut quantiles =
                durations.into_iter().map(|(_, nanos)| Duration::from_nanos_u128(nanos as u128));
            for (stage, keys) in stages.iter_mut().zip(keys) {
                (stage.keys, stage.median, stage.p90) = (keys, quantiles.next(), quantiles.next());
            }
            let value: Option<&str> = request.breakdown.field.as_ref().map(|_| value.as_str());
            visit(&Group { period: name.as_deref(), value, stages: &stages })
                .map_err(Error::Output)?;
            count += 1;
        }
        Ok(count)
    }

    /// Gives `visit` the period, the value, the step from 0 and the nanoseconds of each arrival after the first step.
    pub(crate) fn visit_durations(
        self,
        visit: &mut impl FnMut(Option<&str>, &str, usize, i128),
    ) -> Result<(), Error> {
        self.tallies.into_items().try_for_each(|tally| {
            let Tally { period, value, durations, .. } = tally?;
            let period: Option<String> = self.request.periods.as_ref().map(|all| all.name(period));
            durations
                .into_iter()
                .for_each(|(step, nanos)| visit(period.as_deref(), &value, step as usize, nanos));
            Ok(())
        })
    }

    /// One tally for each funnel, with the commonest values first. Its durations are the two quantiles of each step that was reached.
    fn ranked(self) -> Result<Sorted<Tally>, Error> {
        let (Request { query, steps, memory, .. }, mut tallies) =
            (self.request, self.tallies.into_items().peekable());
        let mut ranked: Sorter<Tally> = Sorter::new(memory.tallies());
        while let Some(first) = tallies.next().transpose()? {
            query.interrupt.check()?;
            let mut sum = Tally {
                period: first.period,
                value: first.value.clone(),
                keys: vec![0; steps.len()],
                ..Tally::default()
            };
            let mut durations: Option<Durations> =
                query.times.then(|| Durations::new(steps.len(), memory.durations()));
            let mut next: Option<Tally> = Some(first);
            while let Some(tally) = next {
                sum.keys.iter_mut().zip(tally.keys).for_each(|(sum, more)| *sum += more);
                for (step, nanos) in tally.durations {
                    durations.as_mut().map(|all| all.push(step as usize, nanos)).transpose()?;
                }
                let is_same = |next: &Result<Tally, Error>| {
                    next.iter().all(|next| (next.period, &next.value) == (sum.period, &sum.value))
                };
                next = tallies.next_if(is_same).transpose()?;
            }
            let quantiles =
                durations.map(|all| all.quantiles(&sum.keys)).transpose()?.unwrap_or_default();
            sum.durations = quantiles
                .into_iter()
                .flatten()
                .flatten()
                .map(|quantile| (0, quantile.as_nanos() as i128))
                .collect();
            sum.rank = u64::MAX - sum.keys[0];
            ranked.push(sum)?;
        }
        drop(tallies);
        ranked.finish()
    }
}
