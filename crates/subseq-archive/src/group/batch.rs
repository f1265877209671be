//! Some events of a log that follow one another.

use subseq_store::Strings;
use subseq_store::varint::{self, Cursor};

use super::row::Row;

/// What is kept of some events. It is made on any thread, and so numbers its own keys and names.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub(crate) rows: Vec<Row>,
    /// In order of first appearance.
    pub(crate) keys: Strings,
    /// Likewise. Where the rows have classes, these only show what names the log has.
    pub(crate) names: Strings,
    /// How many events have each name, where the rows have names.
    pub(crate) counts: Vec<u64>,
    /// Where rows have [`Note`]s, their payloads are offsets in this.
    pub(crate) notes: Vec<u8>,
    /// [Hands](super::Hands), if those take the place of the rows and the keys.
    pub(crate) dealt: Vec<u8>,
    /// The classes of events that may have no rows here.
    pub(crate) passed: Vec<u32>,
    /// A few times that have different clocks, if those are asked for.
    pub(crate) clocks: Vec<i128>,
    /// The earliest and the latest time, if those are asked for.
    pub(crate) extent: Option<[i128; 2]>,
}

/// What is shown of an event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note<'a> {
    pub(crate) line: u64,
    pub(crate) event: &'a str,
    /// The offset of its line's text, back from its own. 0 if an archive has that.
    pub(crate) text: u64,
}

impl<'a> Note<'a> {
    /// Each note, and each line's text, comes after its length in so many bytes.
    pub(crate) const HEAD_LEN: usize = size_of::<u32>();

    /// Appends it to `notes`, and returns its offset.
    pub(crate) fn write(self, notes: &mut Vec<u8>) -> u64 {
        Note::frame(notes, |bytes| {
            varint::put(bytes, self.line);
            varint::put(bytes, self.text);
            bytes.extend_from_slice(self.event.as_bytes());
        })
    }

    /// Appends the text of a line, and returns its offset.
    pub(crate) fn write_text(text: &str, notes: &mut Vec<u8>) -> u64 {
        Note::frame(notes, |bytes| bytes.extend_from_slice(text.as_bytes()))
    }

    /// Reads what follows the length of a note.
    pub(crate) fn parse(bytes: &'a [u8]) -> Option<Note<'a>> {
        let mut cursor = Cursor::new(bytes);
        let (line, text) = (cursor.number()?, cursor.number()?);
        Some(Note { line, text, event: str::from_utf8(cursor.rest()).ok()? })
    }

    fn frame(notes: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) -> u64 {
        let start: usize = notes.len();
        notes.extend([0; Note::HEAD_LEN]);
        write(notes);
        let len = (notes.len() - start - Note::HEAD_LEN) as u32;
        notes[start..][..Note::HEAD_LEN].copy_from_slice(&len.to_le_bytes());
        start as u64
    }
}
