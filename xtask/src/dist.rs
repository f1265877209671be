//! `cargo xtask dist`: the binary, its man page and shell completions, as one archive; and the wheel.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::cargo::{cargo, execute, root, target_directory};
use crate::python;

/// What `subseq generate` is asked for, and where in the archive it goes.
const GENERATED: [(&str, &str); 5] = [
    ("man", "man/subseq.1"),
    ("bash", "completions/subseq.bash"),
    ("fish", "completions/subseq.fish"),
    ("zsh", "completions/_subseq"),
    ("powershell", "completions/_subseq.ps1"),
];
const COPIED: [&str; 3] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT"];

pub(crate) fn run() -> Result<(), String> {
    execute(
        cargo("build --locked --release --package subseq-cli")
            .arg("--target-dir")
            .arg(target_directory()),
    )?;
    let name: String = format!("subseq-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let dist: PathBuf = target_directory().join("dist");
    let stage: PathBuf = dist.join(&name);
    fill(&stage).map_err(|error| format!("cannot fill {}: {error}", stage.display()))?;

    let archive: String = format!("{name}.tar.gz");
    execute(Command::new("tar").args(["-czf", &archive, &name]).current_dir(&dist))?;
    fs::remove_dir_all(&stage).map_err(|error| format!("{}: {error}", stage.display()))?;
    println!("Wrote {}", dist.join(archive).display());
    python::dist(&dist)
}

fn fill(stage: &Path) -> io::Result<()> {
    if stage.exists() {
        fs::remove_dir_all(stage)?;
    }
    for directory in ["man", "completions"] {
        fs::create_dir_all(stage.join(directory))?;
    }
    let program: String = format!("subseq{EXE_SUFFIX}");
    fs::copy(target_directory().join("release").join(&program), stage.join(&program))?;
    for file in COPIED {
        fs::copy(root().join(file), stage.join(file))?;
    }
    for (what, file) in GENERATED {
        let output: Output =
            Command::new(stage.join(&program)).args(["generate", what]).output()?;
        if !output.status.success() {
            return Err(io::Error::other(format!("`subseq generate {what}` failed")));
        }
        fs::write(stage.join(file), output.stdout)?;
    }
    Ok(())
}
