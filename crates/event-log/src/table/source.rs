//! Opens a Parquet file or a stream of Arrow batches, for some of its columns.

use std::io::{self, Read};
use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use arrow_schema::DataType;
use bytes::Bytes;

use super::batch::Batch;
use super::decoder::{Decoded, Decoder};
use super::file::{ParquetFile, damaged};
use super::partitions::{self, Partition};
use super::stream::ArrowStream;
use crate::input::Columns;
use crate::{Error, Input, fields};

/// A table whose columns are yet to be chosen: its own, and after them those of its partitions.
pub(super) struct Table {
    file: String,
    /// A column's number is its place here.
    pub(super) names: Vec<String>,
    decoder: Box<dyn Decoder>,
    partitions: Vec<Partition>,
}

impl Table {
    pub(super) fn open(input: Input<'_>) -> Result<Table, Error> {
        let file: String = input.name().to_owned();
        let mut partitions: Vec<Partition> = match input.columns {
            // The name of a stream is no path.
            Some(Columns::Arrow(_)) => Vec::new(),
            _ => partitions::of_path(&file),
        };
        let decoder: Box<dyn Decoder> = decoder(input).map_err(in_file(&file))?;
        let mut names: Vec<String> = decoder.names();
        partitions.retain(|partition| fields::position(&names, &partition.name).is_none());
        names.extend(partitions.iter().map(|partition| partition.name.clone()));
        Ok(Table { file, names, decoder, partitions })
    }

    /// The type of a column, if it is a known one.
    pub(super) fn kind(&self, column: usize) -> Option<DataType> {
        if column < self.own_len() { self.decoder.kind(column) } else { Some(DataType::Utf8) }
    }

    /// Begins to read `columns`, which are in rising order and of known types.
    pub(super) fn read(self, columns: &[usize]) -> Result<Source, Error> {
        let own_len: usize = self.own_len();
        let (own, of_path) = columns.split_at(columns.partition_point(|&column| column < own_len));
        let value = |&column: &usize| self.partitions[column - own_len].value.clone();
        Ok(Source {
            constants: of_path.iter().map(value).collect(),
            batches: self.decoder.read(own).map_err(in_file(&self.file))?,
            rest: Batch { columns: Vec::new(), len: 0 },
            file: self.file,
        })
    }

    fn own_len(&self) -> usize {
        self.names.len() - self.partitions.len()
    }
}

/// The chosen columns of a table, in batches that are each one task.
pub(super) struct Source {
    file: String,
    batches: Decoded,
    /// The values of the chosen partitions.
    constants: Vec<String>,
    /// What is left of the last batch that was decoded.
    rest: Batch,
}

impl Source {
    pub(super) fn next(&mut self) -> Result<Option<Batch>, Error> {
        while self.rest.len == 0 {
            let Some(batch) = self.batches.next() else { return Ok(None) };
            self.rest = batch.map_err(in_file(&self.file))?;
        }
        let mut batch: Batch = self.rest.take_front();
        let repeated =
            |value: &String| -> ArrayRef { Arc::new(StringArray::new_repeated(value, batch.len)) };
        batch.columns.extend(self.constants.iter().map(repeated));
        Ok(Some(batch))
    }
}

fn decoder(mut input: Input<'_>) -> io::Result<Box<dyn Decoder>> {
    Ok(match input.columns.take() {
        Some(Columns::Arrow(batches)) => Box::new(ArrowStream::new(batches)),
        Some(Columns::File(file)) => Box::new(ParquetFile::open(file)?),
        None if !input.is_parquet() => {
            return Err(damaged("it does not begin as one does"));
        }
        None => {
            let mut bytes: Vec<u8> = Vec::new();
            input.read_to_end(&mut bytes)?;
            Box::new(ParquetFile::open(Bytes::from(bytes))?)
        }
    })
}

fn in_file(file: &str) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Io { file: file.to_owned(), cause }
}
