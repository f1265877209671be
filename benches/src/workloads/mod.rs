//! Inputs for the benchmarks: seeded and generated, or real files.

pub mod texts;
