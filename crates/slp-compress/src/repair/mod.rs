//! Exact Re-Pair in linear time.
//!
//! The algorithm and its bound are those of Larsson and Moffat, *Off-line
//! dictionary-based compression* (2000). The data structures differ. Each position
//! knows the pair that begins there, and new pairs are found by their other
//! symbol, so there is no hash table. Occurrences lie in arrays and not in
//! linked lists, so the cache misses of a replacement overlap.

mod lists;
mod numbers;
mod pairs;
mod queue;
mod text;

use slp::{Pair, RuleId, Slp};

pub(crate) use self::numbers::SEPARATOR;
use self::numbers::{PairId, Position, UNTRACKED};
use self::pairs::{Pairs, Partner};
use self::text::Text;
use crate::alphabet::Numbered;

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
    let mut pairs = Pairs::new(&mut text, alphabet);
    let mut rules: Vec<Pair> = Vec::new();
    while let Some(pair) = pairs.pop() {
        let symbol: u32 = alphabet + rules.len() as u32;
        rules.push(replace(&mut text, &mut pairs, pair, symbol));
        pairs.end_batch(&mut text, symbol);
    }
    drop(pairs);
    Reduced { pairs: rules, text: text.into_symbols() }
}

/// Replaces `pair` by `symbol` from left to right, and returns its two symbols.
///
/// A run of k equal symbols holds ⌊k/2⌋ pairs, so it loses one with its end only if
/// k is even. Walking the run to find out keeps the time linear: the runs of one
/// symbol hold no more pairs than are being replaced here.
fn replace(text: &mut Text, pairs: &mut Pairs, pair: PairId, symbol: u32) -> Pair {
    let mut rule = Pair::default();
    for entry in pairs.entries(pair) {
        let first: Position = pairs.visit(text, entry);
        if !text.holds(first, pair) {
            continue;
        }
        let (before, second) = (text.previous(first), text.next(first));
        let after: Position = text.next(second);
        let (left, right) = (text.symbol(first), text.symbol(second));
        rule = Pair::new(RuleId::new(left), RuleId::new(right));
        if text.symbol(before) != left || text.run_is_even(first, Text::previous) {
            pairs.lose(text.pair(before));
        }
        if text.symbol(after) != right || left == right || text.run_is_even(second, Text::next) {
            pairs.lose(text.pair(second));
        }

        text.set_pair(before, UNTRACKED);
        text.merge([first, second, after], symbol);
        pairs.gain(text, before, Partner::Left(text.symbol(before)));
        // If the next symbol is about to go too, its replacement will note this pair.
        if text.pair(after) != pair {
            pairs.gain(text, first, Partner::Right(text.symbol(after)));
        }
    }
    rule
}
