//! What `--show` needs of each event, kept aside so that the rows which are sorted stay small.
//!
//! A row's payload is the offset of its note. The events of one line share the text of that line.

use subseq_store::varint::{self, Cursor};

use super::spill::Spool;
use crate::Error;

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
    const HEAD_LEN: usize = size_of::<u32>();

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
    fn parse(bytes: &'a [u8]) -> Option<Note<'a>> {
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

/// The notes of all batches.
#[derive(Debug)]
pub(crate) struct Notes {
    spool: Spool,
}

/// A [`Note`] that has been read back.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnedNote {
    pub(crate) line: u64,
    pub(crate) event: String,
    /// The line's text, unless an archive has it.
    pub(crate) text: Option<String>,
}

impl Notes {
    /// Up to `max_bytes` bytes of them stay in memory.
    pub(crate) fn new(max_bytes: usize) -> Notes {
        Notes { spool: Spool::new(max_bytes) }
    }

    /// Adds those of a batch, and returns what that adds to their offsets.
    pub(crate) fn extend(&mut self, notes: &[u8]) -> Result<u64, Error> {
        let start: u64 = self.spool.len();
        self.spool.extend(notes).map(|()| start)
    }

    pub(crate) fn get(&self, offset: u64) -> Result<OwnedNote, Error> {
        let bytes: Vec<u8> = self.read(offset)?;
        let Note { line, event, text } = Note::parse(&bytes).ok_or_else(Spool::changed)?;
        let read_text = || {
            let bytes: Vec<u8> = self.read(offset.checked_sub(text).ok_or_else(Spool::changed)?)?;
            String::from_utf8(bytes).map_err(|_| Spool::changed())
        };
        Ok(OwnedNote {
            line,
            event: event.to_owned(),
            text: (text > 0).then(read_text).transpose()?,
        })
    }

    fn read(&self, offset: u64) -> Result<Vec<u8>, Error> {
        let mut bytes: Vec<u8> = Vec::new();
        self.spool.read(offset, Note::HEAD_LEN, &mut bytes)?;
        let len: u32 = bytes.first_chunk().copied().map_or(0, u32::from_le_bytes);
        self.spool.read(offset + Note::HEAD_LEN as u64, len as usize, &mut bytes)?;
        Ok(bytes)
    }
}
