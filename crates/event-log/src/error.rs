//! Why a file could not be read.

use std::str::FromStr;
use std::{fmt, io};

use crate::{Format, Place, Skipped};

/// The most bytes in a line.
pub(crate) const MAX_LINE_LEN: usize = 64 << 20;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened or read, or its compressed data is damaged or cut short.
    #[error("{file}: {cause}")]
    Io {
        /// The file's name.
        file: String,
        /// What went wrong.
        #[source]
        cause: io::Error,
    },
    /// No format has this name.
    #[error("there is no format {name:?}: the formats are {}", format_names())]
    UnknownFormat {
        /// The name given.
        name: String,
    },
    /// No encoding that can be read has this name.
    #[error("cannot read the encoding {name:?}: try a name such as utf-16le, cp1251 or shift_jis")]
    UnknownEncoding {
        /// The name given.
        name: String,
    },
    /// An option is malformed, or has no meaning in this format.
    #[error("{option}: {problem}")]
    BadOption {
        /// The option, as on a command line: `--by`.
        option: &'static str,
        /// What is wrong with it, in words.
        problem: String,
    },
    /// The file is something known that is no log, such as a spreadsheet or a tar archive.
    #[error(
        "{file}: it is {kind}; a log must be text, plain or compressed once with gzip, zstd, bzip2 or xz"
    )]
    NotALog {
        /// The file's name.
        file: String,
        /// What it is, in words.
        kind: &'static str,
    },
    /// A line is longer than [`Reader::MAX_LINE_LEN`](crate::Reader::MAX_LINE_LEN).
    #[error(
        "{place}: the line is longer than the limit of {} MiB; \
         --format text and --format bytes have no such limit",
        MAX_LINE_LEN >> 20
    )]
    LineTooLong {
        /// The line.
        place: Place,
    },
    /// The format has no default event, and none was named.
    #[error(
        "{place}: --event must name the {} that holds the event; {}",
        part_of(*format),
        Choices(*format, known)
    )]
    NoEventField {
        /// The header, or the first record.
        place: Place,
        /// The file's format.
        format: Format,
        /// The columns or fields there.
        known: Vec<String>,
    },
    /// An option names a column or field that the file does not have.
    #[error(
        "{place}: there is no {} {} for {option}; {}{}",
        part_of(*format),
        Quoted(name),
        Choices(*format, known),
        advice_on_field(*format, option, name, known)
    )]
    NoSuchField {
        /// The header, or the first record.
        place: Place,
        /// The file's format.
        format: Format,
        /// The option, as on a command line: `--by`.
        option: &'static str,
        /// The name given.
        name: String,
        /// The columns or fields there.
        known: Vec<String>,
    },
    /// The file can be read in more than one way.
    #[error("{place}: {cause}; {remedy}")]
    Ambiguous {
        /// The first line in doubt.
        place: Place,
        /// What is in doubt, in words.
        cause: String,
        /// The option that settles it, in words.
        remedy: String,
    },
    /// The file breaks the rules of its format, so that what follows cannot be told apart.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Malformed {
        /// The line on which that shows.
        place: Place,
        /// What is wrong, in words.
        problem: String,
    },
    /// There were records, and every one was skipped.
    #[error("no record could be read as {format}: {skipped}")]
    AllSkipped {
        /// The format that they were read in.
        format: Format,
        /// How many, and what is wrong with them.
        skipped: Skipped,
    },
}

/// The end of the message about a field `name` that is not among the `known`.
fn advice_on_field(format: Format, option: &str, name: &str, known: &[String]) -> String {
    if matches!(format, Format::W3c | Format::Xes) && option != "--event" {
        return "; none turns it off".to_owned();
    }
    let in_first_element: String = format!(".0.{name}");
    let mut arrays = known.iter().filter_map(|field| field.strip_suffix(&in_first_element));
    // The path goes into a command for a shell.
    let is_plain = |path: &&str| path.chars().all(|c| c.is_alphanumeric() || "._-@$: ".contains(c));
    let Some(path) = arrays.find(is_plain).filter(|_| format == Format::Jsonl) else {
        return String::new();
    };
    let step = |part: &str| match part.parse::<usize>() {
        Ok(_) => "[]".to_owned(),
        _ if part.chars().all(|c| c.is_ascii_alphabetic() || c == '_') => format!(".{part}"),
        _ => format!(".\"{part}\""),
    };
    let filter: String = path.split('.').map(step).collect();
    format!("; if the records are inside, pass the file through jq -c '{filter}[]'")
}

fn format_names() -> String {
    Vec::from_iter(Format::ALL.iter().map(|format| format.name())).join(", ")
}

fn part_of(format: Format) -> &'static str {
    if matches!(format, Format::Csv | Format::Parquet) { "column" } else { "field" }
}

/// The columns or fields that a user may choose from.
struct Choices<'a>(Format, &'a [String]);

impl fmt::Display for Choices<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 200;
        let &Choices(format, names) = self;
        if names.is_empty() {
            return f.write_str("there are none");
        }
        write!(f, "the {}s are ", part_of(format))?;
        for (number, name) in names.iter().take(SHOWN).enumerate() {
            write!(f, "{}{}", if number == 0 { "" } else { ", " }, Quoted(name))?;
        }
        match names.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

/// Text from a log, made fit for a message: quoted, escaped and not too long.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 80;
        match self.0.char_indices().nth(SHOWN) {
            Some((end, _)) => write!(f, "{:?}...", &self.0[..end]),
            None => write!(f, "{:?}", self.0),
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        let mut formats = Format::ALL.iter().copied();
        formats
            .find(|format| format.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownFormat { name: name.to_owned() })
    }
}
