//! The positions of each pair, all in one array.

use std::ops::Range;

use super::numbers::{PairId, Position, SEPARATOR, UNTRACKED};
use super::text::Text;

#[derive(Clone, Copy)]
struct Occurrence {
    pair: PairId,
    position: Position,
}

/// A list is written once, from left to right, and is never edited: a reader skips
/// the entries that the text no longer bears out.
pub(super) struct Lists {
    /// The list of pair `p` is `positions[bounds[p]..bounds[p + 1]]`.
    bounds: Vec<u32>,
    positions: Vec<Position>,
    /// Entries of the pairs that have no list yet.
    pending: Vec<Occurrence>,
}

impl Lists {
    /// No lists, and in their room the positions of each symbol in turn. Also returns
    /// where each symbol's positions end. The lists that are made from these entries
    /// overwrite them, but never overtake them.
    pub(super) fn sorted_by_symbol(text: &Text, alphabet: u32) -> (Lists, Vec<u32>) {
        let symbols = (0..text.len()).filter(|&position| text.symbol(position) != SEPARATOR);
        let mut cursors: Vec<u32> = vec![0; alphabet as usize];
        for position in symbols.clone() {
            cursors[text.symbol(position) as usize] += 1;
        }
        sizes_to_starts(&mut cursors, 0);
        let mut positions: Vec<Position> = vec![0; capacity(text, 0)];
        for position in symbols {
            append(&mut positions, &mut cursors[text.symbol(position) as usize], position);
        }
        (Lists { bounds: vec![0, 0], positions, pending: Vec::new() }, cursors)
    }

    /// The number of lists, with the empty one of `UNTRACKED`.
    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(super) fn entries(&self, pair: PairId) -> Range<usize> {
        self.bounds[pair as usize] as usize..self.bounds[pair as usize + 1] as usize
    }

    /// The position in an entry. Past the last list it means nothing.
    #[inline]
    pub(super) fn position(&self, entry: usize) -> Position {
        self.positions.get(entry).copied().unwrap_or(0)
    }

    /// Adds an entry for a pair that has no list yet.
    #[inline]
    pub(super) fn push(&mut self, pair: PairId, position: Position) {
        self.pending.push(Occurrence { pair, position });
    }

    /// Makes the lists of the new pairs. `sizes` has a place for every pair, and
    /// there the number of entries of each new one.
    pub(super) fn commit(&mut self, text: &mut Text, sizes: &[u32]) {
        let first: usize = self.len();
        let used: u32 = self.bounds[first];
        self.bounds.extend_from_slice(&sizes[first..]);
        if used as usize + self.pending.len() > self.positions.len() {
            self.pending = Vec::new();
            return self.rebuild(text);
        }
        sizes_to_starts(&mut self.bounds[first + 1..], used);
        for Occurrence { pair, position } in self.pending.drain(..) {
            append(&mut self.positions, &mut self.bounds[pair as usize + 1], position);
        }
    }

    /// Writes all lists again from the text, without their stale entries. The text's
    /// gaps are closed too, which brings neighbours back into one cache line.
    fn rebuild(&mut self, text: &mut Text) {
        text.close_gaps();
        self.positions.truncate(capacity(text, self.len()));
        let tracked = (0..text.len()).filter(|&position| text.pair(position) != UNTRACKED);
        self.bounds.fill(0);
        for position in tracked.clone() {
            self.bounds[text.pair(position) as usize + 1] += 1;
        }
        sizes_to_starts(&mut self.bounds, 0);
        for position in tracked {
            append(
                &mut self.positions,
                &mut self.bounds[text.pair(position) as usize + 1],
                position,
            );
        }
    }
}

/// Room for an entry at each position, and so many more that the replacements
/// which fill it, with two entries each, pay for a rebuild.
fn capacity(text: &Text, lists: usize) -> usize {
    let len = text.len() as usize;
    len + len.max(lists) / 2
}

/// Replaces each size by the place where its part begins, if the first begins at `start`.
fn sizes_to_starts(sizes: &mut [u32], mut start: u32) {
    for size in sizes {
        start += std::mem::replace(size, start);
    }
}

#[inline]
fn append(positions: &mut [Position], cursor: &mut u32, position: Position) {
    positions[*cursor as usize] = position;
    *cursor += 1;
}
