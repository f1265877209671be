//! `cargo xtask bench`: the criterion benchmarks, then the targets.

use std::path::PathBuf;
use std::process::Command;

use crate::cargo::{cargo, execute};

#[derive(Debug, Default)]
struct Options<'a> {
    filter: Option<&'a str>,
    data: Option<PathBuf>,
    quick: bool,
    targets_only: bool,
}

impl<'a> Options<'a> {
    fn parse(words: &[&'a str]) -> Result<Options<'a>, String> {
        let mut options = Options::default();
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            match word {
                "--quick" => options.quick = true,
                "--targets-only" => options.targets_only = true,
                "--data" => {
                    let directory: &str = words.next().ok_or("--data needs a directory")?;
                    // Absolute, because cargo runs in the workspace's root.
                    let path = std::fs::canonicalize(directory);
                    options.data = Some(path.map_err(|error| format!("{directory}: {error}"))?);
                }
                _ if word.starts_with('-') => return Err(format!("unknown option {word}")),
                _ if options.filter.is_some() => return Err(format!("a second filter: {word}")),
                _ => options.filter = Some(word),
            }
        }
        Ok(options)
    }
}

pub(crate) fn run(words: &[&str]) -> Result<(), String> {
    let options = Options::parse(words)?;
    execute(&mut cargo("build --release --package subseq-cli"))?;

    if !options.targets_only {
        let mut criterion: Command = cargo("bench --package benches --bench * --");
        criterion.args(options.filter).args(options.quick.then_some("--quick"));
        execute(&mut criterion)?;
    }

    let mut targets: Command = cargo("run --release --package benches --bin targets --");
    targets.args(options.filter).args(options.quick.then_some("--quick"));
    if let Some(directory) = &options.data {
        targets.arg("--data").arg(directory);
    }
    execute(&mut targets)
}
