//! Races `subseq funnel` against ClickHouse's `windowFunnel` on the same clicks.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::log::{Clicks, RANKS, WITHIN, WITHIN_MILLIS, timed};
use crate::process::{funnel_of, run};
use crate::report::Case;
use crate::rivals::databases::Database;
use crate::settings::Settings;
use crate::timing::take_turns;

pub(super) const RIVAL: &str = "ClickHouse, warm and in process";

/// ClickHouse has a table in each of these orders, and the faster counts.
const ORDERS: [(&str, &str); 2] = [("by_user", "(user, time)"), ("by_page", "(page, time)")];
const COLUMNS: &str = "time DateTime64(3) codec(Delta, ZSTD), user String codec(ZSTD), \
                       page LowCardinality(String) codec(ZSTD)";

/// Starts ClickHouse with the clicks loaded. If it is not installed, says that `target` is left out.
pub(super) fn start(clicks: &Clicks, target: &str) -> Result<Option<Database>> {
    let Some(mut house) =
        Database::start("chdb", clicks.directory.path(), &format!("{target} is"))?
    else {
        return Ok(None);
    };
    // An earlier target may have left its tables in the directory.
    if house.ask("exists database logs")?.1 == ["1"] {
        return Ok(Some(house));
    }
    house.ask("create database logs")?;
    let file: &str =
        "file('clicks.csv', CSVWithNames, 'time DateTime64(3), user String, page String')";
    for (table, order) in ORDERS {
        house.ask(&format!(
            "create table logs.{table} ({COLUMNS}) engine MergeTree order by {order}"
        ))?;
        house.ask(&format!("insert into logs.{table} select * from {file}"))?;
        house.ask(&format!("optimize table logs.{table} final"))?;
    }
    Ok(Some(house))
}

/// A case for each funnel, with and without a limit on time. We read `input`, which holds the clicks.
pub(super) fn race(
    settings: &Settings,
    clicks: &Clicks,
    house: &mut Database,
    input: &Path,
) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for ((kind, rank), has_limit) in
        RANKS.into_iter().flat_map(|rank| [(rank, false), (rank, true)])
    {
        let (options, millis): (&[&str], u64) =
            if has_limit { (&WITHIN, WITHIN_MILLIS) } else { (&[], 1 << 40) };
        let mut command = Command::new(&clicks.subseq);
        clicks.funnel(&mut command, input, rank).args(options);
        let expected: Vec<String> =
            funnel_of(&run(&mut command)?)?.iter().map(usize::to_string).collect();
        let pages: Vec<String> = clicks.quoted(rank);
        let sql = |table: &str| {
            let (steps, pages) = (pages.join(", page = "), pages.join(", "));
            format!(
                "select countIf(level >= 1), countIf(level >= 2), countIf(level >= 3) from \
                 (select windowFunnel({millis})(toUInt64(toUnixTimestamp64Milli(time)), page = {steps}) \
                 as level from logs.{table} where page in ({pages}) group by user)"
            )
        };
        let mut ask = |table: &str| -> Result<f64> {
            let (seconds, found) = house.ask(&sql(table))?;
            ensure!(found == expected, "ClickHouse gave {found:?}, and we {expected:?}");
            Ok(seconds)
        };
        let mut trials: Vec<(f64, &str)> = Vec::new();
        for (table, _) in ORDERS {
            trials.push((take_turns(3, [&mut || ask(table)])?[0], table));
        }
        let (_, table) =
            trials.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).context("no table")?;
        let mut ours = || timed(&mut command).map(|(seconds, _)| seconds);
        let [ours, theirs] = take_turns(settings.size(1, 15, 31), [&mut ours, &mut || ask(table)])?;
        cases.push(clicks.race_case(
            &format!(", {kind} steps {}", options.join(" ")),
            ours,
            theirs,
        ));
    }
    Ok(cases)
}
