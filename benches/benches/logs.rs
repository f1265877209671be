//! Criterion benchmarks of reading and querying logs.

fn main() {}
