//! Reads the footer of a Parquet file, which is in Thrift's compact protocol.
//!
//! Dremio put a list of its own in field 15 of a chunk's metadata, before Parquet gave that number
//! to an integer. Thrift's readers skip a field of the wrong type, but the `parquet` crate fails.
//! So a footer that fails is tried again with any such field given a number that nothing has.

use std::ops::Range;

use parquet::errors::{ParquetError, Result};
use parquet::file::FOOTER_SIZE;
use parquet::file::metadata::{FooterTail, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::ChunkReader;

/// The numbers of the fields that lead to Dremio's: row groups, chunks, metadata, and itself.
const DREMIO_FIELD: [u64; 4] = [4, 1, 3, 15];
/// Parquet's own structures nest less than half as deep.
const MAX_DEPTH: usize = 24;

// The codes of Thrift's types.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

pub(super) fn read(file: &impl ChunkReader) -> Result<ParquetMetaData> {
    let renumbered = || -> Option<ParquetMetaData> {
        let Range { start, end } = extent(file).ok()?;
        let mut bytes: Vec<u8> = file.get_bytes(start, (end - start) as usize).ok()?.into();
        Walk { bytes: &mut bytes, offset: 0, fields: Vec::new() }.value(STRUCT, 0)?;
        ParquetMetaDataReader::decode_metadata(&bytes).ok()
    };
    ParquetMetaDataReader::new().parse_and_finish(file).or_else(|error| renumbered().ok_or(error))
}

/// Where the footer is in `file`, less the tail that gives its length.
pub(super) fn extent(file: &impl ChunkReader) -> Result<Range<u64>> {
    let too_short = || ParquetError::General("it is shorter than its footer".into());
    let end: u64 = file.len().checked_sub(FOOTER_SIZE as u64).ok_or_else(too_short)?;
    let tail = FooterTail::try_from(&file.get_bytes(end, FOOTER_SIZE)?[..])?;
    Ok(end.checked_sub(tail.metadata_length() as u64).ok_or_else(too_short)?..end)
}

/// A pass over a footer that renumbers Dremio's fields. A method gives `None` if it is malformed.
struct Walk<'a> {
    bytes: &'a mut [u8],
    offset: usize,
    /// The numbers of the fields that the offset is in, outermost first.
    fields: Vec<u64>,
}

impl Walk<'_> {
    /// Passes a value of type `kind`, which is inside `depth` others.
    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MAX_DEPTH => None,
            TRUE | FALSE | BYTE => self.skip(1),
            I16..=I64 => self.varint().map(drop),
            DOUBLE => self.skip(8),
            BINARY => self.varint().and_then(|len| self.skip(len)),
            LIST => {
                let (len, kind) = self.header()?;
                let len: u64 = if len == 15 { self.varint()? } else { len.into() };
                (0..len).try_for_each(|_| self.value(kind, depth + 1))
            }
            STRUCT => self.structure(depth),
            _ => None,
        }
    }

    fn structure(&mut self, depth: usize) -> Option<()> {
        let mut number: u64 = 0;
        loop {
            // A header has the step from the last field's number, or 0 if the number follows it.
            let (step, kind) = self.header()?;
            number = match (step, kind) {
                (_, 0) => return Some(()),
                (0, _) => self.varint()? >> 1,
                _ => number + u64::from(step),
            };
            self.fields.push(number);
            if self.fields == DREMIO_FIELD && kind == LIST && step > 0 {
                // The longest step leads past all of Parquet's fields, since the 9th is required.
                self.bytes[self.offset - 1] |= 0xf0;
            }
            // A field's type is all that there is of a boolean.
            if !matches!(kind, TRUE | FALSE) {
                self.value(kind, depth + 1)?;
            }
            self.fields.pop();
        }
    }

    /// The high and the low half of the byte that begins a field or a list.
    fn header(&mut self) -> Option<(u8, u8)> {
        self.byte().map(|byte| (byte >> 4, byte & 0x0f))
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value: u64 = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte: u8 = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn byte(&mut self) -> Option<u8> {
        self.skip(1).map(|()| self.bytes[self.offset - 1])
    }

    fn skip(&mut self, len: u64) -> Option<()> {
        let left: usize = self.bytes.len() - self.offset;
        (len <= left as u64).then(|| self.offset += len as usize)
    }
}
