//! Criterion benchmarks of the matching engines.

fn main() {}
