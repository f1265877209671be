//! Our own encoding. `docs/grammar-files.md` gives it bit by bit.
//!
//! Terminals are on level 0, and a pair is one level above its higher child.
//! Rules are stored level by level, so each pair has a child in the level just
//! before its own: its *anchor*. Pairs are sorted by anchor, which then costs
//! about three bits as a unary gap. The other child is a field of fixed width.
//! Neither needs a table or a data-dependent branch to decode.

mod decode;
mod encode;

pub use decode::decode;
pub use encode::encode;

/// The first byte of an encoding.
const VERSION: u8 = 1;

/// Which child of a pair is its anchor. The left one is, if both could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

/// The bits in a field that names one of `rules` rules. It is never 0, so that
/// the size of an input bounds every count in it.
fn id_width(rules: u32) -> u32 {
    rules.saturating_sub(1).max(1).ilog2() + 1
}
