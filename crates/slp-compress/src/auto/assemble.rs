//! Turns the levels of phrases into one grammar, from the bottom up.

use slp::{RuleId, Slp, Symbol};

use super::blocks::BLOCK_LEN;
use super::dictionary::{PhraseId, Phrases};
use super::reduce::reduce;
use super::source::{SHARD_LEN, Source};
use super::{polish, variants, varint};
use crate::alphabet::Alphabet;
use crate::repair::SEPARATOR;
use crate::rules::{Concat, Rules};

/// The grammar of the one phrase in `top`. The first level is over the input's
/// symbols; each later one, and then `top`, is over the phrases of the level before.
pub(super) fn grammar(mut levels: Vec<Phrases>, top: Phrases) -> Result<Slp, slp::Error> {
    levels.push(top);
    let alphabet: Alphabet = alphabet(&levels[0]);
    let mut rules = Rules::new(alphabet.len());
    // The latest level's phrases, reduced, and their numbers.
    let (mut text, mut order): (Vec<u32>, Vec<PhraseId>) = (Vec::new(), Vec::new());
    for (depth, phrases) in levels.into_iter().enumerate() {
        let below: Vec<RuleId> = join_phrases(text, &order, &mut rules)?;
        order = if phrases.size() > BLOCK_LEN {
            variants::side_by_side(&phrases)
        } else {
            (0..phrases.len() as PhraseId).collect()
        };
        text = if depth == 0 {
            reduce(PhraseText::new(phrases, &order, |symbol| alphabet.get(symbol)), &mut rules)?
        } else {
            reduce(PhraseText::new(phrases, &order, |id| below[id as usize].get()), &mut rules)?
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

/// One rule for each phrase, from a text that has them in `order`.
fn join_phrases(
    text: Vec<u32>,
    order: &[PhraseId],
    rules: &mut Rules,
) -> Result<Vec<RuleId>, slp::Error> {
    let mut joined: Vec<RuleId> = vec![RuleId::default(); order.len()];
    let mut parts: Vec<RuleId> = Vec::new();
    for (&phrase, body) in order.iter().zip(text.split(|&symbol| symbol == SEPARATOR)) {
        parts.clear();
        parts.extend(body.iter().copied().map(RuleId::new));
        joined[phrase as usize] = rules.concat_all(&mut parts)?;
    }
    Ok(joined)
}

/// A level's phrases as one text of rules, with separators between them.
struct PhraseText<'a, F> {
    phrases: Phrases,
    /// The rule that each symbol of a phrase stands for.
    rule_of: F,
    shards: Vec<&'a [PhraseId]>,
    len: usize,
}

impl<'a, F: Fn(Symbol) -> u32> PhraseText<'a, F> {
    fn new(phrases: Phrases, order: &'a [PhraseId], rule_of: F) -> PhraseText<'a, F> {
        let mut shards: Vec<&[PhraseId]> = Vec::new();
        let (mut first, mut len): (usize, usize) = (0, 0);
        for (index, &phrase) in order.iter().enumerate() {
            len += varint::count(phrases.get(phrase as usize)) + 1;
            if len > (shards.len() + 1) * SHARD_LEN || index + 1 == order.len() {
                shards.push(&order[first..=index]);
                first = index + 1;
            }
        }
        PhraseText { phrases, rule_of, shards, len }
    }
}

impl<F: Fn(Symbol) -> u32 + Sync> Source for PhraseText<'_, F> {
    fn len(&self) -> usize {
        self.len
    }

    fn shard_count(&self) -> usize {
        self.shards.len()
    }

    fn load(&self, shard: usize, out: &mut Vec<u32>) {
        for (index, &phrase) in self.shards[shard].iter().enumerate() {
            out.extend((shard + index > 0).then_some(SEPARATOR));
            let begin: usize = out.len();
            varint::decode(self.phrases.get(phrase as usize), out);
            out[begin..].iter_mut().for_each(|symbol| *symbol = (self.rule_of)(*symbol));
        }
    }
}
