//! Times that have no year.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::zone::Day;
use crate::Assumption;

/// The calendar of a log whose times have no year. It begins in 2001.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Years {
    pub(super) start: Day,
    /// Whether this year has had a 29 February.
    is_leap: bool,
    was_leap: bool,
    last_month: Option<i8>,
    /// Whether the last date was in the first week of January.
    is_new_year: bool,
    /// How the month may change within one year.
    same_year: RangeInclusive<i8>,
}

impl Years {
    const COMMON: i16 = 2001;
    const LEAP: i16 = 2004;

    pub(super) fn new() -> Years {
        let start = Day::from(Date::constant(Years::COMMON, 1, 1));
        Years {
            start,
            is_leap: false,
            was_leap: false,
            last_month: None,
            is_new_year: false,
            same_year: -6..=6,
        }
    }

    /// For a log that is written as things happen, and so goes back only by a late line.
    pub(super) fn forward() -> Years {
        Years { same_year: -5..=11, ..Years::new() }
    }

    /// What putting this date in a year takes for granted. A step from December to January takes
    /// nothing, and nor does a short one back again.
    pub(super) fn assumption(&self, month: i8, day: i8) -> Option<Assumption> {
        match month - self.last_month? {
            -11 => None,
            11 if self.is_just_before_new_year(month, day) => None,
            change if !self.same_year.contains(&change) => Some(Assumption::NewYear),
            11 => Some(Assumption::SameYear),
            _ => None,
        }
    }

    fn is_just_before_new_year(&self, month: i8, day: i8) -> bool {
        self.is_new_year && month == 12 && day >= 25
    }

    /// The date in the year that brings it near to the last.
    pub(super) fn day(&mut self, month: i8, day: i8) -> Option<Day> {
        let is_old_year: bool = self.is_just_before_new_year(month, day);
        self.is_new_year = month == 1 && day <= 7;
        match month - self.last_month.replace(month).unwrap_or(month) {
            change if change < *self.same_year.start() => {
                self.start = self.start.plus(365 + i64::from(self.is_leap));
                self.was_leap = std::mem::take(&mut self.is_leap);
            }
            change if change > *self.same_year.end() || is_old_year => {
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
