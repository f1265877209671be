//! For the unit tests, which are published and so cannot use `slp-testing`.

/// Checks `property` on `cases` inputs, the same ones in every run.
pub(crate) fn check(cases: u64, property: impl quickcheck::Testable) {
    let random = quickcheck::Gen::from_size_and_seed(64, 2014);
    quickcheck::QuickCheck::new().rng(random).tests(cases).quickcheck(property);
}
