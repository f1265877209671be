//! Inputs for the benchmarks: seeded and generated, or real files.

pub mod logs;
pub mod texts;
pub mod trees;
