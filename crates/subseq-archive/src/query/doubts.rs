//! Queries whose answer is right, but probably not to the question that was meant.

use std::ops::Range;
use std::time::Duration;

use event_log::{Options, Time};
use subseq_store::{Store, Strings};

use super::Query;
use super::classes::Classes;
use super::steps::Steps;
use crate::gather::clocks::{self, DAY, HOUR};
use crate::gather::{Class, Period, Selection};
use crate::group::Batch;
use crate::interner::Interner;
use crate::{Error, Warning, years};

/// How many bytes of names are remembered, to offer in the place of a step that matches none.
const MAX_SAMPLE_LEN: usize = 16 << 20;

/// What a log has shown of itself that may put a query in doubt.
pub(super) struct Doubts<'a> {
    steps: &'a Steps,
    /// For each term, whether it has matched a name, and for each class, whether it has been seen.
    has_matched: Vec<bool>,
    is_seen: Vec<bool>,
    sample: Interner,
    clocks: Vec<i128>,
    extent: Option<[i128; 2]>,
}

/// Whether it matters to `query` that times have a clock.
pub(super) fn needs_clock(query: &Query) -> bool {
    query
        .hop_within
        .iter()
        .chain([&query.within])
        .flatten()
        .any(|&most| most < Duration::from_hours(24))
}

impl<'a> Doubts<'a> {
    pub(super) fn new(steps: &'a Steps) -> Doubts<'a> {
        let (is_seen, sample, clocks, extent) = Default::default();
        Doubts {
            steps,
            has_matched: vec![false; steps.term_count()],
            is_seen,
            sample,
            clocks,
            extent,
        }
    }

    /// Those of a query on an archive, in which it selects `selection`.
    pub(super) fn of_store(
        query: &Query,
        steps: &'a Steps,
        store: &Store,
        (selection, classes): (&Selection, &Classes),
    ) -> Result<Doubts<'a>, Error> {
        let mut doubts = Doubts::new(steps);
        doubts.see_classes(selection.classes.iter().copied(), classes);
        for block in 0..store.name_blocks()? {
            if doubts.wants_names() {
                doubts.see_names(&store.name_block(block)?.strings);
            }
        }
        if needs_clock(query) {
            clocks::add_stored(&mut doubts.clocks, store)?;
        }
        if steps.conditions.start != Period::ALWAYS {
            doubts.extent = clocks::extent_of(store)?;
        }
        Ok(doubts)
    }

    /// Takes note of a batch. If its rows have names and not `classes`, those are tested.
    pub(super) fn see(&mut self, batch: &Batch, classes: Option<&Classes>) {
        if self.has_matched.contains(&false) {
            match classes {
                Some(classes) => {
                    let seen =
                        batch.rows.iter().map(|row| row.name).chain(batch.passed.iter().copied());
                    self.see_classes(seen, classes);
                }
                None => (batch.names.iter())
                    .flat_map(|name| self.steps.terms(name.as_bytes()).into_owned())
                    .for_each(|term| self.has_matched[term as usize] = true),
            }
        }
        if self.wants_names() {
            self.see_names(&batch.names);
        }
        batch.extent.into_iter().for_each(|extent| clocks::widen(&mut self.extent, extent));
        for &clock in &batch.clocks {
            clocks::add(&mut self.clocks, clock);
        }
    }

    /// The warnings for a log that was read to its end with these `options`.
    pub(super) fn warnings(&self, options: &Options) -> impl Iterator<Item = Warning> + use<> {
        let unmatched: Vec<Warning> =
            self.steps.unmatched(&self.has_matched, self.sample.strings());
        let of_times =
            [self.lacks_clock(options).then_some(Warning::NoClock), self.of_range(options)];
        of_times.into_iter().flatten().chain(unmatched)
    }

    /// A range is in doubt if it misses the log, if the log has no years, or if it seems to be a number that was no Unix time.
    fn of_range(&self, options: &Options) -> Option<Warning> {
        const SEVENTIES: Range<i128> = 0..3652 * DAY;
        let (range, [first, last]): (Period, _) = (self.steps.conditions.start, self.extent?);
        let is_stray = |bound: i128| SEVENTIES.contains(&bound) && first >= SEVENTIES.end;
        let lacks_years: bool = years::meets_first(&(first..=last))
            && options.format.is_some_and(|format| years::may_be_lacking(format, options));
        let is_in_doubt: bool = range.since == range.until
            || !range.meets(&(first..=last))
            || is_stray(range.since)
            || is_stray(range.until)
            || lacks_years;
        is_in_doubt.then_some(Warning::Range {
            since: Time::from_nanos(range.since),
            until: Time::from_nanos(range.until),
            log: [Time::from_nanos(first)?, Time::from_nanos(last)?],
        })
    }

    fn see_classes(&mut self, seen: impl Iterator<Item = Class>, classes: &Classes) {
        for class in seen {
            self.is_seen.resize(self.is_seen.len().max(class as usize + 1), false);
            if !std::mem::replace(&mut self.is_seen[class as usize], true) {
                classes
                    .terms(class)
                    .iter()
                    .for_each(|&term| self.has_matched[term as usize] = true);
            }
        }
    }

    fn wants_names(&self) -> bool {
        self.has_matched.contains(&false) && self.sample.size() < MAX_SAMPLE_LEN
    }

    fn see_names(&mut self, names: &Strings) {
        names.iter().for_each(|name| _ = self.sample.number(name));
    }

    /// An archive does not say how its times were written, so this goes by their values: all are
    /// at midnight. In a zone that is any quarter of an hour, which summer time moves by a whole one.
    fn lacks_clock(&self, options: &Options) -> bool {
        let Some(&first) = self.clocks.first() else { return false };
        let is_midnight = |&clock: &i128| match options.time_zone {
            None => clock == 0,
            Some(_) => {
                clock % (HOUR / 4) == 0
                    && [0, HOUR, DAY - HOUR].contains(&(clock - first).rem_euclid(DAY))
            }
        };
        self.clocks.iter().all(is_midnight)
    }
}

/// The warning for a range that was read in UTC, if it would be another in the `zone` that the log names.
pub(super) fn of_zone(query: &Query, options: &Options, zone: Option<String>) -> Option<Warning> {
    let mut in_zone: Options = options.clone();
    in_zone.time_zone = Some(zone.filter(|_| options.time_zone.is_none())?);
    let differs = |text: &&String| Time::parse(text, options) != Time::parse(text, &in_zone);
    let bound: &String = query.since.iter().chain(&query.until).find(differs)?;
    let midnight: &str = if bound.contains(':') { "" } else { " 00:00" };
    let zone: String = in_zone.time_zone?;
    Some(Warning::RangeInUtc { with_zone: format!("{bound}{midnight} {zone}"), zone })
}

/// Takes back the advice to match part of a line, where the file should be read in another format.
/// That would give an answer, but one with no keys, and from any part of the line.
pub(super) fn settle_advice(warnings: &mut [Warning]) {
    let is_misread: bool =
        warnings.iter().any(|warning| matches!(warning, Warning::OtherFormat { .. }));
    for warning in warnings.iter_mut().filter(|_| is_misread) {
        if let Warning::NoSuchEvent { as_regexes, .. } = warning {
            as_regexes.clear();
        }
    }
}
