//! Tells the logs whose times may have no year. Neither an archive nor a record says so.

use std::ops::{Range, RangeInclusive};

use event_log::{Format, Options};

/// Whether a log that is read in this way may have no years.
pub(crate) fn may_lack_year(format: Format, options: &Options) -> bool {
    options.time_format.as_deref().map_or(format == Format::Syslog, lacks_year)
}

/// Whether some of `times` are in the year that such a log is given first: 2001, in any zone.
pub(crate) fn overlaps_default_year(times: &RangeInclusive<i128>) -> bool {
    const DAY: i128 = 86_400 * 1_000_000_000;
    const FIRST_YEAR: Range<i128> = 11_321 * DAY..11_690 * DAY;
    *times.end() >= FIRST_YEAR.start && *times.start() < FIRST_YEAR.end
}

/// Whether `format` is a strftime pattern with no year in it.
fn lacks_year(format: &str) -> bool {
    let mut specifiers = format.split('%').skip(1).peekable();
    specifiers.peek().is_some()
        && !specifiers.any(|rest| {
            rest.trim_start_matches(|flag: char| !flag.is_ascii_alphabetic())
                .starts_with(['Y', 'y', 'F', 'D', 'G', 'g', 's'])
        })
}
