//! `cargo xtask python`: checks and tests the workspace's Python, in an environment of its own.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::cargo::{cargo, execute, root, target_directory};

const PACKAGE: &str = "crates/subseq-python";
const BUILDER: &str = "maturin>=1.9.4,<2";
const CHECKERS: &str = "ruff~=0.14.0 mypy~=1.18 pytest~=9.0";
/// What the package is tested with.
const PEERS: &str = "pyspark[sql]~=4.0 pyarrow pandas polars duckdb";
const SOURCES: [&str; 2] = ["benches/src", "crates/subseq-python/python"];

/// Runs ruff on all of it, mypy on its source, and then pytest with these `arguments`.
pub(crate) fn run(arguments: &[&str]) -> Result<(), String> {
    let folder: PathBuf = target_directory().join("python");
    install(&[BUILDER, CHECKERS, PEERS].join(" "))?;
    execute(&mut module("ruff check --no-cache"))?;
    execute(&mut module("ruff format --check --no-cache"))?;
    execute(
        module("mypy --strict --config-file")
            .arg(Path::new(PACKAGE).join("pyproject.toml"))
            .arg("--cache-dir")
            .arg(folder.join("mypy"))
            .args(SOURCES),
    )?;

    // The tests run on the wheel, as a user has it, and compare it with the command.
    let wheels: PathBuf = folder.join("wheels");
    drop(std::fs::remove_dir_all(&wheels));
    build_wheel("dev", &wheels)?;
    execute(module("pip install --quiet --force-reinstall --no-deps --no-index subseq-archive --find-links").arg(wheels))?;
    execute(&mut cargo("build --workspace --bin subseq"))?;
    let subseq: PathBuf = target_directory().join("debug").join("subseq");
    execute(
        module("pytest -p no:cacheprovider")
            .args(arguments)
            .current_dir(root().join(PACKAGE))
            .env("SUBSEQ", subseq),
    )
}

/// Builds the wheel for users into `folder`.
pub(crate) fn dist(folder: &Path) -> Result<(), String> {
    install(BUILDER)?;
    build_wheel("release", folder)
}

fn build_wheel(profile: &str, folder: &Path) -> Result<(), String> {
    let mut maturin = Command::new(program("maturin"));
    maturin
        .args(["build", "--locked", "--strip", "--profile", profile, "--interpreter"])
        .arg(program("python"));
    execute(
        maturin
            .arg("--out")
            .arg(folder)
            .current_dir(root().join(PACKAGE))
            .env("CARGO_TARGET_DIR", target_directory()),
    )
}

/// Makes the environment if there is none, and installs the space-separated `packages`.
fn install(packages: &str) -> Result<(), String> {
    if !program("pip").with_extension(env::consts::EXE_EXTENSION).exists() {
        let interpreter: OsString = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        execute(
            Command::new(interpreter).args(["-m", "venv"]).arg(target_directory().join("python")),
        )?;
    }
    execute(module("pip install --quiet").args(packages.split(' ')))
}

fn program(name: &str) -> PathBuf {
    target_directory().join("python").join(if cfg!(windows) { "Scripts" } else { "bin" }).join(name)
}

fn module(words: &str) -> Command {
    let mut command = Command::new(program("python"));
    command.arg("-m").args(words.split(' ')).current_dir(root());
    command.env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
    command
}
