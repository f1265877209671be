//! The formats, and how one is chosen for a file.

use std::fmt;
use std::str::FromStr;

use crate::formats::access;
use crate::{Error, Options};

/// What one event of a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A request in a web server's common or combined log format.
    Access,
    /// A row of a table with a header.
    Csv,
    /// A JSON object on a line of its own.
    Jsonl,
    /// A line, or the part of it that a regex picks.
    Lines,
    /// A word. Each line is a key.
    Sequences,
    /// A character.
    Text,
    /// A byte.
    Bytes,
}

/// Extensions that say how a file is packed, and nothing of what is in it.
const PACKINGS: [&str; 7] = ["gz", "gzip", "zst", "zstd", "bz2", "xz", "lz4"];

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Access,
        Format::Csv,
        Format::Jsonl,
        Format::Lines,
        Format::Sequences,
        Format::Text,
        Format::Bytes,
    ];

    /// The name that it is shown and parsed by, such as `jsonl`.
    pub const fn name(self) -> &'static str {
        match self {
            Format::Access => "access",
            Format::Csv => "csv",
            Format::Jsonl => "jsonl",
            Format::Lines => "lines",
            Format::Sequences => "sequences",
            Format::Text => "text",
            Format::Bytes => "bytes",
        }
    }

    /// Whether its events are named records, rather than characters or bytes.
    pub const fn is_log(self) -> bool {
        !matches!(self, Format::Text | Format::Bytes)
    }

    /// The format of the file called `name`, whose text begins with `start`.
    pub(crate) fn detect(name: &str, start: &str, options: &Options) -> Format {
        if access::looks_like_log(start) {
            return Format::Access;
        }
        match extension(&name.to_ascii_lowercase()) {
            Some("csv" | "tsv") => Format::Csv,
            Some("jsonl" | "ndjson") => Format::Jsonl,
            Some("log") => Format::Lines,
            _ if options.names_a_field() => Format::Lines,
            _ => Format::Text,
        }
    }
}

/// The extension under any packing and rotation: `log` in `app.log-20250304.2.gz`.
fn extension(path: &str) -> Option<&str> {
    let file: &str = path.rsplit(std::path::is_separator).next()?;
    let (_, extensions) = file.split_once('.')?;
    extensions
        .rsplit('.')
        .filter(|part| !PACKINGS.contains(part))
        .map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '_'))
        .find(|part| !part.is_empty())
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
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
