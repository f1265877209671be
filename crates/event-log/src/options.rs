//! What the user says about how to read a file.

use crate::{Encoding, Format};

/// How to read a file. Whatever is `None` is detected, or takes the format's default.
///
/// `event`, `by` and `time` are field names in [`Format::Access`], column names in
/// [`Format::Csv`], dotted field names in [`Format::Jsonl`] and regexes in [`Format::Lines`].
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
}

impl Options {
    /// Whether any of `event`, `by` and `time` is given.
    pub(crate) fn names_a_field(&self) -> bool {
        self.event.is_some() || self.by.is_some() || self.time.is_some()
    }
}
