//! `cargo xtask bench`: the criterion benchmarks, then the charts and the targets.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use crate::cargo::{cargo, execute};

#[derive(Debug, Default)]
struct Options<'a> {
    filter: Option<&'a str>,
    /// `--quick` or `--full`.
    size: Option<&'a str>,
    skip_criterion: bool,
    has_input: bool,
    has_pattern: bool,
    /// The arguments that only the `targets` program reads.
    passed_on: Vec<OsString>,
}

impl<'a> Options<'a> {
    /// Mistakes are caught here, before minutes of building and measuring.
    fn parse(words: &[&'a str]) -> Result<Options<'a>, String> {
        let mut options = Options::default();
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            let mut value = || words.next().ok_or(format!("{word} needs a value"));
            match word {
                "--quick" | "--full" if options.size.is_some_and(|size| size != word) => {
                    return Err("give --quick or --full, not both".to_owned());
                }
                "--quick" | "--full" => options.size = Some(word),
                "--no-criterion" => options.skip_criterion = true,
                "--data" | "--input" => {
                    // Absolute, because cargo runs in the workspace's root.
                    let given: &str = value()?;
                    let path: PathBuf = std::fs::canonicalize(given)
                        .map_err(|error| format!("{given}: {error}"))?;
                    options.passed_on.extend([word.into(), path.into()]);
                    options.has_input |= word == "--input";
                }
                "--pattern" => {
                    options.passed_on.push(format!("--pattern={}", value()?).into());
                    options.has_pattern = true;
                }
                _ if word.starts_with('-') => return Err(format!("unknown option {word}")),
                _ if options.filter.is_some() => return Err(format!("a second filter: {word}")),
                _ => options.filter = Some(word),
            }
        }
        if options.has_input != options.has_pattern {
            return Err("--input and --pattern go together".to_owned());
        }
        Ok(options)
    }
}

pub(crate) fn run(words: &[&str]) -> Result<(), String> {
    let options = Options::parse(words)?;
    if !options.has_input {
        execute(&mut cargo("build --release --package subseq-cli"))?;
    }
    if !options.has_input && !options.skip_criterion {
        let effort: &[&str] = match options.size {
            Some("--quick") => &["--quick"],
            Some(_) => &["--warm-up-time=0.5", "--measurement-time=1.5"],
            None => &["--warm-up-time=0.05", "--measurement-time=0.25"],
        };
        let mut criterion: Command = cargo("bench --package benches --bench * --");
        execute(criterion.arg("--output-format=bencher").args(effort).args(options.filter))?;
    }
    let mut targets: Command = cargo("run --profile bench --package benches --bin targets --");
    execute(targets.args(options.filter).args(options.size).args(options.passed_on))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mistakes_are_named() {
        for (words, message) in [
            (&["--quick", "--full"][..], "not both"),
            (&["--input", "."], "go together"),
            (&["--data"], "needs a value"),
            (&["--data", "no/such/place"], "no/such/place"),
            (&["--fast"], "unknown option"),
            (&["count", "list"], "second filter"),
        ] {
            assert!(Options::parse(words).unwrap_err().contains(message), "{words:?}");
        }
        let options = Options::parse(&["--pattern", "-x", "--input", "."]).unwrap();
        assert_eq!(options.passed_on[0], "--pattern=-x");
    }
}
