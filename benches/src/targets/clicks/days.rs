//! One archive for each day, against one of the month.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::log::{Clicks, RANKS, WITHIN, timed};
use crate::process::run;
use crate::report::{Case, Goal, Row};
use crate::settings::Settings;
use crate::timing::{show_time, take_turns};
use crate::workloads::clicks::ARGUMENTS;

/// A line begins with its date.
const DATE_LEN: usize = "2025-01-01".len();

pub(super) fn funnel_daily(settings: &Settings, clicks: &Clicks) -> Result<Option<Row>> {
    let (days, mut cases): (PathBuf, Vec<Case>) = (pack_days(clicks)?, Vec::new());
    for (kind, rank) in RANKS {
        for options in [&[][..], &WITHIN] {
            let ask = |input: &Path| {
                timed(clicks.funnel(&mut Command::new(&clicks.subseq), input, rank).args(options))
            };
            let expected: Vec<u8> = ask(&clicks.archive)?.1.stdout;
            let mut daily = || {
                let (seconds, output) = ask(&days)?;
                ensure!(output.stdout == expected, "the days and the month differ");
                Ok(seconds)
            };
            let [daily, whole] = take_turns(
                settings.size(1, 9, 15),
                [&mut daily, &mut || Ok(ask(&clicks.archive)?.0)],
            )?;
            let detail: String = format!("{} against {}", show_time(daily), show_time(whole));
            let what: String = format!(", {kind} steps {}", options.join(" "));
            cases.push(clicks.case(&what, daily / whole, detail));
        }
    }
    Ok(Some(Row::new("funnel-daily", "one archive of the month", &[Goal::EachAtMost(2.0)], cases)))
}

/// Returns the folder that it has filled.
fn pack_days(clicks: &Clicks) -> Result<PathBuf> {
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
