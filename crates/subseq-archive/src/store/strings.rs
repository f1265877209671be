//! Numbered strings: the names of events, and of keys.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::blob;
use super::container::{Container, ContainerWriter, Tag};
use super::varint::{self, Cursor};
use crate::Error;

/// A list of strings in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The length of all the strings together.
    pub(crate) fn text_len(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub(crate) fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    /// Writes the section `tag`: `numbers`, then the count, the lengths and the text.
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
        Strings::parse(blob::read(container, tag)?, read_numbers)
            .ok_or_else(|| container.malformed(tag))
    }

    fn parse(
        mut bytes: Vec<u8>,
        read_numbers: impl FnOnce(&mut Cursor) -> Option<()>,
    ) -> Option<Strings> {
        let mut cursor = Cursor::new(&bytes);
        read_numbers(&mut cursor)?;
        let mut ends: Vec<usize> = vec![0; cursor.count()?];
        let mut len: usize = 0;
        for end in &mut ends {
            len = len.checked_add(cursor.count()?)?;
            *end = len;
        }
        bytes.drain(..bytes.len() - cursor.rest().len());
        let text: String = String::from_utf8(bytes).ok()?;
        let is_sound: bool = len == text.len() && ends.iter().all(|&i| text.is_char_boundary(i));
        is_sound.then_some(Strings { text, ends })
    }
}

/// Numbers strings in order of first appearance.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    strings: Strings,
    slots: HashTable<Slot>,
    hasher: RandomState,
}

/// With its hash beside it, a number can be moved or passed over without a look at its string.
#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    number: u32,
}

impl Interner {
    /// The number of `string`. The caller keeps the count below 2^32.
    #[inline]
    pub(crate) fn number(&mut self, string: &str) -> u32 {
        let hash = self.hasher.hash_one(string.as_bytes()) as u32;
        // The table takes its buckets from the low bits and its tags from the high ones.
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_same = |slot: &Slot| -> bool {
            slot.hash == hash && self.strings.get(slot.number as usize) == string
        };
        match self.slots.entry(spread(hash), is_same, |slot| spread(slot.hash)) {
            Entry::Occupied(entry) => entry.get().number,
            Entry::Vacant(entry) => {
                let number = self.strings.len() as u32;
                entry.insert(Slot { hash, number });
                self.strings.push(string);
                number
            }
        }
    }

    pub(crate) fn strings(&self) -> &Strings {
        &self.strings
    }

    pub(crate) fn into_strings(self) -> Strings {
        self.strings
    }
}
