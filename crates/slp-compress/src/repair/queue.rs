//! Finds a most frequent pair in amortised constant time.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::numbers::PairId;

/// A priority queue for counts that only fall, and whose maximum never rises.
///
/// It is not told when a count falls. A pair stays in the bucket of its old
/// count until that bucket's turn comes, and then moves down.
///
/// Among equals the pair that has waited longest goes first, so that a long
/// repeat becomes a balanced tree and not a chain.
pub(super) struct Queue {
    /// A bucket for each count below √N. Empty ones are dropped from the top.
    buckets: Vec<VecDeque<PairId>>,
    /// The O(√N) pairs with larger counts, of which only O(√N) are ever taken.
    frequent: Vec<PairId>,
}

impl Queue {
    pub(super) fn new(text_len: usize) -> Queue {
        Queue { buckets: vec![VecDeque::new(); text_len.isqrt() + 2], frequent: Vec::new() }
    }

    #[inline]
    pub(super) fn push(&mut self, pair: PairId, count: u32) {
        match self.buckets.get_mut(count as usize) {
            Some(bucket) => bucket.push_back(pair),
            None => self.frequent.push(pair),
        }
    }

    /// Takes a pair with the highest count, if that is at least 2.
    pub(super) fn pop(&mut self, count: impl Fn(PairId) -> u32) -> Option<PairId> {
        self.frequent.retain(|&pair| {
            let bucket: Option<&mut VecDeque<PairId>> = self.buckets.get_mut(count(pair) as usize);
            bucket.map(|bucket| bucket.push_back(pair)).is_none()
        });
        let best = (0..self.frequent.len()).min_by_key(|&i| Reverse(count(self.frequent[i])));
        if let Some(index) = best {
            return Some(self.frequent.remove(index));
        }
        while let top @ 2.. = self.buckets.len() - 1 {
            let Some(pair) = self.buckets[top].pop_front() else {
                self.buckets.pop();
                continue;
            };
            match count(pair) as usize {
                ..2 => {}
                count if count == top => return Some(pair),
                count => self.buckets[count].push_back(pair),
            }
        }
        None
    }
}
