//! Numbers the caller's names from 0, and finds a name's number.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use crate::Error;
use crate::hashing::{KeyHash, Table};

/// A list of distinct names. Each call must be given the same hasher.
#[derive(Clone)]
pub(super) struct Names<T>(Table<T>);

impl<T> Names<T> {
    pub(super) fn new() -> Names<T> {
        Names(Table::new())
    }

    /// By number.
    #[inline]
    pub(super) fn list(&self) -> &[T] {
        self.0.items()
    }

    /// The number of `name`, if it has one. Expected O(1).
    #[inline(always)]
    pub(super) fn number<Q>(&self, name: &Q, hasher: &impl BuildHasher) -> Option<u32>
    where
        T: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        let found = self.0.find(KeyHash::of(name, hasher), |other| other.borrow() == name);
        found.map(|(number, _)| number)
    }

    /// The bytes that it holds on the heap, without what the names themselves hold there.
    pub(super) fn heap_size(&self) -> usize {
        self.0.heap_size()
    }
}

impl<T: Hash + Eq> Names<T> {
    /// The number of `name`, which is the next one if it is new. Amortised, expected O(1).
    pub(super) fn add(&mut self, name: T, hasher: &impl BuildHasher) -> Result<u32, Error> {
        let hash = KeyHash::of(&name, hasher);
        match self.0.find(hash, |other| *other == name) {
            Some((number, _)) => Ok(number),
            None => self.0.push(hash, name, |name| KeyHash::of(name, hasher)),
        }
    }

    /// Gives back the room that was kept for more names. Expected O(1) a name.
    pub(super) fn shrink_to_fit(&mut self, hasher: &impl BuildHasher) -> Result<(), Error> {
        self.0.shrink_to_fit(|name| KeyHash::of(name, hasher))
    }
}
