//! The hours, days, weeks and months of a zone's calendar.

use std::fmt;
use std::str::FromStr;

use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::zone::Zones;
use crate::error::Quoted;
use crate::{Error, Options};

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;
const EPOCH: Date = Date::constant(1970, 1, 1);

/// A length of time by which a calendar is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// From one full hour to the next. An hour that the clocks show twice is two.
    Hour,
    /// From midnight.
    Day,
    /// From Monday.
    Week,
    /// From the first.
    Month,
}

impl Unit {
    /// Every unit.
    pub const ALL: &[Unit] = &[Unit::Hour, Unit::Day, Unit::Week, Unit::Month];

    /// What a command line calls it.
    pub fn name(self) -> &'static str {
        match self {
            Unit::Hour => "hour",
            Unit::Day => "day",
            Unit::Week => "week",
            Unit::Month => "month",
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Unit, Error> {
        let unit = Unit::ALL.iter().find(|unit| unit.name().eq_ignore_ascii_case(name));
        unit.copied().ok_or_else(|| Error::BadOption {
            option: "--every",
            problem: format!("there is no unit {}; give hour, day, week or month", Quoted(name)),
        })
    }
}

/// Numbers the periods of one unit in a log's zone. A later period has a higher number.
#[derive(Clone, Debug)]
pub struct Periods {
    unit: Unit,
    zone: TimeZone,
}

impl Periods {
    /// In the zone of `options`, or else in UTC.
    ///
    /// # Errors
    /// If there is no such zone.
    pub fn new(unit: Unit, options: &Options) -> Result<Periods, Error> {
        let zone: Option<TimeZone> = Zones::new(options.time_zone.as_deref())?.into_given();
        Ok(Periods { unit, zone: zone.unwrap_or(TimeZone::UTC) })
    }

    /// The period that holds the instant so many `nanos` after the start of 1970: the second at which
    /// an hour begins, or else the number of its first day.
    #[inline]
    pub fn number(&self, nanos: i128) -> i64 {
        // A division of 128 bits is slow, and nearly all times fit in 64.
        let seconds: i64 = i64::try_from(nanos).map_or_else(
            |_| nanos.div_euclid(1_000_000_000) as i64,
            |nanos| nanos.div_euclid(1_000_000_000),
        );
        let wall: i64 = seconds.saturating_add(self.offset(seconds).seconds().into());
        let day: i64 = wall.div_euclid(DAY);
        match self.unit {
            Unit::Hour => seconds.saturating_sub(wall.rem_euclid(HOUR)),
            Unit::Day => day,
            // The first day of 1970 was a Thursday.
            Unit::Week => day - (day + 3).rem_euclid(7),
            Unit::Month => day - date(day).map_or(0, |date| i64::from(date.day()) - 1),
        }
    }

    /// Its first day, or for an hour its start in RFC 3339. Past the calendar's ends it is just the `number`.
    pub fn name(&self, number: i64) -> String {
        let hour = |start: Timestamp| match self.offset(number) {
            Offset::UTC => start.to_string(),
            offset => start.display_with_offset(offset).to_string(),
        };
        let name: Option<String> = match self.unit {
            Unit::Hour => Timestamp::from_second(number).ok().map(hour),
            _ => date(number).map(|date| date.to_string()),
        };
        name.unwrap_or_else(|| number.to_string())
    }

    #[inline]
    fn offset(&self, seconds: i64) -> Offset {
        Timestamp::from_second(seconds).map_or(Offset::UTC, |time| self.zone.to_offset(time))
    }
}

fn date(day: i64) -> Option<Date> {
    EPOCH.checked_add(SignedDuration::from_secs(day.checked_mul(DAY)?)).ok()
}
