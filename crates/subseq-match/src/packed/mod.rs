//! The `packed` engine: all matchers of up to 64 steps, moved through a rule at once.
//!
//! Start a greedy matcher at every position, and treat those in one state as
//! one. Each finish is then the end of exactly one minimal window. An
//! [`Effect`] says what a string does to the matchers, and that of a pair is a
//! join of its children's. `docs/engines.md` has the proof.

mod effect;
mod shapes;
mod symbols;
mod table;
mod tree;

use std::marker::PhantomData;

use packed_bits::{BitOps, Kernel, dispatch};
use slp::{Slp, Symbol};

pub(crate) use self::effect::Effect;
use self::effect::{Outcome, States};
pub(crate) use self::shapes::MAX_STEPS as MAX_LOOK_UP_STEPS;
use self::table::{Entry, with_entry};
pub(crate) use self::tree::tree;
use crate::classes::{Classes, NEUTRAL};

/// The states of all matchers fit one word.
pub(crate) const MAX_STEPS: usize = 64;

/// The bytes that a table takes for each rule.
pub(crate) fn entry_size(slp: &Slp, steps: usize) -> usize {
    with_entry!(slp, steps, E => size_of::<E>())
}

/// The number of minimal windows of any span, in O(n) time.
pub(crate) fn count(slp: &Slp, classes: &Classes) -> u64 {
    if let Some(count) = dispatch(shapes::Count { slp, classes }) {
        return count;
    }
    with_entry!(slp, classes.steps(), E => dispatch(Count::<E> { slp, classes, entry: PhantomData }))
}

struct Count<'a, E> {
    slp: &'a Slp,
    classes: &'a Classes,
    entry: PhantomData<E>,
}

impl<E: Entry> Kernel for Count<'_, E> {
    type Output = u64;

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> u64 {
        let table: Vec<[E; 1]> = table::build(ops, self.slp, self.classes);
        // The start sequence needs no entries: the matchers just run through it.
        let (mut states, mut count): (States, u64) = (0, 0);
        for rule in self.slp.start() {
            let effect: Effect = table[rule.index()][0].unpack();
            let Outcome { live, finished } = effect.apply(ops, states);
            (states, count) = (live, count + effect.count + finished);
        }
        count
    }
}

/// The effect of a grammar's whole string.
pub(crate) fn effect_of(slp: &Slp, classes: &Classes) -> Effect {
    let table: Vec<[Effect; 1]> = dispatch(table::Build(slp, classes, PhantomData));
    joined(
        Effect::of_class(classes, NEUTRAL, false),
        slp.start().iter().map(|rule| table[rule.index()][0]),
    )
}

/// The effect of `symbols`, and how many they are.
pub(crate) fn effect_of_symbols(
    symbols: impl Iterator<Item: Into<Symbol>>,
    classes: &Classes,
) -> (Effect, u64) {
    dispatch(symbols::OfSymbols { symbols, classes })
}

/// The effect of `first` and then each of `rest`.
pub(crate) fn joined(first: Effect, rest: impl Iterator<Item = Effect>) -> Effect {
    struct Join<I>(Effect, I);

    impl<I: Iterator<Item = Effect>> Kernel for Join<I> {
        type Output = Effect;

        #[inline(always)]
        fn run<B: BitOps>(self, ops: B) -> Effect {
            let Join(mut effect, rest) = self;
            for next in rest {
                effect = effect.join(ops, next);
            }
            effect
        }
    }
    dispatch(Join(first, rest))
}

#[cfg(test)]
mod tests {
    use crate::testing::{Sample, check};
    use packed_bits::Portable;

    use super::*;
    use crate::Pattern;

    #[test]
    fn the_portable_operations_count_the_same() {
        fn property(Sample { slp, text }: Sample, steps: Vec<u8>) {
            let steps =
                steps.iter().chain(&[0]).take(64).map(|&step| step % 3..=step % 3 + step % 2);
            let pattern = Pattern::new(steps).unwrap();
            let mut expected = 0;
            crate::Scanner::new(&pattern).feed(&text, |_| expected += 1);
            let kernel =
                Count::<Effect> { slp: &slp, classes: &Classes::new(&pattern), entry: PhantomData };
            assert_eq!(kernel.run(Portable), expected);
        }
        check(300, property as fn(_, _));
    }
}
