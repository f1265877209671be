//! Replaces many pairs in one sweep, with no branch on the data.

use std::hint::select_unpredictable as select;

use super::SCRAMBLE;
use crate::repair::SEPARATOR;

/// Two neighbouring symbols.
pub(super) type Digram = [u32; 2];

/// The replacement of a pair that has none. It ranks after every real one.
const KEEP: u32 = u32::MAX;

/// The table has this many slots for each pair, so that few pairs collide.
const SLOTS_PER_PAIR: usize = 8;
const MIN_SLOTS: usize = 1024;

#[derive(Clone, Copy)]
struct Slot {
    pair: Digram,
    symbol: u32,
}

/// Pairs that are replaced together. Where two overlap, the lower new symbol wins.
pub(super) struct Round {
    /// A hash table with no probing.
    slots: Vec<Slot>,
    multiplier: u64,
}

impl Round {
    /// An empty round with room for about `capacity` pairs. Each `seed` has its own collisions.
    pub(super) fn new(capacity: usize, seed: u32) -> Round {
        let empty = Slot { pair: [SEPARATOR; 2], symbol: KEEP };
        Round {
            slots: vec![empty; (capacity * SLOTS_PER_PAIR).max(MIN_SLOTS)],
            multiplier: SCRAMBLE.wrapping_pow(seed + 1),
        }
    }

    /// Whether `pair` can be added. If not, it has to wait for another round.
    pub(super) fn has_room_for(&self, pair: Digram) -> bool {
        self.slots[self.index(pair)].symbol == KEEP
    }

    /// Has `pair` replaced by `symbol`, in place of any pair with the same slot.
    pub(super) fn set(&mut self, pair: Digram, symbol: u32) {
        let index: usize = self.index(pair);
        self.slots[index] = Slot { pair, symbol };
    }

    pub(super) fn remove(&mut self, pair: Digram) {
        self.set(pair, KEEP);
    }

    /// Has the effect of replacing each pair in turn, in the order of their new symbols.
    pub(super) fn apply(&self, text: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        scratch.resize(text.len().max(scratch.len()), KEEP);
        let replacements: &mut [u32] = &mut scratch[..text.len()];
        let Some(last) = replacements.last_mut() else { return };
        *last = KEEP;

        // From the right: a pair gives way to a better one just after it.
        let mut next: u32 = KEEP;
        for (&pair, replacement) in text.array_windows::<2>().zip(replacements.iter_mut()).rev() {
            let slot: Slot = self.slots[self.index(pair)];
            let symbol: u32 = select(key(slot.pair) == key(pair), slot.symbol, KEEP);
            next = select(next < symbol, KEEP, symbol);
            *replacement = next;
        }

        // From the left: a pair that is replaced swallows the next symbol.
        let (mut len, mut swallowed): (usize, bool) = (0, false);
        let symbols: &mut [u32] = text;
        for (position, &replacement) in replacements.iter().enumerate() {
            let replaced: bool = replacement != KEEP;
            symbols[len] = select(replaced, replacement, symbols[position]);
            len += usize::from(!swallowed);
            swallowed = replaced & !swallowed;
        }
        text.truncate(len);
    }

    #[inline]
    fn index(&self, pair: Digram) -> usize {
        let hash: u64 = key(pair).wrapping_mul(self.multiplier);
        ((u128::from(hash) * self.slots.len() as u128) >> u64::BITS) as usize
    }
}

/// A pair as one word.
#[inline]
pub(super) fn key([left, right]: Digram) -> u64 {
    u64::from(left) | u64::from(right) << u32::BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every text of up to 8 symbols out of 3, with overlapping pairs and runs.
    #[test]
    fn a_round_replaces_as_its_pairs_would_in_turn() {
        let pairs = [[0, 1], [2, 2], [1, 2], [2, 0], [1, 0], [0, 0]];
        let mut round = Round::new(pairs.len(), 0);
        for (symbol, pair) in (3..).zip(pairs) {
            assert!(round.has_room_for(pair));
            round.set(pair, symbol);
        }
        let mut scratch = Vec::new();
        for len in (0..=8).rev() {
            for code in 0..3u32.pow(len) {
                let mut text: Vec<u32> = (0..len).map(|digit| code / 3u32.pow(digit) % 3).collect();
                let mut expected = text.clone();
                for (symbol, pair) in (3..).zip(pairs) {
                    while let Some(at) = expected.windows(2).position(|window| window == pair) {
                        expected.splice(at..at + 2, [symbol]);
                    }
                }
                round.apply(&mut text, &mut scratch);
                assert_eq!(text, expected);
            }
        }
    }
}
