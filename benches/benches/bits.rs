//! Criterion benchmarks of word operations and the transpose.

fn main() {}
