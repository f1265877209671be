//! Funnels, against ClickHouse, DuckDB and one another.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::log::{Clicks, RANKS, WITHIN, WITHIN_MILLIS, timed};
use crate::process::{funnel_of, run};
use crate::report::{Case, Goal, Row};
use crate::rivals::databases::Database;
use crate::settings::Settings;
use crate::timing::{show_time, take_turns};

/// ClickHouse has a table in each of these orders, and the faster counts.
const ORDERS: [(&str, &str); 2] = [("by_user", "(user, time)"), ("by_page", "(page, time)")];
const COLUMNS: &str = "time DateTime64(3) codec(Delta, ZSTD), user String codec(ZSTD), \
                       page LowCardinality(String) codec(ZSTD)";

pub(super) fn funnel_large(settings: &Settings, clicks: &Clicks) -> Result<Option<Row>> {
    let Some(mut house) = Database::start("chdb", clicks.directory.path(), "funnel-large is")?
    else {
        return Ok(None);
    };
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
    let mut cases: Vec<Case> = Vec::new();
    for ((kind, rank), has_limit) in
        RANKS.into_iter().flat_map(|rank| [(rank, false), (rank, true)])
    {
        let (options, millis): (&[&str], u64) =
            if has_limit { (&WITHIN, WITHIN_MILLIS) } else { (&[], 1 << 40) };
        let mut command = Command::new(&clicks.subseq);
        clicks.funnel(&mut command, &clicks.archive, rank).args(options);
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
    let goals: [Goal; 2] = [Goal::MeanAtLeast(5.0), Goal::EachAtLeast(2.0)];
    Ok(Some(Row::new("funnel-large", "ClickHouse, warm and in process", &goals, cases)))
}

/// Each new question against the same funnel with `--within`. What it prints is read from a pipe.
pub(super) fn funnel_chains(settings: &Settings, clicks: &Clicks) -> Result<Option<Row>> {
    let (mut cases, middle): (Vec<Case>, String) = (Vec::new(), clicks.middle_time()?);
    for (kind, rank) in RANKS {
        let forbidden: String = format!("1:{}", clicks.pages[rank + 3]);
        let questions: [&[&str]; 7] = [
            &["--since", &middle],
            &["--until", &middle],
            &["--hop-within", "10m"],
            &["--hop-span", "3"],
            &["--not-between", &forbidden],
            &["--times"],
            &["--dropped", "1"],
        ];
        let ask = |input: &Path, options: &[&str]| {
            timed(clicks.funnel(&mut Command::new(&clicks.subseq), input, rank).args(options))
        };
        for options in questions {
            // The plain file takes seconds, and so checks the answers for one kind of steps.
            let expected: Vec<u8> =
                ask(if rank == 0 { &clicks.plain } else { &clicks.archive }, options)?.1.stdout;
            let mut ours = || {
                let (seconds, output) = ask(&clicks.archive, options)?;
                ensure!(output.stdout == expected, "{options:?}: the answers differ");
                Ok(seconds)
            };
            let [ours, within] = take_turns(
                settings.size(1, 9, 15),
                [&mut ours, &mut || Ok(ask(&clicks.archive, &WITHIN)?.0)],
            )?;
            let detail: String = format!("{} against {}", show_time(ours), show_time(within));
            cases.push(clicks.case(
                &format!(", {kind} steps {}", options[0]),
                ours / within,
                detail,
            ));
        }
    }
    Ok(Some(Row::new(
        "funnel-chains",
        "the same funnel with --within",
        &[Goal::EachAtMost(2.0)],
        cases,
    )))
}

pub(super) fn funnel_plain(settings: &Settings, clicks: &Clicks) -> Result<Option<Row>> {
    let Some(mut duck) = Database::start("duckdb", clicks.directory.path(), "funnel-plain is")?
    else {
        return Ok(None);
    };
    let funnel = |input: &Path| {
        timed(clicks.funnel(&mut Command::new(&clicks.subseq), input, 0).args(WITHIN))
    };
    let expected: Vec<usize> = funnel_of(&funnel(&clicks.archive)?.1)?;
    let mut ours = || {
        let (seconds, output) = funnel(&clicks.plain)?;
        ensure!(funnel_of(&output)? == expected, "the file and its archive differ");
        Ok(seconds)
    };
    let sql: String = format!(
        "select count(distinct \"user\"), max(time) from read_csv('clicks.csv') where page in ({})",
        clicks.quoted(0).join(", ")
    );
    let [ours, theirs] =
        take_turns(settings.size(1, 3, 5), [&mut ours, &mut || Ok(duck.ask(&sql)?.0)])?;
    let cases: Vec<Case> = vec![clicks.race_case("", ours, theirs)];
    Ok(Some(Row::new(
        "funnel-plain",
        "DuckDB only filtering the CSV",
        &[Goal::EachAtLeast(1.5)],
        cases,
    )))
}
