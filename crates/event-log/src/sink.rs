//! Turns the fields that a format found into records, and keeps count of the rest.

use std::ops::ControlFlow;
use std::rc::Rc;

use crate::error::Quoted;
use crate::ledger::Ledger;
use crate::lines::Line;
use crate::role::{ByRole, Role};
use crate::time::{DateOrder, Fault, Moment, Order, Reading, TimeParser};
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
}

/// Takes the records of one file.
pub(crate) struct Sink<'a> {
    file: String,
    pub(crate) has_key: bool,
    pub(crate) times: Option<&'a mut TimeParser>,
    pub(crate) ledger: &'a mut Ledger,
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
        ledger: &'a mut Ledger,
        visit: &'a mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    ) -> Sink<'a> {
        let doubtful = String::new();
        Sink { file, has_key, times, ledger, visit, held: Vec::new(), held_bytes: 0, doubtful }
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

    /// The same for a record whose time needs no reading: nanoseconds since 1970, on the clocks of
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
        if self.ledger.first.is_none() {
            self.ledger.first = Some(self.place(line.number));
        }
        let number: u64 = self.running_number(line);
        self.hand_on_at(Record { event, key, time: None, line: number, source: line.text }, moment)
    }

    /// Counts a record that is left out for `cause`.
    pub(crate) fn skip(&mut self, line: u64, cause: &'static str) {
        self.skip_with(line, cause, || cause.to_owned());
    }

    /// The same, where the first record of each cause gives a fuller `reason`.
    #[cold]
    pub(crate) fn skip_with(
        &mut self,
        line: u64,
        cause: &'static str,
        reason: impl FnOnce() -> String,
    ) {
        self.ledger.skip(cause, 1, || (Place { file: self.file.clone(), line }, reason()));
    }

    #[cold]
    pub(crate) fn warn(&mut self, line: u64, assumption: Assumption) {
        self.ledger.warn(assumption, || Place { file: self.file.clone(), line });
    }

    /// Whether records wait for a date that shows the order of day and month.
    pub(crate) fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Whether the records so far would be the same after any others, so that they count though
    /// they were read out of turn.
    pub(crate) fn needs_no_context(&self) -> bool {
        !self.is_holding() && !self.ledger.order.has_repeated_hour
    }

    pub(crate) fn place(&self, line: u64) -> Place {
        Place { file: self.file.clone(), line }
    }

    /// The number of `line`, counted through all files.
    #[inline]
    pub(crate) fn running_number(&self, line: Line<'_>) -> u64 {
        self.ledger.summary.lines + line.number
    }

    /// Ends a file of `lines` lines.
    pub(crate) fn finish(mut self, lines: u64) -> Result<(), Error> {
        if !self.held.is_empty() {
            return Err(self.unsettled());
        }
        let order: Order = std::mem::take(&mut self.ledger.order);
        for (line, assumption) in order.assumptions() {
            self.warn(line - self.ledger.summary.lines, assumption);
        }
        self.ledger.summary.lines += lines;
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
        if self.ledger.first.is_none() {
            self.ledger.first = Some(self.place(line.number));
        }
        let number: u64 = self.running_number(line);
        let record = Record { event, key, time: None, line: number, source: line.text };
        let Some(times) = &mut self.times else { return self.hand_on(&record) };
        match times.parse_next(time) {
            Some(moment) if self.held.is_empty() => self.hand_on_at(record, moment),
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
        let Some(times) = &mut self.times else { return self.hand_on(&record) };
        let reading: Reading = match times.parse(time) {
            Ok(reading) => reading,
            Err(fault) => return self.refuse_time(line.number, time, fault),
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
        self.hand_on_at(record, moment)
    }

    #[inline]
    fn hand_on_at(&mut self, mut record: Record<'_>, moment: Moment) -> Result<(), Stop> {
        record.time = Some(self.ledger.order.push(moment, record.key, record.line));
        self.hand_on(&record)
    }

    #[inline]
    fn hand_on(&mut self, record: &Record<'_>) -> Result<(), Stop> {
        self.ledger.summary.records += 1;
        Stop::unless((self.visit)(record))
    }

    #[cold]
    fn refuse_time(&mut self, line: u64, time: &str, fault: Fault) -> Result<(), Stop> {
        let cause = || format!("the time {} {}", Quoted(time), fault.cause());
        if fault.is_fatal() {
            let (place, remedy) = (self.place(line), fault.remedy().to_owned());
            return Err(Error::Ambiguous { place, cause: cause(), remedy }.into());
        }
        self.skip_with(line, fault.cause(), || format!("{}; {}", cause(), fault.remedy()));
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
            let record =
                Record { event: &event, key: key.as_deref(), time: None, line, source: &source };
            self.hand_on_at(record, time.under(order))?;
        }
        Ok(())
    }

    fn unsettled(&self) -> Error {
        let mark: char = self.doubtful.chars().find(|&c| c == '/' || c == '-').unwrap_or('/');
        Error::Ambiguous {
            place: self.place(self.held[0].line - self.ledger.summary.lines),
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
