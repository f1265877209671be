//! The one way from a query to its answer: open the inputs, make a plan, and let that feed a collector.

use std::io;
use std::time::Instant;

use event_log::Options;
use subseq_match::Engine;

use crate::answer::{Collector, Count, Funnel, GroupTallies, Keys, StretchCount, WindowList};
use crate::driver::Driver;
use crate::input::inputs::Inputs;
use crate::opened::Opened;
use crate::plan::{Matcher, Order, Source, Strategy};
use crate::query::{Goal, Request};
use crate::search::GrammarSearch;
use crate::source::{self, Stop, StoredParts, UnreadLog};
use crate::{
    Answer, Breakdown, Cohort, Error, Found, Group, Input, Key, Plan, Query, Stage, Stats, Warning,
    advice,
};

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

    /// Calls `visit` with a [funnel](Query::funnel) for each value or period of `breakdown`, and returns their number.
    ///
    /// Periods come in order of time. Values come by the falling count of their first step, and then in
    /// byte order. It takes one pass, and keeps within [`Query::memory`] however many they are.
    ///
    /// ```
    /// use subseq_archive::{Breakdown, Input, Options, Query};
    ///
    /// let log = "user,page,browser\nann,home,lynx\nbob,home,links\nann,cart,\neve,home,lynx\n";
    /// let (mut options, mut breakdown) = (Options::default(), Breakdown::default());
    /// (options.event, options.by) = (Some("page".into()), Some("user".into()));
    /// breakdown.field = Some("browser".into());
    /// let (input, mut rows) = (Input::reader("log.csv", log.as_bytes()), Vec::new());
    /// Query::new(["home", "cart"]).breakdown(&breakdown, input, &options, |group| {
    ///     let [home, cart] = [0, 1].map(|step| group.stages[step].keys);
    ///     Ok(rows.push(format!("{} {home} {cart}", group.value.unwrap_or_default())))
    /// })?;
    /// assert_eq!(rows, ["lynx 2 1", "links 1 0"]);
    /// # Ok::<(), subseq_archive::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Query::find`], or if no record has the field.
    pub fn breakdown(
        &self,
        breakdown: &Breakdown,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(&Group<'_>) -> io::Result<()>,
    ) -> Result<Answer<u64>, Error> {
        let (request, execution) =
            Execution::open_with(self, Goal::Breakdown, breakdown, input, options)?;
        let Answer { value, warnings, stats } =
            execution.collect(&request, GroupTallies::new(&request, request.memory))?;
        Ok(Answer { value: value.visit(&mut visit)?, warnings, stats })
    }

    /// For the quantiles of a funnel over several logs, which do not add up: calls `visit` with the period,
    /// the value, the step from 0 and the nanoseconds of each window behind the [times](Query::times) of a `breakdown`.
    #[doc(hidden)]
    pub fn durations(
        &self,
        breakdown: &Breakdown,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(Option<&str>, &str, usize, i128),
    ) -> Result<Vec<Warning>, Error> {
        let (request, execution) =
            Execution::open_with(self, Goal::Breakdown, breakdown, input, options)?;
        let answer = execution.collect(&request, GroupTallies::new(&request, request.memory))?;
        answer.value.visit_durations(&mut visit).map(|()| answer.warnings)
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
        Execution::open_with(query, goal, &Breakdown::default(), input, options)
    }

    fn open_with(
        query: &Query,
        goal: Goal,
        breakdown: &Breakdown,
        input: Input,
        options: &Options,
    ) -> Result<(Request, Execution), Error> {
        let (began, mut warnings): (Instant, Vec<Warning>) = (Instant::now(), Vec::new());
        let mut inputs: Inputs =
            query.open(input, options, breakdown.every.is_some(), &mut warnings)?;
        warnings.extend(advice::long_regexes(query, inputs.format));
        Ok((
            Request::new(query, goal, breakdown, &mut inputs)?,
            Execution { inputs, warnings, began },
        ))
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
        warnings.extend(request.filters.warnings());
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
