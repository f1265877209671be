//! The effect of every rule, stored as narrowly as the pattern allows.

use packed_bits::BitOps;
use slp::{Pair, Slp};

use super::effect::Effect;
use crate::classes::Classes;

/// An [`Effect`] at rest.
pub(super) trait Entry: Copy + Send + Sync + 'static {
    fn pack(effect: Effect) -> Self;
    fn unpack(self) -> Effect;
}

/// For strings shorter than 2^32, and no more steps than `W` has bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Narrow<W> {
    low: W,
    dst: W,
    live: W,
    count: u32,
}

macro_rules! narrow_entry {
    ($($word:ty),*) => {$(
        impl Entry for Narrow<$word> {
            #[inline(always)]
            fn pack(Effect { low, dst, live, count }: Effect) -> Self {
                Narrow { low: low as _, dst: dst as _, live: live as _, count: count as u32 }
            }

            #[inline(always)]
            fn unpack(self) -> Effect {
                let Narrow { low, dst, live, count } = self;
                Effect { low: low.into(), dst: dst.into(), live: live.into(), count: count.into() }
            }
        }
    )*};
}
narrow_entry!(u8, u32);

impl Entry for Effect {
    #[inline(always)]
    fn pack(effect: Effect) -> Effect {
        effect
    }

    #[inline(always)]
    fn unpack(self) -> Effect {
        self
    }
}

/// Evaluates `$body` with `$entry` as the smallest [`Entry`] that suits a grammar and a pattern.
macro_rules! with_entry {
    ($slp:expr, $steps:expr, $entry:ident => $body:expr) => {
        match (u32::try_from($slp.len()), $steps) {
            (Ok(_), ..=8) => {
                type $entry = $crate::packed::table::Narrow<u8>;
                $body
            }
            (Ok(_), ..=32) => {
                type $entry = $crate::packed::table::Narrow<u32>;
                $body
            }
            _ => {
                type $entry = $crate::packed::Effect;
                $body
            }
        }
    };
}
pub(super) use with_entry;

/// One join for each rule. If `MIRRORED`, both the strings and the pattern are reversed.
#[inline(always)]
pub(super) fn build<E: Entry, const MIRRORED: bool>(
    ops: impl BitOps,
    slp: &Slp,
    classes: &Classes,
) -> Vec<E> {
    let mut table: Vec<E> = Vec::with_capacity(slp.rule_count());
    let effects =
        slp.terminals().iter().map(|&s| Effect::of_class(classes, classes.of(s), MIRRORED));
    table.extend(effects.map(E::pack));
    for &Pair { left, right } in slp.pairs() {
        let (left, right) = (table[left.index()].unpack(), table[right.index()].unpack());
        table.push(E::pack(if MIRRORED { right.join(ops, left) } else { left.join(ops, right) }));
    }
    table
}
