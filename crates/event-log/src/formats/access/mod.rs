//! Web servers' access logs, in the common and combined formats:
//!
//! ```text
//! client ident user [time] "method url protocol" status size "referrer" "agent"
//! ```

mod address;
mod entry;

use std::borrow::Cow;

use entry::{Entry, Field};

use super::jsonl;
use crate::Error;
use crate::fields::{self, Picks, Unknown};
use crate::lines::{Line, Lines};
use crate::role::{ByRole, Role};
use crate::sink::{Sink, Stop};

/// Whether `line` is a request as a server writes it.
pub(crate) fn is_request(line: &str) -> bool {
    Entry::parse(line).is_some()
}

/// Whether it is one, perhaps in a wrapping.
pub(crate) fn holds_request(line: &str) -> bool {
    is_request(&unwrapped(line))
}

#[derive(Clone, Debug)]
pub(crate) struct Access {
    picks: Picks,
    /// Whether the client is the key or part of it, with no forwarded address beside it.
    is_by_client: bool,
}

impl Access {
    pub(super) fn new(wanted: &ByRole<String>) -> Result<Access, Error> {
        let picks = Picks::bind(wanted, number).map_err(unknown_field)?;
        let [has_client, has_forwarded] =
            [Field::Client, Field::Forwarded].map(|field| picks.uses(Role::Key, field as usize));
        Ok(Access { picks, is_by_client: has_client && !has_forwarded })
    }

    pub(super) fn add(&mut self, option: &'static str, name: &str) -> Result<(), Error> {
        let field: usize = number(name).ok_or_else(|| unknown_field(Unknown { option, name }))?;
        self.picks.extras.push(Some(field));
        Ok(())
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        sink.stats.declare(&Field::NAMES);
        lines.for_each(|line| self.read_line(line, sink))
    }

    #[inline]
    fn read_line(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let text: Cow<'_, str> = unwrapped(line.text);
        let Some(entry) = Entry::parse(&text) else {
            sink.skip(line.number, "it is not in the common or combined log format");
            return Ok(());
        };
        if self.is_by_client && (line.number < 256 || line.number.is_multiple_of(61)) {
            let is_forwarded: bool = entry.get(Field::Forwarded) != entry.get(Field::Client);
            sink.stats.sampled += 1;
            sink.stats.forwarded += u64::from(is_forwarded);
        }
        let value = |field: usize| entry.get(Field::ALL[field]).map(Cow::Borrowed);
        self.picks.record(sink, line, value, |_| {
            ", since that field is absent, malformed or cut short".to_owned()
        })?;
        if entry.swallows_another() {
            sink.skip(line.number, "it is joined to a line that is cut short");
        }
        Ok(())
    }
}

/// The place of the field `name` among all.
fn number(name: &str) -> Option<usize> {
    let is_misspelt: bool = name.trim().eq_ignore_ascii_case("referer");
    fields::position(&Field::NAMES, if is_misspelt { "referrer" } else { name })
}

fn unknown_field(unknown: Unknown<'_>) -> Error {
    unknown.in_format("an access log", &Field::NAMES, ", and --format lines takes a regex")
}

/// `line` without the JSON that Docker puts around it, and without a terminal's colour codes.
#[inline]
fn unwrapped(line: &str) -> Cow<'_, str> {
    let inner: Option<Cow<'_, str>> =
        line.starts_with('{').then(|| jsonl::string_field(line, "log")).flatten();
    let line: Cow<'_, str> = inner.unwrap_or(Cow::Borrowed(line));
    if memchr::memchr(0x1b, line.as_bytes()).is_none() {
        return line;
    }
    let mut pieces = line.split("\x1b[");
    let first: Option<&str> = pieces.next();
    let is_parameter = |c: char| c.is_ascii_digit() || c == ';';
    let later = pieces
        .map(|piece| piece.trim_start_matches(is_parameter).strip_prefix('m').unwrap_or(piece));
    Cow::Owned(first.into_iter().chain(later).collect())
}
