//! A list of items, with a hash table of their places.
//!
//! A bucket holds six places and their tags in half a cache line, so nearly every search
//! reads one bucket and one item, and the processor guesses its branches. An item whose
//! bucket is full goes on to the next. As in Folly's F14, each bucket counts the items that
//! went past it: a search ends at a count of zero, and a removal leaves no tombstone.

use super::tags::{KeyHash, Tags};
use crate::Error;
use crate::memory::{self, held};

const BUCKET_LEN: usize = 6;

/// The most items to a bucket, on average. One in twenty then lies beyond its own.
const LOAD: usize = 4;

/// The tags' spare byte is the count of items that went past. Once it is 255 it stays so.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Bucket {
    tags: Tags,
    places: [u32; BUCKET_LEN],
}

/// The caller hashes and compares, and must give the same hash for an item each time.
#[derive(Clone)]
pub(crate) struct Table<T> {
    items: Vec<T>,
    buckets: Vec<Bucket>,
}

impl<T> Table<T> {
    pub(crate) fn new() -> Table<T> {
        Table { items: Vec::new(), buckets: Vec::new() }
    }

    /// By place.
    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// The item with this `hash` for which `is_it` holds, and its place. Expected O(1).
    #[inline(always)]
    pub(crate) fn find(&self, hash: KeyHash, is_it: impl Fn(&T) -> bool) -> Option<(u32, &T)> {
        let home: usize = hash.bucket(self.buckets.len());
        let mut at: usize = home;
        loop {
            let bucket: &Bucket = self.buckets.get(at)?;
            for lane in bucket.tags.matches(hash) {
                let place: u32 = *bucket.places.get(lane)?;
                let item: &T = self.items.get(place as usize)?;
                if is_it(item) {
                    return Some((place, item));
                }
            }
            at = self.after(at);
            if bucket.tags.spare() == 0 || at == home {
                return None;
            }
        }
    }

    /// Adds an item that the table lacks, at the last place. Amortised, expected O(1).
    pub(crate) fn push(
        &mut self,
        hash: KeyHash,
        item: T,
        hash_of: impl Fn(&T) -> KeyHash,
    ) -> Result<u32, Error> {
        let place: usize = self.items.len();
        Error::check_limit("names or keys in one table", place + 1, u32::MAX.into())?;
        if place >= self.buckets.len() * LOAD {
            self.rehash((2 * self.buckets.len()).max(4), hash_of)?;
        }
        if place == self.items.capacity() {
            memory::reserve(&mut self.items, place / 2 + 4)?;
        }
        self.items.push(item);
        self.link(hash, place as u32);
        Ok(place as u32)
    }

    /// Takes out the item at `place`, and moves the last one there. Amortised, expected O(1).
    pub(crate) fn swap_remove(&mut self, place: u32, hash_of: impl Fn(&T) -> KeyHash) -> T {
        let last: u32 = self.items.len() as u32 - 1;
        self.unlink(hash_of(&self.items[place as usize]), place);
        if place != last {
            let hash: KeyHash = hash_of(&self.items[last as usize]);
            self.unlink(hash, last);
            self.link(hash, place);
        }
        let item: T = self.items.swap_remove(place as usize);
        if 4 * self.items.len() < self.buckets.len() * LOAD {
            // If smaller buckets are refused, the present ones still serve.
            _ = self.shrink_to_fit(hash_of);
        }
        item
    }

    /// Gives back the room that was kept for more items. Expected O(1) an item.
    pub(crate) fn shrink_to_fit(&mut self, hash_of: impl Fn(&T) -> KeyHash) -> Result<(), Error> {
        self.items.shrink_to_fit();
        self.rehash(self.items.len().div_ceil(LOAD), hash_of)
    }

    /// The bytes that it holds on the heap, without what the items themselves hold there.
    pub(crate) fn heap_size(&self) -> usize {
        held(&self.items) + held(&self.buckets)
    }

    fn rehash(&mut self, buckets: usize, hash_of: impl Fn(&T) -> KeyHash) -> Result<(), Error> {
        self.buckets = memory::filled(Bucket::default(), buckets)?;
        for place in 0..self.items.len() {
            self.link(hash_of(&self.items[place]), place as u32);
        }
        Ok(())
    }

    #[inline]
    fn after(&self, bucket: usize) -> usize {
        if bucket + 1 == self.buckets.len() { 0 } else { bucket + 1 }
    }

    /// Enters `place` in the first bucket with room, from its own on.
    #[inline]
    fn link(&mut self, hash: KeyHash, place: u32) {
        let mut at: usize = hash.bucket(self.buckets.len());
        loop {
            let Bucket { tags, places } = &mut self.buckets[at];
            let lane: usize = tags.first_empty();
            if lane < BUCKET_LEN {
                places[lane] = place;
                *tags = tags.with(lane, hash);
                return;
            }
            *tags = tags.with_spare(tags.spare().saturating_add(1));
            at = self.after(at);
        }
    }

    /// Undoes [`link`](Self::link).
    fn unlink(&mut self, hash: KeyHash, place: u32) {
        let mut at: usize = hash.bucket(self.buckets.len());
        for _ in 0..self.buckets.len() {
            let Bucket { tags, places } = &mut self.buckets[at];
            if let Some(lane) = tags.matches(hash).find(|&lane| places[lane] == place) {
                *tags = tags.without(lane);
                return;
            }
            if tags.spare() != u8::MAX {
                *tags = tags.with_spare(tags.spare().saturating_sub(1));
            }
            at = self.after(at);
        }
    }
}
