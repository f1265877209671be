//! From a time on a wall clock to an instant.

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp};

use super::calendar::{Clock, Scanner, WrittenZone};
use super::{Time, TimeError};
use crate::Error;
use crate::error::Quoted;

const SECONDS_PER_DAY: i64 = 24 * 3600;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// A date, in the form that is quick to add a clock to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Day {
    /// Seconds since the start of 1970, on the wall clock.
    midnight: i64,
}

impl Day {
    pub(super) fn new(year: u32, month: u32, day: u32) -> Option<Day> {
        let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        date.ok().map(Day::from)
    }

    pub(super) fn plus(self, days: i64) -> Day {
        Day { midnight: self.midnight + days * SECONDS_PER_DAY }
    }
}

impl From<Date> for Day {
    fn from(date: Date) -> Day {
        Day { midnight: date.duration_since(EPOCH.date()).as_secs() }
    }
}

/// A time whose date is known to exist.
pub(super) struct Resolved<'a> {
    pub(super) day: Day,
    pub(super) clock: Clock,
    pub(super) zone: WrittenZone<'a>,
}

/// An instant that was read, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(super) time: Time,
    pub(super) basis: Basis,
}

/// What is known of the offset behind a [`Moment`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    /// It was written, or follows from a zone.
    Known,
    /// This one was assumed, though the clock may follow summer time.
    Local { offset: i32 },
    /// The zone's clocks show the same again, so much later.
    Twice { seconds_apart: i32 },
}

impl From<Time> for Moment {
    #[inline]
    fn from(time: Time) -> Moment {
        Moment { time, basis: Basis::Known }
    }
}

/// What an abbreviation says by itself, in seconds east of UTC.
fn abbreviation_offset(name: &[u8]) -> Result<i32, TimeError> {
    let hours: i32 = match name {
        b"UTC" | b"utc" | b"UT" | b"GMT" | b"WET" => 0,
        b"CET" | b"MEZ" | b"WEST" => 1,
        b"CEST" | b"MESZ" | b"EET" | b"SAST" => 2,
        b"EEST" | b"MSK" => 3,
        b"HKT" | b"SGT" | b"AWST" => 8,
        b"JST" | b"KST" => 9,
        b"AEST" => 10,
        b"AEDT" => 11,
        b"NZST" => 12,
        b"NZDT" => 13,
        b"EDT" => -4,
        b"EST" | b"CDT" => -5,
        b"MDT" => -6,
        b"MST" | b"PDT" => -7,
        b"PST" | b"AKDT" => -8,
        b"AKST" => -9,
        b"HST" => -10,
        b"AST" | b"BST" | b"CST" | b"IST" => return Err(TimeError::AmbiguousZone),
        _ => return Err(TimeError::UnknownZone),
    };
    Ok(hours * 3600)
}

/// A zone from the machine's database, which may be newer, or else from the one that is built in.
pub(super) fn named_zone(name: &str) -> Result<TimeZone, jiff::Error> {
    TimeZone::get(name).or_else(|_| TimeZoneDatabase::bundled().get(name))
}

/// The zones of a log's times.
#[derive(Clone, Debug)]
pub(super) struct Zones {
    /// The zone that the user gave.
    given: Option<TimeZone>,
    /// The last zone that a time named in full.
    named: Option<TimeZone>,
    /// The one abbreviation that a given offset stands for: the first that needed it.
    pub(super) adopted: Option<Vec<u8>>,
}

impl Zones {
    pub(super) fn new(given: Option<&str>) -> Result<Zones, Error> {
        let find = |name: &str| -> Option<TimeZone> {
            let seconds: i32 = match Scanner(name.as_bytes()).zone()? {
                WrittenZone::None => return None,
                WrittenZone::Offset(seconds) => seconds,
                WrittenZone::Name(bytes) => match named_zone(name) {
                    Ok(zone) => return Some(zone),
                    Err(_) => abbreviation_offset(bytes).ok()?,
                },
            };
            Offset::from_seconds(seconds).ok().map(TimeZone::fixed)
        };
        let unknown = |name: &str| Error::BadOption {
            option: "--time-zone",
            problem: format!(
                "there is no zone {}; give a name such as Europe/Paris, or an offset such as +05:30",
                Quoted(name)
            ),
        };
        let given = given.map(|name| find(name).ok_or_else(|| unknown(name))).transpose()?;
        Ok(Zones { given, named: None, adopted: None })
    }

    pub(super) fn into_given(self) -> Option<TimeZone> {
        self.given
    }

    pub(super) fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// Whether the given zone is ever off UTC, going by a winter and a summer.
    pub(super) fn is_off_utc(&self) -> bool {
        let is_off = |zone: &TimeZone| {
            [1_735_689_600, 1_751_328_000]
                .into_iter()
                .any(|second| zone.to_offset(Timestamp::constant(second, 0)) != Offset::UTC)
        };
        self.given.as_ref().is_some_and(is_off)
    }

    /// The instant at which the given zone's clocks show what those of UTC do at `wall`.
    #[inline]
    pub(super) fn local(&self, wall: Time) -> Option<Moment> {
        let (offset, basis) = self.local_offset(wall.seconds).ok()?;
        Some(Moment { time: Time { seconds: wall.seconds - i64::from(offset), ..wall }, basis })
    }

    /// The given zone as one offset, for times with no year: the days on which its clocks changed are unknown.
    pub(super) fn fixed(&self) -> Option<(i32, Basis)> {
        const WINTER_2001: Timestamp = Timestamp::constant(978_307_200, 0);
        const SUMMER_2001: Timestamp = Timestamp::constant(993_945_600, 0);
        let zone: &TimeZone = self.given.as_ref()?;
        let [offset, other] = [WINTER_2001, SUMMER_2001].map(|time| zone.to_offset(time).seconds());
        Some((offset, if offset == other { Basis::Known } else { Basis::Local { offset } }))
    }

    /// The instant at which clocks in `zone` show `day` and `clock`: the earlier, if there are two.
    #[inline(always)]
    pub(super) fn instant(
        &mut self,
        day: Day,
        clock: Clock,
        zone: WrittenZone<'_>,
    ) -> Result<Moment, TimeError> {
        let wall: i64 = day.midnight + i64::from(clock.seconds);
        let (offset, basis): (i32, Basis) = match zone {
            WrittenZone::Offset(offset) => (offset, Basis::Known),
            WrittenZone::None => self.local_offset(wall)?,
            WrittenZone::Name(name) if name.contains(&b'/') => offset_in(self.named(name)?, wall)?,
            WrittenZone::Name(name) => (self.offset_of(name, wall)?, Basis::Known),
        };
        let seconds: i64 = wall - i64::from(offset);
        (i128::from(seconds).abs() < Time::MAX_SECONDS)
            .then_some(Moment { time: Time { seconds, nanos: clock.nanos }, basis })
            .ok_or(TimeError::Unreadable)
    }

    #[inline(always)]
    fn local_offset(&self, wall: i64) -> Result<(i32, Basis), TimeError> {
        self.given
            .as_ref()
            .map_or(Ok((0, Basis::Local { offset: 0 })), |zone| offset_in(zone, wall))
    }

    fn named(&mut self, name: &[u8]) -> Result<&TimeZone, TimeError> {
        let name: &str = str::from_utf8(name).map_err(|_| TimeError::UnknownZone)?;
        let zone: TimeZone = match self.named.take() {
            Some(zone) if zone.iana_name() == Some(name) => zone,
            _ => named_zone(name).map_err(|_| TimeError::UnknownZone)?,
        };
        Ok(self.named.insert(zone))
    }

    /// What the abbreviation `name` means at `wall`.
    fn offset_of(&mut self, name: &[u8], wall: i64) -> Result<i32, TimeError> {
        let Some(given) = &self.given else { return abbreviation_offset(name) };
        // The user's zone says what its own abbreviations mean, in the hour that comes twice too.
        let offsets: [Offset; 2] = offsets(given, wall)?;
        let is_called = |offset: &Offset| {
            Timestamp::from_second(wall - i64::from(offset.seconds())).is_ok_and(|instant| {
                given.to_offset_info(instant).abbreviation().as_bytes() == name
            })
        };
        match (offsets.into_iter().find(is_called), abbreviation_offset(name)) {
            (Some(offset), _) => Ok(offset.seconds()),
            (None, Err(_))
                if given.iana_name().is_none() && name.iter().all(u8::is_ascii_uppercase) =>
            {
                let adopted: &[u8] = self.adopted.get_or_insert_with(|| name.to_vec());
                if adopted == name { Ok(offsets[0].seconds()) } else { Err(TimeError::SecondZone) }
            }
            (None, known) => known,
        }
    }
}

/// The offset of `zone` when its clocks first show `wall`.
fn offset_in(zone: &TimeZone, wall: i64) -> Result<(i32, Basis), TimeError> {
    let [before, after]: [i32; 2] = offsets(zone, wall)?.map(Offset::seconds);
    let basis: Basis =
        if before > after { Basis::Twice { seconds_apart: before - after } } else { Basis::Known };
    Ok((before, basis))
}

/// The offsets of `zone` before and after `wall`. They differ only while its clocks change.
fn offsets(zone: &TimeZone, wall: i64) -> Result<[Offset; 2], TimeError> {
    let wall: DateTime =
        EPOCH.checked_add(SignedDuration::from_secs(wall)).map_err(|_| TimeError::Unreadable)?;
    Ok(match zone.to_ambiguous_timestamp(wall).offset() {
        AmbiguousOffset::Unambiguous { offset } => [offset; 2],
        AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => {
            [before, after]
        }
    })
}
