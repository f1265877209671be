//! Runs a request on a grammar. The engines know nothing of times, so `--within` is applied to their windows.

use std::ops::Range;

use slp::{Slp, Symbol};
use subseq_match::{Engine, Funnel, Pattern, Search, Task, Window, Windows};
use subseq_store::log::{self, Log};
use subseq_store::{Keys, Store, Strings};

use super::parts::Match;
use crate::opened::Opened;
use crate::query::Request;
use crate::source::{Columns, LogColumns, Stop, TextColumns};
use crate::{Error, Interrupt};

pub(crate) struct GrammarSearch<'a> {
    request: &'a Request,
    grammar: &'a Slp,
    pattern: Pattern,
    /// If there are keys: the archive that has them, and the symbol that ends each.
    keys: Option<(&'a Store, Symbol)>,
    pub(crate) columns: Box<dyn Columns + 'a>,
    /// The engine that did the work, once it is done.
    pub(crate) engine: Engine,
}

impl<'a> GrammarSearch<'a> {
    /// `opened` must be [packed](Opened::into_packed).
    pub(crate) fn new(
        request: &'a Request,
        opened: &'a Opened,
    ) -> Result<GrammarSearch<'a>, Error> {
        let Request { query, steps, format, goal, .. } = request;
        let (grammar, store): (&Slp, Option<&Store>) = opened.grammar()?;
        let store: Option<&Store> = store.filter(|_| log::has_log(*format));
        let barrier: Option<Symbol> = store.map(Store::barrier).transpose()?;
        let (pattern, columns): (Pattern, Box<dyn Columns>) = if let Opened::Log(log) = opened {
            let pattern = steps.pattern_of(
                query,
                log.selection.names.iter().copied().zip(&log.terms),
                barrier,
            )?;
            (pattern, Box::new(LogColumns::new(request, log, Some(grammar))?))
        } else {
            let names: Option<&Strings> = store.map(Store::names).transpose()?;
            let listed: Option<&Keys> =
                store.filter(|_| goal.needs().keys).map_or(Ok(None), Store::keys)?;
            (
                steps.pattern(query, grammar.terminals(), names)?,
                Box::new(TextColumns::new(*format, grammar, listed)),
            )
        };
        let keys = store.filter(|store| store.has_keys()).zip(barrier);
        Ok(GrammarSearch { request, grammar, pattern, keys, columns, engine: query.engine })
    }

    /// The number of windows, if it can be had without listing them.
    pub(crate) fn count(&mut self) -> Result<Option<u64>, Error> {
        if self.request.query.within.is_some() {
            return Ok(None);
        }
        Ok(Some(self.search(&self.disjoint_pattern(), Task::Count)?.count()))
    }

    pub(crate) fn count_stretches(&mut self, width: u64) -> Result<u64, Error> {
        Ok(self.search(&self.pattern.clone(), Task::Stretches)?.count_stretches(width))
    }

    /// Gives `take` each window. The first
    /// `skip` are left out, which takes no listing, but is only right with no limit on time.
    #[inline]
    pub(crate) fn windows(
        &mut self,
        skip: u64,
        mut take: impl FnMut(Match<'_>, &mut dyn Columns) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let pattern: Pattern = self.disjoint_pattern();
        let search: Search<'a> = self.search(&pattern, Task::List)?;
        Stop::when(self.request.query.limit == Some(0))?;
        let mut windows: Windows<'_> =
            if skip > 0 { search.windows_in(..) } else { search.windows() };
        windows.skip_windows(skip);
        for window in windows {
            self.request.query.interrupt.check()?;
            if self.is_in_time(window)? {
                let positions: Vec<u64> =
                    if self.request.query.show { search.steps(window) } else { Vec::new() };
                take(
                    Match { positions: &positions, ..Match::new(pattern.step_count() - 1, window) },
                    &mut *self.columns,
                )?;
            }
        }
        Ok(())
    }

    /// How many keys reach each step.
    pub(crate) fn funnel(&mut self) -> Result<Vec<u64>, Error> {
        let (engine, within) = (self.request.query.engine, self.request.steps.conditions.within);
        let funnel =
            Funnel::new(self.grammar, &self.pattern, self.keys.map(|(_, barrier)| barrier));
        let may_use_rules: bool = engine == Engine::Auto && self.keys.is_some() && within.is_none();
        if let Some(counts) = may_use_rules.then(|| funnel.by_rules()).flatten() {
            self.engine = Engine::Tables;
            return Ok(counts);
        }
        let (key_end, columns) = (self.key_ends()?, &mut self.columns);
        let interrupt: &Interrupt = &self.request.query.interrupt;
        let is_in_time = within.map(|most| {
            move |window: Window| {
                interrupt
                    .check()
                    .and_then(|()| columns.is_within(window.start, window.end - 1, most))
            }
        });
        let counts: Vec<u64>;
        (counts, self.engine) = funnel.by_prefixes(engine, key_end, is_in_time)?;
        Ok(counts)
    }

    /// Gives `take` each key's arrivals at `steps`, which count from 0: key by key, and then step by step.
    pub(crate) fn arrivals(
        &mut self,
        steps: Range<usize>,
        mut take: impl FnMut(Match<'_>, &mut dyn Columns) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        // The last search to be made is the one that names the engine.
        let prefixes = steps
            .clone()
            .rev()
            .map(|step| self.search(&self.pattern.prefix(step + 1)?, Task::List));
        let searches: Vec<Search<'a>> = prefixes.collect::<Result<_, Error>>()?;
        let mut lists: Vec<Windows<'_>> = searches.iter().rev().map(Search::windows).collect();
        let mut next: Vec<Option<Window>> =
            lists.iter_mut().map(|list| self.next_in_time(list)).collect::<Result<_, _>>()?;
        let mut key_end = self.key_ends()?;
        // A key that reaches a step has reached the first of them.
        while let Some(end) = next[0].map(|window| key_end(window.start)) {
            for ((step, list), next) in steps.clone().zip(&mut lists).zip(&mut next) {
                let Some(window) = next.filter(|window| window.start < end) else { break };
                take(Match::new(step, window), &mut *self.columns)?;
                list.seek(end);
                *next = self.next_in_time(list)?;
            }
        }
        Ok(())
    }

    /// Which windows are disjoint depends on which are in time, so with a limit on that the collector decides.
    fn disjoint_pattern(&self) -> Pattern {
        self.pattern
            .clone()
            .disjoint(self.request.query.disjoint && self.request.query.within.is_none())
    }

    fn search(&mut self, pattern: &Pattern, task: Task) -> Result<Search<'a>, Error> {
        let search = Search::with_engine(self.grammar, pattern, self.request.query.engine)?;
        self.engine = search.engine(task);
        Ok(search)
    }

    #[inline]
    fn is_in_time(&mut self, window: Window) -> Result<bool, Error> {
        self.columns.is_in_time(window, self.request.steps.conditions.within)
    }

    fn next_in_time(&mut self, windows: &mut Windows<'_>) -> Result<Option<Window>, Error> {
        for window in windows {
            self.request.query.interrupt.check()?;
            if self.is_in_time(window)? {
                return Ok(Some(window));
            }
        }
        Ok(None)
    }

    /// Gives the position after the key that owns a position. It is quickest for positions that rise.
    fn key_ends(&self) -> Result<impl FnMut(u64) -> u64 + use<'a>, Error> {
        let keys: Option<&'a Keys> = self.keys.map_or(Ok(None), |(store, _)| store.keys())?;
        let mut key: usize = 0;
        Ok(move |position: u64| {
            let Some(keys) = keys else { return u64::MAX };
            let from: usize = if keys.positions(key).start <= position { key } else { 0 };
            key = keys.owner(position, from);
            keys.positions(key).end
        })
    }
}
