//! Times in a strftime pattern that the user gave.

use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;

use super::calendar::{Clock, HALF_DAY, Scanner, WrittenZone};
use super::years::Years;
use super::zone::{Day, Resolved};
use crate::error::Quoted;
use crate::{Assumption, Error};

/// The ways to write a zone in a pattern. Each stands for a zone in any of its forms.
const ZONES: [&str; 7] = ["%z", "%:z", "%::z", "%:::z", "%Z", "%Q", "%:Q"];

/// A strftime pattern. It may leave out the clock, AM or PM, or zone that ends a time,
/// and the fraction of a second anywhere.
///
/// jiff takes fewer forms of a zone and of seconds than [`Scanner`] does. So where those
/// stand inside a time, the scanner reads them first, and jiff is given the rest.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    /// Without its zones.
    pattern: String,
    /// In order.
    stops: Vec<Stop>,
    /// Room for a time without what the scanner has read.
    rest: Vec<u8>,
    years: Years,
    /// The clock of the last time, if times have no date.
    last_clock: Option<Clock>,
    /// What the last time took for granted.
    pub(super) assumption: Option<Assumption>,
}

/// A place inside a pattern at which the scanner takes over.
#[derive(Clone, Copy, Debug)]
enum Stop {
    /// After seconds, which may be a leap second and may have a fraction.
    Seconds {
        at: usize,
        may_have_fraction: bool,
    },
    Zone {
        at: usize,
    },
}

/// What the scanner found inside a time.
struct Inside<'a> {
    nanos: Option<u32>,
    is_leap_second: bool,
    zone: WrittenZone<'a>,
}

/// `pattern` without its zones, and its stops. What ends a pattern needs none.
fn find_stops(mut pattern: &str) -> (String, Vec<Stop>) {
    let (mut kept, mut stops): (String, Vec<Stop>) = Default::default();
    while let Some(first) = pattern.chars().next() {
        if let Some(rest) = ZONES.iter().find_map(|zone| pattern.strip_prefix(zone)) {
            kept.truncate(kept.trim_end().len());
            stops.extend((!rest.is_empty()).then_some(Stop::Zone { at: kept.len() }));
            pattern = rest;
            continue;
        }
        let is_seconds: bool = pattern.starts_with("%S") || pattern.starts_with("%T");
        let len: usize = if is_seconds || pattern.starts_with("%%") { 2 } else { first.len_utf8() };
        kept.push_str(&pattern[..len]);
        pattern = &pattern[len..];
        if is_seconds && !pattern.is_empty() && !ZONES.contains(&pattern.trim_start()) {
            let may_have_fraction: bool =
                !pattern.starts_with(['.', ',', ':']) && !pattern.starts_with("%.");
            stops.push(Stop::Seconds { at: kept.len(), may_have_fraction });
        }
    }
    (kept, stops)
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
        let (kept, stops) = find_stops(pattern);
        strtime::format(&kept, &jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC))
            .map_err(|error| refuse(format!("is malformed ({error})")))?;
        Ok(Pattern {
            pattern: kept,
            stops,
            rest: Vec::new(),
            years: Years::new(),
            last_clock: None,
            assumption: None,
        })
    }

    /// Whether it would read any time as `other` would, which has the same pattern.
    pub(super) fn has_same_state(&self, other: &Pattern) -> bool {
        self.years == other.years && self.last_clock == other.last_clock
    }

    pub(super) fn fit<'a>(&mut self, text: &'a [u8]) -> Option<Resolved<'a>> {
        self.fit_as_written(text).or_else(|| match text {
            [b'[', inside @ .., b']'] => self.fit_as_written(inside),
            _ => None,
        })
    }

    /// Reads what stands at the stops, and leaves the rest of `text` in [`Pattern::rest`].
    /// Up to the last stop its bytes may move, but after it they are those that end `text`.
    fn scan_inside<'a>(&mut self, text: &'a [u8]) -> Option<Inside<'a>> {
        let mut inside = Inside { nanos: None, is_leap_second: false, zone: WrittenZone::None };
        for &stop in &self.stops {
            let (Stop::Seconds { at, .. } | Stop::Zone { at }) = stop;
            let (_, len) = BrokenDownTime::parse_prefix(&self.pattern[..at], &self.rest).ok()?;
            let mut scanner = Scanner(text.get(text.len().checked_sub(self.rest.len() - len)?..)?);
            match stop {
                Stop::Seconds { may_have_fraction, .. } => {
                    inside.is_leap_second = self.rest[..len].ends_with(b"60");
                    inside.nanos = may_have_fraction.then(|| scanner.fraction());
                }
                Stop::Zone { .. } => inside.zone = inside.zone.or(scanner.inner_zone()?),
            }
            self.rest.drain(len..self.rest.len() - scanner.0.len());
        }
        Some(inside)
    }

    fn fit_as_written<'a>(&mut self, text: &'a [u8]) -> Option<Resolved<'a>> {
        text.clone_into(&mut self.rest);
        let is_end_of_day: bool = normalize(&mut self.rest, &self.pattern);
        let inside: Inside<'a> = self.scan_inside(text)?;
        let (mut parts, len) = BrokenDownTime::parse_prefix(&self.pattern, &self.rest).ok()?;
        let mut rest = Scanner(&text[text.len() - (self.rest.len() - len)..]);
        let ends_with_seconds: bool = self.pattern.ends_with("%S") || self.pattern.ends_with("%T");
        let is_leap_second: bool =
            inside.is_leap_second || ends_with_seconds && self.rest[..len].ends_with(b"60");
        let is_instant: bool = parts.timestamp().is_some();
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
            let nanos: u32 = match inside.nanos.filter(|&nanos| nanos > 0) {
                Some(nanos) => nanos,
                None if lacks_fraction => rest.fraction(),
                None => time.subsec_nanosecond() as u32,
            };
            // As without a pattern, a leap second comes after all of second 59.
            let nanos: u32 = if is_leap_second { 999_999_999 } else { nanos };
            let seconds: u32 =
                if is_end_of_day && (seconds, nanos) == (0, 0) { 2 * HALF_DAY } else { seconds };
            rest.half_of_day(Clock { seconds, nanos })?
        };
        let zone: WrittenZone<'a> = inside.zone.or(rest.zone()?);
        // A Unix time is the same in any zone.
        let zone: WrittenZone<'a> = if is_instant { WrittenZone::Offset(0) } else { zone };
        // jiff's `%Y` takes any number of digits up to four.
        if let Some(year @ 0..100) = parts.year()
            && memchr::memmem::find(text, format!("{year:04}").as_bytes()).is_none()
        {
            self.assumption = Some(Assumption::ShortYear);
        }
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
            self.assumption = self.years.assumption(month, day).or(self.assumption);
            return self.years.day(month, day);
        }
        // `%Y-%m` names the first day of a month.
        if parts.day().is_none() && parts.day_of_year().is_none() && parts.weekday().is_none() {
            parts.set_month(Some(month)).and_then(|()| parts.set_day(Some(day))).ok()?;
        }
        parts.to_date().ok().map(Day::from)
    }
}

/// Rewrites in place what the scanner reads and jiff does not: no-break spaces, and the hour
/// of `24:00`. Says whether it found that.
fn normalize(text: &mut [u8], pattern: &str) -> bool {
    if !text.is_ascii() && pattern.is_ascii() {
        for space in ["\u{a0}", "\u{202f}"] {
            let places: Vec<usize> = memchr::memmem::find_iter(text, space).collect();
            places.into_iter().for_each(|at| text[at..at + space.len()].fill(b' '));
        }
    }
    let Some(colon) = memchr::memchr(b':', text).filter(|&colon| colon >= 2) else { return false };
    let is_end_of_day: bool = matches!(&text[colon - 2..], [b'2', b'4', b':', b'0', b'0', rest @ ..]
        if !rest.iter().take_while(|byte| b":.0123456789".contains(byte)).any(|byte| (b'1'..=b'9').contains(byte)))
        && pattern.find(':').map_or(pattern.contains("%T") || pattern.contains("%R"), |colon| {
            pattern[..colon].ends_with("%H")
        });
    if is_end_of_day {
        text[colon - 2..colon].fill(b'0');
    }
    is_end_of_day
}
