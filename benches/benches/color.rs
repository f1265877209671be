//! Criterion benchmarks of coloured ancestors.

fn main() {}
