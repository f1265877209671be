//! The columns of a stream of Arrow batches.

use std::io;

use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, Field, FieldRef};

use super::batch::Batch;
use super::columns::{self, Column, Node};
use super::decoder::{Decoded, Decoder};
use crate::error::Quoted;

pub(super) struct ArrowStream {
    batches: Box<dyn RecordBatchReader>,
    columns: Vec<Column<FieldRef>>,
}

impl ArrowStream {
    pub(super) fn new(batches: Box<dyn RecordBatchReader>) -> ArrowStream {
        ArrowStream { columns: columns::list(batches.schema().fields()), batches }
    }
}

impl Decoder for ArrowStream {
    fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    fn kind(&self, column: usize) -> Option<DataType> {
        Some(self.columns[column].node.data_type().clone())
    }

    fn read(self: Box<Self>, chosen: &[usize]) -> io::Result<Decoded> {
        let (ArrowStream { batches, columns }, chosen) = (*self, chosen.to_vec());
        let project = move |batch: RecordBatch| -> Result<Batch, ArrowError> {
            let arrays = chosen.iter().map(|&column| checked_values(&batch, &columns[column]));
            Ok(Batch { columns: arrays.collect::<Result<_, _>>()?, len: batch.num_rows() })
        };
        Ok(Box::new(batches.map(move |batch| batch.and_then(&project).map_err(io::Error::other))))
    }
}

impl Node for FieldRef {
    fn name(&self) -> &str {
        Field::name(self)
    }

    fn members(&self) -> Option<&[FieldRef]> {
        if let DataType::Struct(members) = self.data_type() { Some(members) } else { None }
    }
}

/// Nothing checks a batch that comes through Arrow's C interface, so its strings may not be UTF-8.
fn checked_values(batch: &RecordBatch, column: &Column<FieldRef>) -> Result<ArrayRef, ArrowError> {
    let malformed = |cause: ArrowError| {
        let name = Quoted(&column.name);
        ArrowError::CDataInterface(format!("the column {name} is malformed: {cause}"))
    };
    let values: ArrayRef = columns::values_at(batch.columns(), &column.path).map_err(malformed)?;
    values.to_data().validate_full().map_err(malformed)?;
    Ok(values)
}
