//! Exact Re-Pair in linear time.
//!
//! The algorithm and its bound are those of Larsson and Moffat, *Off-line
//! dictionary-based compression* (2000). The data structures differ. Each position
//! knows the pair that begins there, and new pairs are sorted by their other
//! symbol, so there is no hash table. Occurrences lie in arrays and not in
//! linked lists, so the cache misses of a replacement overlap.

mod pairs;
mod queue;
mod text;

use slp::{Pair, RuleId, Slp};

use self::pairs::{Occurrence, Pairs};
use self::text::Text;
use crate::alphabet::Numbered;

/// A symbol that is never part of a pair. It parts strings that are reduced together.
pub(crate) const SEPARATOR: u32 = u32::MAX;

/// An index into the text. Deleted symbols keep theirs until the gaps are closed.
type Position = u32;

/// The number of a pair that occurs, or once occurred, more than once.
type PairId = u32;

/// Stands for every pair that has only ever occurred once.
const UNTRACKED: PairId = 0;

/// A string in which no pair repeats, and the rules that lead to it.
pub(crate) struct Reduced {
    /// Pair `i` defines the symbol `alphabet + i`.
    pub(crate) pairs: Vec<Pair>,
    pub(crate) text: Vec<u32>,
}

pub(crate) fn compress(Numbered { alphabet, text }: Numbered) -> Result<Slp, slp::Error> {
    let Reduced { pairs, text } = reduce(text, alphabet.len() as u32);
    let start: Vec<RuleId> = text.into_iter().map(RuleId::new).collect();
    Slp::from_parts(alphabet.into_symbols(), pairs, start)
}

/// Runs Re-Pair on fewer than 2^31 symbols, each a separator or below `alphabet`.
pub(crate) fn reduce(symbols: Vec<u32>, alphabet: u32) -> Reduced {
    let mut text = Text::new(symbols);
    let mut pairs = Pairs::default();
    pairs.reset(&mut text, alphabet);
    let mut state = RePair { text, pairs, replaced: Vec::new(), found: Vec::new() };
    let mut rules: Vec<Pair> = Vec::new();
    while let Some(pair) = state.pairs.pop() {
        let symbol: u32 = alphabet + rules.len() as u32;
        rules.push(state.replace(pair, symbol));
        if state.pairs.has_room_for(2 * state.replaced.len()) {
            state.track_neighbours(symbol);
        } else {
            // A quarter of the text has gone since the last fresh start, so these take
            // linear time in all. They also bring neighbours back into one cache line.
            state.text.close_gaps();
            state.pairs.reset(&mut state.text, symbol + 1);
        }
    }
    drop(state.pairs);
    Reduced { pairs: rules, text: state.text.into_symbols() }
}

struct RePair {
    text: Text,
    pairs: Pairs,
    /// Where the newest symbol stands.
    replaced: Vec<Position>,
    found: Vec<Occurrence>,
}

impl RePair {
    /// Replaces `pair` by `symbol` from left to right, and returns its two symbols.
    ///
    /// A run of k equal symbols holds ⌊k/2⌋ pairs, so it loses one with its end only
    /// if k is even. Walking the run to find out keeps the time linear: the runs
    /// of one symbol hold no more pairs than are being replaced here.
    fn replace(&mut self, pair: PairId, symbol: u32) -> Pair {
        let RePair { text, pairs, replaced, .. } = self;
        let mut rule = Pair::default();
        replaced.clear();
        for index in pairs.list(pair) {
            let first: Position = pairs.position(index);
            if !text.holds(first, pair) {
                continue;
            }
            let (before, second) = (text.previous(first), text.next(first));
            let after: Position = text.next(second);
            let (left, right) = (text.symbol(first), text.symbol(second));
            if text.symbol(before) != left || text.run_is_even(first, Text::previous) {
                pairs.lose(text.pair(before));
            }
            if text.symbol(after) != right || left == right || text.run_is_even(second, Text::next)
            {
                pairs.lose(text.pair(second));
            }
            text.set_pair(before, UNTRACKED);
            text.merge([first, second, after], symbol);
            replaced.push(first);
            rule = Pair::new(RuleId::new(left), RuleId::new(right));
        }
        rule
    }

    /// Tracks the pairs that the newest symbol forms with its neighbours.
    fn track_neighbours(&mut self, symbol: u32) {
        let RePair { text, pairs, replaced, found } = self;
        pairs.add_symbol();

        found.clear();
        found.extend(replaced.iter().filter_map(|&position| {
            let position: Position = text.previous(position);
            let partner: u32 = text.symbol(position);
            (partner != symbol).then_some(Occurrence { position, partner })
        }));
        pairs.track(text, symbol, found);

        found.clear();
        found.extend(
            replaced.iter().map(|&position| Occurrence {
                position,
                partner: text.symbol(text.next(position)),
            }),
        );
        pairs.track(text, symbol, found);
    }
}
