//! Takes a query from its input to the matcher that the plan names.

use std::cell::OnceCell;
use std::time::Instant;

use event_log::{Format, Options, Reader};
use slp::Slp;
use subseq_store::Coding;
use subseq_store::log::{self, Log};

use super::steps::Steps;
use super::subject::{Clock, Subject};
use super::{
    Answer, Job, Query, Stats, Tally, doubts, funnel, long_regex, plan, stream_log, stream_text,
};
use crate::fasta::Records;
use crate::series::{Held, Part, Series};
use crate::stream::{Files, Stream};
use crate::table::{Table, TableBuilder};
use crate::text::{self, TextReader};
use crate::{Error, Input, Warning, pack};

pub(super) fn run(
    query: &Query,
    input: Input,
    options: &Options,
    job: Job<'_>,
) -> Result<Answer<Tally>, Error> {
    let query = Query { show: query.show && matches!(job, Job::Find(_)), ..query.clone() };
    let began = Instant::now();
    let mut route = Route { query, warnings: Vec::new(), loaded: began };
    let tally: Tally = route.run(input, options, job).map_err(Error::unwrapped)?;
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
    fn run(&mut self, input: Input, given: &Options, job: Job) -> Result<Tally, Error> {
        let series = Series::open(input, given, &mut self.warnings)?;
        // An empty file, such as a log just rotated, cannot show that it has times, and needs none.
        self.query.within.take_if(|_| series.is_empty);
        let steps = Steps::new(&self.query, &series.name, series.format)?;
        self.warnings.extend(long_regex::warnings(&self.query, series.format));
        match series.sole_archive() {
            Some(archive) => {
                let log = log::has_log(series.format).then_some(&*archive.store as &dyn Log);
                self.stored(&series, archive.grammar()?, log, steps, job)
            }
            None if series.format.is_log() => self.log(series, steps, job),
            None if series.format != Format::Fasta
                && let Some(grammar) = series.joined_grammar()? =>
            {
                self.stored(&series, &grammar, None, steps, job)
            }
            None => self.text(series, steps, job),
        }
    }

    /// Searches a grammar that comes from archives.
    fn stored(
        &mut self,
        series: &Series,
        grammar: &Slp,
        log: Option<&dyn Log>,
        steps: Steps,
        job: Job,
    ) -> Result<Tally, Error> {
        let Series { name, format, options, .. } = series;
        let subject = Subject { name, format: *format, grammar, log };
        if *format == Format::Text
            && options.encoding.is_none()
            && Coding::has_mostly_strays(grammar)
        {
            self.warnings.push(Warning::NotUtf8 { file: name.to_owned() });
        }
        if format.is_log() {
            self.check_keys(&job, options, subject.has_keys() || grammar.is_empty());
        }
        self.search(subject, options, steps, job)
    }

    /// Reads and searches a text or FASTA.
    fn text(&mut self, series: Series, steps: Steps, job: Job) -> Result<Tally, Error> {
        let (name, format, options) =
            (&series.name.clone(), series.format, &series.options.clone());
        self.check_times(name, false)?;
        self.loaded = Instant::now();
        let held: Held = series.held();
        let files: Files<'_> = series.files(&held);
        if plan::streams(&self.query, None) {
            let stream = Stream::new(name, format, options, files)?;
            return stream_text::run(&self.query, steps, stream, job, &mut self.warnings);
        }
        text::refuse_log_options(name, format, options)?;
        let (grammar, records): (Slp, Option<Records>) = if format == Format::Fasta {
            let (grammar, records) = pack::compress_fasta(name, files, &mut self.warnings)?;
            (grammar, Some(records))
        } else {
            let reader = TextReader::new(name, format, options)?;
            (pack::compress_text(name, reader, files, &mut self.warnings)?, None)
        };
        let log: Option<&dyn Log> = records.as_ref().map(|records| records as _);
        self.search(Subject { name, format, grammar: &grammar, log }, options, steps, job)
    }

    /// Reads and searches a log.
    fn log(&mut self, series: Series, mut steps: Steps, job: Job) -> Result<Tally, Error> {
        let (name, format, options) =
            (&series.name.clone(), series.format, &series.options.clone());
        self.loaded = Instant::now();
        let reader = Reader::new(format, options)?;
        self.check_times(name, reader.has_time())?;
        self.check_keys(&job, options, reader.has_key() || series.is_empty);
        if plan::streams(&self.query, Some(&reader)) && !series.may_be_stored() {
            let held: Held = series.held();
            let files: Files<'_> = series.files(&held);
            return stream_log::run(&self.query, steps, reader, files, job, &mut self.warnings);
        }
        let mut table = TableBuilder::new(reader);
        let mut keep =
            |event: &str| self.query.show && !steps.classify(event.as_bytes()).is_empty();
        let may_merge: bool = !series.is_read_as_a_whole();
        for part in series {
            match part? {
                Part::Stored(archive) if may_merge => {
                    table.add_stored(&archive.store, &mut keep)?
                }
                part => part
                    .files(&OnceCell::new())?
                    .try_for_each(|file| table.read(file?, &mut keep).map(drop))?,
            }
        }
        let table: Table = table.finish()?;
        self.warnings.extend(Warning::from_summary(table.summary.clone()));
        let grammar: Slp = table.flat_grammar();
        self.search(
            Subject { name, format, grammar: &grammar, log: Some(&table) },
            options,
            steps,
            job,
        )
    }

    /// Warns of a funnel on a log with no key, unless the user has turned the key off.
    fn check_keys(&mut self, job: &Job, options: &Options, has_keys: bool) {
        if matches!(job, Job::Funnel) && !has_keys && options.by.is_none() {
            self.warnings.push(Warning::NoKey);
        }
    }

    /// Refuses a limit on time before a long input is read in vain.
    fn check_times(&self, name: &str, has_times: bool) -> Result<(), Error> {
        if self.query.within.is_some() && !has_times {
            return Err(Error::NoTimes { file: name.to_owned() });
        }
        Ok(())
    }

    fn search(
        &mut self,
        subject: Subject,
        options: &Options,
        mut steps: Steps,
        job: Job,
    ) -> Result<Tally, Error> {
        self.loaded = Instant::now();
        let query: &Query = &self.query;
        let clock: Option<Clock<'_>> = query.within.map(|most| subject.clock(most)).transpose()?;
        let tally: Tally = match job {
            Job::Funnel => funnel::run(subject, query, &mut steps, clock)?,
            Job::Count => subject.windows(query, &mut steps, clock, None)?,
            Job::Find(visit) => subject.windows(query, &mut steps, clock, Some(visit))?,
        };
        if let Some(log) = subject.log.filter(|_| subject.format.is_log()) {
            self.warnings.extend(doubts::of_clock(&self.query, options, subject.grammar, log)?);
            self.warnings.extend(steps.unmatched(log.names()?));
        }
        Ok(tally)
    }
}
