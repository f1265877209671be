//! Numbers the caller's names from 0, and finds a name's number.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use crate::memory::{self, held};
use crate::{Error, NONE};

/// A list of distinct names, with a hash table of their places.
///
/// The standard map would need a second copy of each name, and so `Clone`.
/// Each call must be given the same hasher.
#[derive(Clone)]
pub(super) struct Names<T> {
    list: Vec<T>,
    /// None, or a power of two that is at most three quarters full. Probing is linear.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
struct Slot {
    /// A place in the list, or [`NONE`].
    number: u32,
    /// Spares most comparisons of names, and all hashing when the table grows.
    hash: u32,
}

/// The most names that a table with hashes of 32 bits can hold.
const MOST: u64 = 3 << 30;

/// 32 bits that each depend on the whole hash, since some hashers leave half of it weak.
#[inline]
fn short_hash(name: &(impl Hash + ?Sized), hasher: &impl BuildHasher) -> u32 {
    (hasher.hash_one(name).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl<T> Names<T> {
    pub(super) fn new() -> Names<T> {
        Names { list: Vec::new(), slots: Vec::new() }
    }

    /// By number.
    #[inline]
    pub(super) fn list(&self) -> &[T] {
        &self.list
    }

    /// The number of `name`, if it has one. Expected O(1).
    #[inline]
    pub(super) fn number<Q>(&self, name: &Q, hasher: &impl BuildHasher) -> Option<u32>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.find(short_hash(name, hasher), |other| other.borrow() == name)
    }

    /// The number of `name`, which is the next one if it is new. Amortised, expected O(1).
    pub(super) fn add(&mut self, name: T, hasher: &impl BuildHasher) -> Result<u32, Error>
    where
        T: Hash + Eq,
    {
        let hash: u32 = short_hash(&name, hasher);
        if let Some(number) = self.find(hash, |other| *other == name) {
            return Ok(number);
        }
        let number: usize = self.list.len();
        Error::check_limit("names", number + 1, MOST)?;
        if number >= self.slots.len() / 4 * 3 {
            let empty = Slot { number: NONE, hash: 0 };
            let grown: Vec<Slot> = memory::filled(empty, (2 * self.slots.len()).max(8))?;
            let old: Vec<Slot> = std::mem::replace(&mut self.slots, grown);
            old.into_iter().filter(|slot| slot.number != NONE).for_each(|slot| self.put(slot));
        }
        memory::push(&mut self.list, name)?;
        self.put(Slot { number: number as u32, hash });
        Ok(number as u32)
    }

    #[inline]
    fn find(&self, hash: u32, is_it: impl Fn(&T) -> bool) -> Option<u32> {
        let mask: usize = self.slots.len().checked_sub(1)?;
        let mut place: usize = hash as usize;
        loop {
            let slot: Slot = self.slots[place & mask];
            let name: &T = self.list.get(slot.number as usize)?;
            if slot.hash == hash && is_it(name) {
                return Some(slot.number);
            }
            place = place.wrapping_add(1);
        }
    }

    fn put(&mut self, slot: Slot) {
        let mask: usize = self.slots.len() - 1;
        let mut place: usize = slot.hash as usize & mask;
        while self.slots[place].number != NONE {
            place = (place + 1) & mask;
        }
        self.slots[place] = slot;
    }

    /// The bytes that it holds on the heap, without what the names themselves hold there.
    pub(super) fn heap_size(&self) -> usize {
        held(&self.list) + held(&self.slots)
    }
}
