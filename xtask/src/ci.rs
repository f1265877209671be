//! `cargo xtask ci`: everything that a change must pass.

use crate::cargo::{cargo, execute};

pub(crate) fn run() -> Result<(), String> {
    execute(&mut cargo("fmt --all --check"))?;
    // Without the other packages, the core crates are checked with their default features.
    execute(&mut cargo("check --locked --package subseq-match"))?;
    execute(&mut cargo("check --locked --workspace"))?;
    execute(&mut cargo("clippy --workspace --all-targets --all-features -- -D warnings"))?;
    execute(cargo("doc --workspace --all-features --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    execute(&mut cargo("test --workspace"))
}
