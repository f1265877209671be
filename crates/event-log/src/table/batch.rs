//! Some rows of a table, few enough to be one task.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, OffsetSizeTrait};
use arrow_schema::DataType;

/// The most rows in a batch. It is then worth a task, and stays in one core's cache.
pub(super) const MAX_ROWS: usize = 8192;
/// The most bytes in the values of a batch, unless it is a single row.
///
/// A value counts once for each row that has it. It may be stored only once, in a dictionary,
/// but whoever takes the records may copy it for each.
pub(super) const MAX_BYTES: usize = 2 << 20;

/// Some rows of the columns that are read.
pub(super) struct Batch {
    pub(super) columns: Vec<ArrayRef>,
    pub(super) len: usize,
}

impl Batch {
    /// Removes and returns some first rows, within [`MAX_ROWS`] and [`MAX_BYTES`]. It copies none.
    pub(super) fn take_front(&mut self) -> Batch {
        let bytes = |len: usize| -> usize {
            self.columns.iter().map(|column| byte_len(&column.slice(0, len))).sum()
        };
        let mut len: usize = self.len.min(MAX_ROWS);
        while len > 1 && bytes(len) > MAX_BYTES {
            len /= 2;
        }
        let front: Batch = self.slice(0..len);
        *self = self.slice(len..self.len);
        front
    }

    fn slice(&self, rows: Range<usize>) -> Batch {
        let columns = self.columns.iter().map(|column| column.slice(rows.start, rows.len()));
        Batch { columns: columns.collect(), len: rows.len() }
    }
}

/// The bytes of the strings in all rows together. Numbers and times are short, and count as none.
fn byte_len(array: &dyn Array) -> usize {
    match array.as_any_dictionary_opt() {
        None => sum_of_lens(array, 0..array.len()),
        Some(coded) if coded.values().is_empty() => 0,
        Some(coded) => sum_of_lens(coded.values(), coded.normalized_keys().into_iter()),
    }
}

fn sum_of_lens(array: &dyn Array, rows: impl ExactSizeIterator<Item = usize>) -> usize {
    fn by_offsets<O: OffsetSizeTrait>(offsets: &[O], rows: impl Iterator<Item = usize>) -> usize {
        rows.map(|row| (offsets[row + 1] - offsets[row]).as_usize()).sum()
    }
    /// A view has its length in its lowest 32 bits.
    fn by_views(views: &[u128], rows: impl Iterator<Item = usize>) -> usize {
        rows.map(|row| views[row] as u32 as usize).sum()
    }
    match array.data_type() {
        DataType::Utf8 => by_offsets(array.as_string::<i32>().value_offsets(), rows),
        DataType::LargeUtf8 => by_offsets(array.as_string::<i64>().value_offsets(), rows),
        DataType::Binary => by_offsets(array.as_binary::<i32>().value_offsets(), rows),
        DataType::LargeBinary => by_offsets(array.as_binary::<i64>().value_offsets(), rows),
        DataType::Utf8View => by_views(array.as_string_view().views(), rows),
        DataType::BinaryView => by_views(array.as_binary_view().views(), rows),
        DataType::FixedSizeBinary(len) => rows.len() * *len as usize,
        _ => 0,
    }
}
