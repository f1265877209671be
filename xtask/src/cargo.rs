//! Runs cargo in the workspace's root.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitStatus};

/// `cargo` with the space-separated `arguments`.
pub(crate) fn cargo(arguments: &str) -> Command {
    let program: OsString = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let mut command = Command::new(program);
    command
        .args(arguments.split(' '))
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    command
}

/// Shows `command`, runs it, and fails if it does.
pub(crate) fn execute(command: &mut Command) -> Result<(), String> {
    let words: Vec<String> = command.get_args().map(|word| word.display().to_string()).collect();
    let line: String = format!("cargo {}", words.join(" "));
    eprintln!("$ {line}");
    let status: ExitStatus =
        command.status().map_err(|error| format!("cannot run `{line}`: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("`{line}` failed with {status}")) }
}
