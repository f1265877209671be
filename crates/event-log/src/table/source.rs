//! Opens a Parquet file or a stream of Arrow batches, for some of its columns.

use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, FieldRef, Schema, SchemaRef, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::Type;
use parquet::file::reader::ChunkReader;

use crate::error::Quoted;
use crate::input::Columns;
use crate::{Error, Input};

/// A batch is worth a task, and stays in one core's cache.
const BATCH_LEN: usize = 8192;

/// Given all the columns, returns the numbers of those to read, in order.
pub(super) type Choose<'a> = &'a mut dyn FnMut(&Schema) -> Result<Vec<usize>, Error>;

/// Batches of at most [`BATCH_LEN`] rows, with the chosen columns alone.
pub(super) struct Source {
    file: String,
    batches: Box<dyn RecordBatchReader>,
    /// The columns to keep, unless the batches have no others.
    kept: Option<Vec<usize>>,
    /// What is left of the last batch.
    rest: Option<RecordBatch>,
}

impl Source {
    pub(super) fn open(mut input: Input<'_>, choose: Choose<'_>) -> Result<Source, Error> {
        let file: String = input.name().to_owned();
        let (batches, kept) = match input.columns.take() {
            Some(Columns::Arrow(batches)) => {
                let kept: Vec<usize> = choose(&batches.schema())?;
                (batches as Box<dyn RecordBatchReader>, Some(kept))
            }
            Some(Columns::File(bytes)) => (parquet(&file, bytes, choose)?, None),
            None if !input.is_parquet() => {
                return Err(unreadable(&file, "it does not begin as one does"));
            }
            None => {
                let mut bytes: Vec<u8> = Vec::new();
                input
                    .read_to_end(&mut bytes)
                    .map_err(|cause| Error::Io { file: file.clone(), cause })?;
                (parquet(&file, bytes::Bytes::from(bytes), choose)?, None)
            }
        };
        Ok(Source { file, batches, kept, rest: None })
    }

    pub(super) fn next(&mut self) -> Result<Option<RecordBatch>, Error> {
        if self.rest.is_none() {
            let Source { file, batches, kept, .. } = self;
            self.rest = match kept {
                None => guarded(file, || batches.next().transpose())?,
                Some(kept) => {
                    (batches.next().map(|batch| checked(batch?.project(kept)?)).transpose())
                        .map_err(|cause| Error::Io {
                            file: file.clone(),
                            cause: io::Error::other(cause),
                        })?
                }
            };
        }
        Ok(self.rest.take().map(|batch| {
            let len: usize = batch.num_rows().min(BATCH_LEN);
            self.rest = (len < batch.num_rows()).then(|| batch.slice(len, batch.num_rows() - len));
            batch.slice(0, len)
        }))
    }
}

/// Nothing checks a batch that comes through Arrow's C interface, so its strings may not be UTF-8.
fn checked(batch: RecordBatch) -> Result<RecordBatch, ArrowError> {
    for (field, column) in batch.schema().fields().iter().zip(batch.columns()) {
        let named = |cause: ArrowError| {
            ArrowError::CDataInterface(format!(
                "the column {} is malformed: {cause}",
                Quoted(field.name())
            ))
        };
        column.to_data().validate_full().map_err(named)?;
    }
    Ok(batch)
}

fn parquet(
    file: &str,
    bytes: impl ChunkReader + 'static,
    choose: Choose<'_>,
) -> Result<Box<dyn RecordBatchReader>, Error> {
    let metadata: ArrowReaderMetadata = guarded(file, || {
        let metadata = ArrowReaderMetadata::load(&bytes, ArrowReaderOptions::new())?;
        match with_old_timestamps(&metadata) {
            Some(schema) => ArrowReaderMetadata::try_new(
                Arc::clone(metadata.metadata()),
                ArrowReaderOptions::new().with_schema(schema),
            ),
            None => Ok(metadata),
        }
    })?;
    let chosen: Vec<usize> = choose(metadata.schema())?;
    let batches = guarded(file, || {
        let mask = ProjectionMask::roots(metadata.parquet_schema(), chosen);
        ParquetRecordBatchReaderBuilder::new_with_metadata(bytes, metadata)
            .with_projection(mask)
            .with_batch_size(BATCH_LEN)
            .build()
    })?;
    Ok(Box::new(batches))
}

/// The schema to read by, if the file has timestamps of 96 bits, as Spark writes them. Those are
/// in UTC though they do not say so, and in nanoseconds they would wrap around after the year 2262.
fn with_old_timestamps(metadata: &ArrowReaderMetadata) -> Option<SchemaRef> {
    let stored = metadata.parquet_schema().root_schema().get_fields();
    let is_old = |column: usize| {
        stored
            .get(column)
            .is_some_and(|field| field.is_primitive() && field.get_physical_type() == Type::INT96)
    };
    let read_as = |(column, field): (usize, &FieldRef)| match is_old(column) {
        true => Arc::new(
            (**field)
                .clone()
                .with_data_type(DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into()))),
        ),
        false => Arc::clone(field),
    };
    let fields =
        || metadata.schema().fields().iter().enumerate().map(read_as).collect::<Vec<FieldRef>>();
    (0..stored.len()).any(is_old).then(|| Arc::new(Schema::new(fields())))
}

/// The `parquet` crate reports most damage as an error, and panics on the rest.
fn guarded<T, E: ToString>(file: &str, work: impl FnOnce() -> Result<T, E>) -> Result<T, Error> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|cause| unreadable(file, &cause.to_string())),
        Err(_) => Err(unreadable(file, "its decoder gave up")),
    }
}

fn unreadable(file: &str, cause: &str) -> Error {
    let cause: &str = cause.rsplit("Parquet error: ").next().unwrap_or(cause);
    let message: String = format!("it is no Parquet file, or is damaged or cut short: {cause}");
    Error::Io { file: file.to_owned(), cause: io::Error::new(io::ErrorKind::InvalidData, message) }
}
