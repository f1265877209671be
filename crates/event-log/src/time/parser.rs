//! Reads a log's times, and remembers what the earlier ones settled.

use super::calendar::{Clock, Scanner, WrittenDate, WrittenTime, WrittenZone};
use super::pattern::Pattern;
use super::unix::{self, Number, Unit};
use super::years::Years;
use super::zone::{Day, Moment, Resolved, Zones};
use super::{Time, TimeError};
use crate::{Assumption, Error, Format, Options};

/// Which comes first in dates such as 03/04/2025.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a written time means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Sure(Moment),
    Either { day_first: Moment, month_first: Moment },
}

impl Reading {
    pub(crate) fn under(self, order: DateOrder) -> Moment {
        match (self, order) {
            (Reading::Sure(time), _)
            | (Reading::Either { day_first: time, .. }, DateOrder::DayFirst)
            | (Reading::Either { month_first: time, .. }, DateOrder::MonthFirst) => time,
        }
    }
}

impl Time {
    /// Reads a time that stands alone, as a log with these `options` writes it or in any usual form.
    /// A bare date is its midnight in their zone.
    ///
    /// ```
    /// use event_log::{Options, Time};
    ///
    /// let mut options = Options::default();
    /// options.time_zone = Some("+01:00".into());
    /// assert_eq!(Time::parse("2025-03-01", &options).unwrap().to_string(), "2025-02-28T23:00:00Z");
    /// assert!(Time::parse("03/04/2025", &options).is_err());
    /// options.time_format = Some("%d/%m/%Y %H:%M".into());
    /// assert_eq!(Time::parse("03/04/2025", &options).unwrap().to_string(), "2025-04-02T23:00:00Z");
    /// ```
    ///
    /// # Errors
    /// Why it cannot be read, as the end of a sentence that begins with the time.
    pub fn parse(text: &str, options: &Options) -> Result<Time, String> {
        let read = |text: &str, time_format: Option<&str>| -> Result<Time, String> {
            let options =
                &Options { time_format: time_format.map(str::to_owned), ..options.clone() };
            let mut parser =
                TimeParser::new(options).map_err(|error| format!("is not read: {error}"))?;
            let is_year: bool =
                matches!(text.trim().as_bytes(), [b'1', b'9', _, _] | [b'2', b'0', _, _]);
            match parser.parse(text).map_err(TimeError::cause)? {
                Reading::Sure(_) if is_year && options.time_format.is_none() => {
                    Err(TimeError::DateOrNumber.cause().into())
                }
                Reading::Sure(moment) => Ok(moment.time),
                Reading::Either { .. } => {
                    Err("is ambiguous: its day may come first or second".into())
                }
            }
        };
        let own: Option<&str> = options.time_format.as_deref();
        let own_date: Option<&str> = own.and_then(|format| {
            let clock: usize = ["%H", "%I", "%k", "%l", "%R", "%T"]
                .iter()
                .filter_map(|field| format.find(field))
                .min()?;
            Some(format[..clock].trim_end_matches([' ', ':', ',', '-', '_', 'T']))
        });
        read(text, own)
            .or_else(|_| read(text, own_date))
            .or_else(|_| read(text, None))
            .or_else(|cause| read(&format!("{text} 00:00:00"), None).map_err(|_| cause))
    }
}

#[derive(Clone, Debug)]
enum Style {
    Any,
    Unix(Unit),
    /// Days since 1899-12-30, as spreadsheets count them.
    Serial,
    Pattern(Pattern),
}

/// The date of the last time. The next nearly always has the same, and need not be worked out.
#[derive(Clone, Copy, Debug)]
struct LastDay {
    /// The start of the time as it was written: all of `2025-03-04T` or `04/Mar/2025`.
    start: [u8; 11],
    date_len: usize,
    day: Day,
}

impl LastDay {
    fn new(text: &[u8], day: Day) -> Option<LastDay> {
        let start: [u8; 11] = *text.first_chunk()?;
        let mut rest = Scanner(text);
        rest.date_from_digits()?;
        let date_len: usize = text.len() - rest.0.len();
        (date_len <= start.len()).then_some(LastDay { start, date_len, day })
    }

    #[inline(always)]
    fn reread<'a>(&self, text: &'a [u8]) -> Option<Resolved<'a>> {
        let mut rest = Scanner(&text[text.starts_with(&self.start).then_some(self.date_len)?..]);
        Some(Resolved { day: self.day, clock: rest.clock_after_date()?, zone: rest.zone()? })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TimeParser {
    style: Style,
    zones: Zones,
    order: Option<DateOrder>,
    last_day: Option<LastDay>,
    /// In syslog, where a time with no year is the rule.
    years: Option<Years>,
    seen_number: bool,
    /// Whether a number of no given unit fell after 1970, or drew a warning of its own.
    has_likely_number: bool,
    seen_zone: bool,
    seen_no_zone: bool,
    told_of_mixed_zones: bool,
    assumption: Option<Assumption>,
}

impl TimeParser {
    pub(crate) fn new(options: &Options) -> Result<TimeParser, Error> {
        let style: Style = match options.time_format.as_deref() {
            None => Style::Any,
            Some("spreadsheet") => Style::Serial,
            Some(format) => match Unit::named(format) {
                Some(unit) => Style::Unix(unit),
                None => Style::Pattern(Pattern::new(format)?),
            },
        };
        let zones = Zones::new(options.time_zone.as_deref())?;
        Ok(TimeParser {
            style,
            order: None,
            assumption: None,
            last_day: None,
            years: (options.format == Some(Format::Syslog)).then(Years::forward),
            seen_number: false,
            has_likely_number: false,
            seen_zone: false,
            seen_no_zone: false,
            told_of_mixed_zones: zones.is_given(),
            zones,
        })
    }

    /// Whether it would read any time as `other` would, which has the same options.
    pub(crate) fn has_same_state(&self, other: &TimeParser) -> bool {
        let flags = |parser: &TimeParser| {
            let TimeParser { seen_number, has_likely_number, seen_zone, seen_no_zone, .. } =
                *parser;
            [seen_number, has_likely_number, seen_zone, seen_no_zone, parser.told_of_mixed_zones]
        };
        let has_like_pattern: bool = match (&self.style, &other.style) {
            (Style::Pattern(ours), Style::Pattern(theirs)) => ours.has_same_state(theirs),
            _ => true,
        };
        has_like_pattern
            && flags(self) == flags(other)
            && (self.order, self.assumption) == (other.order, other.assumption)
            && (&self.years, &self.zones.adopted) == (&other.years, &other.zones.adopted)
    }

    /// The order of day and month, once a date has shown it.
    #[inline]
    pub(crate) fn order(&self) -> Option<DateOrder> {
        self.order
    }

    /// The assumption to warn of once all times are read: that implausible numbers are Unix times.
    pub(crate) fn final_assumption(&self) -> Option<Assumption> {
        (self.seen_number && !self.has_likely_number).then_some(Assumption::Epoch)
    }

    /// The assumption that was made for the last time, if it has not been reported yet.
    #[inline]
    pub(crate) fn take_assumption(&mut self) -> Option<Assumption> {
        if (self.seen_zone || self.seen_number) && self.seen_no_zone && !self.told_of_mixed_zones {
            self.told_of_mixed_zones = true;
            return Some(Assumption::Utc);
        }
        self.assumption.take()
    }

    /// The time, if it is on the day of the last one and there is no more to say of it.
    #[inline]
    pub(crate) fn parse_next(&mut self, text: &str) -> Option<Moment> {
        let Resolved { day, clock, zone } = self.last_day.as_ref()?.reread(text.as_bytes())?;
        let is_usual: bool = match zone {
            WrittenZone::None => self.seen_no_zone,
            WrittenZone::Offset(_) => self.seen_zone,
            WrittenZone::Name(_) => false,
        };
        if is_usual { self.zones.instant(day, clock, zone).ok() } else { None }
    }

    /// The time that is so many `nanos` after 1970: in UTC, or if it `is_local` on the clocks of the log's zone.
    #[inline]
    pub(crate) fn take(&mut self, nanos: i128, is_local: bool) -> Option<Moment> {
        const CALENDAR: std::ops::Range<i64> = -377_705_116_800..253_402_300_800;
        let time: Time = Time::from_nanos(nanos).filter(|time| CALENDAR.contains(&time.seconds))?;
        self.seen_no_zone |= is_local;
        self.seen_zone |= !is_local;
        if is_local { self.zones.local(time) } else { Some(time.into()) }
    }

    /// Whether the user's zone moves the times that name none away from UTC.
    pub(crate) fn shifts_times(&self) -> bool {
        self.zones.is_off_utc()
    }

    pub(crate) fn parse(&mut self, text: &str) -> Result<Reading, TimeError> {
        let text: &[u8] = text.as_bytes().trim_ascii();
        let resolved: Option<Resolved<'_>> = match &mut self.style {
            Style::Any => match self.last_day.as_ref().and_then(|last| last.reread(text)) {
                None => return self.parse_any(text),
                same_day => same_day,
            },
            Style::Unix(unit) => {
                let time: Option<Time> =
                    Number::parse(text).and_then(|number| number.to_time(*unit));
                return time.map(|time| Reading::Sure(time.into())).ok_or(TimeError::Unfitting);
            }
            Style::Serial => Number::parse(text).and_then(Number::to_serial_date),
            Style::Pattern(pattern) => {
                let resolved: Option<Resolved<'_>> = pattern.fit(text);
                self.assumption = pattern.assumption.take().or(self.assumption);
                resolved
            }
        };
        let Resolved { day, clock, zone } = resolved.ok_or(TimeError::Unfitting)?;
        self.instant(day, clock, zone).map(Reading::Sure)
    }

    fn parse_any(&mut self, text: &[u8]) -> Result<Reading, TimeError> {
        let text: &[u8] = match text {
            [b'[', inside @ .., b']'] | inside => inside,
        };
        if let Some(number) = Number::parse(text) {
            return self.unix_time(number, text).map(|time| Reading::Sure(time.into()));
        }
        let WrittenTime { date, clock, zone } =
            Scanner(text).time().ok_or(TimeError::Unreadable)?;
        match date {
            WrittenDate::Plain { year, month, day } => {
                let day: Day = Day::new(year, month, day).ok_or(TimeError::Unreadable)?;
                self.last_day = LastDay::new(text, day);
                self.instant(day, clock, zone).map(Reading::Sure)
            }
            WrittenDate::Unordered { first, second, year } => {
                let mut read = |month: u32, day: u32| -> Result<Option<Moment>, TimeError> {
                    Day::new(year, month, day).map(|day| self.instant(day, clock, zone)).transpose()
                };
                let (day_first, month_first) = (read(second, first)?, read(first, second)?);
                self.choose(day_first, month_first)
            }
            WrittenDate::Yearless { month, day } => {
                let years: &mut Years = self.years.as_mut().ok_or(TimeError::Yearless)?;
                self.assumption = years.assumption(month as i8, day as i8).or(self.assumption);
                let day: Day = years.day(month as i8, day as i8).ok_or(TimeError::Unreadable)?;
                let Some((offset, basis)) =
                    self.zones.fixed().filter(|_| zone == WrittenZone::None)
                else {
                    return self.instant(day, clock, zone).map(Reading::Sure);
                };
                let moment: Moment = self.instant(day, clock, WrittenZone::Offset(offset))?;
                Ok(Reading::Sure(Moment { basis, ..moment }))
            }
            WrittenDate::ShortYear => Err(TimeError::Yearless),
        }
    }

    #[inline]
    fn unix_time(&mut self, number: Number, text: &[u8]) -> Result<Time, TimeError> {
        if !self.seen_number && unix::could_be_date(text) {
            return Err(TimeError::DateOrNumber);
        }
        // Among dates, this is one that was cut short after its year.
        if (self.seen_zone || self.seen_no_zone)
            && matches!(text, [b'2', b'0', ..])
            && text.len() <= 4
        {
            return Err(TimeError::Unreadable);
        }
        if !self.seen_number && number.could_be_serial() {
            self.assumption = Some(Assumption::Seconds);
            self.has_likely_number = true;
        }
        self.seen_number = true;
        let time: Time = number.to_time(number.likely_unit()).ok_or(TimeError::Unreadable)?;
        self.has_likely_number |= !(0..365 * 24 * 3600).contains(&time.seconds);
        Ok(time)
    }

    /// Chooses between the readings of a date whose order is not written.
    fn choose(
        &mut self,
        day_first: Option<Moment>,
        month_first: Option<Moment>,
    ) -> Result<Reading, TimeError> {
        let (time, shown): (Moment, DateOrder) = match (day_first, month_first) {
            (None, None) => return Err(TimeError::Unreadable),
            (Some(time), None) => (time, DateOrder::DayFirst),
            (None, Some(time)) => (time, DateOrder::MonthFirst),
            (Some(one), Some(other)) if one == other => return Ok(Reading::Sure(one)),
            (Some(day_first), Some(month_first)) => {
                let either = Reading::Either { day_first, month_first };
                return Ok(self.order.map_or(either, |order| Reading::Sure(either.under(order))));
            }
        };
        if *self.order.get_or_insert(shown) == shown {
            Ok(Reading::Sure(time))
        } else {
            Err(TimeError::BothOrders)
        }
    }

    #[inline]
    fn instant(
        &mut self,
        day: Day,
        clock: Clock,
        zone: WrittenZone<'_>,
    ) -> Result<Moment, TimeError> {
        let time: Moment = self.zones.instant(day, clock, zone)?;
        match zone {
            WrittenZone::None => self.seen_no_zone = true,
            _ => self.seen_zone = true,
        }
        Ok(time)
    }
}
