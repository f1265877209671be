//! Turns the levels of phrases into one grammar, from the bottom up.

use std::ops::Range;

use slp::{RuleId, Slp, Symbol};

use super::dictionary::Phrases;
use super::reduce::{SHARD_LEN, Source, reduce};
use super::{polish, varint};
use crate::alphabet::Alphabet;
use crate::repair::SEPARATOR;
use crate::rules::{Concat, Rules};

/// The grammar of the one phrase in `top`. The first level is over the input's
/// symbols; each later one, and then `top`, is over the phrases of the level before.
pub(super) fn grammar(mut levels: Vec<Phrases>, top: Phrases) -> Result<Slp, slp::Error> {
    levels.push(top);
    let alphabet: Alphabet = alphabet(&levels[0]);
    let mut rules = Rules::new(alphabet.len());
    let mut parts: Vec<RuleId> = Vec::new();
    let mut text: Vec<u32> = Vec::new();
    for (depth, phrases) in levels.into_iter().enumerate() {
        text = if depth == 0 {
            reduce(PhraseText::new(phrases, |symbol| alphabet.get(symbol)), &mut rules)?
        } else {
            let mut below: Vec<RuleId> = Vec::new();
            for body in std::mem::take(&mut text).split(|&symbol| symbol == SEPARATOR) {
                parts.clear();
                parts.extend(body.iter().copied().map(RuleId::new));
                below.push(rules.concat_all(&mut parts)?);
            }
            reduce(PhraseText::new(phrases, |phrase| below[phrase as usize].get()), &mut rules)?
        };
    }
    let (rules, start) = polish::polish(rules, text.into_iter().map(RuleId::new).collect())?;
    Slp::from_parts(alphabet.into_symbols(), rules.into_pairs(), start)
}

fn alphabet(phrases: &Phrases) -> Alphabet {
    let mut alphabet = Alphabet::default();
    let mut symbols: Vec<Symbol> = Vec::new();
    for phrase in 0..phrases.len() {
        symbols.clear();
        varint::decode(phrases.get(phrase), &mut symbols);
        for &symbol in &symbols {
            alphabet.number(symbol);
        }
    }
    alphabet
}

/// A level's phrases as one text of rules, with separators between them.
struct PhraseText<F> {
    phrases: Phrases,
    /// The rule that each symbol of a phrase stands for.
    rule_of: F,
    shards: Vec<Range<usize>>,
    len: usize,
}

impl<F: Fn(Symbol) -> u32> PhraseText<F> {
    fn new(phrases: Phrases, rule_of: F) -> PhraseText<F> {
        let mut shards: Vec<Range<usize>> = Vec::new();
        let (mut first, mut len): (usize, usize) = (0, 0);
        for phrase in 0..phrases.len() {
            len += varint::count(phrases.get(phrase)) + 1;
            if len > (shards.len() + 1) * SHARD_LEN || phrase + 1 == phrases.len() {
                shards.push(first..phrase + 1);
                first = phrase + 1;
            }
        }
        PhraseText { phrases, rule_of, shards, len }
    }
}

impl<F: Fn(Symbol) -> u32 + Sync> Source for PhraseText<F> {
    fn len(&self) -> usize {
        self.len
    }

    fn shard_count(&self) -> usize {
        self.shards.len()
    }

    fn load(&self, shard: usize, out: &mut Vec<u32>) {
        for phrase in self.shards[shard].clone() {
            out.extend((phrase > 0).then_some(SEPARATOR));
            let begin: usize = out.len();
            varint::decode(self.phrases.get(phrase), out);
            out[begin..].iter_mut().for_each(|symbol| *symbol = (self.rule_of)(*symbol));
        }
    }
}
