//! Runs each `console` block of the README and the docs, and compares what it prints.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

/// Runs the blocks of one page, in order and in one fresh directory; returns how many commands.
fn check(root: &Path, page: &Path) -> usize {
    let directory = tempfile::tempdir().unwrap();
    symlink(root.join("samples"), directory.path().join("samples")).unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_subseq")).parent().unwrap();
    let search_path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());

    let text = fs::read_to_string(page).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    let mut commands = 0;
    for step in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("exec 2>&1; {}", command.replace("cargo run --release --", "subseq"));
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(&directory).env("PATH", &search_path);
        let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
        assert_eq!(printed.trim_end(), expected.trim_end(), "{}: {command}", page.display());
        commands += 1;
    }
    commands
}

#[test]
fn the_manual_shows_what_the_command_prints() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    assert!(check(&root, &root.join("README.md")) >= 4);
    for entry in fs::read_dir(root.join("docs")).unwrap() {
        let page = entry.unwrap().path();
        if page.extension().is_some_and(|extension| extension == "md") {
            check(&root, &page);
        }
    }
}
