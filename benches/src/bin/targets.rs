//! Measures the trade-offs and the targets, prints them, and writes the report and the charts.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use benches::chart::Chart;
use benches::heap::Meter;
use benches::own_text;
use benches::report::Row;
use benches::say;
use benches::settings::Settings;
use benches::studies::{Results, STUDIES};
use benches::targets::GROUPS;
use clap::Parser;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde_json::{Value, json};

#[global_allocator]
static METER: Meter = Meter;

fn main() -> ExitCode {
    match run(&Settings::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(settings: &Settings) -> Result<()> {
    let out: &PathBuf = &settings.out;
    fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    // Whatever is timed in this process runs on one thread, unless it makes a pool of its own.
    let one_thread: ThreadPool = ThreadPoolBuilder::new().num_threads(1).build()?;
    let (file, report): (&str, Value) =
        one_thread.install(|| match (&settings.input, &settings.pattern) {
            (Some(input), Some(pattern)) => {
                let engines = own_text::measure(settings, input, pattern)?;
                Ok((
                    "input.json",
                    json!({ "input": input, "pattern": pattern, "engines": engines }),
                ))
            }
            _ => suite(settings).map(|report| ("report.json", report)),
        })?;
    if report.is_null() {
        return Ok(());
    }
    let path: PathBuf = out.join(file);
    fs::write(&path, format!("{report:#}\n"))
        .with_context(|| format!("cannot write {}", path.display()))?;
    say!("\nWrote {}", path.display());
    Ok(())
}

fn suite(settings: &Settings) -> Result<Value> {
    let mut charts: Vec<Chart> = Vec::new();
    let mut rows: Vec<Row> = Vec::new();
    for study in STUDIES.iter().filter(|study| study.ids.iter().any(|id| settings.wants(id))) {
        let results: Results = (study.run)(settings)?;
        for chart in results.charts {
            let path: PathBuf = settings.out.join(chart.id).with_extension("svg");
            chart.draw(&path).with_context(|| format!("cannot write {}", path.display()))?;
            say!("{} ({})\n  {}", chart.title, path.display(), chart.subtitle);
            chart.findings.iter().for_each(|finding| say!("  {finding}"));
            say!("");
            charts.push(chart);
        }
        results.targets.iter().for_each(|row| say!("{row}"));
        rows.extend(results.targets);
    }
    for measure in GROUPS {
        for row in measure(settings)? {
            say!("{row}");
            rows.push(row);
        }
    }
    if settings.quick {
        rows = rows.into_iter().map(|row| row.judged(false)).collect();
    }
    let workloads: &str = if settings.data.is_some() { "real" } else { "generated" };
    if !rows.is_empty() {
        let caveat: &str = if settings.quick { ", too small for the figures to count" } else { "" };
        let exception: &str =
            if settings.data.is_some() { " (unless a case says generated)" } else { "" };
        say!("Targets, on {workloads} texts and logs{exception}{caveat}");
        say!("{}", Row::heading());
        rows.iter().for_each(|row| say!("{}", row.summary()));
        say!(
            "A verdict is given only on the data that its goal was set for: docs/benchmarks.md lists it."
        );
    } else if charts.is_empty() {
        // It may have matched a criterion benchmark. The last report is kept.
        say!("No target or chart has the filter in its id; docs/benchmarks.md lists them.");
        return Ok(Value::Null);
    }
    Ok(
        json!({ "workloads": workloads, "quick": settings.quick, "targets": rows, "charts": charts }),
    )
}
