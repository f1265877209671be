//! Runs cargo, and other programs, for the workspace.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// The workspace's root.
pub(crate) fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

pub(crate) fn target_directory() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// `cargo` in the workspace's root, with the space-separated `arguments`.
pub(crate) fn cargo(arguments: &str) -> Command {
    let program: OsString = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(root());
    command
}

/// Shows `command`, runs it, and fails if it does.
pub(crate) fn execute(command: &mut Command) -> Result<(), String> {
    let program = Path::new(command.get_program()).file_stem().into_iter();
    let words: Vec<String> =
        program.chain(command.get_args()).map(|word| word.display().to_string()).collect();
    let line: String = words.join(" ");
    eprintln!("$ {line}");
    let status: ExitStatus =
        command.status().map_err(|error| format!("cannot run `{line}`: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("`{line}` failed with {status}")) }
}
