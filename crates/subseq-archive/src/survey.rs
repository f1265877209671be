//! What a plain file holds, and how it would be read.

use std::cmp::Reverse;
use std::iter;

use event_log::{Format, Options, Reader, Summary};
use slp::Symbol;
use subseq_store::Coding;

use crate::input::Opened;
use crate::interner::Interner;
use crate::stream::{Files, Item, Stream};
use crate::{Archive, Error, EventCount, Input, Warning};

/// What an [`Input`] turns out to hold.
#[derive(Debug)]
pub enum Contents {
    /// An archive, which has not been read yet. [`Archive::info`] describes it.
    Archive(Archive),
    /// A plain file, or an archive's original under other options.
    Plain(Box<Survey>),
}

/// How a plain file is read, and what is found in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// What one event is.
    pub format: Format,
    /// The options that a query would use, defaults filled in.
    pub options: Options,
    /// The names that `event`, `by` and `time` can take.
    pub fields: Vec<String>,
    /// The number of events. `None` if one of the fields must first be named as the event;
    /// nothing below has then been counted.
    pub events: Option<u64>,
    /// The number of distinct events.
    pub distinct_events: u64,
    /// The number of keys, if there are keys.
    pub keys: Option<u64>,
    /// The number of lines, in a log.
    pub lines: Option<u64>,
    /// The number of records that were left out.
    pub skipped: u64,
    /// The commonest events, commonest first.
    pub commonest: Vec<EventCount>,
    /// The keys with the most events, and how many each has.
    pub largest_keys: Vec<EventCount>,
    /// What was skipped or assumed.
    pub warnings: Vec<Warning>,
}

impl Input {
    /// Opens an archive, or reads a plain file through and lists up to `commonest` of its events and keys.
    ///
    /// Linear time. Memory follows the distinct events and keys.
    ///
    /// # Errors
    /// If it cannot be read with `options`.
    pub fn contents(self, options: &Options, commonest: usize) -> Result<Contents, Error> {
        let survey: Result<Survey, Error> = match self.open_warily()? {
            Opened::Plain { file, .. } => {
                survey(*file, Box::new(iter::empty()), options, commonest)
            }
            Opened::Archive(archive) => {
                let options: Options = archive.options_under(options);
                if archive.answers_for(&options)? {
                    return Ok(Contents::Archive(archive));
                }
                let mut files: Files<'_> = Box::new(archive.originals()?);
                survey(files.next().ok_or(Error::NoInput)??, files, &options, commonest)
            }
        };
        survey.map(|survey| Contents::Plain(Box::new(survey))).map_err(Error::unwrapped)
    }
}

fn survey<'a>(
    first: event_log::Input<'a>,
    rest: Files<'a>,
    given: &Options,
    commonest: usize,
) -> Result<Survey, Error> {
    let (name, format, options) =
        (first.name().to_owned(), first.format(given), first.settle(given));
    let doubts = [Warning::of_format(&first, given), Warning::of_encoding(&first, &options)];
    let mut survey = Survey {
        format,
        options,
        fields: Vec::new(),
        events: None,
        distinct_events: 0,
        keys: None,
        lines: None,
        skipped: 0,
        commonest: Vec::new(),
        largest_keys: Vec::new(),
        warnings: doubts.into_iter().flatten().collect(),
    };
    let files: Files<'a> = Box::new(iter::once(Ok(first)).chain(rest));
    let counted =
        if format.is_log() { survey.read_log(files) } else { survey.read_text(&name, files) };
    match counted {
        Ok((events, keys)) => {
            survey.events = Some(events.iter().map(|event| event.count).sum());
            survey.distinct_events = events.len() as u64;
            survey.keys = keys.as_ref().map(|keys| keys.len() as u64);
            survey.commonest = largest(events, commonest);
            survey.largest_keys = largest(keys.unwrap_or_default(), commonest);
        }
        Err(Error::Read(event_log::Error::NoEventField { known, .. })) => survey.fields = known,
        Err(error) => return Err(error),
    }
    Ok(survey)
}

/// The events, and the keys if there are any.
type Counted = (Vec<EventCount>, Option<Vec<EventCount>>);

impl Survey {
    fn read_log(&mut self, files: Files<'_>) -> Result<Counted, Error> {
        let mut reader = Reader::new(self.format, &self.options)?;
        let has_keys: bool = reader.has_key();
        self.options = reader.options().clone();
        let (mut events, mut keys): (Counter, Counter) = Default::default();
        for file in files {
            reader.read(file?, |record| {
                events.add(record.event);
                record.key.inspect(|key| keys.add(key));
                Ok::<(), Error>(())
            })?;
        }
        let summary: Summary = reader.finish()?;
        self.lines = Some(summary.lines);
        self.skipped = summary.skipped.as_ref().map_or(0, |skipped| skipped.count);
        self.fields.clone_from(&summary.fields);
        self.warnings.extend(Warning::from_summary(summary));
        Ok((events.finish(), has_keys.then(|| keys.finish())))
    }

    fn read_text(&mut self, name: &str, files: Files<'_>) -> Result<Counted, Error> {
        let (stream, coding) =
            (Stream::new(name, self.format, &self.options, files)?, Coding::of_names(self.format));
        let mut keys: Option<Vec<EventCount>> = stream.has_keys().then(Vec::new);
        let mut counts: Vec<u64> = vec![0; coding.symbol_limit() as usize];
        stream.read(&mut self.warnings, |item| {
            match (item, &mut keys) {
                (Item::Key(name), keys) => {
                    keys.get_or_insert_default().push(EventCount { name: name.into(), count: 0 })
                }
                (Item::Run(run), keys) => {
                    run.iter().for_each(|symbol| counts[symbol as usize] += 1);
                    keys.iter_mut()
                        .filter_map(|keys| keys.last_mut())
                        .for_each(|key| key.count += run.len() as u64);
                }
            }
            Ok::<(), Error>(())
        })?;
        let event = |(symbol, count): (Symbol, u64)| EventCount {
            name: coding.encode_all([symbol]),
            count,
        };
        Ok(((0..).zip(counts).filter(|&(_, count)| count > 0).map(event).collect(), keys))
    }
}

/// How often each name occurs.
#[derive(Default)]
struct Counter {
    names: Interner,
    counts: Vec<u64>,
}

impl Counter {
    #[inline]
    fn add(&mut self, name: &str) {
        match self.counts.get_mut(self.names.number(name) as usize) {
            Some(count) => *count += 1,
            None => self.counts.push(1),
        }
    }

    /// In order of first appearance.
    fn finish(self) -> Vec<EventCount> {
        let named = self.names.strings().iter().zip(self.counts);
        named.map(|(name, count)| EventCount { name: name.into(), count }).collect()
    }
}

fn largest(mut all: Vec<EventCount>, most: usize) -> Vec<EventCount> {
    all.sort_by_key(|each| Reverse(each.count));
    all.truncate(most);
    all
}
