//! ClickHouse, DuckDB and Spark, each warm in a Python process that times its own statements.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::process::{python, run};

/// A database that is running.
#[derive(Debug)]
pub struct Database {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Database {
    /// Starts that of the Python `package`, with its files in `folder`. If it is not installed,
    /// says that `targets` are left out.
    ///
    /// # Errors
    /// If it is installed and cannot start.
    pub fn start(package: &str, folder: &Path, targets: &str) -> Result<Option<Database>> {
        let python: OsString = python();
        let (script, install): (&str, &str) = match package {
            "subseq_archive.spark" => (include_str!("spark.py"), "'crates/subseq-python/[spark]'"),
            _ => (include_str!("databases.py"), package),
        };
        if run(Command::new(&python).args(["-c", &format!("import {package}")])).is_err() {
            eprintln!(
                "{targets} left out: `pip install {install}` installs the rival, and PYTHON may name another interpreter than python3"
            );
            return Ok(None);
        }
        let mut command = Command::new(python);
        command.args(["-c", script, package]).current_dir(folder);
        let mut process: Child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(process.stdout.take().context("no output")?);
        Ok(Some(Database { process, answers }))
    }

    /// The seconds that `sql` takes, and the values of its result.
    ///
    /// # Errors
    /// If it fails.
    pub fn ask(&mut self, sql: &str) -> Result<(f64, Vec<String>)> {
        writeln!(self.process.stdin.as_mut().context("no input")?, "{sql}")?;
        let mut line = String::new();
        ensure!(self.answers.read_line(&mut line)? > 0, "the database failed on: {sql}");
        let mut values = line.trim_end().split('\t');
        Ok((values.next().unwrap_or_default().parse()?, values.map(str::to_owned).collect()))
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // This closes its input, at whose end it stops.
        let _ = self.process.wait();
    }
}
