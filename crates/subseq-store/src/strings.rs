//! Numbered strings: the names of events, and of keys.

use crate::Error;
use crate::blob;
use crate::container::{Container, ContainerWriter, Tag};
use crate::varint::{self, Cursor};

/// A list of strings in one allocation.
#[derive(Clone, Debug, Default)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The length of all the strings together.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    /// The string at `index`, which must exist.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.place(index)]
    }

    /// The same as bytes, which is a little quicker.
    #[inline]
    pub fn bytes(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.place(index)]
    }

    /// The length of the string at `index`, and a word whose lowest bytes are its first.
    #[doc(hidden)]
    #[inline]
    pub fn first_word(&self, index: usize) -> (usize, u128) {
        #[cold]
        fn of_last(bytes: &[u8]) -> u128 {
            bytes.iter().rfold(0, |word, &byte| word << 8 | u128::from(byte))
        }
        let place: std::ops::Range<usize> = self.place(index);
        let rest: &[u8] = &self.text.as_bytes()[place.start..];
        (
            place.len(),
            rest.first_chunk().map_or_else(|| of_last(rest), |&bytes| u128::from_le_bytes(bytes)),
        )
    }

    #[inline]
    fn place(&self, index: usize) -> std::ops::Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    /// Adds `string` at the end.
    #[inline]
    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len());
    }

    /// The strings in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Bytes held on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    /// Writes the section `tag` as in version 1: `numbers`, then the count, the lengths and the text.
    pub(crate) fn write(
        &self,
        tag: Tag,
        mut numbers: Vec<u8>,
        out: &mut ContainerWriter,
    ) -> Result<(), Error> {
        varint::put(&mut numbers, self.len() as u64);
        self.iter().for_each(|string| varint::put(&mut numbers, string.len() as u64));
        blob::write(tag, &[&numbers, self.text.as_bytes()], out)
    }

    /// Reads the section `tag`. `read_numbers` takes what stands before the count.
    pub(crate) fn read(
        container: &Container,
        tag: Tag,
        read_numbers: impl FnOnce(&mut Cursor) -> Option<()>,
    ) -> Result<Strings, Error> {
        let count = |cursor: &mut Cursor| read_numbers(cursor).and_then(|()| cursor.count());
        Strings::parse(blob::read(container, tag)?, count, |_| Some(()))
            .ok_or_else(|| container.malformed(tag))
    }

    /// `count` takes what stands before the lengths, and `between` what stands before the text.
    pub(crate) fn parse(
        mut bytes: Vec<u8>,
        count: impl FnOnce(&mut Cursor) -> Option<usize>,
        between: impl FnOnce(&mut Cursor) -> Option<()>,
    ) -> Option<Strings> {
        let mut cursor = Cursor::new(&bytes);
        let (count, mut len): (usize, usize) = (count(&mut cursor)?, 0);
        let mut add = |more: usize| {
            len = len.saturating_add(more);
            len
        };
        let ends: Vec<usize> = if cursor.rest().get(..count)?.is_ascii() {
            // Each length is one byte.
            cursor.bytes(count)?.iter().map(|&more| add(more.into())).collect()
        } else {
            (0..count).map(|_| cursor.count().map(&mut add)).collect::<Option<_>>()?
        };
        between(&mut cursor)?;
        bytes.drain(..bytes.len() - cursor.rest().len());
        Strings::from_parts(bytes, ends)
    }

    /// The strings of `text` that end at these offsets, which do not fall.
    pub(crate) fn from_parts(text: Vec<u8>, ends: Vec<usize>) -> Option<Strings> {
        let text: String = String::from_utf8(text).ok()?;
        let is_sound: bool = ends.last().copied().unwrap_or(0) == text.len()
            && (text.is_ascii() || ends.iter().all(|&i| text.is_char_boundary(i)));
        is_sound.then_some(Strings { text, ends })
    }
}
