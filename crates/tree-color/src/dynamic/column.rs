//! One colour's word for each cluster, most of which may be zero.

use std::hash::{BuildHasher, RandomState};

use crate::memory;
use crate::{ClusterId, Error, NONE};

/// A table of the words that are not zero, or an array of them all.
#[derive(Clone, Debug)]
pub(super) enum Column {
    Sparse(Table),
    /// By cluster.
    Dense(Box<[u64]>),
}

impl Column {
    /// A column of zeros that takes no room.
    pub(super) fn sparse() -> Column {
        Column::Sparse(Table { slots: Box::new([]), len: 0 })
    }

    /// A column of zeros that takes a word for each cluster.
    pub(super) fn dense(clusters: usize) -> Result<Column, Error> {
        Ok(Column::Dense(memory::zeroed(clusters)?.into()))
    }

    /// Makes room for `more` words, so that [`set`](Self::set) cannot fail.
    #[inline]
    pub(super) fn reserve(
        &mut self,
        more: usize,
        clusters: usize,
        hasher: Hasher,
    ) -> Result<(), Error> {
        match self {
            Column::Sparse(table) if 2 * (table.len as usize + more) > table.slots.len() => {
                self.grow(more, clusters, hasher)
            }
            _ => Ok(()),
        }
    }

    /// Moves to a larger table, or to an array once that is at most twice the size.
    #[cold]
    fn grow(&mut self, more: usize, clusters: usize, hasher: Hasher) -> Result<(), Error> {
        let slots: usize = (2 * (self.words().count() + more)).next_power_of_two();
        let mut grown: Column = if 2 * slots * size_of::<Slot>() >= clusters * size_of::<u64>() {
            Column::dense(clusters)?
        } else {
            Column::Sparse(Table { slots: memory::filled(Slot::EMPTY, slots)?.into(), len: 0 })
        };
        self.words().for_each(|(cluster, word)| grown.set(cluster, word, hasher));
        *self = grown;
        Ok(())
    }

    /// Stores `word`. If the old one is zero, room has been [reserved](Self::reserve).
    #[inline]
    pub(super) fn set(&mut self, cluster: ClusterId, word: u64, hasher: Hasher) {
        match self {
            Column::Sparse(table) => table.set(cluster, word, hasher),
            Column::Dense(words) => words[cluster as usize] = word,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, cluster: ClusterId, hasher: Hasher) -> u64 {
        match self {
            Column::Sparse(table) => table.get(cluster, hasher),
            Column::Dense(words) => words[cluster as usize],
        }
    }

    /// The words that are not zero, in no order.
    pub(super) fn words(&self) -> impl Iterator<Item = (ClusterId, u64)> {
        let (slots, words): (&[Slot], &[u64]) = match self {
            Column::Sparse(table) => (&table.slots, &[]),
            Column::Dense(words) => (&[], words),
        };
        let slots = slots.iter().map(|slot| (slot.cluster, slot.word));
        slots.chain((0..).zip(words.iter().copied())).filter(|&(_, word)| word != 0)
    }

    pub(super) fn heap_size(&self) -> usize {
        match self {
            Column::Sparse(table) => size_of_val(&*table.slots),
            Column::Dense(words) => size_of_val(&**words),
        }
    }
}

/// Open addressing with linear probing, at most half full.
///
/// The standard map keeps its control bytes apart from its entries, which would
/// cost a search one more cache miss on each level.
#[derive(Clone, Debug)]
pub(super) struct Table {
    /// None, or a power of two.
    slots: Box<[Slot]>,
    len: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Slot {
    word: u64,
    cluster: ClusterId,
}

impl Slot {
    const EMPTY: Slot = Slot { word: 0, cluster: NONE };
}

impl Table {
    /// The slot that has `cluster`, or the empty one that would. Out of range if there are none.
    #[inline(always)]
    fn find(&self, cluster: ClusterId, hasher: Hasher) -> usize {
        let mask: usize = self.slots.len().wrapping_sub(1);
        let mut place: usize = hasher.home(cluster, self.slots.len());
        // One branch for both tests, since only a collision is rare.
        while self
            .slots
            .get(place)
            .is_some_and(|slot| (slot.cluster ^ cluster).min(!slot.cluster) != 0)
        {
            place = (place + 1) & mask;
        }
        place
    }

    #[inline(always)]
    pub(super) fn get(&self, cluster: ClusterId, hasher: Hasher) -> u64 {
        self.slots.get(self.find(cluster, hasher)).map_or(0, |slot| slot.word)
    }

    #[inline]
    fn set(&mut self, cluster: ClusterId, word: u64, hasher: Hasher) {
        let mut hole: usize = self.find(cluster, hasher);
        self.len = self.len + u32::from(word != 0) - u32::from(self.slots[hole].word != 0);
        if word != 0 {
            self.slots[hole] = Slot { word, cluster };
            return;
        }
        // Later entries move back into the hole if a search for them would pass it.
        let mask: usize = self.slots.len() - 1;
        let mut place: usize = (hole + 1) & mask;
        while self.slots[place].word != 0 {
            let home: usize = hasher.home(self.slots[place].cluster, self.slots.len());
            if place.wrapping_sub(home) & mask >= place.wrapping_sub(hole) & mask {
                self.slots[hole] = self.slots[place];
                hole = place;
            }
            place = (place + 1) & mask;
        }
        self.slots[hole] = Slot::EMPTY;
    }
}

/// Fibonacci hashing of clusters, with a random key against input that is chosen to collide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hasher(u32);

impl Hasher {
    pub(super) fn new() -> Hasher {
        Hasher(RandomState::new().hash_one(()) as u32)
    }

    /// Where the search for `cluster` starts, among so many `slots`.
    #[inline(always)]
    fn home(self, cluster: ClusterId, slots: usize) -> usize {
        let hash: u32 = (cluster ^ self.0).wrapping_mul(0x9e37_79b9);
        ((u64::from(hash) * slots as u64) >> 32) as usize
    }
}
