//! Exact Re-Pair in bounded memory, a block of the text at a time.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use rayon::prelude::*;
use slp::{Pair, RuleId};

use super::source::Source;
use crate::alphabet::Alphabet;
use crate::repair::{self, Reduced, SEPARATOR};
use crate::rules::{Concat, Rules};

/// About the most symbols that one thread works on at once.
pub(super) const BLOCK_LEN: usize = 1 << 22;

/// Adds rules for the pairs that repeat within a block, and returns what is left of
/// the text. Blocks share the rules that they have in common.
pub(super) fn reduce_exactly(
    source: impl Source,
    block_len: usize,
    rules: &mut Rules,
) -> Result<Vec<u32>, slp::Error> {
    let blocks: Vec<Block> = reduce_blocks(source, block_len);
    let mut rest: Vec<u32> = Vec::with_capacity(blocks.iter().map(|b| b.reduced.text.len()).sum());
    let mut known: HashMap<Pair, RuleId, RandomState> = HashMap::default();
    let last: usize = blocks.len() - 1;
    for (index, Block { mut globals, reduced }) in blocks.into_iter().enumerate() {
        for Pair { left, right } in reduced.pairs {
            let [left, right] = [left, right].map(|child| RuleId::new(globals[child.index()]));
            let rule: RuleId = match known.get(&Pair { left, right }) {
                Some(&rule) => rule,
                None => rules.concat(left, right)?,
            };
            known.extend((index < last).then_some((Pair { left, right }, rule)));
            globals.push(rule.get());
        }
        let global = |&local: &u32| globals.get(local as usize).copied().unwrap_or(SEPARATOR);
        rest.extend(reduced.text.iter().map(global));
    }
    Ok(rest)
}

fn reduce_blocks(source: impl Source, block_len: usize) -> Vec<Block> {
    let count: usize = source.len().div_ceil(block_len);
    if count <= 1 {
        return vec![Block::reduce(source.into_text())];
    }
    let first_shard = |block: usize| block * source.shard_count() / count;
    let reduce = |block: usize| {
        let (mut text, mut buffer): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
        for shard in first_shard(block)..first_shard(block + 1) {
            source.load(shard, &mut buffer);
            text.append(&mut buffer);
        }
        Block::reduce(text)
    };
    (0..count).into_par_iter().with_max_len(1).map(reduce).collect()
}

/// A reduced block, which numbers its symbols in its own way.
struct Block {
    /// The rule that each of its first symbols stands for.
    globals: Vec<u32>,
    reduced: Reduced,
}

impl Block {
    fn reduce(mut text: Vec<u32>) -> Block {
        let mut alphabet = Alphabet::default();
        for symbol in text.iter_mut().filter(|symbol| **symbol != SEPARATOR) {
            *symbol = alphabet.number(*symbol);
        }
        let globals: Vec<u32> = alphabet.into_symbols();
        Block { reduced: repair::reduce(text, globals.len() as u32), globals }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use slp::Slp;

    use super::*;

    #[test]
    fn blocks_keep_the_text_and_share_their_rules() {
        let plain: Vec<u32> = (0..150_000u32).map(|i| (i % 1009).pow(3) % 1009 % 20).collect();
        let text: Vec<u32> = plain.iter().map(|&s| if s == 0 { SEPARATOR } else { s }).collect();
        for block_len in [10_000, 70_000, 149_999, 150_000] {
            let mut rules = Rules::new(20);
            let rest = reduce_exactly(text.clone(), block_len, &mut rules).unwrap();
            let start = rest.iter().map(|&s| RuleId::new(if s == SEPARATOR { 0 } else { s }));
            let slp =
                Slp::from_parts((0..20).collect(), rules.into_pairs(), start.collect()).unwrap();
            assert!(slp.symbols(..).eq(plain.iter().copied()));
            assert!(slp.size() < plain.len() / 5);
            assert_eq!(HashSet::<_>::from_iter(slp.pairs()).len(), slp.pairs().len());
        }
    }
}
