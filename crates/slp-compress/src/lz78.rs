//! LZ78: Ziv and Lempel, *Compression of individual sequences via variable-rate coding* (1978).

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use slp::{RuleId, Slp, SlpBuilder, Symbol};

/// A phrase of the dictionary, with a hash of its string.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Phrase {
    rule: RuleId,
    hash: u64,
}

/// The empty phrase. No rule has this number.
const EMPTY: Phrase = Phrase { rule: RuleId::new(u32::MAX), hash: 0 };

/// The phrase `rule` is the phrase `parent` and one more symbol.
struct Edge {
    parent: RuleId,
    symbol: Symbol,
    rule: RuleId,
    hash: u32,
}

/// The phrases so far: each is one rule, and together they are the start sequence.
pub(crate) struct Lz78 {
    grammar: SlpBuilder,
    /// Edges are filed by their string and not by their parent. A look-up then need not
    /// wait for the one before it, and their cache misses overlap.
    trie: HashTable<Edge>,
    hasher: RandomState,
    start: Vec<RuleId>,
    /// The known phrase that has been read since the last new one.
    current: Phrase,
}

impl Lz78 {
    pub(crate) fn new() -> Lz78 {
        Lz78 {
            grammar: SlpBuilder::new(),
            trie: HashTable::new(),
            hasher: RandomState::default(),
            start: Vec::new(),
            current: EMPTY,
        }
    }

    pub(crate) fn push(&mut self, symbols: impl Iterator<Item = Symbol>) -> Result<(), slp::Error> {
        let mut current: Phrase = self.current;
        for symbol in symbols {
            let hash: u64 = self.hasher.hash_one((current.hash, symbol));
            let is_next = |edge: &Edge| edge.parent == current.rule && edge.symbol == symbol;
            current = match self.trie.find(widen(hash as u32), is_next) {
                Some(edge) => Phrase { rule: edge.rule, hash },
                None => {
                    self.add_phrase(current.rule, symbol, hash as u32)?;
                    EMPTY
                }
            };
        }
        self.current = current;
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Slp, slp::Error> {
        let Lz78 { grammar, trie, start, current, .. } = self;
        drop(trie);
        grammar.finish(start.into_iter().chain((current != EMPTY).then_some(current.rule)))
    }

    #[inline(never)]
    fn add_phrase(&mut self, parent: RuleId, symbol: Symbol, hash: u32) -> Result<(), slp::Error> {
        let mut rule: RuleId = self.grammar.terminal(symbol)?;
        if parent != EMPTY.rule {
            rule = self.grammar.pair(parent, rule)?;
        }
        self.start.push(rule);
        let edge = Edge { parent, symbol, rule, hash };
        self.trie.insert_unique(widen(hash), edge, |edge| widen(edge.hash));
        Ok(())
    }
}

/// The table reads both ends of a 64-bit hash, but an edge has room for only 32 bits.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << u32::BITS | u64::from(hash)
}
