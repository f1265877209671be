//! The one way from a query to its answer: open the inputs, make a plan, and let that feed a collector.

use std::io;
use std::time::Instant;

use event_log::Options;
use subseq_match::Engine;

use crate::answer::{Collector, Count, Funnel, Keys, StretchCount, WindowList};
use crate::driver::Driver;
use crate::input::inputs::Inputs;
use crate::opened::Opened;
use crate::plan::{Matcher, Order, Source, Strategy};
use crate::query::{Goal, Request};
use crate::search::GrammarSearch;
use crate::source::{self, Stop, StoredParts, UnreadLog};
use crate::{Answer, Cohort, Error, Found, Input, Key, Plan, Query, Stage, Stats, Warning, advice};

impl Query {
    /// The number of windows. [`Query`] gives the cost.
    ///
    /// # Errors
    /// If the input cannot be read, or the query is malformed or does not suit it.
    pub fn count(&self, input: Input, options: &Options) -> Result<Answer<u64>, Error> {
        let goal: Goal = self.width.map_or(Goal::Count, Goal::Stretches);
        let (request, execution) = Execution::open(self, goal, input, options)?;
        match self.width {
            Some(width) => execution.collect(
                &request,
                StretchCount::new(width, request.steps.conditions.barriers.clone()),
            ),
            None => execution.collect(&request, Count::new(self)),
        }
    }

    /// Calls `visit` with each window, and returns their number. Keys come in order of first
    /// appearance, and a key's windows in order of position.
    ///
    /// # Errors
    /// As for [`Query::count`]. An error from `visit` ends the search, as [`Error::Output`].
    pub fn find(
        &self,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(&Found<'_>) -> io::Result<()>,
    ) -> Result<Answer<u64>, Error> {
        let (request, execution) = Execution::open(self, Goal::Windows, input, options)?;
        execution.collect(
            &request,
            WindowList { query: self, count: Count::new(self), visit: &mut visit },
        )
    }

    /// For each step, how many keys reached it. An input with no keys counts as one key.
    ///
    /// `disjoint`, `skip`, `limit` and `show` make no difference. On a log with keys, the
    /// automatic engine answers for all m steps in one pass: over their occurrences, or over the
    /// rules in O(nm) time.
    ///
    /// # Errors
    /// As for [`Query::count`].
    pub fn funnel(&self, input: Input, options: &Options) -> Result<Answer<Vec<Stage>>, Error> {
        let (request, execution) = Execution::open(self, Goal::Funnel, input, options)?;
        execution.collect(&request, Funnel::new(&request, request.memory))
    }

    /// Calls `visit` with each key of a [funnel](Query::funnel) that is in `cohort`, in order of
    /// first appearance, and returns their number.
    ///
    /// # Errors
    /// As for [`Query::find`], or if the input has no keys or the steps have none of that number.
    pub fn keys(
        &self,
        cohort: Cohort,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(Key<'_>) -> io::Result<()>,
    ) -> Result<Answer<u64>, Error> {
        let (request, execution) = Execution::open(self, Goal::Keys(cohort), input, options)?;
        let visit: &mut dyn FnMut(Key<'_>) -> io::Result<()> = &mut visit;
        execution.collect(&request, Keys::new(cohort, visit, request.memory.listed_keys()))
    }
}

/// A query whose inputs have been found.
struct Execution {
    inputs: Inputs,
    warnings: Vec<Warning>,
    began: Instant,
}

impl Execution {
    fn open(
        query: &Query,
        goal: Goal,
        input: Input,
        options: &Options,
    ) -> Result<(Request, Execution), Error> {
        let (began, mut warnings): (Instant, Vec<Warning>) = (Instant::now(), Vec::new());
        let inputs: Inputs = query.open(input, options, &mut warnings)?;
        warnings.extend(advice::long_regexes(query, inputs.format));
        Ok((Request::new(query, goal, &inputs)?, Execution { inputs, warnings, began }))
    }

    fn collect<C: Collector>(
        self,
        request: &Request,
        mut collector: C,
    ) -> Result<Answer<C::Output>, Error> {
        let Execution { inputs, mut warnings, began } = self;
        let (mut engine, mut loaded): (Engine, Instant) = (Engine::Scan, began);
        let search = || -> Result<(C::Output, Plan), Error> {
            let mut opened = Opened::new(request, inputs, &mut warnings)?;
            let plan = Plan::new(request, &mut opened)?;
            match plan.strategy {
                Strategy::Grammar => {
                    let opened: Opened = opened.into_packed(request, &mut warnings)?;
                    let mut search = GrammarSearch::new(request, &opened)?;
                    loaded = Instant::now();
                    Stop::is_complete(collector.read_grammar(&mut search))?;
                    engine = search.engine;
                }
                Strategy::Parts(source, matcher) => {
                    Driver::run(request, matcher, &mut collector, |driver| {
                        feed(request, opened, source, driver, &mut warnings, &mut loaded)
                    })?;
                }
            }
            Ok((collector.finish()?, plan))
        };
        let (value, plan) = search().map_err(Error::downcast_io)?;
        advice::withdraw_regex_advice(&mut warnings);
        Ok(Answer {
            value,
            warnings,
            stats: Stats { engine, load: loaded - began, search: loaded.elapsed(), plan },
        })
    }
}

/// Hands `driver` the parts of `source`, and notes when they were `loaded`.
fn feed(
    request: &Request,
    opened: Opened,
    source: Source,
    driver: &mut Driver<'_, impl Collector>,
    warnings: &mut Vec<Warning>,
    loaded: &mut Instant,
) -> Result<(), Stop> {
    *loaded = Instant::now();
    match (source, opened) {
        (Source::Stored { depth, .. }, Opened::Log(log)) => {
            driver.read_in_parallel(&StoredParts::new(request, &log, depth)?, depth)
        }
        (Source::Text, Opened::Files(inputs, None)) => {
            let as_symbols: bool = driver.kind == Matcher::Scanner;
            Ok(source::read_text(request, *inputs, as_symbols, driver, warnings)?)
        }
        (Source::Log(order), Opened::Files(inputs, Some(reader))) => {
            let log = UnreadLog { request, inputs: *inputs, reader: *reader, warnings };
            match order {
                Order::AsRead => Ok(log.stream(driver)?),
                Order::Sorted { is_in_order } => {
                    let sorted = log.sort(is_in_order)?;
                    *loaded = Instant::now();
                    sorted.read(driver)
                }
                Order::Sharded { is_in_order, threads } => {
                    let shards = log.shard(is_in_order, threads)?;
                    *loaded = Instant::now();
                    driver.read_in_parallel(&shards, threads)
                }
            }
        }
        (Source::Stored { .. } | Source::Text | Source::Log(_), _) => {
            unreachable!("the plan chooses a source that suits the input")
        }
    }
}
