//! Instants, and the ways in which logs write them.

mod calendar;
mod error;
mod order;
mod parser;
mod pattern;
mod periods;
mod unix;
mod years;
mod zone;

use std::fmt;
use std::time::Duration;

pub(crate) use calendar::has_clock_near_start;
pub(crate) use error::TimeError;
pub(crate) use order::Order;
pub(crate) use parser::{DateOrder, Reading, TimeParser};
pub use periods::{Periods, Unit};
pub(crate) use zone::Moment;

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// An instant, to the nanosecond, less than 2^39 seconds (17,000 years) from 1970.
///
/// The difference of any two fits a [`Duration`], so no arithmetic on them overflows.
///
/// ```
/// use event_log::Time;
/// use std::time::Duration;
///
/// let [early, late] = [-1, 1_500_000_000].map(|nanos| Time::from_nanos(nanos).unwrap());
/// assert_eq!(late.to_string(), "1970-01-01T00:00:01.5Z");
/// assert_eq!(late.since(early), Duration::from_nanos(1_500_000_001));
/// assert_eq!(early.since(late), Duration::ZERO);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    seconds: i64,
    /// Less than a second.
    nanos: u32,
}

impl Time {
    const MAX_SECONDS: i128 = 1 << 39;

    /// The instant `nanos` nanoseconds after the start of 1970 in UTC, if it is in range. O(1).
    #[inline]
    pub fn from_nanos(nanos: i128) -> Option<Time> {
        (nanos.unsigned_abs() < (Time::MAX_SECONDS * NANOS_PER_SECOND) as u128).then(|| Time {
            seconds: nanos.div_euclid(NANOS_PER_SECOND) as i64,
            nanos: nanos.rem_euclid(NANOS_PER_SECOND) as u32,
        })
    }

    /// Nanoseconds since the start of 1970 in UTC, leap seconds aside. O(1).
    #[inline]
    pub fn nanos(self) -> i128 {
        i128::from(self.seconds) * NANOS_PER_SECOND + i128::from(self.nanos)
    }

    /// How long after `earlier` this is, or zero if it is not after it. O(1).
    #[inline]
    pub fn since(self, earlier: Time) -> Duration {
        let from_origin = |time: Time| {
            Duration::new((time.seconds + Time::MAX_SECONDS as i64) as u64, time.nanos)
        };
        from_origin(self).saturating_sub(from_origin(earlier))
    }
}

/// RFC 3339 in UTC, or whole seconds since 1970 for an instant past that calendar's ends.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match jiff::Timestamp::new(self.seconds, self.nanos as i32) {
            Ok(timestamp) => timestamp.fmt(f),
            Err(_) => self.seconds.fmt(f),
        }
    }
}
