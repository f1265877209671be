//! Criterion benchmarks of the compressors and the grammar encoding.

fn main() {}
