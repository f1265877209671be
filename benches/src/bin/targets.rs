//! Measures the targets, prints them, and writes the report.

use std::fs;

use anyhow::{Context, Result};
use benches::report::Row;
use benches::settings::Settings;
use benches::targets::GROUPS;
use clap::Parser;

fn main() -> Result<()> {
    let settings = Settings::parse();
    let workloads: &str = if settings.data.is_some() { "real" } else { "generated" };
    let mut rows: Vec<Row> = Vec::new();
    for measure in GROUPS {
        for row in measure(&settings)? {
            println!("{row}");
            rows.push(row);
        }
    }
    if rows.is_empty() {
        println!("No target's id contains the filter.");
        return Ok(());
    }

    println!("Targets, on {workloads} texts and logs");
    println!("{:<15}{:>11}  {:<8}{:<38}against", "id", "measured", "", "target");
    for row in &rows {
        println!("{}", row.summary());
    }
    let report =
        serde_json::json!({ "workloads": workloads, "quick": settings.quick, "targets": rows });
    let path = &settings.report;
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, format!("{report:#}\n")))
        .with_context(|| format!("cannot write {}", path.display()))?;
    println!("\nWrote {}", path.display());
    Ok(())
}
