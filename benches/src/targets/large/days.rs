//! One archive for each day, against ClickHouse's one table of the month.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::clickhouse;
use super::log::{LargeLog, Logs};
use crate::process::run;
use crate::report::{Case, Goal, Row};
use crate::settings::Settings;
use crate::workloads::clicks::ARGUMENTS;

/// A line begins with its date.
const DATE_LEN: usize = "2025-01-01".len();

pub(super) fn funnel_daily(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
    let Some(mut house) = clickhouse::start(clicks, "funnel-daily")? else { return Ok(None) };
    let cases: Vec<Case> = clickhouse::race(settings, clicks, &mut house, &pack_days(clicks)?)?;
    Ok(Some(Row::new("funnel-daily", clickhouse::RIVAL, &[Goal::MeanAtLeast(2.0)], cases)))
}

/// Returns the folder that it has filled.
fn pack_days(clicks: &LargeLog) -> Result<PathBuf> {
    let [folder, file] = ["days", "day.csv"].map(|name| clicks.directory.path().join(name));
    fs::create_dir(&folder)?;
    let mut lines = BufReader::new(File::open(&clicks.plain)?).lines().peekable();
    let header: String = lines.next().transpose()?.unwrap_or_default();
    while let Some(first) = lines.next().transpose()? {
        let (date, mut text) = (&first[..DATE_LEN], format!("{header}\n{first}\n"));
        while let Some(line) = lines.next_if(|line| line.iter().all(|line| line.starts_with(date)))
        {
            text.extend([&line?, "\n"]);
        }
        fs::write(&file, text)?;
        let mut pack = Command::new(&clicks.subseq);
        pack.arg("pack").arg(&file).args(ARGUMENTS).arg("-o");
        run(pack.arg(folder.join(date).with_extension("slp")))?;
    }
    Ok(folder)
}
