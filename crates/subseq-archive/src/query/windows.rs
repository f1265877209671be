//! Counts or lists the windows in a grammar, and says where they are.

use std::ops::Range;

use slp::Symbol;
use subseq_match::{Pattern, Search, Task, Window, Windows};
use subseq_store::log::{Lookup, Timeline};
use subseq_store::{Coding, Keys, Strings};

use super::found::{MAX_GAP, Spot, end_times};
use super::pager::Pager;
use super::subject::{Clock, Subject};
use super::{Found, Goal, Job, Key, Query, Step, Tally};
use crate::Error;

impl<'a> Subject<'a> {
    /// Counts the windows or the stretches, and reports each window if `job` wants that.
    pub(super) fn windows(
        self,
        query: &Query,
        pattern: Pattern,
        job: &mut Job<'_>,
    ) -> Result<Tally, Error> {
        let mut clock: Option<Clock<'_>> = Clock::new(query, self)?;
        // The engines know nothing of time, and which windows are disjoint depends on it.
        let pattern: Pattern = pattern.disjoint(query.disjoint && clock.is_none());
        let search = Search::with_engine(self.grammar, &pattern, query.engine)?;
        let mut pager = Pager::new(query);
        if let Goal::Stretches(width) = job.goal() {
            return Ok(Tally::of_count(
                search.engine(Task::Stretches),
                search.count_stretches(width),
            ));
        } else if !job.reports() && clock.is_none() {
            return Ok(Tally::of_count(search.engine(Task::Count), pager.share_of(search.count())));
        }
        let mut places: Option<Places<'a>> = Places::new(self, query, job)?;
        let (skip, count) =
            (if clock.is_none() { pager.take_skip() } else { 0 }, pattern.step_count());
        let mut windows: Windows<'_> =
            if skip > 0 { search.windows_in(..) } else { search.windows() };
        windows.skip_windows(skip);
        while !pager.is_full()
            && let Some(window) = windows.next()
        {
            query.interrupt.check()?;
            let is_brief: bool = clock.as_mut().map_or(Ok(true), |clock| clock.allows(window))?;
            if is_brief && pager.admits(window) && job.reports() {
                let found = Found {
                    key: None,
                    first: window.start + 1,
                    last: window.end,
                    steps: &[],
                    times: None,
                };
                match (&mut places, query.show) {
                    (None, false) => job.report(count, &found)?,
                    (None, true) => {
                        let steps: Vec<Step> = self.steps_in_text(window, 0, &search.steps(window));
                        job.report(count, &Found { steps: &steps, ..found })?;
                    }
                    (Some(places), false) => places.report(count, window, &[], job)?,
                    (Some(places), true) => {
                        places.report(count, window, &search.steps(window), job)?
                    }
                }
            }
        }
        Ok(Tally::of_count(search.engine(Task::List), pager.admitted))
    }

    /// The steps of a `window` in a text, which are at the positions `shown`, counted from `origin`.
    fn steps_in_text(self, window: Window, origin: u64, shown: &[u64]) -> Vec<Step> {
        let coding = Coding::of_names(self.format);
        if window.span() > MAX_GAP {
            return Step::in_text(shown, origin, |range| {
                coding.encode_all(self.grammar.symbols(range))
            });
        }
        // One descent serves the whole of a short window.
        let symbols: Vec<Symbol> = self.grammar.symbols(window.range()).collect();
        Step::in_text(shown, origin, |Range { start, end }| {
            let part = (start - window.start) as usize..(end - window.start) as usize;
            coding.encode_all(symbols[part].iter().copied())
        })
    }
}

/// Turns positions in a log's string into keys, lines, words and residues.
pub(super) struct Places<'a> {
    subject: Subject<'a>,
    names: &'a Strings,
    keys: Option<&'a Keys>,
    /// The key of the last window.
    key: usize,
    lines: Option<Lookup<'a, u64>>,
    source: Option<Lookup<'a, String>>,
    times: Option<Box<dyn Timeline + 'a>>,
}

impl<'a> Places<'a> {
    /// `None` in a text, or if `job` is told of no windows.
    pub(super) fn new(
        subject: Subject<'a>,
        query: &Query,
        job: &Job<'_>,
    ) -> Result<Option<Places<'a>>, Error> {
        let Some(log) = subject.log.filter(|_| job.reports()) else { return Ok(None) };
        Ok(Some(Places {
            subject,
            names: log.names()?,
            keys: log.keys()?,
            key: 0,
            lines: log.lines()?,
            source: if query.show { log.source()? } else { None },
            times: if query.times { log.times()? } else { None },
        }))
    }

    /// Reports a `window` for `count` steps, which are at the positions `shown`. Keys must come in order.
    pub(super) fn report(
        &mut self,
        count: usize,
        window: Window,
        shown: &[u64],
        job: &mut Job<'_>,
    ) -> Result<(), Error> {
        let mut key: Option<&'a str> = None;
        let mut key_start: u64 = 0;
        if let Some(keys) = self.keys {
            self.key = keys.owner(window.start, self.key);
            key = Some(keys.names.get(self.key));
            key_start = keys.positions(self.key).start;
        }
        let word = |position: u64| position - key_start + 1;
        let Some(lines) = &mut self.lines else {
            let steps: Vec<Step> = if shown.is_empty() {
                Vec::new()
            } else {
                self.subject.steps_in_text(window, key_start, shown)
            };
            let (first, last) = (word(window.start), word(window.end - 1));
            return job.report(
                count,
                &Found { key: key.map(Key::Name), first, last, steps: &steps, times: None },
            );
        };
        let mut spot =
            |position: u64| lines(position).map(|line| Spot { line, word: word(position) });
        let (format, ends) = (self.subject.format, [spot(window.start)?, spot(window.end - 1)?]);
        let mut steps: Vec<Step> = Vec::with_capacity(shown.len());
        if let Some(source) = &mut self.source {
            for &position in shown {
                let symbol: Symbol =
                    self.subject.grammar.get(position).expect("a step is in its window");
                let event: &str = self.names.get(symbol as usize);
                steps.push(Step::in_log(format, spot(position)?, event, source(position)?));
            }
        }
        let times: Option<[i128; 2]> = end_times(&mut self.times, window)?;
        job.report(count, &Found::in_log(format, key, ends, &steps).at(times))
    }
}
