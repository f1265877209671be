//! A field that was kept beside the events of a part: a column with a *code* for each position, and
//! the values that the codes stand for.
//!
//! The code 0 says that a record lacks the field. Where all values are small whole numbers, each other code
//! is its number plus 1, and no values are stored.

use std::fmt::Write;
use std::ops::Range;

use zstd::bulk::Compressor;

use super::chunk::{Chunk, ChunkWriter, PageReader};
use super::codes::{self, Codes};
use super::deltas::MAX_WIDTH;
use super::part::Part;
use crate::container::Container;
use crate::varint::{self, Cursor};
use crate::{Error, Strings, frames};

/// A page of values ends once it has so many bytes.
const PAGE_LEN: usize = 64 << 10;

/// The chunks of one field in one part.
#[derive(Clone, Debug, Default)]
pub(super) struct FieldChunks {
    pub(super) codes: Chunk,
    pub(super) values: Chunk,
}

/// The number that `value` is, if that prints as `value` does and has a code.
fn whole_number(value: &str) -> Option<u64> {
    let is_plain: bool = value == "0" || value.starts_with(|first| ('1'..='9').contains(&first));
    value.parse().ok().filter(|&number| is_plain && number < (1 << MAX_WIDTH) - 1)
}

/// The chunks of codes and of values. Each of `places` is 0, or 1 plus a place among `values`.
pub(super) fn encode(values: &Strings, places: &[u32]) -> Result<[ChunkWriter; 2], Error> {
    let numbers: Option<Vec<u64>> = values.iter().map(whole_number).collect();
    let code = |&place: &u32| match &numbers {
        Some(numbers) if place > 0 => numbers[place as usize - 1] + 1,
        _ => place.into(),
    };
    let (codes, mut chunk) =
        (codes::encode(&Vec::from_iter(places.iter().map(code))), ChunkWriter::default());
    let (mut rest, mut zstd) =
        (values.iter().filter(|_| numbers.is_none()).peekable(), Compressor::default());
    while rest.peek().is_some() {
        let (mut lens, mut text, mut count): (Vec<u8>, Vec<u8>, u64) = Default::default();
        while let Some(value) = rest.next_if(|_| text.len() < PAGE_LEN) {
            varint::put(&mut lens, value.len() as u64);
            text.extend_from_slice(value.as_bytes());
            count += 1;
        }
        lens.append(&mut text);
        chunk.pages.extend(frames::zstd(&mut zstd, &lens, 3).map_err(Error::Output)?);
        let len = chunk.seal() as u64;
        varint::put(&mut chunk.index, count);
        varint::put(&mut chunk.index, len);
    }
    Ok([codes, chunk])
}

/// Reads one field of one part. Its values are decoded a page at a time, as they are asked for.
pub struct FieldColumn<'a> {
    codes: Codes<'a>,
    chunks: &'a FieldChunks,
    reader: PageReader<'a>,
    /// Empty if the values are numbers.
    pages: Vec<Page>,
    /// The number that was asked for last.
    number: String,
}

struct Page {
    codes: Range<u64>,
    place: Range<u64>,
    values: Option<Strings>,
}

impl<'a> FieldColumn<'a> {
    /// Opens the field with this `number`, which the archive must have kept.
    pub(crate) fn open(
        container: &'a Container,
        part: &'a Part,
        number: usize,
    ) -> Result<FieldColumn<'a>, Error> {
        let (chunks, mut reader) = (&part.chunks.fields[number], PageReader::new(container));
        let FieldChunks { codes, values } = chunks;
        let codes = Codes::open(container, codes, part.len() as usize)?;
        let parse = |index: &[u8]| {
            let (mut cursor, mut pages) = (Cursor::new(index), Vec::new());
            let (mut code, mut at): (u64, u64) = (1, values.pages.start);
            while !cursor.rest().is_empty() {
                let codes: Range<u64> = code..code.checked_add(cursor.number()?)?;
                let place: Range<u64> = at..at.checked_add(cursor.number()?)?;
                (code, at) = (codes.end, place.end);
                pages.push(Page { codes, place, values: None });
            }
            (at == values.pages.end && code <= u64::from(part.len()) + 1).then_some(pages)
        };
        let index: &[u8] = if values.len() == 0 { &[] } else { reader.index(values)? };
        let pages: Vec<Page> = parse(index).ok_or_else(|| values.malformed(container))?;
        Ok(FieldColumn { codes, chunks, reader, pages, number: String::new() })
    }

    /// The code at `offset`, which is below the length of the part. Equal values have equal codes.
    ///
    /// # Errors
    /// If it cannot be read, or is damaged.
    #[inline(always)]
    pub fn code(&mut self, offset: u32) -> Result<u64, Error> {
        self.codes.get(offset as usize)
    }

    /// The value that `code` stands for, which is empty if the record lacks the field.
    ///
    /// # Errors
    /// Likewise.
    #[inline]
    pub fn value(&mut self, code: u64) -> Result<&str, Error> {
        if code == 0 {
            return Ok("");
        } else if self.pages.is_empty() {
            self.number.clear();
            write!(self.number, "{}", code - 1).expect("a string takes any text");
            return Ok(&self.number);
        }
        let (chunk, container) = (&self.chunks.values, self.reader.container);
        let number: usize = self.pages.partition_point(|page| page.codes.end <= code);
        let Page { codes, place, values } =
            self.pages.get_mut(number).ok_or_else(|| chunk.malformed(container))?;
        let values: &Strings = match values {
            Some(values) => values,
            None => {
                let content: Range<usize> = self.reader.get(chunk, place.clone())?;
                let bytes: Option<Vec<u8>> = frames::unzstd_sized(&self.reader.bytes()[content]);
                let count = |_: &mut Cursor| Some((codes.end - codes.start) as usize);
                let read = bytes.and_then(|bytes| Strings::parse(bytes, count, |_| Some(())));
                values.insert(read.ok_or_else(|| chunk.malformed(container))?)
            }
        };
        Ok(values.get((code - codes.start) as usize))
    }

    /// The number that `code` stands for, if its values are numbers and the record has one.
    #[inline]
    pub fn number(&self, code: u64) -> Option<u64> {
        code.checked_sub(1).filter(|_| self.pages.is_empty())
    }

    /// How many values it stores, whose codes count from 1. `None` if they are numbers, or there are none.
    pub fn stored_values(&self) -> Option<u64> {
        self.pages.last().map(|last| last.codes.end - 1)
    }
}

impl std::fmt::Debug for FieldColumn<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FieldColumn").finish_non_exhaustive()
    }
}
