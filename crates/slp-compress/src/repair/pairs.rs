//! The pairs that occur more than once: how often, and where.

use std::ops::Range;

use super::lists::Lists;
use super::numbers::{LOOKAHEAD, PairId, Position, SEPARATOR};
use super::queue::Queue;
use super::text::Text;

/// The other symbol of a pair, beside the one that a whole batch of pairs shares.
#[derive(Clone, Copy)]
pub(super) enum Partner {
    Left(u32),
    Right(u32),
}

impl Partner {
    fn index(self) -> usize {
        match self {
            Partner::Left(symbol) => 2 * symbol as usize,
            Partner::Right(symbol) => 2 * symbol as usize + 1,
        }
    }
}

/// What the current batch has seen of one partner.
#[derive(Clone, Copy, Default)]
enum Seen {
    #[default]
    Never,
    Once(Position),
    Often(PairId),
}

/// The tracked pairs.
///
/// All occurrences of a pair arise in one *batch*, when the later of its symbols is
/// made. The pairs of a batch share that symbol, so an array finds them by the other.
pub(super) struct Pairs {
    /// The number of occurrences of each pair that do not overlap.
    counts: Vec<u32>,
    lists: Lists,
    queue: Queue,
    seen: Vec<Seen>,
    /// The partners that the current batch has seen.
    partners: Vec<Partner>,
}

impl Pairs {
    /// Finds the repeated pairs of a text whose symbols are below `alphabet`.
    pub(super) fn new(text: &mut Text, alphabet: u32) -> Pairs {
        let (lists, ends) = Lists::sorted_by_symbol(text, alphabet);
        let mut pairs = Pairs {
            // The entry for `UNTRACKED` absorbs updates that would otherwise need a branch.
            counts: vec![0],
            lists,
            queue: Queue::new(text.len() as usize),
            seen: vec![Seen::Never; 2 * alphabet as usize],
            partners: Vec::new(),
        };
        let mut begin: usize = 0;
        for (symbol, end) in (0..).zip(ends) {
            for index in begin..end as usize {
                let position: Position = pairs.visit(text, index);
                pairs.gain(text, position, Partner::Right(text.symbol(position + 1)));
            }
            pairs.end_batch(text, symbol);
            begin = end as usize;
        }
        pairs
    }

    /// Takes a most frequent pair, unless none occurs twice, and makes room for its symbol.
    pub(super) fn pop(&mut self) -> Option<PairId> {
        self.seen.extend([Seen::Never; 2]);
        self.queue.pop(|pair| self.counts[pair as usize])
    }

    /// The entries to [visit](Pairs::visit) for the places where `pair` is or was.
    pub(super) fn entries(&self, pair: PairId) -> Range<usize> {
        self.lists.entries(pair)
    }

    /// The position in an entry. Those of the next entries are fetched meanwhile.
    #[inline]
    pub(super) fn visit(&self, text: &Text, entry: usize) -> Position {
        text.prefetch(self.lists.position(entry + LOOKAHEAD));
        self.lists.position(entry)
    }

    /// Notes that `pair` occurs once less.
    #[inline]
    pub(super) fn lose(&mut self, pair: PairId) {
        let count: &mut u32 = &mut self.counts[pair as usize];
        *count = count.saturating_sub(1);
    }

    /// Notes that a pair of the current batch begins at `position`, which is so far
    /// untracked. The occurrences of each pair must come from left to right.
    #[inline(always)]
    pub(super) fn gain(&mut self, text: &mut Text, position: Position, partner: Partner) {
        if let Partner::Left(SEPARATOR) | Partner::Right(SEPARATOR) = partner {
            return;
        }
        let seen: &mut Seen = &mut self.seen[partner.index()];
        match *seen {
            Seen::Never => {
                *seen = Seen::Once(position);
                self.partners.push(partner);
            }
            Seen::Once(first) => {
                let pair = self.counts.len() as PairId;
                *seen = Seen::Often(pair);
                self.counts.push(0);
                self.record(text, first, pair);
                self.record(text, position, pair);
            }
            Seen::Often(pair) => self.record(text, position, pair),
        }
    }

    #[inline(always)]
    fn record(&mut self, text: &mut Text, position: Position, pair: PairId) {
        text.set_pair(position, pair);
        self.counts[pair as usize] += 1;
        self.lists.push(pair, position);
    }

    /// Queues the repeated pairs of the batch that shares `symbol`. Positions may move.
    pub(super) fn end_batch(&mut self, text: &mut Text, symbol: u32) {
        let first: usize = self.lists.len();
        self.lists.commit(text, &self.counts);
        for partner in self.partners.drain(..) {
            let seen: Seen = std::mem::take(&mut self.seen[partner.index()]);
            let (Partner::Left(other) | Partner::Right(other)) = partner;
            if other == symbol
                && let Seen::Often(pair) = seen
            {
                let positions = self.lists.entries(pair).map(|entry| self.lists.position(entry));
                self.counts[pair as usize] = count_without_overlaps(text, positions);
            }
        }
        for pair in first..self.counts.len() {
            self.queue.push(pair as PairId, self.counts[pair]);
        }
    }
}

/// How many times a pair of equal symbols can be replaced: `aaa` holds `aa` once.
fn count_without_overlaps(text: &Text, positions: impl Iterator<Item = Position>) -> u32 {
    let mut count: u32 = 0;
    let mut taken: Option<Position> = None;
    for position in positions {
        if taken != Some(position) {
            taken = Some(text.next(position));
            count += 1;
        }
    }
    count
}
