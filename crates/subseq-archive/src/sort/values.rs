//! Takes the values of fields through the sort with their events.
//!
//! A row has no room for them. So they are written as bytes, seven to each of some *value rows* that
//! go just before their event and have its key and time; the sort is stable, and leaves them there.
//! A value is a small number while a table of bounded size has room for it, and otherwise its text.

use std::sync::{Mutex, MutexGuard, PoisonError};

use subseq_store::Strings;
use subseq_store::varint::{self, Cursor};

use super::batch::Batch;
use super::interner::Interner;
use super::row::Row;

/// Gives values their numbers, on any thread.
#[derive(Debug)]
pub(crate) struct ValueTable {
    table: Mutex<Interner>,
    max_bytes: usize,
}

/// A value as value rows give it.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Numbered(usize),
    /// It is empty if the record lacks the field.
    Text(&'a str),
}

impl ValueTable {
    pub(crate) fn new(max_bytes: usize) -> ValueTable {
        ValueTable { table: Mutex::default(), max_bytes }
    }

    /// The values so far.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Interner> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Turns the values of `batch` into value rows. Each of its rows that has any has so many `fields`.
    pub(crate) fn attach(&self, batch: &mut Batch, fields: usize) {
        let (values, places) =
            (std::mem::take(&mut batch.values), std::mem::take(&mut batch.value_places));
        if places.is_empty() {
            return;
        }
        let mut table = self.lock();
        let number = |value: &str| match table.size() + value.len() <= self.max_bytes {
            true => Some(table.number(value)),
            false => table.find(value),
        };
        let numbers: Vec<Option<u32>> = values.iter().map(number).collect();
        drop(table);
        let rows: Vec<Row> = std::mem::take(&mut batch.rows);
        batch.rows.reserve(rows.len() + places.len() / fields);
        let (mut places, mut bytes) = (places.chunks(fields), Vec::new());
        for mut row in rows {
            if row.take_mark() {
                bytes.clear();
                for &place in places.next().unwrap_or_default() {
                    match numbers[place as usize] {
                        Some(number) => varint::put(&mut bytes, 2 * u64::from(number) + 1),
                        None => {
                            varint::put(&mut bytes, 2 * values.get(place as usize).len() as u64);
                            bytes.extend_from_slice(values.bytes(place as usize));
                        }
                    }
                }
                batch.rows.extend(bytes.chunks(Row::VALUE_LEN).map(|some| row.with_value(some)));
            }
            batch.rows.push(row);
        }
    }
}

impl<'a> Value<'a> {
    /// The next in the bytes of some value rows.
    #[inline]
    pub(crate) fn read(cursor: &mut Cursor<'a>) -> Option<Value<'a>> {
        let head = cursor.number()? as usize;
        if head % 2 == 1 {
            return Some(Value::Numbered(head / 2));
        }
        str::from_utf8(cursor.bytes(head / 2)?).ok().map(Value::Text)
    }

    /// Its text, where `table` has the numbered ones.
    #[inline]
    pub(crate) fn text(self, table: &'a Strings) -> Option<&'a str> {
        match self {
            Value::Numbered(number) => (number < table.len()).then(|| table.get(number)),
            Value::Text(text) => Some(text),
        }
    }
}
