//! Where in a file something was met, and the records that were left out.

use std::fmt;

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The line, counted from 1 in that file.
    pub line: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Records that lack the event, the key or the time, or that could not be parsed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// How many there are.
    pub count: u64,
    /// Where the first is.
    pub first: Place,
    /// What is wrong with the first, in words. Text from the log is quoted and escaped.
    pub reason: String,
    /// Those with the commonest cause, if that is not the first one's.
    pub commonest: Option<Box<Skipped>>,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Skipped { count, first, reason, commonest } = self;
        match commonest.as_deref() {
            Some(Skipped { count: most, first: example, reason, .. }) => write!(
                f,
                "skipped {count} records, the first at {first}; {most} are like that at {example}: {reason}"
            ),
            None if *count == 1 => write!(f, "skipped 1 record, at {first}: {reason}"),
            None => write!(f, "skipped {count} records, the first at {first}: {reason}"),
        }
    }
}
