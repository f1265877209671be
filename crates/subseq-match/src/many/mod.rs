//! Counts many short patterns in one pass over the grammar, with a bit of a register for each.
//!
//! Most of a count is fetching two children for each rule. Here that serves 256 patterns, whose
//! [facts](facts::Facts) are sliced across vector registers. A total is the sum over the pairs of
//! their occurrences times the windows that cross their middle.

mod facts;
mod lanes;
mod pass;
mod program;

use std::sync::OnceLock;

use packed_bits::dispatch;
use slp::Slp;

use self::lanes::Lanes;
use self::pass::{Pass, Tally};
use self::program::Program;
use crate::{Pattern, pool};

/// With more steps, a join is no longer a small circuit.
const MAX_STEPS: usize = 8;
/// Fewer patterns of one length are quicker one by one.
const MIN_PATTERNS: usize = 16;

/// The count of each pattern that is short and plain and has enough like it, if there is
/// room within the `limit` on memory.
pub(crate) fn counts(slp: &Slp, patterns: &[Pattern], limit: u64) -> Vec<Option<u64>> {
    let mut counts: Vec<Option<u64>> = vec![None; patterns.len()];
    let Some(room) = limit.checked_sub(Program::RULE_BYTES * slp.size() as u64) else {
        return counts;
    };
    let (program, bits) = (OnceLock::new(), (u64::BITS - slp.len().leading_zeros()) as usize);
    for steps in 2..=MAX_STEPS {
        let suits = |(_, pattern): &(_, &Pattern)| {
            pattern.step_count() == steps && pattern.max_span >= slp.len() && !pattern.disjoint
        };
        let (places, alike): (Vec<&mut Option<u64>>, Vec<&Pattern>) =
            counts.iter_mut().zip(patterns).filter(suits).unzip();
        if alike.len() < MIN_PATTERNS {
            continue;
        }
        let program: &Program = program.get_or_init(|| Program::new(slp));
        let bytes: u64 = program.slots as u64 * (facts::count(steps) * size_of::<Lanes>()) as u64
            + program.weights.len() as u64 * size_of::<Tally>() as u64;
        let passes: usize = (room / bytes).min(pool::thread_count() as u64) as usize;
        if passes > 0 {
            let share: usize = alike.len().div_ceil(passes).next_multiple_of(Lanes::COUNT);
            let shares: Vec<&[&Pattern]> = alike.chunks(share).collect();
            let found: Vec<Vec<u64>> = pool::map(&shares, |some| run(program, some, bits));
            places.into_iter().zip(found.concat()).for_each(|(place, count)| *place = Some(count));
        }
    }
    counts
}

fn run(program: &Program, patterns: &[&Pattern], bits: usize) -> Vec<u64> {
    macro_rules! by_steps {
        ($($steps:literal)*) => {
            match patterns[0].step_count() {
                $($steps => dispatch(Pass::<$steps, { facts::count($steps) }> { program, patterns, bits }),)*
                _ => unreachable!("longer patterns are not sliced"),
            }
        };
    }
    by_steps!(2 3 4 5 6 7 8)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Sample, check};
    use packed_bits::Features;

    use super::*;
    use crate::Scanner;

    #[test]
    fn both_paths_count_what_a_scan_counts() {
        fn property(Sample { slp, text }: Sample, seed: u64, steps: u8, is_many: bool) {
            let mut state = seed;
            let mut below = |limit: u64| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((state >> 33) % limit) as u32
            };
            let mut pattern = || {
                let sets =
                    (0..2 + steps % 7).map(|_| below(3)).map(|first| first..=first + first / 2);
                Pattern::new(sets).unwrap().without(below(12))
            };
            let patterns: Vec<Pattern> =
                (0..if is_many { 530 } else { 16 }).map(|_| pattern()).collect();
            let scanned = |pattern: &Pattern| {
                let mut count = 0;
                Scanner::new(pattern).feed(&text, |_| count += 1);
                Some(count)
            };
            let expected: Vec<Option<u64>> = patterns.iter().map(scanned).collect();
            assert_eq!(counts(&slp, &patterns, u64::MAX), expected);
            // Few enough to stay on this thread.
            let portably = Features::without(|| counts(&slp, &patterns[..16], u64::MAX));
            assert_eq!(portably, expected[..16]);
            assert_eq!(counts(&slp, &patterns, 100), vec![None; patterns.len()]);
        }
        check(150, property as fn(_, _, _, _));
    }
}
