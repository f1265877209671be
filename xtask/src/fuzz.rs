//! `cargo xtask fuzz`: coverage-guided fuzzing of the readers, on the stable toolchain.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::cargo::{cargo, execute, root, target_directory};

const PACKAGE: &str = "xtask/fuzz";

/// Makes the compiler count edges and report comparisons, as libFuzzer needs.
const COVERAGE_FLAGS: &str = "--cfg fuzzing -Cpasses=sancov-module \
    -Cllvm-args=-sanitizer-coverage-level=4 -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
    -Cllvm-args=-sanitizer-coverage-pc-table -Cllvm-args=-sanitizer-coverage-trace-compares";

/// The longest input, and the seconds and memory that one may take.
const LIMITS: [&str; 3] = ["-max_len=4096", "-timeout=20", "-rss_limit_mb=2560"];

#[derive(Debug)]
struct Options<'a> {
    target: Option<&'a str>,
    /// For each target.
    seconds: u32,
}

impl<'a> Options<'a> {
    fn parse(words: &[&'a str]) -> Result<Options<'a>, String> {
        let mut options = Options { target: None, seconds: 60 };
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            if word == "--seconds" {
                // To libFuzzer, 0 means for ever.
                let seconds = words.next().and_then(|value| value.parse().ok()).filter(|&n| n > 0);
                options.seconds = seconds.ok_or("--seconds needs a whole number above 0")?;
            } else if word.starts_with('-') || options.target.replace(word).is_some() {
                return Err(format!("unexpected `{word}`"));
            }
        }
        Ok(options)
    }
}

pub(crate) fn run(words: &[&str]) -> Result<(), String> {
    let Options { target, seconds } = Options::parse(words)?;
    let work: PathBuf = target_directory().join("fuzz");
    let program: PathBuf = build(&work)?;
    let all: String = printed(Command::new(&program).env_remove("FUZZ_TARGET"))?;
    let chosen: Vec<&str> =
        all.lines().filter(|&name| target.is_none_or(|target| target == name)).collect();
    if chosen.is_empty() {
        return Err(format!("no such target; there are:\n{}", all.trim_end()));
    }
    let mut failures: usize = 0;
    for name in &chosen {
        match fuzz(&program, name, seconds, &work.join(name)) {
            Ok(summary) => println!("{name:16}{summary}"),
            Err(message) => {
                println!("{name:16}FAILED: {message}");
                failures += 1;
            }
        }
    }
    if failures == 0 { Ok(()) } else { Err(format!("{failures} of {} failed", chosen.len())) }
}

/// Runs rustfmt and clippy on the targets, which takes no C++ compiler.
pub(crate) fn lint() -> Result<(), String> {
    copy_lock_file()?;
    execute(&mut cargo(&format!("fmt --manifest-path {PACKAGE}/Cargo.toml --check")))?;
    let mut clippy: Command = cargo(&format!("clippy --manifest-path {PACKAGE}/Cargo.toml"));
    execute(clippy.arg("--target-dir").arg(target_directory()).args(["--", "-D", "warnings"]))
}

/// Gives the targets the same versions of dependencies as the command has.
fn copy_lock_file() -> Result<(), String> {
    let copied = fs::copy(root().join("Cargo.lock"), root().join(PACKAGE).join("Cargo.lock"));
    copied.map(drop).map_err(|error| format!("cannot copy Cargo.lock: {error}"))
}

fn build(work: &Path) -> Result<PathBuf, String> {
    copy_lock_file()?;
    // Naming the platform keeps the flags from build scripts, which could not be linked with them.
    let version: String = printed(&mut cargo("--version --verbose"))?;
    let host: Option<&str> = version.lines().find_map(|line| line.strip_prefix("host: "));
    let host: &str = host.ok_or("cargo does not name its host")?;
    let mut build: Command =
        cargo(&format!("build --release --features link --manifest-path {PACKAGE}/Cargo.toml"));
    build.args(["--target", host, "--target-dir"]).arg(work.join("build"));
    execute(build.env_remove("CARGO_ENCODED_RUSTFLAGS").env("RUSTFLAGS", COVERAGE_FLAGS))?;
    Ok(work.join("build").join(host).join("release/fuzz"))
}

/// Fuzzes one target. Its corpus, its log and any input that fails go to `folder`.
fn fuzz(program: &Path, name: &str, seconds: u32, folder: &Path) -> Result<String, String> {
    let failed = |error: std::io::Error| format!("{}: {error}", folder.display());
    let [corpus, log, dictionary] = ["corpus", "log", "dictionary"].map(|file| folder.join(file));
    printed(Command::new(program).env("FUZZ_TARGET", name).env("FUZZ_SEEDS", &corpus))?;
    // A target need not have words of its own.
    let words = ["common", name].map(|stem| {
        let path: PathBuf = root().join(format!("{PACKAGE}/dictionaries/{stem}.dict"));
        fs::read_to_string(path).unwrap_or_default()
    });
    fs::write(&dictionary, words.concat()).map_err(failed)?;

    let mut command = Command::new(program);
    command.env("FUZZ_TARGET", name).current_dir(folder).args(LIMITS);
    command.args(["corpus", "-dict=dictionary", &format!("-max_total_time={seconds}")]);
    let status =
        command.stderr(fs::File::create(&log).map_err(failed)?).status().map_err(failed)?;
    let told: String = String::from_utf8_lossy(&fs::read(&log).map_err(failed)?).into_owned();
    match told.lines().rfind(|line| line.contains("DONE")) {
        Some(last) if status.success() => Ok(last.replace("\tDONE  ", " runs,").replace('#', "")),
        _ => Err(format!("see {}", log.display())),
    }
}

/// What `command` prints, if it succeeds. Its warnings are passed on.
fn printed(command: &mut Command) -> Result<String, String> {
    let program: String = command.get_program().display().to_string();
    let Output { status, stdout, stderr } =
        command.output().map_err(|error| format!("cannot run `{program}`: {error}"))?;
    // At each start, libFuzzer says that it finds no sanitizer.
    for line in String::from_utf8_lossy(&stderr).lines().filter(|l| !l.contains("\"__sanitizer_")) {
        eprintln!("{line}");
    }
    if !status.success() {
        return Err(format!("`{program}` failed with {status}"));
    }
    Ok(String::from_utf8_lossy(&stdout).into_owned())
}
