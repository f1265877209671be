//! Tables with a header: CSV, and its kin with semicolons, tabs or bars.

mod header;
mod row;

use header::Header;
use row::{Row, Split};

use super::directives::{self, Directives};
use crate::error::MAX_LINE_LEN;
use crate::fields::Picks;
use crate::layout::trim_line;
use crate::lines::{Line, Lines};
use crate::role::ByRole;
use crate::sink::{Sink, Stop};
use crate::{Assumption, Error, Format, Place};

/// How much of a file is searched for the header, in bytes of text.
const HEADER_SEARCH_LEN: usize = 256 << 10;

/// Whether `head`, the start of a file, is a table with a column that an option names exactly.
pub(crate) fn has_column(head: &str, wanted: &ByRole<String>) -> bool {
    Header::has_column(&format!("{head}\n"), wanted)
}

#[derive(Clone, Debug)]
pub(crate) struct Csv {
    wanted: ByRole<String>,
    has_header: bool,
    /// What the present file has turned out to be.
    file: Option<File>,
}

#[derive(Clone, Debug)]
enum File {
    Zeek(Box<Directives>),
    Table(Box<Table>, Row),
}

impl Csv {
    pub(super) fn new(wanted: ByRole<String>, has_header: bool) -> Csv {
        Csv { wanted, has_header, file: None }
    }

    pub(super) fn begin_file(&mut self) {
        self.file = None;
    }

    pub(super) fn has_same_state(&self, other: &Csv) -> bool {
        match (&self.file, &other.file) {
            (Some(File::Zeek(ours)), Some(File::Zeek(theirs))) => ours == theirs,
            (Some(File::Table(table, row)), Some(File::Table(other_table, other_row))) => {
                table == other_table && row.has_backslashes == other_row.has_backslashes
            }
            _ => false,
        }
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.file.is_none() {
            self.file = self.find_header(lines, sink)?;
        }
        match &mut self.file {
            None => Ok(()),
            Some(File::Zeek(directives)) => directives.read(lines, sink),
            Some(File::Table(table, row)) => table.read_rows(row, lines, sink),
        }
    }

    /// `None` if the file is blank.
    fn find_header(
        &self,
        lines: &mut Lines<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Option<File>, Stop> {
        let (wanted, has_header) = (self.wanted.clone(), self.has_header);
        let header: Header = loop {
            lines.look_ahead(HEADER_SEARCH_LEN)?;
            let text: &str = first_lines(lines.ahead(), HEADER_SEARCH_LEN);
            if text.is_empty() {
                return Ok(None);
            }
            if has_header && matches!(directives::header(text), Some((Format::Csv, _))) {
                return Ok(Some(File::Zeek(Box::new(Directives::new(Format::Csv, wanted)))));
            }
            match if has_header {
                Header::find(text, lines.consumed() + 1, &wanted)
            } else {
                Header::numbered(text)
            } {
                Some(header) => break header,
                None => lines.consume(text.len(), text.lines().count() as u64),
            }
        };
        sink.stats.declare(&header.names);
        let picks: Picks = picks(&header, &wanted, header.line.max(1), sink)?;
        let row = Row::new(header.separator, header.names.len() + 1);
        Ok(Some(File::Table(Box::new(Table { wanted, header, picks, is_ragged: false }), row)))
    }
}

/// The columns that are wanted of `header`, which is on this `line`.
fn picks(
    header: &Header,
    wanted: &ByRole<String>,
    line: u64,
    sink: &mut Sink<'_>,
) -> Result<Picks, Error> {
    let (mut picks, place): (Picks, Place) =
        (header.picks(wanted, sink.place(line))?, sink.place(line));
    picks.extras = header.extras(&mut sink.stats.extras, place)?;
    Ok(picks)
}

/// The lines of `text` that begin within `len` bytes, however many more have been read.
fn first_lines(text: &str, len: usize) -> &str {
    let rest: &[u8] = text.as_bytes().get(len - 1..).unwrap_or_default();
    memchr::memchr(b'\n', rest).map_or(text, |end| &text[..len + end])
}

#[derive(Clone, Debug, PartialEq)]
struct Table {
    wanted: ByRole<String>,
    header: Header,
    picks: Picks,
    /// Whether an earlier row had fewer fields than the header.
    is_ragged: bool,
}

impl Table {
    fn read_rows(
        &mut self,
        row: &mut Row,
        lines: &mut Lines<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        while !lines.ahead().is_empty() {
            // Doubling the text keeps the work linear, however long the quotes stay open.
            while row.split(lines.ahead()) == Split::Open
                && lines.ahead().len() <= MAX_LINE_LEN
                && lines.look_ahead((2 * lines.ahead().len()).min(MAX_LINE_LEN + 1))?
            {}
            let text: &str = lines.ahead();
            let line =
                Line { number: lines.consumed() + 1, text: trim_line(&text[..row.first_line_len]) };
            let ends_abruptly: bool = row.len == text.len() && lines.lacks_last_line_end();
            self.read(row, text, line, ends_abruptly, sink)?;
            lines.consume(row.len, row.lines);
            row.max_width = self.header.names.len() + 1;
        }
        Ok(())
    }

    /// Takes `row`, which was split from `text` and begins with `line`.
    #[inline]
    fn read(
        &mut self,
        row: &Row,
        text: &str,
        line: Line<'_>,
        ends_abruptly: bool,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let Header { names, filled_width: header_width, .. } = &self.header;
        let filled_width: usize = row.filled_width(text);
        if filled_width == 0 && !row.is_cut {
            return Ok(());
        }
        if row.has_backslashes {
            sink.warn(line.number, Assumption::Backslashes);
        }
        if line.number > self.header.line && self.header.is_repeated_in(row, text) {
            return self.change_header(row, text, line, sink);
        }
        // At the very end, a table's only short row was cut inside its last field.
        let is_short: bool = row.width() < *header_width;
        let lost_its_end: bool = is_short && ends_abruptly && !row.is_cut && !self.is_ragged;
        let whole: usize = row.width() - usize::from(lost_its_end);
        self.is_ragged |= is_short && line.number > self.header.line;

        if line.number <= self.header.line {
            if line.number < self.header.line && filled_width >= (*header_width).max(2) {
                sink.skip(line.number, "it stands above the header");
            }
            return Ok(());
        }
        if row.lines > 1 && *header_width > 1 && row.could_be_rows(text, names.len()) {
            sink.warn(line.number, Assumption::QuotedRows);
        }
        if filled_width > names.len() {
            sink.warn(line.number, Assumption::ExtraFields);
        }
        let value = |column: usize| row.get(text, column).filter(|_| column < whole);
        self.picks.record(sink, line, value, |_| match (row.is_cut, is_short) {
            (true, _) => ", since a quote in it is never closed".to_owned(),
            (_, true) => format!(", since it has only {} of {header_width} fields", row.width()),
            _ => String::new(),
        })
    }

    /// Takes `row` for the header of the rows below it.
    #[cold]
    fn change_header(
        &mut self,
        row: &Row,
        text: &str,
        line: Line<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        self.header.names = row.values(text);
        self.header.filled_width = row.filled_width(text);
        sink.stats.declare(&self.header.names);
        let picks: Picks = picks(&self.header, &self.wanted, line.number, sink)?;
        if std::mem::replace(&mut self.picks, picks) != self.picks {
            sink.warn(line.number, Assumption::NewHeader);
        }
        Ok(())
    }
}
