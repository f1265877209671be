//! Seeded randomness for the unit tests. `slp-testing` has the same, but is not published, and
//! these tests must also compile in the published package.

use quickcheck::{Gen, QuickCheck, Testable};

/// Checks `property` on `cases` inputs, the same ones in every run.
pub(crate) fn check(cases: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(64, 2014)).tests(cases).quickcheck(property);
}

/// A number in `0..bound`, with no leaning towards special values.
pub(crate) fn below(random: &mut Gen, bound: usize) -> usize {
    let digits: [usize; 16] = std::array::from_fn(|digit| digit);
    (0..6).fold(0, |number, _| 16 * number + random.choose(&digits).unwrap()) % bound
}
