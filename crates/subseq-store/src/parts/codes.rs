//! The codes of a kept field: a number for each position of a part, any of which is read in O(1).
//!
//! Differences would suit them badly, since the codes of neighbours are equal or unrelated. A page packs
//! them all in one width. Where that is smaller, it marks where each run begins and packs one code for each run.

use std::ops::Range;

use super::chunk::{Chunk, ChunkWriter, PageReader};
use super::deltas::{self, MAX_WIDTH};
use crate::Error;
use crate::container::Container;
use crate::varint::{self, Cursor};

/// The codes in every page but the last.
const PAGE_LEN: usize = 512;
const MARK_WORDS: usize = PAGE_LEN / 64;

pub(super) fn encode(codes: &[u64]) -> ChunkWriter {
    let mut chunk = ChunkWriter::default();
    for page in codes.chunks(PAGE_LEN) {
        let (floor, most) = page
            .iter()
            .fold((u64::MAX, 0), |(least, most), &code| (code.min(least), code.max(most)));
        let width: u32 = u64::BITS - (most - floor).leading_zeros();
        let mut fields: Vec<u64> = page.iter().map(|code| code - floor).collect();
        let repeats: usize = page.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let has_marks: bool = repeats * width as usize > PAGE_LEN;
        varint::put(&mut chunk.pages, floor);
        varint::put(&mut chunk.pages, 2 * width + u32::from(has_marks));
        if has_marks {
            let mut marks: [u8; PAGE_LEN / 8] = [0; _];
            (1..page.len())
                .for_each(|at| marks[at / 8] |= u8::from(page[at] != page[at - 1]) << (at % 8));
            chunk.pages.extend(marks);
            fields.dedup();
        }
        deltas::pack(&fields, width, &mut chunk.pages);
        let len = chunk.seal() as u16;
        chunk.index.extend(len.to_le_bytes());
    }
    chunk
}

pub(super) struct Codes<'a> {
    chunk: &'a Chunk,
    reader: PageReader<'a>,
    len: usize,
    /// Where in the chunk each page begins, and where the last ends.
    starts: Vec<u64>,
    open: Page,
}

#[derive(Default)]
struct Page {
    number: Option<usize>,
    floor: u64,
    width: usize,
    /// Where its fields begin in the reader's bytes.
    start: usize,
    /// A bit for each position that has another field than the one before, and how many lie before each word.
    marks: [u64; MARK_WORDS],
    marks_before: [u32; MARK_WORDS],
}

impl<'a> Codes<'a> {
    /// Opens `chunk`, which holds `len` codes.
    pub(super) fn open(
        container: &'a Container,
        chunk: &'a Chunk,
        len: usize,
    ) -> Result<Codes<'a>, Error> {
        let (mut reader, mut end) = (PageReader::new(container), chunk.pages.start);
        let (lens, rest) = reader.index(chunk)?.as_chunks::<2>();
        let mut starts: Vec<u64> = vec![end];
        starts.extend(lens.iter().map(|&len| {
            end += u64::from(u16::from_le_bytes(len));
            end
        }));
        if lens.len() != len.div_ceil(PAGE_LEN) || !rest.is_empty() || end != chunk.pages.end {
            return Err(chunk.malformed(container));
        }
        Ok(Codes { chunk, reader, len, starts, open: Page::default() })
    }

    /// The code at `offset`, which is below the length.
    #[inline(always)]
    pub(super) fn get(&mut self, offset: usize) -> Result<u64, Error> {
        if self.open.number != Some(offset / PAGE_LEN) {
            self.read(offset / PAGE_LEN)?;
        }
        let (page, word) = (&self.open, offset % PAGE_LEN / 64);
        let place: u32 =
            page.marks_before[word] + (page.marks[word] << (63 - offset % 64)).count_ones();
        let bit: usize = place as usize * page.width;
        let bytes: &[u8; 8] = self.reader.bytes()[page.start + bit / 8..]
            .first_chunk()
            .expect("padding follows a page");
        Ok(page.floor + (u64::from_le_bytes(*bytes) >> (bit % 8) & deltas::mask(page.width as u32)))
    }

    #[inline(never)]
    fn read(&mut self, number: usize) -> Result<(), Error> {
        self.open.number = None;
        let content: Range<usize> =
            self.reader.get(self.chunk, self.starts[number]..self.starts[number + 1])?;
        let len: usize = PAGE_LEN.min(self.len - number * PAGE_LEN);
        let parsed: Option<()> = self.open.parse(self.reader.bytes(), content, len);
        self.open.number = parsed.map(|()| number);
        parsed.ok_or_else(|| self.chunk.malformed(self.reader.container))
    }
}

impl Page {
    /// Becomes the page of `len` codes at `content` in `bytes`.
    fn parse(&mut self, bytes: &[u8], content: Range<usize>, len: usize) -> Option<()> {
        let mut cursor = Cursor::new(&bytes[content.clone()]);
        self.floor = cursor.number().filter(|floor| floor >> MAX_WIDTH == 0)?;
        let head: u64 = cursor.number().filter(|head| head / 2 <= u64::from(MAX_WIDTH))?;
        let has_marks: bool = head % 2 == 1;
        self.marks = [u64::MAX; _];
        if has_marks {
            let words = cursor.bytes(PAGE_LEN / 8)?.as_chunks::<8>().0;
            self.marks = std::array::from_fn(|word| u64::from_le_bytes(words[word]));
        }
        self.marks[0] &= !1;
        let mut marked: u32 = 0;
        self.marks_before = self.marks.map(|word| {
            marked += word.count_ones();
            marked - word.count_ones()
        });
        let fields: usize = if has_marks { marked as usize + 1 } else { len };
        (self.width, self.start) = (head as usize / 2, content.end - cursor.rest().len());
        (cursor.rest().len() == (fields * self.width).div_ceil(8)).then_some(())
    }
}
