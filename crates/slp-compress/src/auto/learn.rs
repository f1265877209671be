//! Finds the frequent pairs of a text from a sample of it.
//!
//! Most of Re-Pair's work goes into pairs so frequent that a sample reveals them and
//! their exact order matters little. Each round takes all that are at least half as
//! frequent as the best.

use std::cmp::Reverse;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use slp::RuleId;

use super::round::{Digram, Round, key};
use crate::repair::SEPARATOR;
use crate::rules::{Concat, Rules};

/// A lower count in a sample says too little about the whole text.
const MIN_COUNT: u32 = 8;

/// At the lowest count, rounds go on while each removes one symbol in this many.
const MIN_GAIN: usize = 16;

#[derive(Clone, Copy)]
struct Candidate {
    pair: Digram,
    count: u32,
}

/// Adds rules for frequent pairs, and returns the rounds that apply them. It applies them
/// to `sample` until that has shrunk to `goal` symbols, or has no more to tell.
pub(super) fn learn(
    sample: &mut Vec<u32>,
    goal: usize,
    rules: &mut Rules,
) -> Result<Vec<Round>, slp::Error> {
    let mut learner = Learner::default();
    let mut rounds: Vec<Round> = Vec::new();
    let mut threshold: u32 = u32::MAX;
    while sample.len() > goal {
        let mut candidates: Vec<Candidate> = learner.candidates(sample);
        let Some(best) = candidates.first() else { break };
        threshold = (threshold.min(best.count) / 2).max(MIN_COUNT);
        candidates.retain(|candidate| candidate.count >= threshold);

        let round: Round =
            learner.round(sample, candidates, threshold, rounds.len() as u32, rules)?;
        let before: usize = sample.len();
        round.apply(sample, &mut learner.scratch);
        rounds.push(round);
        if threshold == MIN_COUNT && before - sample.len() <= before / MIN_GAIN {
            break;
        }
    }
    Ok(rounds)
}

/// Memory that serves one round after another.
#[derive(Default)]
struct Learner {
    counts: HashMap<u64, u32, RandomState>,
    trial: Vec<u32>,
    scratch: Vec<u32>,
}

impl Learner {
    /// The pairs that are common enough to judge, the commonest first.
    fn candidates(&mut self, sample: &[u32]) -> Vec<Candidate> {
        for &pair in sample.array_windows::<2>() {
            *self.counts.entry(key(pair)).or_default() += 1;
        }
        let mut candidates: Vec<Candidate> = self
            .counts
            .drain()
            .map(|(key, count)| Candidate { pair: [key as u32, (key >> u32::BITS) as u32], count })
            .filter(|Candidate { pair, count }| *count >= MIN_COUNT && !pair.contains(&SEPARATOR))
            .collect();
        candidates.sort_unstable_by_key(|candidate| (Reverse(candidate.count), candidate.pair));
        candidates
    }

    /// A round of those candidates that are replaced `threshold` times when all are tried
    /// together. The others lose most of their occurrences to better pairs that overlap
    /// them, and Re-Pair would not have chosen them yet.
    fn round(
        &mut self,
        sample: &[u32],
        candidates: Vec<Candidate>,
        threshold: u32,
        seed: u32,
        rules: &mut Rules,
    ) -> Result<Round, slp::Error> {
        let first = rules.len() as u32;
        u32::try_from(rules.len() + candidates.len()).map_err(|_| slp::Error::TooManyRules)?;
        let mut round = Round::new(candidates.len(), seed);
        let mut tried: Vec<Candidate> = Vec::new();
        for Candidate { pair, .. } in candidates {
            if round.has_room_for(pair) {
                round.set(pair, first + tried.len() as u32);
                tried.push(Candidate { pair, count: 0 });
            }
        }

        sample.clone_into(&mut self.trial);
        round.apply(&mut self.trial, &mut self.scratch);
        for symbol in &self.trial {
            if let Some(candidate) = tried.get_mut(symbol.wrapping_sub(first) as usize) {
                candidate.count += 1;
            }
        }

        for (rank, Candidate { pair, count }) in tried.into_iter().enumerate() {
            if rank == 0 || count >= threshold {
                round.set(pair, rules.concat(RuleId::new(pair[0]), RuleId::new(pair[1]))?.get());
            } else {
                round.remove(pair);
            }
        }
        Ok(round)
    }
}
