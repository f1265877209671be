//! LZ78: Ziv and Lempel, *Compression of individual sequences via variable-rate coding* (1978).

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use slp::{RuleId, Slp, SlpBuilder, Symbol};

/// The empty phrase. No rule has this number.
const EMPTY: RuleId = RuleId::new(u32::MAX);

/// A phrase and one more symbol.
#[derive(PartialEq, Eq, Hash)]
struct Extension {
    phrase: RuleId,
    symbol: Symbol,
}

/// The phrases so far: each is one rule, and together they are the start sequence.
pub(crate) struct Lz78 {
    grammar: SlpBuilder,
    trie: HashMap<Extension, RuleId, RandomState>,
    start: Vec<RuleId>,
    /// The known phrase that has been read since the last new one.
    current: RuleId,
}

impl Lz78 {
    pub(crate) fn new() -> Lz78 {
        let grammar = SlpBuilder::new();
        Lz78 { grammar, trie: HashMap::default(), start: Vec::new(), current: EMPTY }
    }

    pub(crate) fn push(&mut self, symbols: impl Iterator<Item = Symbol>) -> Result<(), slp::Error> {
        for symbol in symbols {
            match self.trie.entry(Extension { phrase: self.current, symbol }) {
                Entry::Occupied(known) => self.current = *known.get(),
                Entry::Vacant(new) => {
                    let mut rule: RuleId = self.grammar.terminal(symbol)?;
                    if self.current != EMPTY {
                        rule = self.grammar.pair(self.current, rule)?;
                    }
                    self.start.push(*new.insert(rule));
                    self.current = EMPTY;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Slp, slp::Error> {
        let Lz78 { grammar, trie, start, current } = self;
        drop(trie);
        grammar.finish(start.into_iter().chain((current != EMPTY).then_some(current)))
    }
}
