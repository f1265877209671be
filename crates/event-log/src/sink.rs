//! Turns the fields that a format found into records, and keeps count of the rest.

use std::ops::ControlFlow;
use std::rc::Rc;

use crate::error::Quoted;
use crate::extras::Values;
use crate::lines::Line;
use crate::role::{ByRole, Role};
use crate::statistics::Statistics;
use crate::time::{DateOrder, Moment, Order, Reading, TimeError, TimeParser};
use crate::{Assumption, Error, Place, Record};

/// How many bytes of records may wait for a date that shows whether the day or the month is first.
const MAX_HELD_BYTES: usize = 256 << 20;

/// Why reading stops before the end of a file.
pub(crate) enum Stop {
    Failed(Box<Error>),
    /// The caller's closure returned an error.
    Asked,
}

impl Stop {
    /// Stops if the caller asks to.
    #[inline]
    pub(crate) fn unless(flow: ControlFlow<()>) -> Result<(), Stop> {
        flow.continue_value().ok_or(Stop::Asked)
    }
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
    values: Values,
}

/// Takes the records of one file.
pub(crate) struct Sink<'a> {
    file: String,
    pub(crate) has_key: bool,
    pub(crate) times: Option<&'a mut TimeParser>,
    pub(crate) stats: &'a mut Statistics,
    visit: &'a mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    /// The values that the next record has in the added fields.
    pub(crate) values: Values,
    held: Vec<Held>,
    held_bytes: usize,
    /// The time of the first held record, as it is written.
    ambiguous_time: String,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(
        file: String,
        has_key: bool,
        times: Option<&'a mut TimeParser>,
        stats: &'a mut Statistics,
        visit: &'a mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    ) -> Sink<'a> {
        let (values, held, ambiguous_time) = Default::default();
        Sink { file, has_key, times, stats, visit, values, held, held_bytes: 0, ambiguous_time }
    }

    /// Takes a record, or skips it if it lacks a field that is wanted. `why` then adds to the message.
    #[inline]
    pub(crate) fn record(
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
        self.skip_with(line.number, missing.lack(), || {
            format!("{}{}", missing.lack(), why(missing))
        });
        Ok(())
    }

    /// Like [`Sink::record`], for a time that is already a number: nanoseconds since 1970, on the clocks of
    /// the log's zone if it `is_local`.
    #[inline]
    pub(crate) fn record_at(
        &mut self,
        line: Line<'_>,
        [event, key, _]: ByRole<&str>,
        (nanos, is_local): (Option<i128>, bool),
        why: impl FnOnce(Role) -> String,
    ) -> Result<(), Stop> {
        let is_given = |text: &&str| !text.is_empty();
        let (Some(event), true, Some(nanos)) =
            (event.filter(is_given), key.filter(is_given).is_some() == self.has_key, nanos)
        else {
            return self.record(line, [event, key, None], why);
        };
        let Some(moment) = self.times.as_mut().and_then(|times| times.take(nanos, is_local)) else {
            self.skip(line.number, "its time is outside the years -9999 to 9999");
            return Ok(());
        };
        if let Some(assumption) = self.times.as_mut().and_then(|times| times.take_assumption()) {
            self.warn(line.number, assumption);
        }
        if self.stats.first.is_none() {
            self.stats.first = Some(self.place(line.number));
        }
        let number: u64 = self.running_number(line);
        self.emit_at(
            Record {
                event,
                key,
                time: None,
                line: number,
                source: line.text,
                values: Values::NONE,
            },
            moment,
        )
    }

    /// Counts a record that is left out for `cause`.
    pub(crate) fn skip(&mut self, line: u64, cause: &'static str) {
        self.skip_with(line, cause, || cause.to_owned());
    }

    /// Like [`Sink::skip`], with a fuller `reason` that is asked for only at the first record of each cause.
    #[cold]
    pub(crate) fn skip_with(
        &mut self,
        line: u64,
        cause: &'static str,
        reason: impl FnOnce() -> String,
    ) {
        self.stats.skip(cause, 1, || (Place { file: self.file.clone(), line }, reason()));
    }

    #[cold]
    pub(crate) fn warn(&mut self, line: u64, assumption: Assumption) {
        self.stats.warn(assumption, || Place { file: self.file.clone(), line });
    }

    /// Whether records wait for a date that shows the order of day and month.
    pub(crate) fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Whether the records so far do not depend on earlier ones. Only then does a block count that
    /// was parsed speculatively.
    pub(crate) fn needs_no_context(&self) -> bool {
        !self.is_holding() && !self.stats.order.has_repeated_hour
    }

    pub(crate) fn place(&self, line: u64) -> Place {
        Place { file: self.file.clone(), line }
    }

    /// The number of `line`, counted through all files.
    #[inline]
    pub(crate) fn running_number(&self, line: Line<'_>) -> u64 {
        self.stats.summary.lines + line.number
    }

    /// Ends a file of `lines` lines.
    pub(crate) fn finish(mut self, lines: u64) -> Result<(), Error> {
        if !self.held.is_empty() {
            return Err(self.ambiguous_date_error());
        }
        let order: Order = std::mem::take(&mut self.stats.order);
        for (line, assumption) in order.assumptions() {
            self.warn(line - self.stats.summary.lines, assumption);
        }
        self.stats.summary.lines += lines;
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
        if self.stats.first.is_none() {
            self.stats.first = Some(self.place(line.number));
        }
        let number: u64 = self.running_number(line);
        let record = Record {
            event,
            key,
            time: None,
            line: number,
            source: line.text,
            values: Values::NONE,
        };
        let Some(times) = &mut self.times else { return self.emit(&record) };
        match times.parse_next(time) {
            Some(moment) if self.held.is_empty() => self.emit_at(record, moment),
            _ => self.accept_any_time(line, record, time),
        }
    }

    #[inline(never)]
    fn accept_any_time(
        &mut self,
        line: Line<'_>,
        record: Record<'_>,
        time: &str,
    ) -> Result<(), Stop> {
        let Some(times) = &mut self.times else { return self.emit(&record) };
        let reading: Reading = match times.parse(time) {
            Ok(reading) => reading,
            Err(error) => return self.refuse_time(line.number, time, error),
        };
        let order: Option<DateOrder> = times.order();
        if let Some(assumption) = times.take_assumption() {
            self.warn(line.number, assumption);
        }
        let moment: Moment = match (reading, order) {
            (Reading::Sure(time), _) if self.held.is_empty() => time,
            (_, None) => return self.hold(&record, reading, time),
            (_, Some(order)) => {
                self.release(order)?;
                reading.under(order)
            }
        };
        self.emit_at(record, moment)
    }

    #[inline]
    fn emit_at(&mut self, mut record: Record<'_>, moment: Moment) -> Result<(), Stop> {
        record.time = Some(self.stats.order.push(moment, record.key, record.line));
        self.emit(&record)
    }

    #[inline]
    fn emit(&mut self, record: &Record<'_>) -> Result<(), Stop> {
        self.stats.summary.records += 1;
        if self.values.is_empty() {
            return Stop::unless((self.visit)(record));
        }
        Stop::unless((self.visit)(&Record { values: &self.values, ..*record }))
    }

    #[cold]
    fn refuse_time(&mut self, line: u64, time: &str, error: TimeError) -> Result<(), Stop> {
        let cause = || format!("the time {} {}", Quoted(time), error.cause());
        if error.is_fatal() {
            let (place, remedy) = (self.place(line), error.remedy().to_owned());
            return Err(Error::Ambiguous { place, cause: cause(), remedy }.into());
        }
        self.skip_with(line, error.cause(), || format!("{}; {}", cause(), error.remedy()));
        Ok(())
    }

    #[cold]
    fn hold(&mut self, record: &Record<'_>, time: Reading, written: &str) -> Result<(), Stop> {
        if self.held.is_empty() {
            written.clone_into(&mut self.ambiguous_time);
        }
        let &Record { event, key, line, source, .. } = record;
        self.held_bytes +=
            size_of::<Held>() + event.len() + key.map_or(0, str::len) + self.values.text_len();
        let source: Rc<str> = match self.held.last() {
            Some(last) if last.line == line => Rc::clone(&last.source),
            _ => {
                self.held_bytes += source.len();
                source.into()
            }
        };
        let (event, key) = (event.to_owned(), key.map(str::to_owned));
        self.held.push(Held { event, key, time, line, source, values: self.values.clone() });
        if self.held_bytes > MAX_HELD_BYTES {
            Err(self.ambiguous_date_error().into())
        } else {
            Ok(())
        }
    }

    #[cold]
    fn release(&mut self, order: DateOrder) -> Result<(), Stop> {
        let next: Values = std::mem::take(&mut self.values);
        for Held { event, key, time, line, source, values } in std::mem::take(&mut self.held) {
            self.values = values;
            let record = Record {
                event: &event,
                key: key.as_deref(),
                time: None,
                line,
                source: &source,
                values: Values::NONE,
            };
            self.emit_at(record, time.under(order))?;
        }
        self.values = next;
        Ok(())
    }

    fn ambiguous_date_error(&self) -> Error {
        let mark: char = self.ambiguous_time.chars().find(|&c| c == '/' || c == '-').unwrap_or('/');
        Error::Ambiguous {
            place: self.place(self.held[0].line - self.stats.summary.lines),
            cause: format!(
                "the date in {} is ambiguous: either the day or the month may come first",
                Quoted(&self.ambiguous_time)
            ),
            remedy: format!(
                "give --time-format '%d{mark}%m{mark}%Y' or --time-format '%m{mark}%d{mark}%Y'"
            ),
        }
    }
}
