//! Races `subseq funnel` against ClickHouse's `windowFunnel` on the same log.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::log::{LargeLog, Questions, timed};
use crate::process::{funnel_of, run};
use crate::report::Case;
use crate::rivals::databases::Database;
use crate::settings::Settings;
use crate::timing::take_turns;

pub(super) const RIVAL: &str = "ClickHouse, warm and in process";

/// ClickHouse has a table in each of these orders, and the faster counts.
const ORDERS: [(&str, &str); 2] = [("by_user", "(user, time)"), ("by_page", "(page, time)")];

/// Starts ClickHouse with `log` loaded. If it is not installed, says that `target` is left out.
pub(super) fn start(log: &LargeLog, target: &str) -> Result<Option<Database>> {
    let Some(mut house) = Database::start("chdb", log.directory.path(), &format!("{target} is"))?
    else {
        return Ok(None);
    };
    // An earlier target may have left its tables in the directory.
    if house.ask("exists database logs")?.1 == ["1"] {
        return Ok(Some(house));
    }
    house.ask("create database logs")?;
    let Questions { time_type, key_type, fields, .. } = log.questions;
    let more = |codec: &str| -> String {
        fields.iter().map(|(name, kind)| format!(", {name} {kind}{codec}")).collect()
    };
    let columns: String = format!(
        "time {time_type} codec(Delta, ZSTD), user {key_type} codec(ZSTD), page LowCardinality(String) codec(ZSTD){}",
        more(" codec(ZSTD)")
    );
    let file: String = format!(
        "file('log.csv', CSVWithNames, 'time {time_type}, user String, page String{}')",
        more("")
    );
    for (table, order) in ORDERS {
        house.ask(&format!(
            "create table logs.{table} ({columns}) engine MergeTree order by {order}"
        ))?;
        house.ask(&format!("insert into logs.{table} select * from {file}"))?;
        house.ask(&format!("optimize table logs.{table} final"))?;
    }
    Ok(Some(house))
}

/// The bytes of the smaller table.
pub(super) fn size(house: &mut Database) -> Result<u64> {
    let sizes: &str = "select sum(bytes_on_disk) as size from system.parts where active and database = 'logs' group by table";
    Ok(house.ask(&format!("select min(size) from ({sizes})"))?.1.concat().parse()?)
}

/// A case for each funnel, with and without a limit on time. We read `input`, which holds the events of `log`.
pub(super) fn race(
    settings: &Settings,
    log: &LargeLog,
    house: &mut Database,
    input: &Path,
) -> Result<Vec<Case>> {
    let (Questions { ranks, within, ticks, .. }, mut cases) = (log.questions, Vec::new());
    for (&(kind, rank), has_limit) in ranks.iter().flat_map(|rank| [(rank, false), (rank, true)]) {
        let (options, most): (&[&str], u64) =
            if has_limit { (&within.0, within.1) } else { (&[], 1 << 40) };
        let mut command = Command::new(&log.subseq);
        log.funnel(&mut command, input, rank).args(options);
        let expected: Vec<String> =
            funnel_of(&run(&mut command)?)?.iter().map(usize::to_string).collect();
        let pages: Vec<String> = log.quoted(rank);
        let sql = |table: &str| {
            let (steps, pages) = (pages.join(", page = "), pages.join(", "));
            format!(
                "select countIf(level >= 1), countIf(level >= 2), countIf(level >= 3) from \
                 (select windowFunnel({most})({ticks}, page = {steps}) \
                 as level from logs.{table} where page in ({pages}) group by user)"
            )
        };
        let (ours, theirs) = take_turns_with(settings, house, &mut command, &sql, &expected)?;
        cases.push(log.race_case(&format!(", {kind} steps {}", options.join(" ")), ours, theirs));
    }
    Ok(cases)
}

/// The seconds of `command`, and those of `sql` on the faster table, which must give what is `expected`.
pub(super) fn take_turns_with(
    settings: &Settings,
    house: &mut Database,
    command: &mut Command,
    sql: &dyn Fn(&str) -> String,
    expected: &[String],
) -> Result<(f64, f64)> {
    let mut ask = |table: &str| -> Result<f64> {
        let (seconds, found) = house.ask(&sql(table))?;
        ensure!(found == expected, "ClickHouse gave {found:?}, and we {expected:?}");
        Ok(seconds)
    };
    let mut trials: Vec<(f64, &str)> = Vec::new();
    for (table, _) in ORDERS {
        trials.push((take_turns(3, [&mut || ask(table)])?[0], table));
    }
    let (_, table) = trials.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).context("no table")?;
    let mut ours = || timed(command).map(|(seconds, _)| seconds);
    Ok(take_turns(settings.size(1, 15, 31), [&mut ours, &mut || ask(table)])?.into())
}
