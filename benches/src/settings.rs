//! What the user asked the `targets` program for.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

/// Measures the project's speed and memory targets.
#[derive(Clone, Debug, Default, clap::Parser)]
#[command(bin_name = "cargo xtask bench")]
pub struct Settings {
    /// Only the targets whose id contains this
    pub filter: Option<String>,
    /// Use the real files in this directory, not generated workloads
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Small workloads and few runs: the figures are rough
    #[arg(long)]
    pub quick: bool,
    /// Where to write the report
    #[arg(long, value_name = "FILE", default_value = "target/bench/report.json")]
    pub report: PathBuf,
}

impl Settings {
    /// Whether the target `id` is to be measured.
    pub fn wants(&self, id: &str) -> bool {
        self.filter.as_ref().is_none_or(|filter| id.contains(filter))
    }

    /// How long one race goes on repeating itself.
    pub fn time_per_race(&self) -> Duration {
        Duration::from_millis(if self.quick { 20 } else { 600 })
    }

    /// The `subseq` binary, which is built beside this program.
    ///
    /// # Errors
    /// If it has not been built.
    pub fn subseq(&self) -> Result<PathBuf> {
        let name: String = format!("subseq{}", std::env::consts::EXE_SUFFIX);
        let path: PathBuf =
            std::env::current_exe().context("cannot find this program")?.with_file_name(name);
        ensure!(path.exists(), "{} is missing: `cargo xtask bench` builds it", path.display());
        Ok(path)
    }
}
