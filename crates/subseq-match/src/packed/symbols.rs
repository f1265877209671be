//! The effect of plain symbols, with no branch that depends on what they match.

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
}

/// Works out the effect of `symbols`.
pub(super) struct OfSymbols<'a, I> {
    pub(super) symbols: I,
    pub(super) classes: &'a Classes,
}

impl<I: Iterator<Item = Symbol>> Kernel for OfSymbols<'_, I> {
    type Output = Effect;

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> Effect {
        let classes: &Classes = self.classes;
        let letter_of = |symbol: Symbol| Letter::new(classes, classes.of(symbol));
        let bytes: [Letter; 256] = std::array::from_fn(|byte| letter_of(byte as Symbol));
        let mut effect = Effect::of_class(classes, NEUTRAL, false);
        for symbol in self.symbols {
            let Letter { moves, stays, finishes } =
                bytes.get(symbol as usize).copied().unwrap_or_else(|| letter_of(symbol));
            let step = |states: States| (states & moves) << 1 | states & stays;
            let dst: States = step(effect.dst);
            // Runs merge or finish at most m times. Only then, or at a barrier, can `low` change.
            if dst.count_ones() == effect.dst.count_ones() {
                let live: States = effect.live | 1;
                effect.count += u64::from(live & finishes != 0);
                (effect.dst, effect.live) = (dst, step(live));
            } else {
                effect.live &= !1;
                effect = effect.join(ops, Effect::of_class(classes, classes.of(symbol), false));
            }
        }
        Effect { live: effect.live & !1, ..effect }
    }
}
