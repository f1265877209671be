//! Every engine on the user's own text and pattern.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use slp::Slp;
use subseq_match::{Engine, Pattern, Search, Task};

use crate::rivals::scan::{self, Digest, Unzstd};
use crate::say;
use crate::settings::Settings;
use crate::timing::{show_time, time};
use crate::workloads::grammars;
use crate::workloads::texts::Text;

/// One contender's times, in seconds.
#[derive(Clone, Debug, Serialize)]
pub struct Timing {
    name: String,
    count: f64,
    list: f64,
}

/// Times the engines on the bytes of the file at `path`, and prints each result as it comes.
///
/// # Errors
/// If the file cannot be read, the pattern is empty, or an answer is wrong.
pub fn measure(settings: &Settings, path: &Path, steps: &str) -> Result<Vec<Timing>> {
    let pattern = Pattern::new(steps.bytes())?;
    let text = Text::read(path)?;
    let (slp, mut unzstd): (Slp, Unzstd) = (grammars::packed(&text)?, Unzstd::new(&text)?);
    let expected = Digest::of(scan::windows(&text.bytes, steps.as_bytes()));
    let (len, rules, height, windows) = (slp.len(), slp.size(), slp.height(), expected.count);
    say!("{}: {len} bytes, {rules} rules, height {height}, {windows} windows\n", text.name);

    let scan: f64 = time(settings, &expected, || {
        Ok(Digest::of(scan::windows(unzstd.expand()?, steps.as_bytes())))
    })?;
    let scan_count: f64 = time(settings, &expected.count, || {
        Ok(scan::windows(unzstd.expand()?, steps.as_bytes()).count() as u64)
    })?;
    let mut timings: Vec<Timing> = Vec::new();
    let mut report = |name: String, count: f64, list: f64| {
        let show = |ours: f64, rival: f64| format!("{:>10}{:>9.3}×", show_time(ours), rival / ours);
        say!("{name:<28}{}{}", show(count, scan_count), show(list, scan));
        timings.push(Timing { name, count, list });
    };
    say!("{:<28}{:>10}{:>10}{:>10}{:>10}", "", "count", "speed-up", "list", "speed-up");
    report("unzstd + scan".to_owned(), scan_count, scan);
    for &engine in Engine::ALL {
        let search = || Search::with_engine(&slp, &pattern, engine);
        let name: String = match search() {
            Ok(auto) if engine == Engine::Auto => {
                format!("auto ({}, {})", auto.engine(Task::Count), auto.engine(Task::List))
            }
            Ok(_) => engine.to_string(),
            Err(error) => {
                say!("{engine:<28}{error}");
                continue;
            }
        };
        let count: f64 = time(settings, &expected.count, || Ok(search()?.count()))?;
        report(name, count, time(settings, &expected, || Ok(Digest::of(search()?.windows())))?);
    }
    Ok(timings)
}
