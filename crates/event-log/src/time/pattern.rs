//! Times in a strftime pattern that the user gave.

use jiff::civil::Date;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;

use super::calendar::{Clock, Scanner, WrittenZone};
use crate::Error;
use crate::error::Quoted;

/// The year in which a log with no years begins. It has a 29 February.
const FIRST_YEAR: i16 = 2000;

/// A strftime pattern. It may leave out the clock, a fraction or the zone that ends a time.
#[derive(Debug)]
pub(super) struct Pattern {
    pattern: String,
    /// The last date, where times have no year.
    last: Option<Date>,
}

/// A time that fits a [`Pattern`].
pub(super) struct Fitted<'a> {
    pub(super) date: Date,
    pub(super) clock: Clock,
    pub(super) zone: WrittenZone<'a>,
}

impl Pattern {
    pub(super) fn new(pattern: &str) -> Result<Pattern, Error> {
        let refuse = |why: String| Error::BadOption {
            option: "--time-format",
            problem: format!(
                "{} {why}; give a strftime pattern such as '%d/%m/%Y %H:%M', \
                 or unix, unix-ms, unix-us or unix-ns",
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
        Ok(Pattern { pattern: kept.to_owned(), last: None })
    }

    pub(super) fn fit<'a>(&mut self, text: &'a [u8]) -> Option<Fitted<'a>> {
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
            Clock { seconds, nanos }
        };
        let zone: WrittenZone<'a> = match (parts.offset(), rest.zone()?) {
            (Some(offset), _) => WrittenZone::Offset(offset.seconds()),
            (None, zone) => zone,
        };
        Some(Fitted { date: self.date(parts)?, clock, zone })
    }

    fn date(&mut self, parts: BrokenDownTime) -> Option<Date> {
        if parts.year().is_some() || parts.iso_week_year().is_some() {
            return parts.to_date().ok();
        }
        let (month, day): (i8, i8) = match parts.day_of_year() {
            Some(day) => {
                let date: Date =
                    Date::constant(FIRST_YEAR, 1, 1).with().day_of_year(day).build().ok()?;
                (date.month(), date.day())
            }
            None => (parts.month().unwrap_or(1), parts.day().unwrap_or(1)),
        };
        // Between December and January the year turns, whichever way the lines run.
        let year: i16 = match self.last {
            None => FIRST_YEAR,
            Some(last) => match (last.month(), month) {
                (12, 1) => last.year() + 1,
                (1, 12) => last.year() - 1,
                _ => last.year(),
            },
        };
        self.last = Some(Date::new(year, month, day).ok()?);
        self.last
    }
}
