//! Takes a query from its input to the matcher that the plan names.

use std::io;
use std::time::Instant;

use event_log::{Format, Options, Reader};
use slp::Slp;
use subseq_match::Pattern;
use subseq_store::log::{self, Log};
use subseq_store::{Coding, Store};

use super::absent_residues::AbsentResidues;
use super::classes::{Classes, Classifier};
use super::doubts::{self, Doubts};
use super::lists::Lists;
use super::merge::{self, Merged, Rows};
use super::sources::Sources;
use super::steps::{Steps, Term};
use super::subject::Subject;
use super::table::Table;
use super::{
    Answer, Goal, Job, Query, Stats, Tally, conditions, funnel, long_regex, plan, rows, stream_log,
    stream_text,
};
use crate::gather::{Period, Selection, Sieve};
use crate::group::Grouped;
use crate::memory::Memory;
use crate::residues::Records;
use crate::series::{Held, Series};
use crate::stream::{Files, Stream};
use crate::text::{self, TextReader};
use crate::{Error, Input, Interrupt, Warning, pack};

pub(super) fn run(
    query: &Query,
    input: Input,
    options: &Options,
    mut job: Job<'_>,
) -> Result<Answer<Tally>, Error> {
    let mut query: Query = query.clone();
    query.show &= matches!(job, Job::Find(_));
    query.times &= matches!(job, Job::Find(_) | Job::Count(Goal::Funnel));
    query.width.take_if(|_| !matches!(job.goal(), Goal::Stretches(_)));
    if job.goal() != Goal::Windows {
        (query.disjoint, query.skip, query.limit) = (false, 0, None);
    }
    let began = Instant::now();
    let mut route = Route { query, warnings: Vec::new(), loaded: began };
    let mut tally: Tally = route.run(input, options, &mut job).map_err(Error::unwrapped)?;
    if let Job::Keys(roster) = &mut job {
        tally.count = roster.flush()?;
    }
    let Route { mut warnings, loaded, .. } = route;
    doubts::settle_advice(&mut warnings);
    let stats = Stats { engine: tally.engine, load: loaded - began, search: loaded.elapsed() };
    Ok(Answer { value: tally, warnings, stats })
}

struct Route {
    query: Query,
    warnings: Vec<Warning>,
    /// When the search proper began.
    loaded: Instant,
}

impl Route {
    fn run(&mut self, input: Input, given: &Options, job: &mut Job) -> Result<Tally, Error> {
        let series = Series::open(input, given, &mut self.warnings)
            .map_err(|error| conditions::explain_zone(&self.query, given, error))?;
        let steps: &Steps = &Steps::new(&self.query, &series.name, series.format, &series.options)?;
        self.check_goal(job.goal(), steps)?;
        self.warnings.extend(long_regex::warnings(&self.query, series.format));
        if !series.format.is_log() {
            self.check_input(&series, job.goal(), series.format.has_residues(), false)?;
            if self.query.option_on_chains().is_some() {
                return self.text(series, steps, job);
            }
        }
        match series.sole_archive() {
            Some(archive) if series.format.is_log() => {
                self.stored_log(&series, &archive.store, steps, job)
            }
            Some(archive) => {
                let log = log::has_log(series.format).then_some(&*archive.store as &dyn Log);
                self.stored(&series, archive.grammar()?, log, steps, job)
            }
            None if series.format.is_log() => self.log(series, steps, job),
            None if !series.format.has_residues()
                && let Some(grammar) = series.joined_grammar()? =>
            {
                self.stored(&series, &grammar, None, steps, job)
            }
            None => self.text(series, steps, job),
        }
    }

    /// Searches the grammar of a text or FASTA that comes from archives.
    fn stored(
        &mut self,
        series: &Series,
        grammar: &Slp,
        log: Option<&dyn Log>,
        steps: &Steps,
        job: &mut Job,
    ) -> Result<Tally, Error> {
        let Series { name, format, options, .. } = series;
        let subject = Subject { format: *format, grammar, log };
        if *format == Format::Text
            && options.encoding.is_none()
            && Coding::has_mostly_strays(grammar)
        {
            self.warnings.push(Warning::NotUtf8 { file: name.to_owned() });
        }
        self.search(subject, steps, job)
    }

    /// Reads and searches a text or FASTA.
    fn text(&mut self, series: Series, steps: &Steps, job: &mut Job) -> Result<Tally, Error> {
        let (name, format, options) =
            (&series.name.clone(), series.format, &series.options.clone());
        self.loaded = Instant::now();
        let held: Held = series.held();
        let interrupt: &Interrupt = &self.query.interrupt.clone();
        let files: Files<'_> = Box::new(
            series
                .files(&held)
                .map(|file| Ok(file?.tee(|_| interrupt.check().map_err(io::Error::other)))),
        );
        if plan::may_scan(&self.query) {
            let stream = Stream::new(name, format, options, files)?;
            return stream_text::run(&self.query, steps, stream, job, &mut self.warnings);
        }
        text::refuse_log_options(name, format, options)?;
        let (grammar, records): (Slp, Option<Records>) = if format.has_residues() {
            let (grammar, records) = pack::compress_fasta(name, format, files, &mut self.warnings)?;
            (grammar, Some(records))
        } else {
            let reader = TextReader::new(name, format, options)?;
            (pack::compress_text(name, reader, files, &mut self.warnings)?, None)
        };
        let log: Option<&dyn Log> = records.as_ref().map(|records| records as _);
        self.search(Subject { format, grammar: &grammar, log }, steps, job)
    }

    /// Searches the archive of a log.
    fn stored_log(
        &mut self,
        series: &Series,
        store: &Store,
        steps: &Steps,
        job: &mut Job,
    ) -> Result<Tally, Error> {
        let Series { format, options, .. } = series;
        self.check_input(
            series,
            job.goal(),
            store.has_keys() || store.string_len()? == 0,
            store.has_times()?,
        )?;
        let classifier = Classifier::new(steps);
        let selection: &Selection = &Selection::new(store, Some(&classifier), false)?;
        let classes: &Classes = &classifier.classes();
        let terms: Vec<&[Term]> =
            selection.classes.iter().map(|&class| classes.terms(class)).collect();
        let tally: Tally = if plan::visits_occurrences(&self.query, job, store, selection)? {
            self.loaded = Instant::now();
            Lists { query: &self.query, goal: job.goal(), steps, store, selection, terms }
                .run(job)?
        } else {
            let subject = Subject { format: *format, grammar: store.grammar()?, log: Some(store) };
            let (symbols, barrier) =
                (selection.names.iter().copied().zip(terms), subject.names()?.map(log::barrier));
            self.search_for(
                subject,
                (steps, steps.pattern_of(&self.query, symbols, barrier)?),
                job,
            )?
        };
        let doubts = Doubts::of_store(&self.query, steps, store, (selection, classes))?;
        self.warnings.extend(doubts.warnings(options));
        self.warnings.extend(doubts::of_zone(&self.query, options, store.zone()?));
        Ok(tally)
    }

    /// Reads and searches a log that is in plain files, or in several archives.
    fn log(&mut self, series: Series, steps: &Steps, job: &mut Job) -> Result<Tally, Error> {
        let (format, goal) = (series.format, job.goal());
        self.loaded = Instant::now();
        let reader = Reader::new(format, &series.options)?;
        self.check_input(&series, goal, reader.has_key(), reader.has_time())?;

        let (query, classifier): (&Query, _) = (&self.query, &Classifier::new(steps));
        let numbers_words: bool = matches!(job, Job::Find(_)) && format.has_line_keys();
        let sieve = Sieve {
            classify: plan::may_scan(query).then_some(classifier),
            period: if query.width.is_some() { Period::ALWAYS } else { steps.conditions.period() },
            counts_others: query.max_span.or(query.width).is_some()
                || !query.hop_span.is_empty()
                || numbers_words,
            lists_all_keys: job.reports(),
            keeps_lines: job.needs_lines(format),
            keeps_notes: query.show,
            keeps_times: query.option_with_times().is_some(),
            keeps_clocks: doubts::needs_clock(query),
            keeps_extent: steps.conditions.start != Period::ALWAYS,
            dealer: None,
            memory: Memory::new(query.memory),
        };
        if plan::streams(query, &reader) && !series.may_be_stored() {
            return stream_log::run(
                query,
                (classifier, sieve),
                (series, reader),
                job,
                &mut self.warnings,
            );
        }
        let is_dealt: bool = plan::deals(query, job, &reader) && series.may_be_stored();
        let options: Options = series.options.clone();
        let mut merged: Merged =
            merge::merge(series, classifier, sieve, is_dealt, &query.interrupt)?;
        self.warnings.append(&mut merged.warnings);
        self.warnings.extend(doubts::of_zone(query, &options, merged.zone.take()));
        self.loaded = Instant::now();
        let Merged { rows, has_keys, has_times, notes, archives, .. } = merged;
        let grouped: Grouped = match rows {
            Rows::Whole(grouped) => *grouped,
            Rows::Dealt(shards) => return rows::count(query, classifier, goal, &shards),
        };
        let sources =
            query.show.then(|| Sources::new(&notes, &archives, sieve.memory)).transpose()?;
        if sieve.classify.is_some() {
            return rows::run(query, classifier, (format, has_keys), grouped, sources, job);
        }
        let table = Table::new(grouped, (has_keys, has_times), sources)?;
        self.search(
            Subject { format, grammar: &table.flat_grammar(), log: Some(&table) },
            steps,
            job,
        )
    }

    /// Refuses a `goal` that the steps or the engine cannot reach.
    fn check_goal(&self, goal: Goal, steps: &Steps) -> Result<(), Error> {
        plan::check_engine(&self.query, goal)?;
        let Goal::Arrivals(cohort) = goal else { return Ok(()) };
        let (first, last) = (cohort.reached(), cohort.decisive());
        let problem: String = match steps.len() - (last - first) {
            most if (1..=most).contains(&first) => return Ok(()),
            0 => "nobody can drop off a funnel of one step; give two steps or more".to_owned(),
            most if first == steps.len() => format!(
                "step {first} is the last, which nobody drops off; give {}, or --reached",
                conditions::up_to(most)
            ),
            most => format!("there is no step {first}; give {}", conditions::up_to(most)),
        };
        Err(Error::condition(cohort.option(), problem))
    }

    /// Refuses what needs keys or times that are not there, before a long input is read in vain.
    /// Warns of a funnel on a log with no key, unless the user has turned the key off.
    fn check_input(
        &mut self,
        series: &Series,
        goal: Goal,
        has_keys: bool,
        has_times: bool,
    ) -> Result<(), Error> {
        let file: String = series.name.clone();
        let advice = |option: &str| match series.format {
            format if format.is_log() => format!("{option} says where they are"),
            format => format!("it is read as {format}, and only a log has them"),
        };
        match (self.query.option_with_times().filter(|_| !has_times), goal) {
            // An empty file, such as a log just rotated, cannot show that it has them, and needs none.
            _ if series.is_empty => {}
            (Some("--within"), _) => return Err(Error::NoTimes { file }),
            (Some(option), _) => {
                return Err(Error::condition(
                    option,
                    format!(
                        "it needs times, and the events of {file} have none; {}",
                        advice("--time")
                    ),
                ));
            }
            (None, Goal::Arrivals(cohort)) if !has_keys => {
                return Err(Error::condition(
                    cohort.option(),
                    format!("it lists keys, and {file} has none; {}", advice("--by")),
                ));
            }
            (None, Goal::Funnel)
                if !has_keys && series.format.is_log() && series.options.by.is_none() =>
            {
                self.warnings.push(Warning::NoKey);
            }
            _ => {}
        }
        Ok(())
    }

    fn search(&mut self, subject: Subject, steps: &Steps, job: &mut Job) -> Result<Tally, Error> {
        self.warnings.extend(AbsentResidues::in_grammar(steps, subject.format, subject.grammar));
        let pattern: Pattern =
            steps.pattern(&self.query, subject.grammar.terminals(), subject.names()?)?;
        self.search_for(subject, (steps, pattern), job)
    }

    fn search_for(
        &mut self,
        subject: Subject,
        (steps, pattern): (&Steps, Pattern),
        job: &mut Job,
    ) -> Result<Tally, Error> {
        self.loaded = Instant::now();
        let query: &Query = &self.query;
        match job.goal() {
            Goal::Funnel => funnel::run(subject, query, steps, &pattern),
            Goal::Arrivals(cohort) => funnel::arrivals(subject, query, &pattern, cohort, job),
            Goal::Windows | Goal::Stretches(_) => subject.windows(query, pattern, job),
        }
    }
}
