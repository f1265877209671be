//! Runs the `subseq` command and its rivals.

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

/// Whether `program` is installed. If not, says that `target` is left out.
pub fn is_installed(program: &str, target: &str) -> bool {
    let is_there: bool = run(Command::new(program).arg("--version")).is_ok();
    if !is_there {
        eprintln!("{target} is left out: it needs the `{program}` command, which is not installed");
    }
    is_there
}
