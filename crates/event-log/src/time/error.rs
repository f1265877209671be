//! Why a written time was not read, and what to do about it.

/// Why a written time was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Unreadable,
    Unfitting,
    Yearless,
    UnknownZone,
    AmbiguousZone,
    SecondZone,
    DateOrNumber,
    BothOrders,
}

impl Fault {
    /// Whether it puts the whole log in doubt. Otherwise it may be one damaged record.
    pub(crate) fn is_fatal(self) -> bool {
        matches!(self, Fault::AmbiguousZone | Fault::DateOrNumber | Fault::BothOrders)
    }

    /// The end of a sentence that begins with the time.
    pub(crate) fn cause(self) -> &'static str {
        match self {
            Fault::Unreadable => "is no valid time in any known form",
            Fault::Unfitting => "does not fit the time format",
            Fault::Yearless => "is ambiguous: it has no year of four digits",
            Fault::UnknownZone => "does not end with a known zone",
            Fault::AmbiguousZone => "is ambiguous: several zones have that abbreviation",
            Fault::SecondZone => "is ambiguous: --time-zone stands for an earlier abbreviation",
            Fault::DateOrNumber => "is ambiguous: it may be a date or a Unix time",
            Fault::BothOrders => "has its day and month in the other order than an earlier one",
        }
    }

    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Fault::Unreadable => "--time-format takes a strftime pattern for other forms",
            Fault::Unfitting => "check --time-format",
            Fault::Yearless => "give a --time-format such as '%d/%m/%y' or '%b %e %H:%M:%S'",
            Fault::UnknownZone | Fault::AmbiguousZone => {
                "give a --time-zone such as Europe/London or +05:30"
            }
            Fault::SecondZone => "a --time-zone such as America/Halifax reads summer time too",
            Fault::DateOrNumber => "give a --time-format such as '%Y%m%d', '%Y%m%d%H%M%S' or unix",
            Fault::BothOrders => "give a --time-format such as '%d/%m/%Y' or '%m/%d/%Y'",
        }
    }
}
