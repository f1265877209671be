//! The effect of plain symbols, with a full join only where runs merge or finish.

use packed_bits::{BitOps, Kernel};
use slp::Symbol;

use super::effect::{Effect, States};
use crate::classes::{BARRIER, Class, Classes, NEUTRAL};

/// The states in which a symbol moves a matcher on, leaves it be, and finishes it.
#[derive(Clone, Copy)]
struct Letter {
    moves: States,
    stays: States,
    finishes: States,
}

impl Letter {
    fn new(classes: &Classes, class: Class) -> Letter {
        let matched: States = classes.row(class)[0];
        let finishes: States = matched & 1 << (classes.steps() - 1);
        let stays: States = if class == BARRIER { 0 } else { !matched };
        Letter { moves: matched ^ finishes, stays, finishes }
    }

    #[inline(always)]
    fn step(&self, states: States) -> States {
        (states & self.moves) << 1 | states & self.stays
    }
}

/// Works out the effect of `symbols`, and how many they are.
pub(super) struct OfSymbols<'a, I> {
    pub(super) symbols: I,
    pub(super) classes: &'a Classes,
}

impl<I: Iterator<Item: Into<Symbol>>> Kernel for OfSymbols<'_, I> {
    type Output = (Effect, u64);

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> (Effect, u64) {
        let OfSymbols { mut symbols, classes } = self;
        let letters: Vec<Letter> =
            (0..classes.count() as Class).map(|class| Letter::new(classes, class)).collect();
        let search = |symbol: Symbol| &letters[classes.of(symbol) as usize];
        let bytes: [Letter; 256] = std::array::from_fn(|byte| *search(byte as Symbol));
        let letter_of =
            |symbol: Symbol| bytes.get(symbol as usize).unwrap_or_else(|| search(symbol));

        let Effect { mut low, mut dst, mut live, mut count } =
            Effect::of_class(classes, NEUTRAL, false);
        let mut len: u64 = 0;
        // Runs merge or finish at most m times. Only then, or at a barrier, can `low` change.
        while dst != 0
            && let Some(symbol) = symbols.next().map(Into::into)
        {
            let letter: &Letter = letter_of(symbol);
            if letter.step(dst).count_ones() == dst.count_ones() {
                count += u64::from((live | 1) & letter.finishes != 0);
                (dst, live) = (letter.step(dst), letter.step(live | 1) & !1);
            } else {
                let next = Effect::of_class(classes, classes.of(symbol), false);
                Effect { low, dst, live, count } = Effect { low, dst, live, count }.join(ops, next);
            }
            len += 1;
        }
        // All runs have finished, which is soon in most texts. Only the live states are left.
        if dst == 0 {
            for symbol in symbols {
                let letter: &Letter = letter_of(symbol.into());
                count += u64::from((live | 1) & letter.finishes != 0);
                (live, len) = (letter.step(live | 1), len + 1);
            }
        }
        (Effect { low, dst, live: live & !1, count }, len)
    }
}
