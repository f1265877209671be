//! Which columns of a table make a record, and the records of a batch.

use std::borrow::Cow;

use arrow_array::new_empty_array;
use arrow_schema::DataType;

use super::batch::Batch;
use super::source::Table;
use super::texts::Texts;
use super::times::Times;
use crate::error::Quoted;
use crate::extras::Extras;
use crate::fields::{self, Picks};
use crate::lines::Line;
use crate::role::{ByRole, Role};
use crate::sink::{Sink, Stop};
use crate::{Error, Format, Place};

pub(super) struct Binding {
    wanted: ByRole<String>,
    /// The columns that are read, in order. The numbers below are places in this.
    pub(super) columns: Vec<usize>,
    picks: Picks,
    /// Whether each is wanted as text.
    is_text: Vec<bool>,
    /// The column of times, if those need no reading. The picks then have none.
    instants: Option<usize>,
    /// The zone that this column names, unless it is `UTC`.
    pub(super) zone: Option<String>,
}

impl Binding {
    pub(super) fn new(
        wanted: &ByRole<String>,
        extras: &mut Extras,
        table: &Table,
        place: &Place,
    ) -> Result<Binding, Error> {
        let names: &[String] = &table.names;
        if wanted[Role::Event as usize].is_none() {
            return Err(Error::NoEventField {
                place: place.clone(),
                format: Format::Parquet,
                known: names.to_vec(),
            });
        }
        let find = |name: &str| fields::position(names, name);
        let mut as_text: ByRole<String> = wanted.clone();
        let instants: Option<usize> = wanted[Role::Time as usize]
            .as_deref()
            .and_then(find)
            .filter(|&column| table.kind(column).is_some_and(|kind| Times::are_instants(&kind)));
        as_text[Role::Time as usize].take_if(|_| instants.is_some());
        let bind = |number: &dyn Fn(&str) -> Option<usize>| {
            Picks::bind(&as_text, number)
                .map_err(|unknown| unknown.in_file(place.clone(), Format::Parquet, names.to_vec()))
        };

        let among_all: Picks = bind(&find)?;
        let extras: Vec<Option<usize>> = extras.bind(find);
        // What asks for a column as text.
        let option_of = |column: usize| {
            let role: Option<Role> =
                Role::ALL.into_iter().find(|&role| among_all.uses(role, column));
            role.map(Role::option).or(extras.contains(&Some(column)).then_some("a field"))
        };
        let columns: Vec<usize> = (0..names.len())
            .filter(|&column| option_of(column).is_some() || instants == Some(column))
            .collect();
        for (column, option) in
            columns.iter().filter_map(|&column| Some((column, option_of(column)?)))
        {
            check_kind(&names[column], table.kind(column), option, place)?;
        }
        let among_read = |column: usize| columns.binary_search(&column).ok();
        let mut picks: Picks = bind(&|name| among_read(find(name)?))?;
        picks.extras = extras.iter().map(|column| column.and_then(among_read)).collect();
        Ok(Binding {
            wanted: wanted.clone(),
            picks,
            is_text: columns.iter().map(|&column| option_of(column).is_some()).collect(),
            instants: instants.and_then(among_read),
            zone: match instants.and_then(|column| table.kind(column)) {
                Some(DataType::Timestamp(_, Some(zone))) if &*zone != "UTC" => {
                    Some(zone.to_string())
                }
                _ => None,
            },
            columns,
        })
    }

    /// Hands `sink` the rows of `batch`, which follow so many others.
    pub(super) fn read(&self, batch: &Batch, before: u64, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let arrays = batch.columns.iter().zip(&self.is_text);
        let texts: Vec<Option<Texts<'_>>> =
            arrays.map(|(array, &is_text)| is_text.then(|| Texts::new(array)).flatten()).collect();
        let times: Option<Times<'_>> =
            self.instants.and_then(|column| Times::new(&batch.columns[column]));
        let why = |role: Role| {
            format!(
                ", since {} is null or empty",
                Quoted(self.wanted[role as usize].as_deref().unwrap_or_default())
            )
        };
        let mut picks: Picks = self.picks.clone();
        for row in 0..batch.len {
            let value = |column: usize| texts[column].as_ref()?.get(row).map(Cow::Borrowed);
            picks.set_extras(sink, &value);
            let fields: ByRole<&str> = picks.texts(value);
            let line = Line {
                number: before + row as u64 + 1,
                text: fields[Role::Event as usize].unwrap_or_default(),
            };
            match &times {
                Some(times) => {
                    sink.record_at(line, fields, (times.get(row), times.is_local), why)?
                }
                None => sink.record(line, fields, why)?,
            }
        }
        Ok(())
    }
}

fn check_kind(
    name: &str,
    kind: Option<DataType>,
    option: &'static str,
    place: &Place,
) -> Result<(), Error> {
    let kind: String = match kind {
        Some(kind) if !kind.is_nested() && Texts::new(&new_empty_array(&kind)).is_some() => {
            return Ok(());
        }
        Some(kind) => kind.to_string(),
        None => "an unknown type".to_owned(),
    };
    let problem: String = format!(
        "the column {} of {} holds {kind}, which cannot be read; give one of plain strings, integers or timestamps",
        Quoted(name),
        place.file
    );
    Err(Error::BadOption { option, problem })
}
