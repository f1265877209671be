//! Why a written time was not read, and what to do about it.

/// Why a written time was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeError {
    Unreadable,
    Unfitting,
    Yearless,
    UnknownZone,
    AmbiguousZone,
    SecondZone,
    DateOrNumber,
    BothOrders,
}

impl TimeError {
    /// Whether it stops the reading, because all the times may be misread. Otherwise one record is skipped.
    pub(crate) fn is_fatal(self) -> bool {
        matches!(self, TimeError::AmbiguousZone | TimeError::DateOrNumber | TimeError::BothOrders)
    }

    /// The end of a sentence that begins with the time.
    pub(crate) fn cause(self) -> &'static str {
        match self {
            TimeError::Unreadable => "is no valid time in any known form",
            TimeError::Unfitting => "does not fit the time format",
            TimeError::Yearless => "is ambiguous: it has no year of four digits",
            TimeError::UnknownZone => "does not end with a known zone",
            TimeError::AmbiguousZone => "is ambiguous: several zones have that abbreviation",
            TimeError::SecondZone => "is ambiguous: --time-zone stands for an earlier abbreviation",
            TimeError::DateOrNumber => "is ambiguous: it may be a date or a Unix time",
            TimeError::BothOrders => "has its day and month in the other order than an earlier one",
        }
    }

    pub(crate) fn remedy(self) -> &'static str {
        match self {
            TimeError::Unreadable => "--time-format takes a strftime pattern for other forms",
            TimeError::Unfitting => "check --time-format",
            TimeError::Yearless => "give a --time-format such as '%d/%m/%y' or '%b %e %H:%M:%S'",
            TimeError::UnknownZone | TimeError::AmbiguousZone => {
                "give a --time-zone such as Europe/London or +05:30"
            }
            TimeError::SecondZone => "a --time-zone such as America/Halifax reads summer time too",
            TimeError::DateOrNumber => {
                "give a --time-format such as '%Y%m%d', '%Y%m%d%H%M%S' or unix"
            }
            TimeError::BothOrders => "give a --time-format such as '%d/%m/%Y' or '%m/%d/%Y'",
        }
    }
}
