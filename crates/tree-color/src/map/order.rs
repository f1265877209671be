//! A list that tells in O(1) which of two items comes first, while items are put in anywhere.
//!
//! This is the simpler algorithm of Dietz and Sleator, *Two Algorithms for Maintaining Order
//! in a List*. The list is a circle, and its items have rising labels on a circle of 2^64.
//! A new item takes the middle of a gap. Where the labels are crowded, the nearest ones are
//! first spread out, which takes O(log n) amortised as long as n² < 2^64.

use super::list::push;
use crate::memory::held;

/// An item's number. They count up as items are added, from the [`HEAD`].
pub(super) type Item = u32;

/// The item that comes before all others.
pub(super) const HEAD: Item = 0;

#[derive(Clone)]
pub(super) struct OrderList {
    /// By item, as is `next`. They are apart because comparisons read only the labels.
    labels: Vec<u64>,
    next: Vec<Item>,
}

impl OrderList {
    /// A list of the [`HEAD`] alone.
    pub(super) fn new() -> OrderList {
        OrderList { labels: vec![0], next: vec![HEAD] }
    }

    /// A number that is lower for earlier items. It holds until the next insertion.
    #[inline]
    pub(super) fn rank(&self, item: Item) -> u64 {
        self.labels[item as usize].wrapping_sub(self.labels[HEAD as usize])
    }

    /// Adds an item straight after `before`.
    pub(super) fn insert_after(&mut self, before: Item) -> Item {
        let start: u64 = self.labels[before as usize];
        let distance = |list: &OrderList, item: Item| {
            if item == before { u64::MAX } else { list.labels[item as usize].wrapping_sub(start) }
        };
        // The first item that is `count` places on, and more than `count`² labels.
        let (mut count, mut end): (u64, Item) = (1, self.next[before as usize]);
        while end != before && distance(self, end) <= count * count {
            (count, end) = (count + 1, self.next[end as usize]);
        }
        let gap: u64 = distance(self, end) / count;
        let mut item: Item = before;
        for place in 1..count {
            item = self.next[item as usize];
            self.labels[item as usize] = start.wrapping_add(gap * place);
        }
        let new: Item = self.labels.len() as Item;
        push(&mut self.labels, start.wrapping_add(gap / 2));
        let after: Item = std::mem::replace(&mut self.next[before as usize], new);
        push(&mut self.next, after);
        new
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.labels) + held(&self.next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_follow_the_list_wherever_items_are_crowded_in() {
        let places: [fn(usize) -> usize; 4] =
            [|_| 0, |len| len - 1, |len| len / 2, |len| len * len * 7919 % 10_007 % len];
        for place in places {
            let (mut list, mut plain) = (OrderList::new(), vec![HEAD]);
            for _ in 0..3000 {
                let at = place(plain.len());
                plain.insert(at + 1, list.insert_after(plain[at]));
                assert!(plain.is_sorted_by(|&a, &b| list.rank(a) < list.rank(b)));
            }
        }
    }
}
