//! Random and worst-case grammars for the workspace's tests.

// The file belongs to `subseq-match`, whose unit tests must also compile in its published package.
#[path = "../../subseq-match/src/testing.rs"]
mod grammars;

pub use grammars::{Lean, Sample, below, chain, check, doubled};
