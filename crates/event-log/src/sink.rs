//! Turns the fields that a format found into records, and keeps count of the rest.

use std::mem::discriminant;
use std::ops::ControlFlow;
use std::rc::Rc;

use crate::error::Quoted;
use crate::lines::Line;
use crate::time::{DateOrder, Fault, Reading, TimeParser};
use crate::{Assumption, Error, Place, Record, Skipped, Summary, Time, Warning};

/// How many bytes of records may wait for a date that shows whether the day or the month is first.
const MAX_HELD_BYTES: usize = 256 << 20;

/// One `T` for each of a record's event, key and time, in the order of [`Role::ALL`].
pub(crate) type ByRole<T> = [Option<T>; 3];

/// What a field is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Event,
    Key,
    Time,
}

impl Role {
    pub(crate) const ALL: [Role; 3] = [Role::Event, Role::Key, Role::Time];

    pub(crate) fn option(self) -> &'static str {
        match self {
            Role::Event => "--event",
            Role::Key => "--by",
            Role::Time => "--time",
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Role::Event => "event",
            Role::Key => "key",
            Role::Time => "time",
        }
    }
}

/// Why reading stops before the end of a file.
pub(crate) enum Stop {
    Failed(Box<Error>),
    /// The caller's closure returned an error.
    Asked,
}

impl From<Error> for Stop {
    #[cold]
    fn from(error: Error) -> Stop {
        Stop::Failed(Box::new(error))
    }
}

/// A record that waits until the order of day and month is known.
struct Held {
    event: String,
    key: Option<String>,
    time: Reading,
    line: u64,
    /// Shared among the records of a line, which may be a whole JSON array.
    source: Rc<str>,
}

/// Takes the records of one file.
pub(crate) struct Sink<'a> {
    file: String,
    has_key: bool,
    times: Option<&'a mut TimeParser>,
    /// Its `lines` are those of the files before this one.
    summary: &'a mut Summary,
    visit: &'a mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    held: Vec<Held>,
    held_bytes: usize,
    /// The time of the first held record, as it is written.
    doubtful: String,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(
        file: String,
        has_key: bool,
        times: Option<&'a mut TimeParser>,
        summary: &'a mut Summary,
        visit: &'a mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    ) -> Sink<'a> {
        let doubtful = String::new();
        Sink { file, has_key, times, summary, visit, held: Vec::new(), held_bytes: 0, doubtful }
    }

    /// Takes a record, or skips it if it lacks a field that is wanted.
    #[inline]
    pub(crate) fn record(&mut self, line: Line<'_>, fields: ByRole<&str>) -> Result<(), Stop> {
        self.record_or(line, fields, |_| String::new())
    }

    /// Like [`Sink::record`]. `why` adds to the message about a missing field.
    #[inline]
    pub(crate) fn record_or(
        &mut self,
        line: Line<'_>,
        [event, key, time]: ByRole<&str>,
        why: impl FnOnce(Role) -> String,
    ) -> Result<(), Stop> {
        let [event, key, time] = [event, key, time].map(Option::unwrap_or_default);
        let missing: Role = if event.is_empty() {
            Role::Event
        } else if self.has_key && key.is_empty() {
            Role::Key
        } else if self.times.is_some() && time.is_empty() {
            Role::Time
        } else {
            return self.accept(line, event, self.has_key.then_some(key), time);
        };
        self.skip(line.number, || format!("it has no {}{}", missing.noun(), why(missing)));
        Ok(())
    }

    #[cold]
    pub(crate) fn skip(&mut self, line: u64, reason: impl FnOnce() -> String) {
        match &mut self.summary.skipped {
            Some(skipped) => skipped.count += 1,
            None => {
                let first: Place = self.place(line);
                self.summary.skipped = Some(Skipped { count: 1, first, reason: reason() });
            }
        }
    }

    #[cold]
    pub(crate) fn warn(&mut self, line: u64, assumption: Assumption) {
        let is_same = |old: &Warning| discriminant(&old.assumption) == discriminant(&assumption);
        if !self.summary.warnings.iter().any(is_same) {
            let place: Place = self.place(line);
            self.summary.warnings.push(Warning { place, assumption });
        }
    }

    pub(crate) fn place(&self, line: u64) -> Place {
        Place { file: self.file.clone(), line }
    }

    /// The number of `line`, counted through all files.
    #[inline]
    pub(crate) fn running_number(&self, line: Line<'_>) -> u64 {
        self.summary.lines + line.number
    }

    /// Ends a file of `lines` lines.
    pub(crate) fn finish(self, lines: u64) -> Result<(), Error> {
        if !self.held.is_empty() {
            return Err(self.unsettled());
        }
        self.summary.lines += lines;
        Ok(())
    }

    #[inline]
    fn accept(
        &mut self,
        line: Line<'_>,
        event: &str,
        key: Option<&str>,
        time: &str,
    ) -> Result<(), Stop> {
        let number: u64 = self.running_number(line);
        let mut record = Record { event, key, time: None, line: number, source: line.text };
        let Some(times) = &mut self.times else { return self.hand_on(&record) };
        let reading: Reading = match times.parse(time) {
            Ok(reading) => reading,
            Err(fault) => return self.refuse_time(line.number, time, fault),
        };
        let order: Option<DateOrder> = times.order();
        if let Some(assumption) = times.take_assumption() {
            self.warn(line.number, assumption);
        }
        record.time = Some(match (reading, order) {
            (Reading::Sure(time), _) if self.held.is_empty() => time,
            (_, None) => return self.hold(&record, reading, time),
            (_, Some(order)) => {
                self.release(order)?;
                reading.under(order)
            }
        });
        self.hand_on(&record)
    }

    #[inline]
    fn hand_on(&mut self, record: &Record<'_>) -> Result<(), Stop> {
        self.summary.records += 1;
        match (self.visit)(record) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Stop::Asked),
        }
    }

    #[cold]
    fn refuse_time(&mut self, line: u64, time: &str, fault: Fault) -> Result<(), Stop> {
        let cause = || format!("the time {} {}", Quoted(time), fault.cause());
        if fault.is_fatal() {
            let (place, remedy) = (self.place(line), fault.remedy().to_owned());
            return Err(Error::Ambiguous { place, cause: cause(), remedy }.into());
        }
        self.skip(line, || format!("{}; {}", cause(), fault.remedy()));
        Ok(())
    }

    #[cold]
    fn hold(&mut self, record: &Record<'_>, time: Reading, written: &str) -> Result<(), Stop> {
        if self.held.is_empty() {
            written.clone_into(&mut self.doubtful);
        }
        let &Record { event, key, line, source, .. } = record;
        self.held_bytes += size_of::<Held>() + event.len() + key.map_or(0, str::len);
        let source: Rc<str> = match self.held.last() {
            Some(last) if last.line == line => Rc::clone(&last.source),
            _ => {
                self.held_bytes += source.len();
                source.into()
            }
        };
        let (event, key) = (event.to_owned(), key.map(str::to_owned));
        self.held.push(Held { event, key, time, line, source });
        if self.held_bytes > MAX_HELD_BYTES { Err(self.unsettled().into()) } else { Ok(()) }
    }

    #[cold]
    fn release(&mut self, order: DateOrder) -> Result<(), Stop> {
        for Held { event, key, time, line, source } in std::mem::take(&mut self.held) {
            let time: Option<Time> = Some(time.under(order));
            self.hand_on(&Record {
                event: &event,
                key: key.as_deref(),
                time,
                line,
                source: &source,
            })?;
        }
        Ok(())
    }

    fn unsettled(&self) -> Error {
        let mark: char = self.doubtful.chars().find(|&c| c == '/' || c == '-').unwrap_or('/');
        Error::Ambiguous {
            place: self.place(self.held[0].line - self.summary.lines),
            cause: format!(
                "the date in {} is ambiguous: either the day or the month may come first",
                Quoted(&self.doubtful)
            ),
            remedy: format!(
                "give --time-format '%d{mark}%m{mark}%Y' or --time-format '%m{mark}%d{mark}%Y'"
            ),
        }
    }
}
