//! The output of `funnel` with `--breakdown` or `--every`.

use std::io;

use console::{Alignment, Term};
use serde::Serialize;
use subseq_archive::{Breakdown, Group, Query, Stage};

use crate::funnel::{self, JsonStage};
use crate::terminal::{self, Role, Screen};
use crate::{duration, escape, json};

/// Output is written once there is this much.
const BUFFER_LEN: usize = 60 << 10;
/// On a terminal, the widths of the columns are those that so many first rows need.
const MEASURED_ROWS: usize = 1000;
/// The columns that a bar gets before a long value does, and the most that it takes.
const BAR_WIDTHS: [usize; 2] = [10, 30];
/// A value is not cut to fewer columns than this.
const MIN_VALUE_WIDTH: usize = 12;

#[derive(Serialize)]
struct JsonGroup<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<&'a str>,
    /// It is null for the records that lack the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Option<&'a str>>,
    steps: Vec<JsonStage<'a>>,
}

/// Prints the funnels as they come.
pub(crate) struct Groups<'a> {
    query: &'a Query,
    breakdown: &'a Breakdown,
    screen: Screen,
    json: bool,
    out: Vec<u8>,
    /// On a terminal: the rows that wait to be drawn, and the layout once the first have been.
    rows: Vec<Row>,
    layout: Option<Layout>,
}

/// One funnel on a terminal.
struct Row {
    /// Its period and its value, where it has those; then its figures.
    cells: Vec<String>,
    first: u64,
    last: u64,
}

struct Layout {
    widths: Vec<usize>,
    /// How many of the cells are names, which stand to the left.
    names: usize,
    bar_width: usize,
}

impl<'a> Groups<'a> {
    pub(crate) fn new(
        query: &'a Query,
        breakdown: &'a Breakdown,
        screen: Screen,
        json: bool,
    ) -> Groups<'a> {
        Groups { query, breakdown, screen, json, out: Vec::new(), rows: Vec::new(), layout: None }
    }

    pub(crate) fn push(
        &mut self,
        &Group { period, value, stages, .. }: &Group<'_>,
    ) -> io::Result<()> {
        let names = period
            .into_iter()
            .chain(value)
            .map(|name| escape::to_string(escape::field, name.as_bytes()));
        if self.json {
            let value = value.map(|value| Some(value).filter(|value| !value.is_empty()));
            let steps: Vec<JsonStage<'_>> = funnel::json_stages(stages, self.query.times);
            json::line(&JsonGroup { period, value, steps }, &mut self.out);
        } else if self.screen.is_terminal {
            if self.rows.is_empty() && self.layout.is_none() {
                self.legend(stages);
            }
            let (first, last): (&Stage, &Stage) = (&stages[0], &stages[stages.len() - 1]);
            let mut cells: Vec<String> = names
                .map(|name| if name.is_empty() { "(none)".to_owned() } else { name })
                .collect();
            cells.push(first.keys.to_string());
            cells
                .extend(stages[1..].iter().map(|stage| funnel::percentage(stage.keys, first.keys)));
            cells.extend(
                self.query
                    .times
                    .then(|| funnel::quantiles(last, duration::readable))
                    .into_iter()
                    .flatten(),
            );
            self.rows.push(Row { cells, first: first.keys, last: last.keys });
        } else {
            let prefix: String = names.map(|name| name + "\t").collect();
            funnel::lines(prefix.as_bytes(), stages, self.query.times, &mut self.out);
        }
        if self.out.len() >= BUFFER_LEN || self.rows.len() >= MEASURED_ROWS {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        if self.layout.is_none() && !self.rows.is_empty() {
            let (header, names): (Vec<String>, usize) = self.header();
            let layout = Layout::new(&header, &self.rows, names);
            self.screen.paint(Role::Faint, &mut self.out, |out| layout.write(&header, out));
            self.out.push(b'\n');
            self.layout = Some(layout);
        }
        for (Row { cells, first, last }, layout) in
            self.rows.drain(..).zip(self.layout.iter().cycle())
        {
            layout.write(&cells, &mut self.out);
            funnel::bar(last, first, layout.bar_width, self.screen, &mut self.out);
            self.out.push(b'\n');
        }
        terminal::write_out(&std::mem::take(&mut self.out))
    }

    /// Names the steps, for which the header has room only by number.
    fn legend(&mut self, stages: &[Stage]) {
        let step = |(number, stage): (u32, &Stage)| {
            format!("{number} {}", escape::to_string(escape::prose, &stage.step))
        };
        let steps: Vec<String> = (1..).zip(stages).map(step).collect();
        self.screen.paint(Role::Faint, &mut self.out, |out| {
            out.extend(format!("steps: {}", steps.join(", ")).bytes())
        });
        self.out.push(b'\n');
    }

    /// The titles of the columns, and how many of those hold names.
    fn header(&self) -> (Vec<String>, usize) {
        let field = self
            .breakdown
            .field
            .iter()
            .map(|name| escape::to_string(escape::field, name.as_bytes()));
        let mut titles: Vec<String> =
            self.breakdown.every.iter().map(ToString::to_string).chain(field).collect();
        let (names, times): (usize, &[&str]) =
            (titles.len(), if self.query.times { &["median", "p90"] } else { &[] });
        titles.push(funnel::counted(self.query).to_owned());
        titles.extend(
            (2..=self.rows[0].cells.len() - names - times.len()).map(|step| format!("to {step}")),
        );
        titles.extend(times.iter().map(ToString::to_string));
        (titles, names)
    }
}

impl Layout {
    /// Fits the terminal by cutting the last name, which is the value if there is one.
    fn new(header: &[String], rows: &[Row], names: usize) -> Layout {
        let width = |column: usize| {
            let cells = rows.iter().map(|row| &row.cells[column]).chain([&header[column]]);
            cells.map(|cell| console::measure_text_width(cell)).max().unwrap_or(0)
        };
        let mut widths: Vec<usize> = (0..header.len()).map(width).collect();
        let (columns, [least_bar, most_bar]) = (usize::from(Term::stdout().size().1), BAR_WIDTHS);
        let used = |widths: &[usize]| widths.iter().map(|width| width + 2).sum::<usize>();
        let excess: usize = (used(&widths) + least_bar).saturating_sub(columns);
        widths[names - 1] -= excess.min(widths[names - 1].saturating_sub(MIN_VALUE_WIDTH));
        Layout { bar_width: columns.saturating_sub(used(&widths)).min(most_bar), widths, names }
    }

    fn write(&self, cells: &[String], out: &mut Vec<u8>) {
        for (column, (cell, &width)) in cells.iter().zip(&self.widths).enumerate() {
            let (side, cut) = if column < self.names {
                (Alignment::Left, Some("…"))
            } else {
                (Alignment::Right, None)
            };
            out.extend_from_slice(if column > 0 { b"  " } else { b"" });
            out.extend(console::pad_str(cell, width, side, cut).bytes());
        }
    }
}
