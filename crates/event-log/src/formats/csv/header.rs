//! Finds a table's header and separator, and the columns that are wanted.

use std::cmp::Reverse;

use super::row::Row;
use crate::error::Quoted;
use crate::extras::Extras;
use crate::fields::{self, Picks};
use crate::role::{ByRole, Role, given};
use crate::{Error, Format, Place};

/// In order of preference.
const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows that are not blank may stand above the header.
const MAX_TITLE_ROWS: usize = 100;
/// The most columns of a header that runs over several lines.
const MAX_BROKEN_WIDTH: usize = 1 << 14;
/// How many of a header's names a row must hold to be a header too.
const COMPARED_NAMES: usize = 64;

/// A row, taken for the header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) separator: u8,
    pub(super) names: Vec<String>,
    /// The line on which it begins, or 0 if the file has none.
    pub(super) line: u64,
    /// How many names there are, up to the last that is not empty.
    pub(super) filled_width: usize,
}

/// How much a row looks like the header. The fields compare in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HeaderScore {
    wanted_names: usize,
    /// It has several columns, and one of the next rows has as many.
    heads_a_table: bool,
    filled_width: usize,
    line: Reverse<u64>,
    separator: Reverse<usize>,
}

impl HeaderScore {
    /// That of `rows[index]`, split at the separator of rank `separator`.
    fn of(rows: &[Header], index: usize, separator: usize, wanted: &ByRole<String>) -> HeaderScore {
        let (above, row, below) = (&rows[..index], &rows[index], &rows[index + 1..]);
        // A user may give a value in place of its column's name. That row is no header.
        let is_in_table: bool = above.iter().any(|above| above.is_as_full_as(row));
        let is_value = |column: usize| {
            let name: Option<&String> = row.names.get(column);
            let repeats_it =
                |other: &Header| other.names.get(column) == name && other.names != row.names;
            is_in_table && (row.has_numbers() || below.iter().any(repeats_it))
        };
        let is_named = |name: &&str| row.columns_called(name).any(|column| !is_value(column));
        HeaderScore {
            wanted_names: given(wanted)
                .flat_map(|(_, option)| fields::candidates(option))
                .filter(is_named)
                .count(),
            heads_a_table: row.filled_width > 1
                && below.iter().take(3).any(|next| row.can_head(next)),
            filled_width: row.filled_width,
            line: Reverse(row.line),
            separator: Reverse(separator),
        }
    }
}

impl Header {
    /// The likeliest header in `text`, whose first line has the number `first_line`.
    pub(super) fn find(text: &str, first_line: u64, wanted: &ByRole<String>) -> Option<Header> {
        let best_with = |(rank, separator): (usize, u8)| -> Option<(HeaderScore, Header)> {
            let mut rows: Vec<Header> =
                candidates(text, first_line, separator).take(MAX_TITLE_ROWS + 1).collect();
            // In a table of one column, a row that happens to hold the separator heads nothing.
            let narrow: usize = rows.iter().filter(|row| row.filled_width == 1).count();
            let is_one_column: bool = given(wanted).next().is_none()
                && rows.first()?.filled_width == 1
                && 2 * narrow > rows.len();
            let eligible: usize = if is_one_column { 1 } else { rows.len() };
            let (score, best) =
                (0..eligible).map(|row| (HeaderScore::of(&rows, row, rank, wanted), row)).max()?;
            // Of files that were joined, a later one may have the wider header.
            let is_earlier_header = |&row: &usize| {
                rows[row].names_are_all(|name| rows[best].columns_called(name).next().is_some())
                    && HeaderScore::of(&rows, row, rank, wanted).wanted_names == score.wanted_names
            };
            // The rows may have more fields than the header, which then looks like a title.
            let heads_wider_rows = |&row: &usize| {
                score.wanted_names == 0
                    && rows[row].filled_width > 1
                    && !rows[row].holds_values(&rows[best..])
                    && rows[best].holds_values(&rows[best + 1..])
            };
            let first: usize = (0..best)
                .find(is_earlier_header)
                .or(best.checked_sub(1).filter(heads_wider_rows))
                .unwrap_or(best);
            Some((score, rows.swap_remove(first)))
        };
        let bests = SEPARATORS.into_iter().enumerate().filter_map(best_with);
        bests.max_by_key(|&(score, _)| score).map(|(_, header)| header)
    }

    /// Whether `text` begins with a table in which one of the `wanted` names, spelt just so, is a column.
    pub(super) fn has_column(text: &str, wanted: &ByRole<String>) -> bool {
        let Some(header) = Header::find(text, 1, wanted) else { return false };
        let rows = candidates(text, 1, header.separator).skip_while(|row| row.line <= header.line);
        let rows: Vec<Header> =
            rows.filter(|row| row.names != header.names).take(MAX_TITLE_ROWS).collect();
        let names = given(wanted).flat_map(|(_, option)| fields::candidates(option));
        let names: Vec<&str> =
            names.filter(|&name| header.names.iter().any(|own| own == name)).collect();
        if header.filled_width == 1 {
            // Any line can pass for a table of one column. As a regex, the name must be of no use.
            let is_only_above =
                |name: &&str| !rows.iter().any(|row| row.names.concat().contains(name));
            return header.line == 1 && !rows.is_empty() && names.iter().any(is_only_above);
        }
        // One name may be a word on a line of a log that has separators.
        let is_header: bool = names.len() > 1 || (names.len() == 1 && !header.holds_values(&rows));
        is_header
            && (header.line == 1 || !rows.is_empty())
            && 2 * rows.iter().filter(|row| row.names.len() > 1).count() >= rows.len()
    }

    /// Names the columns of a table that has no header 1, 2, 3 and so on.
    ///
    /// The separator is the one under which the most rows have several fields, as many as the first.
    pub(super) fn numbered(text: &str) -> Option<Header> {
        let with = |(rank, separator): (usize, u8)| {
            let rows = candidates(text, 1, separator).take(MAX_TITLE_ROWS);
            let widths: Vec<usize> = rows.map(|row| row.names.len()).collect();
            let (first, widest) = (*widths.first()?, *widths.iter().max()?);
            let alike: usize = widths.iter().filter(|&&width| width == first && width > 1).count();
            Some(((alike, first, Reverse(rank)), separator, if first > 1 { widest } else { 1 }))
        };
        let (_, separator, width) = SEPARATORS.into_iter().enumerate().filter_map(with).max()?;
        let names: Vec<String> = (1..=width).map(|column| column.to_string()).collect();
        Some(Header { separator, names, line: 0, filled_width: width })
    }

    /// The columns that are wanted. A table of one column needs no name for its event.
    pub(super) fn picks(&self, wanted: &ByRole<String>, place: Place) -> Result<Picks, Error> {
        let format = Format::Csv;
        let known = || self.names.iter().filter(|name| !name.is_empty()).cloned().collect();
        if wanted[Role::Event as usize].is_none() && self.filled_width > 1 {
            return Err(Error::NoEventField { place, format, known: known() });
        }
        match Picks::bind(wanted, |name| {
            self.best_columns(name).try_into().ok().map(|[only]: [usize; 1]| only)
        }) {
            Ok(picks) => Ok(picks.or_event(0)),
            Err(unknown) => Err(match (self.best_columns(unknown.name).len(), unknown.name) {
                (0, _) => unknown.in_file(place, format, known()),
                (count, name) => Error::Ambiguous {
                    place,
                    cause: format!("{count} columns are called {}", Quoted(name)),
                    remedy: format!(
                        "give {} '{name}#1' for the first, '{name}#2' for the second",
                        unknown.option
                    ),
                },
            }),
        }
    }

    /// The columns of the fields that were added. A name that several have is an error.
    pub(super) fn extras(
        &self,
        extras: &mut Extras,
        place: Place,
    ) -> Result<Vec<Option<usize>>, Error> {
        let Some(name) = extras.names.iter().find(|name| self.best_columns(name).len() > 1) else {
            return Ok(extras.bind(|name| self.best_columns(name).pop()));
        };
        Err(Error::Ambiguous {
            place,
            cause: format!("several columns are called {}", Quoted(name)),
            remedy: format!("give '{name}#1' for the first, '{name}#2' for the second"),
        })
    }

    /// The columns called exactly `name`, or failing that those that are called so at all.
    fn best_columns(&self, name: &str) -> Vec<usize> {
        let mut found: Vec<usize> = self.columns_called(name).collect();
        if found.iter().any(|&column| self.names[column] == name) {
            found.retain(|&column| self.names[column] == name);
        }
        found
    }

    /// Whether `row` is a header too, as where files are joined. It may have more columns,
    /// or another order.
    #[inline]
    pub(super) fn is_repeated_in(&self, row: &Row, text: &str) -> bool {
        let initial: Option<u8> = self.names.first().and_then(|name| name.bytes().next());
        initial.is_none_or(|initial| row.may_hold(text, initial))
            && self.line > 0
            && self.names_are_all(|name| row.holds(text, name))
    }

    /// Whether it has several names, and another row holds them. One name could be an event.
    #[inline]
    fn names_are_all(&self, is_held: impl Fn(&str) -> bool) -> bool {
        let names = self.names.iter().filter(|name| !name.is_empty()).take(COMPARED_NAMES);
        names.clone().all(|name| is_held(name)) && names.count() > 1
    }

    /// The columns called `name`, case and spaces aside. `id#2` is the second called `id`.
    fn columns_called(&self, name: &str) -> impl Iterator<Item = usize> {
        let all_called = |name: &str| -> Vec<usize> {
            let is_called = |&column: &usize| folded(&self.names[column]).eq(folded(name));
            (0..self.names.len()).filter(is_called).collect()
        };
        let numbered = || -> Option<usize> {
            let (name, number) = name.rsplit_once('#')?;
            all_called(name).get(number.parse::<usize>().ok()?.checked_sub(1)?).copied()
        };
        let columns: Vec<usize> = all_called(name);
        let numbered: Option<usize> = if columns.is_empty() { numbered() } else { None };
        columns.into_iter().chain(numbered)
    }

    fn is_as_full_as(&self, other: &Header) -> bool {
        let filled = |row: &Header| row.names.iter().filter(|name| !name.is_empty()).count();
        self.names.len() == other.names.len() && filled(self) >= filled(other).max(2)
    }

    fn has_numbers(&self) -> bool {
        self.names.iter().any(|name| name.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// Whether it looks like a record: a cell is the same as one in its column `below`, digits aside.
    fn holds_values(&self, below: &[Header]) -> bool {
        let is_like =
            |(own, other): (u8, u8)| own == other || own.is_ascii_digit() && other.is_ascii_digit();
        let are_alike = |(own, other): (&String, &String)| {
            !own.is_empty()
                && own.len() == other.len()
                && own.bytes().zip(other.bytes()).all(is_like)
        };
        below
            .iter()
            .any(|row| row.names != self.names && self.names.iter().zip(&row.names).any(are_alike))
    }

    fn can_head(&self, next: &Header) -> bool {
        (next.filled_width..=next.names.len()).contains(&self.filled_width)
            || self.names.len() == next.names.len()
    }
}

/// The rows of `text` that are not blank.
fn candidates(mut text: &str, mut line: u64, separator: u8) -> impl Iterator<Item = Header> {
    let mut row = Row::new(separator, MAX_BROKEN_WIDTH);
    std::iter::from_fn(move || {
        while !text.is_empty() {
            row.split(text);
            let (this, this_line): (&str, u64) = (text, line);
            (text, line) = (&text[row.len..], line + row.lines);
            let filled_width: usize = row.filled_width(this);
            if filled_width > 0 {
                let names: Vec<String> = row.values(this);
                return Some(Header { separator, names, line: this_line, filled_width });
            }
        }
        None
    })
}

/// The letters of a name in lower case, without its spaces.
fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
}
