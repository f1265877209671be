//! Runs the `subseq` command and its rivals.

use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};

/// What `command` prints.
///
/// # Errors
/// If it fails. A query that finds nothing has status 1 and no message, and has not failed.
pub fn run(command: &mut Command) -> Result<Output> {
    // Cargo sets this for us. A user's programs do not search those directories as they start.
    command.env_remove("LD_LIBRARY_PATH");
    let output: Output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let found_nothing: bool = output.status.code() == Some(1) && output.stderr.is_empty();
    let message = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success() || found_nothing, "{command:?} failed: {message}");
    Ok(output)
}

/// GNU `time`, ready to run `program`. [`peak`] reads what it says.
///
/// The peak that the kernel reports for a child of this process would include our own.
pub fn metered(program: &Path) -> Command {
    let mut command = Command::new("time");
    command.args(["-f", "%M"]).arg(program);
    command
}

/// The most bytes of memory that a [`metered`] program had.
///
/// # Errors
/// If it was not metered.
pub fn peak(output: &Output) -> Result<f64> {
    let last_line: Option<&str> = str::from_utf8(&output.stderr)?.lines().next_back();
    Ok(last_line.context("time printed nothing")?.parse::<f64>()? * 1024.0)
}

/// The keys that reach each step, from what `subseq funnel` printed.
///
/// # Errors
/// If that is no funnel.
pub fn funnel_of(output: &Output) -> Result<Vec<usize>> {
    let keys = |line: &str| line.split('\t').nth(1)?.parse().ok();
    str::from_utf8(&output.stdout)?
        .lines()
        .map(keys)
        .collect::<Option<_>>()
        .context("a malformed funnel")
}

/// Whether `program` is installed. If not, says that `target` is left out.
pub fn is_installed(program: &str, target: &str) -> bool {
    let is_there: bool = run(Command::new(program).arg("--version")).is_ok();
    if !is_there {
        eprintln!("{target} is left out: it needs the `{program}` command, which is not installed");
    }
    is_there
}

/// The Python that has the rivals.
pub fn python() -> std::ffi::OsString {
    std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into())
}
