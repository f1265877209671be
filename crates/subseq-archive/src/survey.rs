//! What a plain file holds, and how it would be read.

use std::cmp::Reverse;

use event_log::{Format, Options, Reader, Summary};
use slp::Symbol;
use subseq_store::{Coding, Strings};

use crate::batch::{BatchReader, Projection};
use crate::input::inputs::{Inputs, OpenArchives};
use crate::input::symbols::{Item, Stream};
use crate::memory::Memory;
use crate::sort::Batch;
use crate::sort::Interner;
use crate::{Archive, Error, EventCount, Input, Warning};

/// What an [`Input`] turns out to hold.
#[derive(Debug)]
pub enum Contents {
    /// An archive, which has not been read yet. [`Archive::info`] describes it.
    Archive(Archive),
    /// A plain file, several inputs, or an archive's original under other options.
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
    /// Several inputs are read through as one.
    ///
    /// Linear time. Memory follows the distinct events and keys.
    ///
    /// # Errors
    /// If it cannot be read with `options`.
    pub fn contents(self, options: &Options, commonest: usize) -> Result<Contents, Error> {
        let mut warnings: Vec<Warning> = Vec::new();
        let inputs = Inputs::open(self, options, &mut warnings).map_err(Error::downcast_io)?;
        if let Some(archive) = inputs.sole_archive() {
            return Ok(Contents::Archive(archive.clone()));
        }
        let survey: Survey = survey(inputs, warnings, commonest).map_err(Error::downcast_io)?;
        Ok(Contents::Plain(Box::new(survey)))
    }
}

fn survey(inputs: Inputs, warnings: Vec<Warning>, commonest: usize) -> Result<Survey, Error> {
    let (format, options): (Format, Options) = (inputs.format, inputs.options.clone());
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
        warnings,
    };
    let counted = if format.is_log() { survey.read_log(inputs) } else { survey.read_text(inputs) };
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
    fn read_log(&mut self, inputs: Inputs) -> Result<Counted, Error> {
        let reader = Reader::new(self.format, &self.options)?;
        let has_keys: bool = reader.has_key();
        self.options = reader.options().clone();
        let (mut events, mut keys): (Counter, Counter) = Default::default();
        let mut batches = BatchReader::new(reader, Projection::all(Memory::new(None)), &[])?;
        batches.read_all(inputs, &mut |mut batch: Batch| {
            if self.format.has_line_keys() {
                batch.keys = line_keys(&batch);
            }
            events.add(&batch.names, batch.rows.iter().map(|row| row.name));
            if has_keys {
                keys.add(&batch.keys, batch.rows.iter().map(|row| row.key));
            }
            Ok::<(), Error>(())
        })?;
        (self.lines, self.skipped) = (Some(batches.lines()), batches.stored_skipped);
        let summary: Summary = batches.finish(true)?;
        let skipped: u64 = summary.skipped.as_ref().map_or(0, |skipped| skipped.count);
        self.skipped = self.skipped.saturating_add(skipped);
        self.fields.clone_from(&summary.fields);
        self.warnings.extend(Warning::from_summary(summary));
        Ok((events.finish(), has_keys.then(|| keys.finish())))
    }

    fn read_text(&mut self, inputs: Inputs) -> Result<Counted, Error> {
        let (name, open): (String, OpenArchives) = (inputs.name.clone(), inputs.open_archives());
        let (stream, coding) = (
            Stream::new(&name, self.format, &self.options, inputs.files(&open))?,
            Coding::of_names(self.format),
        );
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

/// The keys of a `batch` of sequences, each named by its line. An archive stores no names for them.
fn line_keys(batch: &Batch) -> Strings {
    let mut lines: Vec<u64> = vec![0; batch.keys.len()];
    batch.rows.iter().for_each(|row| lines[row.key as usize] = row.payload());
    let mut keys = Strings::default();
    lines.iter().for_each(|line| keys.push(&line.to_string()));
    keys
}

/// How often each name occurs.
#[derive(Default)]
struct Counter {
    names: Interner,
    counts: Vec<u64>,
}

impl Counter {
    /// Counts each of `places` in `names`.
    fn add(&mut self, names: &Strings, places: impl Iterator<Item = u32>) {
        let numbers: Vec<u32> = self.names.numbers(names);
        self.counts.resize(self.names.strings().len(), 0);
        places.for_each(|place| self.counts[numbers[place as usize] as usize] += 1);
    }

    /// In order of first appearance.
    fn finish(self) -> Vec<EventCount> {
        let named = self.names.strings().iter().zip(self.counts);
        named
            .filter(|&(_, count)| count > 0)
            .map(|(name, count)| EventCount { name: name.into(), count })
            .collect()
    }
}

fn largest(mut all: Vec<EventCount>, most: usize) -> Vec<EventCount> {
    all.sort_by_key(|each| Reverse(each.count));
    all.truncate(most);
    all
}
