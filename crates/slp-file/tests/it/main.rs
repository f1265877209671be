//! Known files, round trips, and malformed input for each reader.

mod compact;
mod lzw;
mod mutation;
mod repair;

use slp::{Slp, Symbol};

fn text(slp: &Slp) -> Vec<Symbol> {
    slp.symbols(..).collect()
}

fn bytes(slp: &Slp) -> Vec<u8> {
    slp.symbols(..).map(|symbol| symbol.try_into().unwrap()).collect()
}

/// Packs fields, each a value and its width, from the lowest bit upwards.
fn pack(fields: impl IntoIterator<Item = (u64, u32)>) -> Vec<u8> {
    let bits = |(value, width): (u64, u32)| (0..width).map(move |bit| (value >> bit & 1) as u8);
    let bits: Vec<u8> = fields.into_iter().flat_map(bits).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |all, bit| all << 1 | bit)).collect()
}
