//! Re-Pair for a text of any length: rounds while it is long, then the exact algorithm.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use rayon::prelude::*;
use slp::{Pair, RuleId};

use super::learn::learn;
use super::round::Round;
use crate::alphabet::Alphabet;
use crate::repair::{self, Reduced, SEPARATOR};
use crate::rules::{Concat, Rules};

/// About how many symbols a shard holds: few enough for the second-level cache.
pub(super) const SHARD_LEN: usize = 1 << 15;

/// Rounds aim to leave this many symbols, on which the exact algorithm is quick.
const GOAL_LEN: usize = 350_000;

/// The most symbols in one run of the exact algorithm, which bounds its memory.
pub(super) const BLOCK_LEN: usize = 1 << 23;

/// A sample is one part in this many of its text, within the two bounds that follow.
const SAMPLE_RATE: usize = 8;
const MIN_SAMPLE_LEN: usize = 200_000;
const MAX_SAMPLE_LEN: usize = 1_000_000;

/// A sample is made of stretches of this many symbols.
const STRETCH_LEN: usize = 256;

/// A text of rule numbers and separators, whose shards are made on demand.
pub(super) trait Source: Sync {
    /// About how many symbols there are.
    fn len(&self) -> usize;

    fn shard_count(&self) -> usize;

    /// Appends a shard to `out`.
    fn load(&self, shard: usize, out: &mut Vec<u32>);
}

impl Source for Vec<u32> {
    fn len(&self) -> usize {
        self.len()
    }

    fn shard_count(&self) -> usize {
        self.len().div_ceil(SHARD_LEN)
    }

    fn load(&self, shard: usize, out: &mut Vec<u32>) {
        out.extend_from_slice(self.chunks(SHARD_LEN).nth(shard).unwrap_or_default());
    }
}

/// Adds rules for the repeated pairs of a text, and returns what is left of it.
pub(super) fn reduce(source: impl Source, rules: &mut Rules) -> Result<Vec<u32>, slp::Error> {
    let mut before: usize = source.len();
    let mut text: Vec<u32> = reduce_in_rounds(source, rules)?;
    // A sample of a much shorter text is a larger share of it, and reveals rarer pairs.
    while (2 * GOAL_LEN..before / 2).contains(&text.len()) {
        before = text.len();
        text = reduce_in_rounds(text, rules)?;
    }
    reduce_exactly(text, BLOCK_LEN, rules)
}

fn reduce_in_rounds(source: impl Source, rules: &mut Rules) -> Result<Vec<u32>, slp::Error> {
    let mut rounds: Vec<Round> = Vec::new();
    if source.len() > GOAL_LEN {
        let sample_len: usize = (source.len() / SAMPLE_RATE).clamp(MIN_SAMPLE_LEN, MAX_SAMPLE_LEN);
        let stride: usize = source.len().div_ceil(sample_len);
        rounds = learn(sample(&source, stride), GOAL_LEN / stride, rules)?;
    }
    let shards: Vec<Vec<u32>> = map_shards(&source, |_, text, scratch| {
        rounds.iter().for_each(|round| round.apply(text, scratch));
        text.clone()
    });
    drop(source);
    Ok(shards.concat())
}

/// One stretch in every `stride`, with separators between them.
fn sample(source: &impl Source, stride: usize) -> Vec<u32> {
    let samples: Vec<Vec<u32>> = map_shards(source, |shard, text, _| {
        let stretches = text.chunks(STRETCH_LEN).skip(shard % stride).step_by(stride);
        stretches.flat_map(|stretch| stretch.iter().copied().chain([SEPARATOR])).collect()
    });
    samples.concat()
}

/// Calls `task` in parallel with each shard's number, its text and a spare buffer.
fn map_shards(
    source: &impl Source,
    task: impl Fn(usize, &mut Vec<u32>, &mut Vec<u32>) -> Vec<u32> + Sync,
) -> Vec<Vec<u32>> {
    let run = |[text, scratch]: &mut [Vec<u32>; 2], shard: usize| {
        text.clear();
        source.load(shard, text);
        task(shard, text, scratch)
    };
    (0..source.shard_count()).into_par_iter().map_init(Default::default, run).collect()
}

/// Runs exact Re-Pair on each block of the text. Blocks share the rules that they have in common.
pub(super) fn reduce_exactly(
    text: Vec<u32>,
    max_block_len: usize,
    rules: &mut Rules,
) -> Result<Vec<u32>, slp::Error> {
    let blocks: Vec<Block> = if text.len() <= max_block_len {
        vec![Block::reduce(text)]
    } else {
        let block_len: usize = text.len().div_ceil(text.len().div_ceil(max_block_len));
        let blocks =
            text.par_chunks(block_len).map(|block| Block::reduce(block.to_vec())).collect();
        drop(text);
        blocks
    };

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
    use slp::Slp;
    use slp_testing::{Sample, check};

    use super::*;

    #[test]
    fn blocks_keep_the_text_and_share_their_rules() {
        fn property(sample: Sample, block_len: u8) {
            let marked = |symbol| if symbol == 3 { SEPARATOR } else { symbol };
            let text: Vec<u32> = sample.text.iter().copied().map(marked).collect();
            let mut rules = Rules::new(4);
            let rest = reduce_exactly(text, 1 + usize::from(block_len), &mut rules).unwrap();

            let start = rest.iter().map(|&s| RuleId::new(if s == SEPARATOR { 3 } else { s }));
            let slp =
                Slp::from_parts(vec![0, 1, 2, 3], rules.into_pairs(), start.collect()).unwrap();
            assert!(slp.symbols(..).eq(sample.text));
            assert_eq!(
                std::collections::HashSet::<_>::from_iter(slp.pairs()).len(),
                slp.pairs().len()
            );
        }
        check(300, property as fn(_, _));
    }
}
