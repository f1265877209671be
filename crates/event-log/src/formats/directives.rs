//! Tables whose columns are named by a line that begins with `#`: W3C's `#Fields:`, and Zeek's `#fields`.
//!
//! The line may come again with other columns. All other lines that begin with `#` are no records.

use std::borrow::Cow;
use std::ops::Range;

use crate::fields::{self, Picks};
use crate::layout::trim_line;
use crate::lines::{Line, Lines, is_blank};
use crate::role::{ByRole, Role};
use crate::sink::{Sink, Stop};
use crate::{Assumption, Error, Format};

/// Fields past this many are ignored.
const MAX_WIDTH: usize = 1 << 20;

/// The format and the columns, if the `#` lines that begin `text` name them. Zeek's is [`Format::Csv`].
pub(crate) fn header(text: &str) -> Option<(Format, Vec<&str>)> {
    let mut dialect = Dialect::default();
    let lines = text.lines().map(trim_line).filter(|line| !is_blank(line));
    lines.take_while(|line| line.starts_with('#')).find_map(|line| dialect.read(line))
}

/// What the `#` lines say about the values below them.
#[derive(Clone, Debug, PartialEq)]
struct Dialect {
    /// Zeek's `#separator`.
    separator: u8,
    /// Zeek's `#unset_field` and `#empty_field`.
    missing: [String; 2],
    /// Whether the log says that its times are local, as that of the Windows firewall does.
    has_local_times: bool,
}

impl Default for Dialect {
    fn default() -> Dialect {
        let missing: [String; 2] = ["-", "(empty)"].map(String::from);
        Dialect { separator: b'\t', missing, has_local_times: false }
    }
}

impl Dialect {
    /// Takes in a `#` line. Returns the format and the columns, if it names them.
    fn read<'a>(&mut self, line: &'a str) -> Option<(Format, Vec<&'a str>)> {
        let separator = char::from(self.separator);
        let columns = |names: &'a str, separators: &[char]| {
            let names = names.split(separators).map(str::trim_ascii);
            names.filter(|name| !name.is_empty()).take(MAX_WIDTH).collect()
        };
        if let Some((directive, names)) = line.split_at_checked("#Fields:".len())
            && directive.eq_ignore_ascii_case("#Fields:")
        {
            return Some((Format::W3c, columns(names, &[' ', '\t', ','])));
        }
        if let Some(written) = line.strip_prefix("#separator ") {
            self.separator = written_byte(written).unwrap_or(self.separator);
        }
        self.has_local_times |= line.trim_end().eq_ignore_ascii_case("#Time Format: Local");
        match line.split_once(separator)? {
            ("#fields", names) => return Some((Format::Csv, columns(names, &[separator]))),
            ("#unset_field", word) => word.clone_into(&mut self.missing[0]),
            ("#empty_field", word) => word.clone_into(&mut self.missing[1]),
            _ => {}
        }
        None
    }
}

/// The ASCII character that is `written` as itself, or as in `\x09`.
fn written_byte(written: &str) -> Option<u8> {
    let byte: u8 = match (written.strip_prefix("\\x"), written.as_bytes()) {
        (Some(digits), _) => u8::from_str_radix(digits, 16).ok()?,
        (None, &[byte]) => byte,
        _ => return None,
    };
    byte.is_ascii().then_some(byte)
}

/// The columns that are in force.
#[derive(Clone, Debug, PartialEq)]
struct Table {
    picks: Picks,
    width: usize,
    /// Where a row has no tab. Exchange separates with commas.
    separator: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Directives {
    format: Format,
    wanted: ByRole<String>,
    dialect: Dialect,
    table: Option<Table>,
}

impl Directives {
    pub(super) fn new(format: Format, wanted: ByRole<String>) -> Directives {
        Directives { format, wanted, dialect: Dialect::default(), table: None }
    }

    pub(super) fn begin_file(&mut self) {
        (self.dialect, self.table) = Default::default();
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Directives { format, wanted, dialect, table } = self;
        let mut spans: Vec<Range<usize>> = Vec::new();
        lines.for_each(|line| {
            if line.text.starts_with('#') {
                if let Some((_, names)) = dialect.read(line.text) {
                    *table = Some(Table::new(*format, wanted, dialect, &names, line, sink)?);
                }
                return Ok(());
            }
            match table {
                Some(table) => table.read(*format, dialect, line, &mut spans, sink)?,
                None => sink.skip(line.number, "no #Fields line stands above it"),
            }
            Ok(())
        })
    }
}

impl Table {
    fn new(
        format: Format,
        wanted: &ByRole<String>,
        dialect: &Dialect,
        names: &[&str],
        line: Line<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Table, Error> {
        let (place, known) =
            (sink.place(line.number), names.iter().map(|&name| name.to_owned()).collect());
        if wanted[Role::Event as usize].is_none() {
            return Err(Error::NoEventField { place, format, known });
        }
        sink.stats.declare(names);
        let mut picks = Picks::bind(wanted, |name| fields::position(names, name))
            .map_err(|unknown| unknown.in_file(place, format, known))?;
        picks.extras = sink.stats.extras.bind(|name| fields::position(names, name));
        let is_in_gmt: bool = format == Format::W3c
            && !dialect.has_local_times
            && fields::position(names, "time").is_some_and(|time| picks.uses(Role::Time, time));
        if is_in_gmt && sink.times.as_ref().is_some_and(|times| times.shifts_times()) {
            sink.warn(line.number, Assumption::NotGmt);
        }
        let separator: u8 = match format {
            Format::Csv => dialect.separator,
            _ if line.text.contains(',') => b',',
            _ => b' ',
        };
        Ok(Table { picks, width: names.len(), separator })
    }

    #[inline]
    fn read(
        &mut self,
        format: Format,
        dialect: &Dialect,
        line: Line<'_>,
        spans: &mut Vec<Range<usize>>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let is_w3c: bool = format == Format::W3c;
        let has_tab: bool = is_w3c && memchr::memchr(b'\t', line.text.as_bytes()).is_some();
        let separator: u8 = if has_tab { b'\t' } else { self.separator };
        split(line.text, separator, is_w3c, self.width + 1, spans);
        if is_w3c && spans.len() < self.width {
            // IIS writes a visitor's quotes as they came, and two may seem to enclose several fields.
            let mut bare: Vec<Range<usize>> = Vec::new();
            split(line.text, separator, false, self.width + 1, &mut bare);
            if bare.len() == self.width {
                *spans = bare;
            }
        }
        if spans.len() > self.width {
            sink.warn(line.number, Assumption::ExtraFields);
        }
        let value = |column: usize| match line.text[spans.get(column)?.clone()].trim_ascii() {
            word if dialect.missing.iter().any(|missing| missing == word) => None,
            quoted
                if is_w3c
                    && quoted.len() > 1
                    && quoted.starts_with('"')
                    && quoted.ends_with('"') =>
            {
                Some(Cow::Owned(quoted[1..quoted.len() - 1].replace("\"\"", "\"")))
            }
            value => Some(Cow::Borrowed(value)),
        };
        let (found, width) = (spans.len(), self.width);
        self.picks.record(sink, line, value, |_| match found < width {
            true => format!(", since it has only {found} of {width} fields"),
            false => ", since that field is not set".to_owned(),
        })
    }
}

/// Finds up to `most` fields of `row`. Several spaces count as one.
#[inline]
fn split(row: &str, separator: u8, has_quotes: bool, most: usize, spans: &mut Vec<Range<usize>>) {
    let row: &[u8] = row.as_bytes().trim_ascii_end();
    let find =
        |byte: u8, from: usize| memchr::memchr(byte, &row[from..]).map(|distance| from + distance);
    // A quote closes its field if a separator or the row's end follows it, and it is not doubled.
    let closing = |open: usize| {
        let mut quote: usize = find(b'"', open + 1)?;
        while row.get(quote + 1) == Some(&b'"') {
            quote = find(b'"', quote + 2)?;
        }
        row.get(quote + 1).is_none_or(|&next| next == separator).then_some(quote + 1)
    };
    spans.clear();
    let mut start: usize = 0;
    while start < row.len() && spans.len() < most {
        let quoted: Option<usize> =
            (has_quotes && row[start] == b'"').then(|| closing(start)).flatten();
        let end: usize = quoted.or_else(|| find(separator, start)).unwrap_or(row.len());
        spans.extend((end > start || separator != b' ').then_some(start..end));
        start = end + 1;
    }
}
