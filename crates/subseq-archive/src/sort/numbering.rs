//! Numbers strings in order of first appearance, however many there are.
//!
//! A hash table does that while it fits. When it is full it is spilled, and a new *epoch* begins in
//! which every string is given a new, provisional number. At the end, sorts bring the numbers of
//! each string together, and the least is its rank.

use std::hash::BuildHasher;
use std::ops::Range;
use std::vec;

use foldhash::fast::RandomState;
use subseq_store::Strings;
use subseq_store::varint::{self, Cursor};

use super::interner::Interner;
use super::spill::{Item, Sorter, Spool};
use crate::Error;

#[derive(Debug)]
pub(super) struct Numbering {
    /// The strings of this epoch, and their counts if those are given.
    table: Interner,
    counts: Vec<u64>,
    max_bytes: usize,
    /// The numbers of the earlier epochs.
    epochs: Vec<Range<u32>>,
    spilled: Sorter<Entry>,
    sort_bytes: usize,
    hasher: RandomState,
}

impl Numbering {
    /// `max_bytes` is for the table, and `sort_bytes` for each sort.
    pub(super) fn new(max_bytes: usize, sort_bytes: usize) -> Numbering {
        let (table, counts, epochs, hasher) = Default::default();
        Numbering {
            table,
            counts,
            max_bytes,
            epochs,
            spilled: Sorter::new(sort_bytes),
            sort_bytes,
            hasher,
        }
    }

    /// Whether the numbers so far are sure to stand.
    pub(super) fn is_final(&self) -> bool {
        self.epochs.is_empty()
    }

    /// The number that the next new string would have.
    pub(super) fn next(&self) -> u64 {
        u64::from(self.first()) + self.table.strings().len() as u64
    }

    /// A number for each of `strings`, all of one epoch. The caller keeps them below 2^32.
    pub(super) fn number(&mut self, strings: &Strings, counts: &[u64]) -> Result<Vec<u32>, Error> {
        if self.table.size() + size_of_val(&self.counts[..]) > self.max_bytes {
            self.end_epoch()?;
        }
        let first: u32 = self.first();
        let numbers: Vec<u32> = self.table.numbers(strings);
        if !counts.is_empty() {
            self.counts.resize(self.table.strings().len(), 0);
            for (&number, &count) in numbers.iter().zip(counts) {
                let sum: &mut u64 = &mut self.counts[number as usize];
                *sum = sum.saturating_add(count);
            }
        }
        Ok(numbers.into_iter().map(|number| first + number).collect())
    }

    pub(super) fn finish(mut self) -> Result<(Dictionary, Renumbering), Error> {
        if self.is_final() {
            let strings: Strings = self.table.into_strings();
            let list = Dictionary {
                len: strings.len() as u32,
                storage: Storage::Table(strings, self.counts),
            };
            return Ok((list, Renumbering::default()));
        }
        self.end_epoch()?;
        // Each string by its least number, and each number after the least of its string.
        let mut strings: Sorter<Entry> = Sorter::new(self.sort_bytes);
        let mut aliases: Sorter<u64> = Sorter::new(self.sort_bytes);
        let mut entries = self.spilled.finish()?.into_items().peekable();
        while let Some(mut first) = entries.next().transpose()? {
            aliases.push(pair(first.number, first.number))?;
            let is_same = |next: &Result<Entry, Error>, first: &Entry| {
                next.as_ref().is_ok_and(|next| next.text == first.text)
            };
            while let Some(next) = entries.next_if(|next| is_same(next, &first)).transpose()? {
                aliases.push(pair(first.number, next.number))?;
                first.count = first.count.saturating_add(next.count);
            }
            strings.push(Entry { order: first.number, ..first })?;
        }
        drop(entries);
        let (mut ranks, mut len): (Sorter<u64>, u32) = (Sorter::new(self.sort_bytes), 0);
        for alias in aliases.finish()?.into_items() {
            let (least, number) = alias.map(|alias| ((alias >> u32::BITS) as u32, alias as u32))?;
            len += u32::from(least == number);
            ranks.push(pair(number, len - 1))?;
        }
        let rest = Box::new(strings.finish()?.into_items());
        let renumbering = Renumbering {
            ranks: Some(Box::new(ranks.finish()?.into_items())),
            epochs: self.epochs.into_iter(),
            ..Renumbering::default()
        };
        Ok((
            Dictionary { len, storage: Storage::Sorted { rest, taken: 0, last: Entry::default() } },
            renumbering,
        ))
    }

    fn first(&self) -> u32 {
        self.epochs.last().map_or(0, |epoch| epoch.end)
    }

    fn end_epoch(&mut self) -> Result<(), Error> {
        let numbers: Range<u32> = self.first()..self.next() as u32;
        let strings: Strings = std::mem::take(&mut self.table).into_strings();
        let mut counts = std::mem::take(&mut self.counts).into_iter();
        for (number, text) in numbers.clone().zip(strings.iter()) {
            let (order, count) = (self.hasher.hash_one(text) as u32, counts.next().unwrap_or(0));
            self.spilled.push(Entry { order, number, count, text: text.into() })?;
        }
        self.epochs.push(numbers);
        Ok(())
    }
}

fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << u32::BITS | u64::from(low)
}

/// A string with one of its numbers. They are sorted by `order`, and then by `text`.
#[derive(Debug, Default)]
struct Entry {
    order: u32,
    number: u32,
    count: u64,
    text: Box<str>,
}

impl Item for Entry {
    /// With the allocator's own bytes, and its share of a sort's.
    fn size(&self) -> usize {
        2 * size_of::<Entry>() + self.text.len()
    }

    #[inline]
    fn precedes(&self, other: &Entry) -> bool {
        (self.order, &self.text) < (other.order, &other.text)
    }

    fn encode(&self, before: &Entry, bytes: &mut Vec<u8>) {
        varint::put(bytes, self.order.wrapping_sub(before.order));
        varint::put(bytes, self.number);
        varint::put(bytes, self.count);
        varint::put_string(bytes, self.text.as_bytes());
    }

    fn decode(before: &Entry, cursor: &mut Cursor<'_>) -> Option<Entry> {
        Some(Entry {
            order: before.order.wrapping_add(cursor.number()? as u32),
            number: cursor.number()? as u32,
            count: cursor.number()?,
            text: cursor.text()?.into(),
        })
    }

    fn sort(entries: &mut [Entry]) {
        entries.sort_unstable_by(|a, b| {
            (a.order, &a.text, a.number).cmp(&(b.order, &b.text, b.number))
        });
    }
}

type Stream<T> = Box<dyn Iterator<Item = Result<T, Error>>>;

/// The distinct strings, in order of first appearance.
pub(crate) struct Dictionary {
    pub(crate) len: u32,
    storage: Storage,
}

enum Storage {
    Table(Strings, Vec<u64>),
    Sorted { rest: Stream<Entry>, taken: u32, last: Entry },
}

impl Dictionary {
    /// The string with this `number` and its count. The numbers that are asked for must not fall.
    #[inline]
    pub(crate) fn get(&mut self, number: u32) -> Result<(&str, u64), Error> {
        match &mut self.storage {
            Storage::Table(strings, counts) => Ok((
                strings.get(number as usize),
                counts.get(number as usize).copied().unwrap_or(0),
            )),
            Storage::Sorted { rest, taken, last } => {
                while *taken <= number {
                    (*last, *taken) = (rest.next().ok_or_else(Spool::changed)??, *taken + 1);
                }
                Ok((&last.text, last.count))
            }
        }
    }
}

/// Turns provisional numbers into final ones. They must be asked for epoch by epoch.
#[derive(Default)]
pub(super) struct Renumbering {
    /// The final number below each provisional one. `None` if they are the same.
    ranks: Option<Stream<u64>>,
    epochs: vec::IntoIter<Range<u32>>,
    epoch: Range<u32>,
    /// The final numbers of that epoch.
    table: Vec<u32>,
}

impl Renumbering {
    #[inline]
    pub(super) fn get(&mut self, number: u32) -> Result<u32, Error> {
        let Some(ranks) = &mut self.ranks else { return Ok(number) };
        while !self.epoch.contains(&number) {
            self.epoch = self.epochs.next().ok_or_else(Spool::changed)?;
            let ranks = ranks.take(self.epoch.len()).map(|rank| Ok(rank? as u32));
            self.table = ranks.collect::<Result<_, Error>>()?;
        }
        self.table.get((number - self.epoch.start) as usize).copied().ok_or_else(Spool::changed)
    }
}
