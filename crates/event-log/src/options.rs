//! What the user says about how to read a file.

use crate::role::ByRole;
use crate::{Encoding, Format};

/// How to read a file. Whatever is `None` is detected, or takes the format's default.
///
/// `event`, `by` and `time` each name a field or column, or several with commas between them.
/// In [`Format::Lines`] they are regexes, unless `fields` is given.
/// Messages call each option by its name on a command line, such as `--time-format`.
///
/// ```
/// let mut options = event_log::Options::default();
/// options.event = Some("activity".to_owned());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// What one event is.
    pub format: Option<Format>,
    /// The encoding of a file that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Where a record's event is.
    pub event: Option<String>,
    /// Where a record's key is.
    pub by: Option<String>,
    /// Where a record's time is.
    pub time: Option<String>,
    /// A strftime pattern for times, or `unix`, `unix-ms`, `unix-us`, `unix-ns` or `spreadsheet`.
    pub time_format: Option<String>,
    /// The zone of times that name none, such as `Europe/Paris` or `+05:30`. UTC by default.
    pub time_zone: Option<String>,
    /// In [`Format::Lines`], a regex whose named groups are the fields.
    pub fields: Option<String>,
    /// In [`Format::Csv`], says that the first row is a record. The columns are then 1, 2, 3 and so on.
    pub no_header: bool,
}

impl Options {
    pub(crate) fn by_role(&self) -> ByRole<String> {
        [self.event.clone(), self.by.clone(), self.time.clone()]
    }
}
