//! Times in a strftime pattern that the user gave.

use jiff::civil::Date;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;

use super::calendar::{Clock, HALF_DAY, Scanner, WrittenZone};
use super::zone::{Day, Resolved};
use crate::error::Quoted;
use crate::{Assumption, Error};

/// A strftime pattern. It may leave out the clock, fraction, AM or PM, or zone that ends a time.
#[derive(Debug)]
pub(super) struct Pattern {
    pattern: String,
    years: Years,
    /// The clock of the last time, if times have no date.
    last_clock: Option<Clock>,
    /// What the last time took for granted.
    pub(super) assumption: Option<Assumption>,
}

impl Pattern {
    pub(super) fn new(pattern: &str) -> Result<Pattern, Error> {
        let refuse = |why: String| Error::BadOption {
            option: "--time-format",
            problem: format!(
                "{} {why}; give a strftime pattern such as '%d/%m/%Y %H:%M', \
                 or unix, unix-ms, unix-us, unix-ns or spreadsheet",
                Quoted(pattern)
            ),
        };
        if !pattern.contains('%') {
            return Err(refuse("has no % directive".to_owned()));
        }
        // A zone at the end is left to the scanner, which takes it in any of its forms.
        let kept: &str = ["%z", "%:z", "%Z", "%Q", "%:Q"]
            .into_iter()
            .find_map(|zone| pattern.strip_suffix(zone))
            .map_or(pattern, str::trim_end);
        strtime::format(kept, &jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC))
            .map_err(|error| refuse(format!("is malformed ({error})")))?;
        Ok(Pattern {
            pattern: kept.to_owned(),
            years: Years::new(),
            last_clock: None,
            assumption: None,
        })
    }

    pub(super) fn fit<'a>(&mut self, text: &'a [u8]) -> Option<Resolved<'a>> {
        let (mut parts, len) = BrokenDownTime::parse_prefix(&self.pattern, text).ok()?;
        let mut rest = Scanner(&text[len..]);
        if let Some(instant) = parts.timestamp() {
            let nanos: Option<i32> = parts.subsec_nanosecond();
            parts = BrokenDownTime::from(instant);
            parts.set_subsec_nanosecond(nanos).ok()?;
        }
        let clock: Clock = if parts.hour().is_none() && parts.minute().is_none() {
            rest.clock_after_date()?
        } else {
            let time: jiff::civil::Time = parts.to_time().ok()?;
            let seconds = time.duration_since(jiff::civil::Time::midnight()).as_secs() as u32;
            let lacks_fraction: bool =
                parts.second().is_some() && parts.subsec_nanosecond().is_none();
            let nanos: u32 =
                if lacks_fraction { rest.fraction() } else { time.subsec_nanosecond() as u32 };
            rest.half_of_day(Clock { seconds, nanos })?
        };
        let zone: WrittenZone<'a> = match (parts.offset(), rest.zone()?) {
            (Some(offset), _) => WrittenZone::Offset(offset.seconds()),
            (None, zone) => zone,
        };
        Some(Resolved { day: self.day(parts, clock)?, clock, zone })
    }

    fn day(&mut self, mut parts: BrokenDownTime, clock: Clock) -> Option<Day> {
        let (month, day): (i8, i8) = (parts.month().unwrap_or(1), parts.day().unwrap_or(1));
        if parts.year().is_none() && parts.iso_week_year().is_none() {
            if let Some(day) = parts.day_of_year() {
                return Some(self.years.start.plus(i64::from(day) - 1));
            }
            if parts.month().is_none()
                && parts.day().is_none()
                && let Some(last) = self.last_clock.replace(clock)
                && last.seconds.abs_diff(clock.seconds) > HALF_DAY
            {
                self.assumption = Some(Assumption::OneDay);
            }
            if self.years.is_in_doubt(month) {
                self.assumption = Some(Assumption::NewYear);
            }
            return self.years.day(month, day);
        }
        // `%Y-%m` names the first day of a month.
        if parts.day().is_none() && parts.day_of_year().is_none() && parts.weekday().is_none() {
            parts.set_month(Some(month)).and_then(|()| parts.set_day(Some(day))).ok()?;
        }
        parts.to_date().ok().map(Day::from)
    }
}

/// The calendar of a log whose times have no year. It begins in 2001.
#[derive(Debug)]
struct Years {
    start: Day,
    /// Whether this year has had a 29 February.
    is_leap: bool,
    was_leap: bool,
    last_month: Option<i8>,
}

impl Years {
    const COMMON: i16 = 2001;
    const LEAP: i16 = 2004;

    fn new() -> Years {
        let start = Day::from(Date::constant(Years::COMMON, 1, 1));
        Years { start, is_leap: false, was_leap: false, last_month: None }
    }

    /// Whether the year will turn before `month`, and not plainly between December and January.
    fn is_in_doubt(&self, month: i8) -> bool {
        self.last_month.is_some_and(|last| (7..11).contains(&last.abs_diff(month)))
    }

    /// The date in the year that brings it nearest to the last, whichever way the lines run.
    fn day(&mut self, month: i8, day: i8) -> Option<Day> {
        match month - self.last_month.replace(month).unwrap_or(month) {
            ..-6 => {
                self.start = self.start.plus(365 + i64::from(self.is_leap));
                self.was_leap = std::mem::take(&mut self.is_leap);
            }
            7.. => {
                self.is_leap = std::mem::take(&mut self.was_leap);
                self.start = self.start.plus(-365 - i64::from(self.is_leap));
            }
            _ => {}
        }
        self.is_leap |= (month, day) == (2, 29);
        let year: i16 = if self.is_leap { Years::LEAP } else { Years::COMMON };
        let date: Date = Date::new(year, month, day).ok()?;
        Some(self.start.plus(i64::from(date.day_of_year()) - 1))
    }
}
