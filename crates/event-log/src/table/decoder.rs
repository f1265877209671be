//! What a Parquet file and a stream of Arrow batches have in common.

use std::io;

use arrow_schema::DataType;

use super::batch::Batch;

/// Batches of any length.
pub(super) type Decoded = Box<dyn Iterator<Item = io::Result<Batch>>>;

/// A table whose schema is known, and whose rows are yet to be read.
pub(super) trait Decoder {
    /// The names of its columns. A column's number is its place here.
    fn names(&self) -> Vec<String>;

    /// The type of a column, or `None` if it is not one that Arrow knows.
    fn kind(&self, column: usize) -> Option<DataType>;

    /// The rows of these `columns` alone, whose types are known. There may be no columns.
    fn read(self: Box<Self>, columns: &[usize]) -> io::Result<Decoded>;
}
