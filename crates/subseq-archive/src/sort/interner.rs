//! Numbers for strings.
//!
//! The crates `string-interner` and `lasso` look up one string at a time. On millions of keys that
//! takes 1.7 to 3 times as long as [`Interner::numbers`].

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use subseq_store::Strings;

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
    pub(crate) fn with_capacity(capacity: usize) -> Interner {
        Interner { slots: HashTable::with_capacity(capacity), ..Interner::default() }
    }

    /// The number of `string`. The caller keeps the count below 2^32.
    #[inline]
    pub(crate) fn number(&mut self, string: &str) -> u32 {
        self.number_by_hash(string, self.hash(string))
    }

    /// The number of `string`, if it has one.
    pub(crate) fn find(&self, string: &str) -> Option<u32> {
        let is_same = |slot: &Slot| self.strings.get(slot.number as usize) == string;
        self.slots.find(spread(self.hash(string)), is_same).map(|slot| slot.number)
    }

    /// The number of each of `strings`.
    ///
    /// A look-up in a large table waits for memory three times. Here each wait has a loop of its own,
    /// in which those of many strings overlap.
    pub(crate) fn numbers(&mut self, strings: &Strings) -> Vec<u32> {
        let hashes: Vec<u32> = strings.iter().map(|string| self.hash(string)).collect();
        let guess = |&hash: &u32| {
            self.slots.find(spread(hash), |slot| slot.hash == hash).map(|slot| slot.number)
        };
        let guesses: Vec<Option<u32>> = hashes.iter().map(guess).collect();
        let text = |guess: &Option<u32>| guess.map(|number| self.strings.bytes(number as usize));
        let texts: Vec<Option<&[u8]>> = guesses.iter().map(text).collect();
        let is_right = |(index, text): (usize, Option<&[u8]>)| {
            text.is_some_and(|text| are_equal(text, strings.bytes(index)))
        };
        let are_right: Vec<bool> = texts.into_iter().enumerate().map(is_right).collect();
        let number = |index: usize| match guesses[index] {
            Some(number) if are_right[index] => number,
            _ => self.number_by_hash(strings.get(index), hashes[index]),
        };
        (0..strings.len()).map(number).collect()
    }

    #[inline]
    fn hash(&self, string: &str) -> u32 {
        self.hasher.hash_one(string.as_bytes()) as u32
    }

    #[inline]
    fn number_by_hash(&mut self, string: &str, hash: u32) -> u32 {
        let is_same = |slot: &Slot| -> bool {
            slot.hash == hash
                && are_equal(self.strings.bytes(slot.number as usize), string.as_bytes())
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

    /// About how many bytes it has filled.
    pub(crate) fn size(&self) -> usize {
        self.strings.text_len()
            + self.strings.len() * size_of::<usize>()
            + self.slots.allocation_size()
    }

    pub(crate) fn strings(&self) -> &Strings {
        &self.strings
    }

    pub(crate) fn into_strings(self) -> Strings {
        self.strings
    }
}

/// The table takes its buckets from the low bits and its tags from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Most keys and names are short, and are compared with no call.
#[inline]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            4..=8 => {
                a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk()
            }
            9..=16 => {
                a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk()
            }
            _ => a == b,
        }
}
