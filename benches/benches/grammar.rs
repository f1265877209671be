//! Criterion benchmarks of random access and successors.

fn main() {}
