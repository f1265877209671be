//! The columns of a Parquet file.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::{io, iter, vec};

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;
use parquet::arrow::FieldLevels;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups};
use parquet::file::metadata::{FileMetaData, ParquetMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;
use parquet::schema::types::TypePtr;

use super::batch::Batch;
use super::chunks::{self, Chunks};
use super::columns::{self, Column};
use super::decoder::{Decoded, Decoder};
use super::{footer, schema};

pub(super) struct ParquetFile<R> {
    bytes: R,
    footer: ParquetMetaData,
    columns: Vec<Column<TypePtr>>,
}

impl<R: ChunkReader> ParquetFile<R> {
    pub(super) fn open(bytes: R) -> io::Result<ParquetFile<R>> {
        let footer: ParquetMetaData = catch_panics(|| footer::read(&bytes))?;
        let columns: Vec<Column<TypePtr>> = catch_panics(|| {
            io::Result::Ok(columns::list(footer.file_metadata().schema().get_fields()))
        })?;
        Ok(ParquetFile { bytes, footer, columns })
    }
}

impl<R: ChunkReader + 'static> Decoder for ParquetFile<R> {
    fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    fn kind(&self, column: usize) -> Option<DataType> {
        let kind = || schema::kind(self.footer.file_metadata(), &self.columns[column]);
        catch_unwind(AssertUnwindSafe(kind)).ok().flatten()
    }

    fn read(self: Box<Self>, chosen: &[usize]) -> io::Result<Decoded> {
        let (file, groups): (&FileMetaData, &[RowGroupMetaData]) =
            (self.footer.file_metadata(), self.footer.row_groups());
        if chosen.is_empty() {
            let batches: Vec<io::Result<Batch>> = groups.iter().map(rows_alone).collect();
            return Ok(Box::new(batches.into_iter()));
        }
        let (mut typed, mut leaves): (Vec<(&Column<TypePtr>, DataType)>, Vec<usize>) =
            Default::default();
        for &number in chosen {
            let column: &Column<TypePtr> = &self.columns[number];
            let (kind, leaf) = (self.kind(number).zip(schema::leaf(file, column)))
                .ok_or_else(|| damaged("a column has no values"))?;
            typed.push((column, kind));
            leaves.push(leaf);
        }
        let mut reader = Reader {
            levels: catch_panics(|| schema::pruned(file, &typed))?,
            paths: (typed.iter().enumerate())
                .map(|(root, (column, _))| [vec![root], vec![0; column.path.len() - 1]].concat())
                .collect(),
            runs: runs(groups, &leaves).into_iter(),
            chunks: Chunks {
                bytes: Arc::new(self.bytes),
                footer: Arc::new(self.footer),
                leaves,
                groups: 0..0,
            },
            batches: None,
            rows_read: 0,
        };
        Ok(Box::new(iter::from_fn(move || reader.next().transpose())))
    }
}

/// Row groups that follow one another, and are decoded in batches of one length.
/// A batch may span them, so small groups do not make small tasks.
struct Run {
    groups: Range<usize>,
    batch_len: usize,
}

fn runs(groups: &[RowGroupMetaData], leaves: &[usize]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (number, group) in groups.iter().enumerate() {
        let batch_len: usize = chunks::batch_len(group, leaves);
        match runs.last_mut() {
            Some(run) if run.batch_len == batch_len => run.groups.end += 1,
            _ => runs.push(Run { groups: number..number + 1, batch_len }),
        }
    }
    runs
}

struct Reader<R> {
    levels: FieldLevels,
    /// Where each column is in the batches of the [pruned](schema::pruned) schema.
    paths: Vec<Vec<usize>>,
    /// The runs that have not begun.
    runs: vec::IntoIter<Run>,
    /// The chunks of the current run, its decoder, and the rows that have come from that.
    chunks: Chunks<R>,
    batches: Option<ParquetRecordBatchReader>,
    rows_read: usize,
}

impl<R: ChunkReader + 'static> Reader<R> {
    fn next(&mut self) -> io::Result<Option<Batch>> {
        loop {
            let batches: Option<&mut ParquetRecordBatchReader> = self.batches.as_mut();
            if let Some(batch) = catch_panics(|| batches.and_then(Iterator::next).transpose())? {
                self.rows_read += batch.num_rows();
                return self.unnested(&batch).map(Some);
            }
            let (found, stated) = (self.rows_read, self.chunks.num_rows());
            if found != stated {
                return Err(damaged(&format!(
                    "its footer gives {stated} rows, but there are {found}"
                )));
            }
            let Some(run) = self.runs.next() else { return Ok(None) };
            (self.chunks.groups, self.rows_read) = (run.groups, 0);
            // The decoder reserves room for a whole batch, however few rows there are.
            let len: usize = run.batch_len.min(self.chunks.num_rows()).max(1);
            self.batches = Some(catch_panics(|| {
                ParquetRecordBatchReader::try_new_with_row_groups(
                    &self.levels,
                    &self.chunks,
                    len,
                    None,
                )
            })?);
        }
    }

    fn unnested(&self, batch: &RecordBatch) -> io::Result<Batch> {
        let arrays = self.paths.iter().map(|path| columns::values_at(batch.columns(), path));
        let columns: Vec<ArrayRef> = catch_panics(|| arrays.collect::<Result<_, _>>())?;
        if columns.iter().any(splits_character) {
            return Err(damaged("a string is not UTF-8"));
        }
        Ok(Batch { columns, len: batch.num_rows() })
    }
}

/// Whether some string begins in the middle of a character. In the delta encodings, the decoder
/// checks only that the strings are UTF-8 when put together.
fn splits_character(column: &ArrayRef) -> bool {
    // A view has the first bytes of its string after 32 bits of length.
    let is_continuation = |view: &u128| (view >> 32) as u8 & 0b1100_0000 == 0b1000_0000;
    column.as_string_view_opt().is_some_and(|strings| strings.views().iter().any(is_continuation))
}

/// The rows of `group`, where only partitions are wanted. No page is read, so the footer must
/// at least agree with itself: each column has a value or a null in every row.
fn rows_alone(group: &RowGroupMetaData) -> io::Result<Batch> {
    let is_met: bool = group.columns().iter().all(|chunk| chunk.num_values() >= group.num_rows());
    match usize::try_from(group.num_rows()) {
        Ok(len) if is_met => Ok(Batch { columns: Vec::new(), len }),
        _ => Err(damaged("its footer gives a wrong number of rows")),
    }
}

/// The `parquet` crate reports most damage as an error, and panics on the rest.
fn catch_panics<T, E: ToString>(work: impl FnOnce() -> Result<T, E>) -> io::Result<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|cause| damaged(&cause.to_string())),
        Err(_) => Err(damaged("its decoder gave up")),
    }
}

pub(super) fn damaged(cause: &str) -> io::Error {
    let cause: &str = cause.rsplit("Parquet error: ").next().unwrap_or(cause);
    let message: String = format!("it is no Parquet file, or is damaged or cut short: {cause}");
    io::Error::new(io::ErrorKind::InvalidData, message)
}
