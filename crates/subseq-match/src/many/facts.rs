//! What a string does to the matchers of a short pattern, as bits, and their join as a circuit.

use super::lanes::{Counters, Lanes};

/// How many facts a pattern of so many `steps` has.
pub(super) const fn count(steps: usize) -> usize {
    steps * (steps + 1) / 2 - 1 + 2 * (steps - 1)
}

/// The `N` facts of one string, for patterns of `M` steps. Those of the empty string are all 0.
///
/// - It *holds* the steps from i up to j, for each i < j but for the whole pattern. With a barrier it
///   is said to hold them all: then no matcher that enters it is in any state at its end.
/// - A matcher that starts inside is *live* in state k at its end, for 0 < k < m.
/// - State k is the lowest of a run that *finishes*, for 0 < k < m. This is the mirror image of live.
#[derive(Clone, Copy)]
pub(super) struct Facts<const M: usize, const N: usize>([Lanes; N]);

impl<const M: usize, const N: usize> Facts<M, N> {
    pub(super) const EMPTY: Self = Facts([Lanes::NONE; N]);

    #[inline(always)]
    const fn live(state: usize) -> usize {
        state - 1
    }

    #[inline(always)]
    const fn finishes(state: usize) -> usize {
        M + state - 2
    }

    #[inline(always)]
    const fn held(from: usize, to: usize) -> usize {
        2 * (M - 1) + to * (to - 1) / 2 + (to - 1 - from)
    }

    #[inline(always)]
    fn holds(&self, from: usize, to: usize) -> Lanes {
        if from == to { !Lanes::NONE } else { self.0[Self::held(from, to)] }
    }

    /// Makes these the facts of a symbol that matches `step` in `lanes`, among others.
    pub(super) fn add_match(&mut self, lanes: Lanes, step: usize) {
        let ends =
            [(step == 0).then(|| Self::live(1)), (step == M - 1).then(|| Self::finishes(step))];
        for fact in ends.into_iter().flatten().chain([Self::held(step, step + 1)]) {
            self.0[fact] = self.0[fact] | lanes;
        }
    }

    /// The same for a barrier, which loses its matches so far.
    pub(super) fn add_barrier(&mut self, lanes: Lanes) {
        let (states, held) = self.0.split_at_mut(2 * (M - 1));
        states.iter_mut().for_each(|state| *state = *state & !lanes);
        held.iter_mut().for_each(|holds| *holds = *holds | lanes);
    }

    /// The facts of this string and then `next`, and how many windows cross between them.
    #[inline(always)]
    pub(super) fn join(&self, next: &Self) -> (Self, Counters<3>) {
        let mut joined: Self = Self::EMPTY;
        for to in 1..M + 1 {
            for from in usize::from(to == M)..to {
                let mut holds: Lanes = self.holds(from, to) | next.holds(from, to);
                for cut in from + 1..to {
                    holds = holds | self.holds(from, cut) & next.holds(cut, to);
                }
                joined.0[Self::held(from, to)] = holds;
            }
        }
        for state in 1..M {
            let (mut live, mut finishes) =
                (next.0[Self::live(state)], self.0[Self::finishes(state)]);
            for from in 1..state + 1 {
                let arrives: Lanes = next.holds(from, state) & !next.holds(from, state + 1);
                live = live | self.0[Self::live(from)] & arrives;
            }
            for to in state..M {
                let arrives: Lanes = self.holds(state, to) & !self.holds(state - 1, to);
                finishes = finishes | next.0[Self::finishes(to)] & arrives;
            }
            (joined.0[Self::live(state)], joined.0[Self::finishes(state)]) = (live, finishes);
        }
        // Each run that finishes is a window, if any of its states is live.
        let (mut windows, mut is_live) = (Counters::ZERO, Lanes::NONE);
        for state in (1..M).rev() {
            let finishes: Lanes = next.0[Self::finishes(state)];
            is_live = is_live | self.0[Self::live(state)];
            windows.increase(is_live & finishes);
            is_live = is_live & !finishes;
        }
        (joined, windows)
    }
}
