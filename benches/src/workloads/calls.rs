//! A large log that repeats: function calls, with the columns of [the clicks](super::clicks).

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::process::{python, run};
use crate::random::Random;
use crate::settings::Settings;

/// How many functions the generated program has, and how many of those call no other.
const FUNCTIONS: usize = 3000;
const LEAVES: usize = 300;

/// Writes so many `events` to `path`, and returns the name of the workload.
///
/// With `--data` or `--full` they are the calls that CPython's own tests make, which takes two
/// minutes for 20 million. Otherwise, or if its package `test` is missing, they are generated.
///
/// # Errors
/// If the file cannot be written, or Python fails.
pub fn write(settings: &Settings, events: usize, path: &Path) -> Result<&'static str> {
    if !settings.quick && !settings.is_brief() {
        if run(Command::new(python()).args(["-c", "import test.test_argparse"])).is_ok() {
            // The tests leave files in the folder that they run in.
            let scratch = tempfile::tempdir()?;
            let mut trace = Command::new(python());
            trace.args(["-c", include_str!("calls.py"), &events.to_string()]).arg(path);
            run(trace.current_dir(scratch.path()).stdin(Stdio::null()))?;
            return Ok("calls");
        }
        eprintln!("Python has no package `test`: generated calls stand in for those of its tests");
    }
    let mut file = BufWriter::new(File::create(path)?);
    generate(events, &mut file)?;
    file.flush()?;
    Ok("generated calls")
}

/// A seeded program runs tests, each of which calls one function in a loop. A function calls a
/// few with lower numbers, and now and then leaves one out.
fn generate(events: usize, out: &mut impl Write) -> io::Result<()> {
    let mut random = Random::new(3);
    let mut callees_of = |function: usize| -> Vec<usize> {
        let count: usize = if function < LEAVES { 0 } else { 1 + random.below(3) };
        (0..count).map(|_| random.below(function)).collect()
    };
    let callees: Vec<Vec<usize>> = (0..FUNCTIONS).map(&mut callees_of).collect();
    let (mut micros, mut written): (u64, usize) = (1_735_689_600_000_000, 0);
    writeln!(out, "time,user,page")?;
    for test in 0.. {
        // Most tests are short, and a few hold most of the calls.
        let most: usize = (0..6).fold(events / 40, |bound, _| 1 + random.below(bound));
        let mut pending: Vec<usize> = vec![test % FUNCTIONS; 1 + most / 64];
        while let Some(function) = pending.pop() {
            if written == events {
                return Ok(());
            }
            (micros, written) = (micros + 1 + random.below(3) as u64, written + 1);
            writeln!(out, "{micros},test_{test},function_{function}")?;
            pending.extend(callees[function].iter().filter(|_| random.below(500) > 0));
        }
    }
    Ok(())
}
