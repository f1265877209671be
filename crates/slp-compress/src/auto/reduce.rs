//! Re-Pair for a text of any length: rounds while it is long, then the exact algorithm.

use super::blocks::{BLOCK_LEN, reduce_exactly};
use super::learn::learn;
use super::round::Round;
use super::source::Source;
use crate::repair::SEPARATOR;
use crate::rules::Rules;

/// Rounds aim to leave this many symbols, on which the exact algorithm is quick.
const GOAL_LEN: usize = 350_000;

/// A sample is one part in this many of its text, within the two bounds that follow.
const SAMPLE_RATE: usize = 8;
const MIN_SAMPLE_LEN: usize = 200_000;
const MAX_SAMPLE_LEN: usize = 1_000_000;

/// A sample is made of stretches of this many symbols.
const STRETCH_LEN: usize = 256;

/// Adds rules for the repeated pairs of a text, and returns what is left of it.
pub(super) fn reduce(source: impl Source, rules: &mut Rules) -> Result<Vec<u32>, slp::Error> {
    let len: usize = source.len();
    if len <= GOAL_LEN {
        return reduce_exactly(source, BLOCK_LEN, rules);
    }
    let stride: usize = len.div_ceil((len / SAMPLE_RATE).clamp(MIN_SAMPLE_LEN, MAX_SAMPLE_LEN));
    let mut sample: Vec<u32> = sample(&source, stride);
    let rounds: Vec<Round> = learn(&mut sample, GOAL_LEN / stride, rules)?;
    let shortened = Shortened { source, rounds, expected_len: sample.len() * stride };
    drop(sample);
    if shortened.expected_len >= len / 2 {
        return reduce_exactly(shortened, BLOCK_LEN, rules);
    }

    // A sample of a much shorter text is a larger share of it, and reveals rarer pairs.
    let text: Vec<u32> = shortened.into_text();
    if (2 * GOAL_LEN..len / 2).contains(&text.len()) {
        reduce(text, rules)
    } else {
        reduce_exactly(text, BLOCK_LEN, rules)
    }
}

/// One stretch in every `stride`, with separators between them.
fn sample(source: &impl Source, stride: usize) -> Vec<u32> {
    let samples: Vec<Vec<u32>> = source.map_shards(|shard, text| {
        let stretches = text.chunks(STRETCH_LEN).skip(shard % stride).step_by(stride);
        stretches.flat_map(|stretch| stretch.iter().copied().chain([SEPARATOR])).collect()
    });
    samples.concat()
}

/// A text as it is after some rounds.
struct Shortened<S> {
    source: S,
    rounds: Vec<Round>,
    expected_len: usize,
}

impl<S: Source> Source for Shortened<S> {
    fn len(&self) -> usize {
        self.expected_len.max(self.source.len().div_ceil(2))
    }

    fn shard_count(&self) -> usize {
        self.source.shard_count()
    }

    fn load(&self, shard: usize, out: &mut Vec<u32>) {
        self.source.load(shard, out);
        let mut scratch: Vec<u32> = Vec::new();
        self.rounds.iter().for_each(|round| round.apply(out, &mut scratch));
    }
}
