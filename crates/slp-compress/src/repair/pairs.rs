//! The pairs that occur more than once: how often, and where.

use std::ops::Range;

use super::queue::Queue;
use super::text::Text;
use super::{PairId, Position, SEPARATOR, UNTRACKED};

/// An occurrence of a pair, among others that all share one of its two symbols.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub(super) position: Position,
    /// The symbol that is not shared.
    pub(super) partner: u32,
}

/// What is known of one partner while occurrences are sorted. All 0 in between.
#[derive(Clone, Copy, Default)]
struct Tally {
    occurrences: u32,
    pair: PairId,
}

/// The tracked pairs.
///
/// All occurrences of a pair arise at once, when the later of its symbols is
/// made. So its list is written once, in order, and is never edited: a reader
/// skips the entries that the text no longer bears out.
#[derive(Default)]
pub(super) struct Pairs {
    /// The number of occurrences of each pair that do not overlap.
    counts: Vec<u32>,
    /// The list of pair `p` is `positions[bounds[p]..bounds[p + 1]]`.
    bounds: Vec<u32>,
    positions: Vec<Position>,
    queue: Queue,
    tallies: Vec<Tally>,
}

impl Pairs {
    /// Starts afresh from a text with no gaps, whose symbols are below `alphabet`.
    pub(super) fn reset(&mut self, text: &mut Text, alphabet: u32) {
        let len = text.len() as usize;
        // The entry for `UNTRACKED` absorbs updates that would otherwise need a branch.
        self.counts = vec![0];
        self.bounds = vec![0, 0];
        self.queue = Queue::new(len);
        self.tallies.resize(alphabet as usize, Tally::default());
        // Each replacement adds at most two entries. The room for them also pays for
        // the part of this function's time that grows with the alphabet.
        let capacity: usize = (len + len.max(alphabet as usize) / 2).min(u32::MAX as usize);
        if self.positions.len() < capacity {
            self.positions = vec![0; capacity];
        }
        self.positions.truncate(capacity);

        // The lists overwrite the sorted positions, but never overtake them.
        let ends: Vec<u32> = sort_by_symbol(text, alphabet, &mut self.positions);
        let mut found: Vec<Occurrence> = Vec::new();
        let mut begin: usize = 0;
        for (symbol, end) in (0..).zip(ends) {
            let occurrence =
                |&position| Occurrence { position, partner: text.symbol(position + 1) };
            found.clear();
            found.extend(self.positions[begin..end as usize].iter().map(occurrence));
            self.track(text, symbol, &found);
            begin = end as usize;
        }
    }

    /// Whether this many more occurrences can be tracked.
    pub(super) fn has_room_for(&self, occurrences: usize) -> bool {
        self.used() as usize + occurrences <= self.positions.len()
    }

    /// Makes room for one more symbol.
    pub(super) fn add_symbol(&mut self) {
        self.tallies.push(Tally::default());
    }

    /// Takes a most frequent pair, unless none occurs twice.
    pub(super) fn pop(&mut self) -> Option<PairId> {
        self.queue.pop(|pair| self.counts[pair as usize])
    }

    /// The indexes of the [positions](Pairs::position) at which `pair` has ever begun.
    #[inline]
    pub(super) fn list(&self, pair: PairId) -> Range<usize> {
        self.bounds[pair as usize] as usize..self.bounds[pair as usize + 1] as usize
    }

    #[inline]
    pub(super) fn position(&self, index: usize) -> Position {
        self.positions[index]
    }

    /// Notes that `pair` occurs once less.
    #[inline]
    pub(super) fn lose(&mut self, pair: PairId) {
        let count: &mut u32 = &mut self.counts[pair as usize];
        *count = count.saturating_sub(1);
    }

    /// Starts to track the repeated pairs among `found`, which are in order of
    /// position and all have the symbol `shared` on the same side.
    pub(super) fn track(&mut self, text: &mut Text, shared: u32, found: &[Occurrence]) {
        if found.len() < 2 {
            return;
        }
        let found = found.iter().filter(|occurrence| occurrence.partner != SEPARATOR);
        for occurrence in found.clone() {
            self.tallies[occurrence.partner as usize].occurrences += 1;
        }
        for &Occurrence { position, partner } in found {
            let Tally { occurrences, mut pair } = self.tallies[partner as usize];
            if pair == UNTRACKED && occurrences > 1 {
                pair = self.counts.len() as PairId;
                self.counts.push(occurrences);
                self.bounds.push(self.used() + occurrences);
            }
            let is_last: bool = occurrences == 1;
            self.tallies[partner as usize] = if is_last {
                Tally::default()
            } else {
                Tally { occurrences: occurrences - 1, pair }
            };
            if pair == UNTRACKED {
                continue;
            }
            text.set_pair(position, pair);
            self.positions[(self.bounds[pair as usize + 1] - occurrences) as usize] = position;
            if is_last {
                if partner == shared {
                    self.counts[pair as usize] = self.count_without_overlaps(text, pair);
                }
                self.queue.push(pair, self.counts[pair as usize]);
            }
        }
    }

    /// How many times a pair of equal symbols can be replaced: `aaa` holds `aa` once.
    fn count_without_overlaps(&self, text: &Text, pair: PairId) -> u32 {
        let mut count: u32 = 0;
        let mut taken: Option<Position> = None;
        for &position in &self.positions[self.list(pair)] {
            if taken != Some(position) {
                taken = Some(text.next(position));
                count += 1;
            }
        }
        count
    }

    fn used(&self) -> u32 {
        self.bounds[self.bounds.len() - 1]
    }
}

/// Fills `sorted` with the positions of each symbol in turn, and returns where
/// each symbol's positions end.
fn sort_by_symbol(text: &Text, alphabet: u32, sorted: &mut [Position]) -> Vec<u32> {
    let positions = (0..text.len()).filter(|&position| text.symbol(position) != SEPARATOR);
    let mut next: Vec<u32> = vec![0; alphabet as usize];
    for position in positions.clone() {
        next[text.symbol(position) as usize] += 1;
    }
    let mut total: u32 = 0;
    for slot in &mut next {
        total += std::mem::replace(slot, total);
    }
    for position in positions {
        let slot: &mut u32 = &mut next[text.symbol(position) as usize];
        sorted[*slot as usize] = position;
        *slot += 1;
    }
    next
}
