//! One pass over a grammar for a batch of patterns of one length.

use packed_bits::{BitOps, Kernel};

use super::facts::Facts;
use super::lanes::{Counters, Lanes};
use super::program::{Join, Program};
use crate::set::Run;
use crate::{Pattern, SymbolSet};

/// The windows that cross the middle of some pairs that all occur equally often.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    windows: Counters<8>,
    pairs: usize,
}

impl Tally {
    const ZERO: Tally = Tally { windows: Counters::ZERO, pairs: 0 };
}

/// Counts the windows of `patterns`, which have `M` steps each.
pub(super) struct Pass<'a, const M: usize, const N: usize> {
    pub(super) program: &'a Program,
    pub(super) patterns: &'a [&'a Pattern],
    /// How many bits the length of the string has.
    pub(super) bits: usize,
}

impl<const M: usize, const N: usize> Pass<'_, M, N> {
    fn write_terminals(&self, patterns: &[&Pattern], slots: &mut [Facts<M, N>]) {
        slots[..=self.program.alphabet.len()].fill(Facts::EMPTY);
        for step in 0..M {
            let sets = patterns.iter().map(|pattern| &pattern.steps[step]);
            self.for_each_member(sets, |slot, lanes| slots[slot].add_match(lanes, step));
        }
        let sets = patterns.iter().map(|pattern| &pattern.barriers);
        self.for_each_member(sets, |slot, lanes| slots[slot].add_barrier(lanes));
    }

    /// Visits the slot of each symbol of `sets`, with their lanes. Clones of one set are walked once.
    fn for_each_member<'s>(
        &self,
        sets: impl Iterator<Item = &'s SymbolSet>,
        mut visit: impl FnMut(usize, Lanes),
    ) {
        let mut sets: Vec<(usize, &[Run])> = sets.map(SymbolSet::runs).enumerate().collect();
        sets.sort_unstable_by_key(|&(_, runs)| (runs.first(), runs.as_ptr()));
        let alphabet = &self.program.alphabet;
        for clones in sets.chunk_by(|a, b| std::ptr::eq(a.1, b.1) || a.1 == b.1) {
            let mut lanes = Lanes::NONE;
            clones.iter().for_each(|&(lane, _)| lanes.set(lane));
            for run in clones[0].1 {
                let rest = &alphabet[alphabet.partition_point(|&(symbol, _)| symbol < run.first)..];
                for &(_, slot) in rest.iter().take_while(|&&(symbol, _)| symbol <= run.last) {
                    visit(slot as usize, lanes);
                }
            }
        }
    }
}

impl<const M: usize, const N: usize> Kernel for Pass<'_, M, N> {
    type Output = Vec<u64>;

    /// It has no use for the operations, but gets the wide registers that come with them.
    #[inline(always)]
    fn run<B: BitOps>(self, _: B) -> Vec<u64> {
        let Program { joins, weights, slots, .. } = self.program;
        let mut slots: Vec<Facts<M, N>> = vec![Facts::EMPTY; *slots];
        let mut tallies: Vec<Tally> = vec![Tally::ZERO; weights.len()];
        let mut counts: Vec<u64> = Vec::with_capacity(self.patterns.len());
        for patterns in self.patterns.chunks(Lanes::COUNT) {
            self.write_terminals(patterns, &mut slots);
            let mut totals: Counters<64> = Counters::ZERO;
            for &Join { left, right, into, weight } in joins {
                let (joined, windows) = slots[left as usize].join(&slots[right as usize]);
                slots[into as usize] = joined;
                let tally: &mut Tally = &mut tallies[weight as usize];
                tally.windows.add(&windows, 0, 8);
                tally.pairs += 1;
                if tally.pairs == usize::from(u8::MAX) / (M - 1) {
                    settle(tally, weights[weight as usize], &mut totals, self.bits);
                }
            }
            for (tally, &weight) in tallies.iter_mut().zip(weights) {
                settle(tally, weight, &mut totals, self.bits);
            }
            counts.extend((0..patterns.len()).map(|lane| totals.get(lane)));
        }
        counts
    }
}

/// Moves `tally` times `weight` into `totals`, which stay within so many `bits`.
#[inline(always)]
fn settle(tally: &mut Tally, mut weight: u64, totals: &mut Counters<64>, bits: usize) {
    while weight != 0 {
        totals.add(&tally.windows, weight.trailing_zeros() as usize, bits);
        weight &= weight - 1;
    }
    *tally = Tally::ZERO;
}
