//! Numbers the keys of one shard, each of which comes as a word.
//!
//! Most keys fit in a word with their length, and are then moved, hashed and compared with no loop.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use subseq_store::Strings;

use super::interner::Interner;
use super::row::MASKS;

/// A key of up to 15 bytes: its length in the lowest byte, and then its bytes. Or else [`LONG`].
pub(super) type Word = u128;
/// Stands for a longer key, whose text is kept apart.
pub(super) const LONG: Word = 0xff;

/// The word of the key at `index`.
#[inline]
pub(super) fn word(keys: &Strings, index: usize) -> Word {
    let (len, bytes): (usize, Word) = keys.first_word(index);
    MASKS.get(len).map_or(LONG, |mask| (bytes & mask) << 8 | len as Word)
}

/// Numbers keys in order of first appearance.
#[derive(Default)]
pub(super) struct KeyTable {
    /// By number. Above its lowest byte, that of a long key has its number in `long`.
    words: Vec<Word>,
    slots: HashTable<u32>,
    hasher: RandomState,
    long: Interner,
}

impl KeyTable {
    pub(super) fn with_capacity(capacity: usize) -> KeyTable {
        let (words, slots) = (Vec::with_capacity(capacity), HashTable::with_capacity(capacity));
        KeyTable { words, slots, ..KeyTable::default() }
    }

    /// The number of the key that `word` stands for, which must not be [`LONG`].
    #[inline]
    pub(super) fn number(&mut self, word: Word) -> u32 {
        let KeyTable { words, slots, hasher, .. } = self;
        let hash: u64 = hasher.hash_one(word);
        if let Some(&number) = slots.find(hash, |&number| words[number as usize] == word) {
            return number;
        }
        let number = words.len() as u32;
        words.push(word);
        slots.insert_unique(hash, number, |&number| hasher.hash_one(words[number as usize]));
        number
    }

    pub(super) fn number_of_long(&mut self, key: &str) -> u32 {
        let word: Word = Word::from(self.long.number(key)) << 8 | LONG;
        self.number(word)
    }

    /// About how many bytes it has filled.
    pub(super) fn size(&self) -> usize {
        size_of_val(&self.words[..]) + self.slots.allocation_size() + self.long.size()
    }

    /// The keys, unless a word was that of no key.
    pub(super) fn into_strings(self) -> Option<Strings> {
        let mut keys = Strings::default();
        for word in self.words {
            let [len, bytes @ ..] = word.to_le_bytes();
            keys.push(match Word::from(len) {
                LONG => self.long.strings().get((word >> 8) as usize),
                _ => str::from_utf8(bytes.get(..len.into())?).ok()?,
            });
        }
        Some(keys)
    }
}
