//! Funnels, against ClickHouse, DuckDB and one another.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::clickhouse;
use super::log::{LargeLog, Logs, RANKS, WITHIN, timed};
use crate::process::funnel_of;
use crate::report::{Case, Goal, Row};
use crate::rivals::databases::Database;
use crate::settings::Settings;
use crate::timing::{show_time, take_turns};

pub(super) fn funnel_calls(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let calls: &LargeLog = logs.calls(settings)?;
    let Some(mut house) = clickhouse::start(calls, "funnel-calls")? else { return Ok(None) };
    let cases: Vec<Case> = clickhouse::race(settings, calls, &mut house, &calls.archive)?;
    let goals: [Goal; 2] = [Goal::MeanAtLeast(6.0), Goal::EachAtLeast(1.5)];
    Ok(Some(Row::new("funnel-calls", clickhouse::RIVAL, &goals, cases)))
}

pub(super) fn funnel_large(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
    let Some(mut house) = clickhouse::start(clicks, "funnel-large")? else { return Ok(None) };
    let cases: Vec<Case> = clickhouse::race(settings, clicks, &mut house, &clicks.archive)?;
    let goals: [Goal; 2] = [Goal::MeanAtLeast(5.0), Goal::EachAtLeast(2.0)];
    Ok(Some(Row::new("funnel-large", clickhouse::RIVAL, &goals, cases)))
}

/// Each new question against the same funnel with `--within`. What it prints is read from a pipe.
pub(super) fn funnel_chains(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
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

pub(super) fn funnel_plain(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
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
        "select count(distinct \"user\"), max(time) from read_csv('log.csv') where page in ({})",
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
