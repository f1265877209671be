//! Takes a query from its input to the matcher that the plan names.

use std::iter;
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
use crate::input::Opened;
use crate::stream::{Files, Stream};
use crate::table::{Table, TableBuilder};
use crate::text::{self, TextReader};
use crate::{Archive, Error, Input, Warning, pack};

pub(super) fn run(
    query: &Query,
    input: Input,
    options: &Options,
    job: Job<'_>,
) -> Result<Answer<Tally>, Error> {
    let query = Query { show: query.show && matches!(job, Job::Find(_)), ..query.clone() };
    let began = Instant::now();
    let mut route = Route { query, warnings: Vec::new(), loaded: began };
    let tally: Result<Tally, Error> = match input.open_warily()? {
        Opened::Plain { file, .. } => route.files(*file, Box::new(iter::empty()), options, job),
        Opened::Archive(archive) => route.archive(&archive, options, job),
    };
    let tally: Tally = tally.map_err(Error::unwrapped)?;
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
    fn archive(&mut self, archive: &Archive, given: &Options, job: Job) -> Result<Tally, Error> {
        let options: Options = archive.options_under(given);
        if !archive.answers_for(&options)? {
            let mut files: Files<'_> = Box::new(archive.originals()?);
            let first: event_log::Input<'_> = files.next().ok_or(Error::NoInput)??;
            return self.files(first, files, &options, job);
        }
        let (name, format) = (archive.name(), options.format.unwrap_or(archive.format()));
        let steps: Steps = self.steps(name, format)?;
        if format == Format::Text
            && options.encoding.is_none()
            && Coding::has_mostly_strays(archive.grammar()?)
        {
            self.warnings.push(Warning::NotUtf8 { file: name.to_owned() });
        }
        self.excuse_if_empty(archive.grammar()?.is_empty() && archive.original_len()? == 0);
        let log: Option<&dyn Log> = log::has_log(format).then_some(&*archive.store);
        if format.is_log() {
            self.check_keys(
                &job,
                &options,
                archive.store.has_keys() || archive.grammar()?.is_empty(),
            );
        }
        self.search(
            Subject { name, format, grammar: archive.grammar()?, log },
            &options,
            steps,
            job,
        )
    }

    fn files<'a>(
        &mut self,
        first: event_log::Input<'a>,
        rest: Files<'a>,
        options: &Options,
        job: Job,
    ) -> Result<Tally, Error> {
        let (name, format): (&str, Format) = (&String::from(first.name()), first.format(options));
        self.warnings.extend(Warning::of_format(&first, options));
        let options: &Options = &first.settle(options);
        self.warnings.extend(Warning::of_encoding(&first, options));
        let is_empty: bool = first.head().is_empty();
        self.excuse_if_empty(is_empty);
        let files: Files<'a> = Box::new(iter::once(Ok(first)).chain(rest));
        let mut steps: Steps = self.steps(name, format)?;
        self.loaded = Instant::now();

        if !format.is_log() {
            self.check_times(name, false)?;
            if plan::streams(&self.query, None) {
                let stream = Stream::new(name, format, options, files)?;
                return stream_text::run(&self.query, steps, stream, job, &mut self.warnings);
            }
            text::refuse_log_options(name, format, options)?;
            let (grammar, records): (Slp, Option<Records>) = if format == Format::Fasta {
                pack::compress_fasta(name, files, &mut self.warnings)
                    .map(|(grammar, records)| (grammar, Some(records)))?
            } else {
                (
                    pack::compress_text(
                        name,
                        TextReader::new(name, format, options)?,
                        files,
                        &mut self.warnings,
                    )?,
                    None,
                )
            };
            let log: Option<&dyn Log> = records.as_ref().map(|records| records as _);
            return self.search(
                Subject { name, format, grammar: &grammar, log },
                options,
                steps,
                job,
            );
        }

        let reader = Reader::new(format, options)?;
        self.check_times(name, reader.has_time())?;
        self.check_keys(&job, options, reader.has_key() || is_empty);
        if plan::streams(&self.query, Some(&reader)) {
            return stream_log::run(&self.query, steps, reader, files, job, &mut self.warnings);
        }
        let mut table = TableBuilder::new(reader);
        let mut keep =
            |event: &str| self.query.show && !steps.classify(event.as_bytes()).is_empty();
        for file in files {
            table.read(file?, &mut keep)?;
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

    fn steps(&mut self, name: &str, format: Format) -> Result<Steps, Error> {
        let steps = Steps::new(&self.query, name, format)?;
        self.warnings.extend(long_regex::warnings(&self.query, format));
        Ok(steps)
    }

    /// Warns of a funnel on a log with no key, unless the user has turned the key off.
    fn check_keys(&mut self, job: &Job, options: &Options, has_keys: bool) {
        if matches!(job, Job::Funnel) && !has_keys && options.by.is_none() {
            self.warnings.push(Warning::NoKey);
        }
    }

    /// An empty file, such as a log just rotated, cannot show that it has times, and needs none.
    fn excuse_if_empty(&mut self, is_empty: bool) {
        self.query.within.take_if(|_| is_empty);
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
