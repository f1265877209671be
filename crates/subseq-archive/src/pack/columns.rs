//! Makes the columns of a part from its rows.

use slp::Symbol;
use subseq_store::varint::Cursor;
use subseq_store::{Error, Event, Piece, Strings};

use crate::sort::{Interner, Row, Value};

pub(super) struct Columns<'a> {
    pub(super) barrier: Symbol,
    pub(super) has_times: bool,
    /// How many fields are kept, and the values that rows give by number.
    pub(super) fields: usize,
    pub(super) values: &'a Strings,
}

/// One field of a part.
#[derive(Default)]
struct Field {
    /// Its distinct values in order of first appearance, which does not depend on the threads.
    values: Interner,
    /// For each position, and for each numbered value that has occurred: 0, or 1 plus a place among those.
    places: Vec<u32>,
    by_number: Vec<Option<u32>>,
}

impl Columns<'_> {
    pub(super) fn of(&self, mut rows: Vec<Row>) -> Result<Piece, Error> {
        let mut fields: Vec<Field> = (0..self.fields).map(|_| Field::default()).collect();
        if !fields.is_empty() {
            let changed = || {
                Error::Output(std::io::Error::other(
                    "a temporary file does not hold what was written",
                ))
            };
            self.read_fields(&rows, &mut fields).ok_or_else(changed)?;
            rows.retain(|row| row.value().is_none());
        }
        let event = |row: &Row| Event { symbol: row.name, line: row.payload(), time: row.time() };
        let mut piece = Piece::columns(&rows, event, self.barrier, self.has_times);
        fields
            .iter()
            .try_for_each(|field| piece.add_field(field.values.strings(), &field.places))?;
        Ok(piece)
    }

    fn read_fields(&self, rows: &[Row], fields: &mut [Field]) -> Option<()> {
        let mut bytes: Vec<u8> = Vec::new();
        for row in rows {
            if let Some(some) = row.value() {
                bytes.extend(some);
                continue;
            }
            let mut cursor = Cursor::new(&bytes);
            for field in &mut *fields {
                // A barrier repeats the value before it, which costs the least.
                let place: u32 = match row.name == self.barrier {
                    true => field.places.last().copied().unwrap_or(0),
                    false => field.place(Value::read(&mut cursor)?, self.values)?,
                };
                field.places.push(place);
            }
            bytes.clear();
        }
        Some(())
    }
}

impl Field {
    #[inline]
    fn place(&mut self, value: Value<'_>, table: &Strings) -> Option<u32> {
        let number: Option<usize> =
            if let Value::Numbered(number) = value { Some(number) } else { None };
        if let Some(&Some(place)) = number.and_then(|number| self.by_number.get(number)) {
            return Some(place);
        }
        let text: &str = value.text(table)?;
        let place: u32 = if text.is_empty() { 0 } else { self.values.number(text) + 1 };
        if let Some(number) = number {
            self.by_number.resize(self.by_number.len().max(number + 1), None);
            self.by_number[number] = Some(place);
        }
        Some(place)
    }
}
