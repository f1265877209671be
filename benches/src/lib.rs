//! Benchmarks, rivals and workloads for the whole workspace.
//!
//! Run them with `cargo xtask bench`. The criterion benchmarks are in
//! `benches/`; the `targets` program measures each speed and memory target as
//! a ratio taken in one run, and draws the studies' charts.

pub mod chart;
pub mod heap;
pub mod own_text;
pub mod process;
pub mod random;
pub mod report;
pub mod rivals;
pub mod settings;
pub mod studies;
pub mod targets;
pub mod timing;
pub mod workloads;
