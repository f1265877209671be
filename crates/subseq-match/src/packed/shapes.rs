//! Counting by table look-up, for short patterns.
//!
//! An effect without its count is a *shape*. A short pattern has few shapes:
//! 164 for four different steps. Once every join of two of them is in a table,
//! a rule costs one look-up.

use packed_bits::{BitOps, Kernel};
use slp::{Pair, RuleId, Slp};

use super::effect::Effect;
use crate::classes::{BARRIER, Class, Classes, NEUTRAL};

/// Longer patterns have too many shapes.
pub(crate) const MAX_STEPS: usize = 4;
const MAX_SHAPES: usize = 255;
/// The start sequence is cut into this many parts, whose look-ups overlap in time.
const LANES: usize = 4;

/// A count in the upper 56 bits, and the number of a shape in the lowest 8.
type Entry = u64;
/// A rule's entry, with 24 bits for its count. It halves the memory of the table.
type ShortEntry = u32;

/// Counts the windows, unless the table of joins would cost more than it saves,
/// or one rule has 2^24 of them.
pub(super) struct Count<'a> {
    pub(super) slp: &'a Slp,
    pub(super) classes: &'a Classes,
}

impl Kernel for Count<'_> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> Option<u64> {
        let Count { slp, classes } = self;
        if classes.steps() > MAX_STEPS || slp.len() >> 56 != 0 {
            return None;
        }
        let terminals: Vec<Class> = slp.terminals().iter().map(|&s| classes.of(s)).collect();
        let letters = (0..classes.count() as Class)
            .filter(|&class| class != BARRIER || terminals.contains(&BARRIER))
            .map(|class| Effect::of_class(classes, class, false));
        let limit: usize = MAX_SHAPES.min(slp.size().isqrt());
        let mut shapes = Shapes::of_all_strings(ops, classes, Vec::from_iter(letters), limit)?;
        let mut entries: Vec<ShortEntry> = vec![0; slp.rule_count()];
        for (entry, &class) in entries.iter_mut().zip(&terminals) {
            *entry = shapes.entry(Effect::of_class(classes, class, false)) as ShortEntry;
        }
        match shapes.list.len() {
            ..=64 => Joins::<64>::new(&shapes).count(slp, &mut entries),
            _ => Joins::<256>::new(&shapes).count(slp, &mut entries),
        }
    }
}

/// Shapes, numbered as they are met. Number 0 is that of the empty string.
struct Shapes {
    steps: usize,
    list: Vec<Effect>,
    /// By a shape's three sets side by side, 1 + its number, or 0.
    numbers: Vec<u8>,
    letters: usize,
    /// The entry for shape s and then letter l is at `s * letters + l`.
    extended: Vec<Entry>,
}

impl Shapes {
    /// The shapes of all strings of `letters`, if there are at most `limit`.
    #[inline(always)]
    fn of_all_strings(
        ops: impl BitOps,
        classes: &Classes,
        letters: Vec<Effect>,
        limit: usize,
    ) -> Option<Shapes> {
        let steps: usize = classes.steps();
        let mut shapes = Shapes {
            steps,
            list: Vec::new(),
            numbers: vec![0; 1 << (3 * steps)],
            letters: letters.len(),
            extended: Vec::new(),
        };
        shapes.entry(Effect::of_class(classes, NEUTRAL, false));
        let mut done: usize = 0;
        while let Some(&shape) = shapes.list.get(done) {
            for &letter in &letters {
                if shapes.list.len() >= limit {
                    return None;
                }
                let entry: Entry = shapes.entry(shape.join(ops, letter));
                shapes.extended.push(entry);
            }
            done += 1;
        }
        Some(shapes)
    }

    /// The entry for `effect`, whose shape gets a number if it is new.
    #[inline(always)]
    fn entry(&mut self, effect: Effect) -> Entry {
        let key: u64 = (effect.low << self.steps | effect.dst) << self.steps | effect.live;
        let number: &mut u8 = &mut self.numbers[key as usize];
        if *number == 0 {
            self.list.push(Effect { count: 0, ..effect });
            *number = self.list.len() as u8;
        }
        effect.count << 8 | u64::from(*number - 1)
    }
}

/// For each two shapes, what must be added to the sum of their entries to give that of their join.
///
/// There are at most `N` shapes. A fixed size spares each look-up its bounds check.
struct Joins<const N: usize> {
    /// By the right shape, and then the left.
    corrections: Box<[[i16; N]; N]>,
}

impl<const N: usize> Joins<N> {
    /// Each shape was first met as an earlier one and a letter, so its joins follow from that one's.
    fn new(shapes: &Shapes) -> Self {
        let zeros: Box<[[i16; N]]> = vec![[0; N]; N].into_boxed_slice();
        let mut joins = Joins { corrections: zeros.try_into().expect("it has N rows") };
        let mut right: usize = 1;
        for (index, &origin) in shapes.extended.iter().enumerate() {
            if usize::from(origin as u8) != right {
                continue;
            }
            let (earlier, letter) = (index / shapes.letters, index % shapes.letters);
            for left in 0..shapes.list.len() {
                let before: Entry = joins.join(left as Entry, earlier as Entry);
                let shape = usize::from(before as u8);
                let after: Entry =
                    (before & !0xff) + shapes.extended[shape * shapes.letters + letter];
                joins.corrections[right][left] = after as i16 - origin as i16 - left as i16;
            }
            right += 1;
        }
        joins
    }

    /// The windows of the string, given the `entries` of the terminals and room for the rest.
    /// `None` if a rule has too many for its entry.
    #[inline(never)]
    fn count(&self, slp: &Slp, entries: &mut [ShortEntry]) -> Option<u64> {
        let mut all_bits: Entry = 0;
        for (rule, &Pair { left, right }) in (slp.terminals().len()..entries.len()).zip(slp.pairs())
        {
            let entry: Entry =
                self.join(entries[left.index()].into(), entries[right.index()].into());
            entries[rule] = entry as ShortEntry;
            all_bits |= entry;
        }
        ShortEntry::try_from(all_bits).ok()?;
        let append = |entry: Entry, rule: &RuleId| self.join(entry, entries[rule.index()].into());
        let lane_len: usize = slp.start().len() / LANES;
        let parts: [&[RuleId]; LANES] =
            std::array::from_fn(|i| &slp.start()[i * lane_len..][..lane_len]);
        let mut lanes: [Entry; LANES] = [0; LANES];
        for i in 0..lane_len {
            for (lane, part) in lanes.iter_mut().zip(parts) {
                *lane = append(*lane, &part[i]);
            }
        }
        let joined: Entry = lanes.into_iter().fold(0, |entry, lane| self.join(entry, lane));
        Some(slp.start()[LANES * lane_len..].iter().fold(joined, append) >> 8)
    }

    #[inline(always)]
    fn join(&self, left: Entry, right: Entry) -> Entry {
        let correction: i16 = self.corrections[right as usize % N][left as usize % N];
        (left + right).wrapping_add_signed(correction.into())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Sample, check};
    use packed_bits::{Portable, dispatch};

    use super::*;
    use crate::{Pattern, Scanner};

    #[test]
    fn four_different_steps_have_164_shapes() {
        let classes = Classes::new(&Pattern::new(b"ACGT").unwrap());
        let letters =
            b"ACGT".map(|byte| Effect::of_class(&classes, classes.of(byte.into()), false));
        let shapes = Shapes::of_all_strings(Portable, &classes, letters.to_vec(), MAX_SHAPES);
        assert_eq!(shapes.unwrap().list.len(), 164);
    }

    #[test]
    fn the_larger_table_counts_what_a_scan_counts() {
        let text: Vec<u8> =
            (0..40_000_u64).map(|i| b"ACGT"[(i * i * i % 9973 % 4) as usize]).collect();
        let pattern = Pattern::new(b"ACGT").unwrap();
        let mut expected = 0;
        Scanner::new(&pattern).feed(&text, |_| expected += 1);
        let slp = Slp::from_iter(text);
        let count = dispatch(Count { slp: slp.binary(), classes: &Classes::new(&pattern) });
        assert_eq!(count, Some(expected));
    }

    #[test]
    fn a_rule_with_too_many_windows_is_left_to_the_joins() {
        let classes = Classes::new(&Pattern::new([0_u32, 1]).unwrap());
        for (doublings, looked_up) in [(23, Some(1 << 23)), (24, None)] {
            let powers = crate::testing::doubled(&[0, 1], doublings);
            let mut start = vec![RuleId::new(0); 1000];
            start.extend(powers.start());
            let slp = Slp::from_parts(vec![0, 1], powers.pairs().to_vec(), start).unwrap();
            assert_eq!(dispatch(Count { slp: &slp, classes: &classes }), looked_up);
            assert_eq!(crate::packed::count(&slp, &classes), 1 << doublings);
        }
    }

    #[test]
    fn look_ups_count_what_a_scan_counts() {
        fn property(Sample { slp, text }: Sample, steps: Vec<u8>, barrier: u8) {
            // Unused rules make the grammar large enough for a table to pay.
            let mut pairs = slp.pairs().to_vec();
            pairs.resize(255 * 255, Pair::default());
            let slp =
                Slp::from_parts(slp.terminals().to_vec(), pairs, slp.start().to_vec()).unwrap();

            let m = 1 + usize::from(barrier / 8) % MAX_STEPS;
            let steps = steps.iter().chain(&[0]).take(m).map(|&s| s % 3..=s % 3 + s / 200);
            let pattern = Pattern::new(steps).unwrap().without(barrier % 8);
            let mut expected = 0;
            Scanner::new(&pattern).feed(&text, |_| expected += 1);
            let classes = Classes::new(&pattern);
            let count = || Count { slp: &slp, classes: &classes };
            let counts = [dispatch(count()), count().run(Portable)];
            assert!(counts == [Some(expected); 2] || (m == MAX_STEPS && counts == [None; 2]));
        }
        check(300, property as fn(_, _, _));
    }
}
