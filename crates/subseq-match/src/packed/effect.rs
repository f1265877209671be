//! What a string does to greedy matchers, in four words.

use packed_bits::BitOps;

use crate::classes::{BARRIER, Class, Classes};

/// A set of states: bit k stands for the matchers that have matched k steps.
/// State 0 is always live, and is left out.
pub(super) type States = u64;

/// The effect of a string on all matchers at once.
///
/// Matchers never overtake each other, so a string groups the states into runs
/// that end in the same state. The highest runs finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The lowest state of each run.
    pub(super) low: States,
    /// The states in which the unfinished runs end, in the same order.
    pub(super) dst: States,
    /// The states at the end of the matchers that start inside.
    pub(super) live: States,
    /// The windows that lie inside.
    pub(crate) count: u64,
}

/// What became of the matchers that entered a string.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// The states that are live at its end.
    pub(super) live: States,
    /// The windows that started before it and end in it.
    pub(super) finished: u64,
}

impl Effect {
    /// The effect of one symbol on the pattern, or on the reversed pattern.
    #[inline]
    pub(super) fn of_class(classes: &Classes, class: Class, reversed: bool) -> Effect {
        if class == BARRIER {
            return Effect { low: 1, dst: 1, live: 0, count: 0 };
        }
        let unused = 64 - classes.steps() as u32;
        let all: States = !0 >> unused;
        let steps: u64 = classes.row(class)[0];
        let moving: States = if reversed { steps.reverse_bits() >> unused } else { steps };
        Effect {
            low: all & !((moving & !(moving >> 1)) << 1),
            dst: all & (!moving | moving << 1),
            live: all & (moving & 1) << 1,
            count: u64::from(all == 1) & moving,
        }
    }

    /// Runs the matchers in `states` through this string.
    #[inline(always)]
    pub(super) fn apply(self, ops: impl BitOps, states: States) -> Outcome {
        let hit: u64 = self.runs_hit(ops, states);
        // What joins state 0 ends a window that lies inside, which is in `count`.
        let finished: u32 = (hit & !1).unbounded_shr(self.dst.count_ones()).count_ones();
        Outcome { live: (ops.pdep(hit, self.dst) | self.live) & !1, finished: finished.into() }
    }

    /// The effect of this string followed by `next`.
    #[inline(always)]
    pub(super) fn join(self, ops: impl BitOps, next: Effect) -> Effect {
        // The borrow from each run of `next` stops at its lowest state in `dst`.
        let firsts: States = self.dst & !(self.dst | next.top()).wrapping_sub(next.low);
        let finished_runs: u64 = u64::MAX.unbounded_shl(self.dst.count_ones());
        let Outcome { live, finished } = next.apply(ops, self.live);
        Effect {
            low: ops.pdep(ops.pext(firsts, self.dst) | finished_runs, self.low),
            dst: ops.pdep(next.runs_hit(ops, self.dst), next.dst),
            live,
            // A rule that is never used may overflow a narrow count, harmlessly.
            count: self.count.wrapping_add(next.count).wrapping_add(finished),
        }
    }

    /// The highest state of each run.
    #[inline(always)]
    fn top(self) -> States {
        self.low >> 1 | 1 << 63
    }

    /// Bit i is set if `states` has a state in run i: the carry from any reaches its top.
    #[inline(always)]
    fn runs_hit(self, ops: impl BitOps, states: States) -> u64 {
        let top: States = self.top();
        ops.pext((states & !top).wrapping_add(!top) | states, top)
    }
}
