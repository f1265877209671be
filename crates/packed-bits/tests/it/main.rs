//! Each operation against its definition, bit by bit.

mod matrix;
mod ops;
mod row;
mod transpose;

use quickcheck::{Gen, QuickCheck, Testable};

/// Checks `property` on the same cases in every run.
fn check(cases: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(200, 1)).tests(cases).quickcheck(property);
}

/// An endless, seeded supply of evenly spread words.
fn words(mut seed: u64) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || {
        seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let product = u128::from(seed) * u128::from(seed ^ 0xe703_7ed1_a0b4_28db);
        (product >> 64) as u64 ^ product as u64
    })
}
