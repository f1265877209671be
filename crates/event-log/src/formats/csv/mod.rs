//! Tables with a header: CSV, and its kin with semicolons, tabs or bars.

mod header;
mod row;

use header::Header;
use row::{Row, Split};

use crate::layout::trim_line;
use crate::lines::{Line, Lines};
use crate::sink::{ByRole, Sink, Stop};
use crate::{Assumption, Reader};

/// How much of a file is searched for the header, in bytes of text.
const HEADER_SEARCH_LEN: usize = 256 << 10;

pub(super) fn read(
    wanted: &ByRole<String>,
    lines: &mut Lines<'_>,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let header: Header = loop {
        lines.look_ahead(HEADER_SEARCH_LEN)?;
        let text: &str = lines.ahead();
        if text.is_empty() {
            return Ok(());
        }
        match Header::find(text, lines.consumed() + 1, wanted) {
            Some(header) => break header,
            None => lines.consume(text.len(), text.lines().count() as u64),
        }
    };
    let columns: ByRole<usize> = header.columns(wanted, sink.place(header.line))?;
    let mut row = Row::new(header.separator, header.names.len() + 1);
    let mut table = Table { wanted, header, columns, rooms: Default::default(), is_ragged: false };
    while !lines.ahead().is_empty() || lines.look_ahead(1)? {
        // Doubling the text keeps the work linear, however long the quotes stay open.
        while row.split(lines.ahead()) == Split::Open
            && lines.ahead().len() <= Reader::MAX_LINE_LEN
            && lines.look_ahead((2 * lines.ahead().len()).min(Reader::MAX_LINE_LEN + 1))?
        {}
        let text: &str = lines.ahead();
        let line =
            Line { number: lines.consumed() + 1, text: trim_line(&text[..row.first_line_len]) };
        let ends_abruptly: bool = row.len == text.len() && lines.lacks_last_line_end();
        table.read(&row, text, line, ends_abruptly, sink)?;
        lines.consume(row.len, row.lines);
        row.max_width = table.header.names.len() + 1;
    }
    Ok(())
}

struct Table<'a> {
    wanted: &'a ByRole<String>,
    header: Header,
    columns: ByRole<usize>,
    /// Room for the values that have escapes.
    rooms: [String; 3],
    /// Whether an earlier row had fewer fields than the header.
    is_ragged: bool,
}

impl Table<'_> {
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
        if line.number > self.header.line && self.header.comes_again(row, text) {
            return self.change_header(row, text, line, sink);
        }
        // At the very end, a table's only short row was cut inside its last field.
        let is_short: bool = row.width() < *header_width;
        let lost_its_end: bool = is_short && ends_abruptly && !row.is_cut && !self.is_ragged;
        let whole: usize = row.width() - usize::from(lost_its_end);
        self.is_ragged |= is_short && line.number > self.header.line;

        let mut fields: ByRole<&str> = [None; 3];
        for ((field, room), column) in fields.iter_mut().zip(&mut self.rooms).zip(self.columns) {
            *field = column.filter(|&column| column < whole).and_then(|c| row.get(text, c, room));
        }
        if line.number <= self.header.line {
            if line.number < self.header.line && filled_width >= (*header_width).max(2) {
                sink.skip(line.number, || "it stands above the header".to_owned());
            }
            return Ok(());
        }
        if row.lines > 1 && *header_width > 1 && row.could_be_rows(text, names.len()) {
            sink.warn(line.number, Assumption::QuotedRows);
        }
        if filled_width > names.len() {
            sink.warn(line.number, Assumption::ExtraFields);
        }
        sink.record_or(line, fields, |_| match (row.is_cut, is_short) {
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
        let columns: ByRole<usize> = self.header.columns(self.wanted, sink.place(line.number))?;
        if std::mem::replace(&mut self.columns, columns) != columns {
            sink.warn(line.number, Assumption::NewHeader);
        }
        Ok(())
    }
}
