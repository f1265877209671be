//! Races funnels with filters and breakdowns against the same questions in ClickHouse.

use std::process::{Command, Output};

use anyhow::{Context, Result};

use super::clickhouse;
use super::log::{LargeLog, Logs, RANKS, WITHIN, WITHIN_MILLIS};
use crate::process::run;
use crate::report::{Case, Goal, Row};
use crate::settings::Settings;

/// The Mondays of the weeks that the clicks touch.
const WEEKS: [&str; 5] = ["2024-12-30", "2025-01-06", "2025-01-13", "2025-01-20", "2025-01-27"];
const LEVELS: &str = "countIf(level >= 1) as first, countIf(level >= 2), countIf(level >= 3)";

#[derive(Clone, Copy)]
enum Question {
    Where,
    StepWhere,
    Breakdown,
    Every,
}

impl Question {
    const ALL: [Question; 4] =
        [Question::Where, Question::StepWhere, Question::Breakdown, Question::Every];

    fn options(self) -> [&'static str; 2] {
        match self {
            Question::Where => ["--where", "browser!=bot"],
            Question::StepWhere => ["--step-where", "2:bytes>20000"],
            Question::Breakdown => ["--breakdown", "country"],
            Question::Every => ["--every", "week"],
        }
    }

    /// It gives a row for each funnel: its value or period if it has one, and its counts.
    ///
    /// ClickHouse is told what we are not: that a user has one country, and which weeks there are.
    fn sql(self, log: &LargeLog, rank: usize, most: u64, table: &str) -> String {
        let pages: Vec<String> = log.quoted(rank);
        let funnel = |first: &str, second: &str| {
            let (ticks, a, b, c) = (log.questions.ticks, &pages[0], &pages[1], &pages[2]);
            format!(
                "windowFunnel({most})({ticks}, page = {a} {first}, page = {b} {second}, page = {c})"
            )
        };
        let rows: String = format!("from logs.{table} where page in ({})", pages.join(", "));
        match self {
            Question::Where => format!(
                "select {LEVELS} from (select {} as level {rows} and browser != 'bot' group by user)",
                funnel("", "")
            ),
            Question::StepWhere => format!(
                "select {LEVELS} from (select {} as level {rows} group by user)",
                funnel("", "and bytes > 20000")
            ),
            Question::Breakdown => format!(
                "select place, {LEVELS} from (select any(country) as place, {} as level {rows} group by user) \
                 group by place having first > 0 order by first desc, place",
                funnel("", "")
            ),
            Question::Every => {
                let levels =
                    WEEKS.map(|week| funnel(&format!("and toMonday(time) = '{week}'"), ""));
                format!(
                    "select week, {LEVELS} from (select [{}] as levels {rows} group by user) \
                     array join levels as level, ['{}'] as week group by week having first > 0 order by week",
                    levels.join(", "),
                    WEEKS.join("', '")
                )
            }
        }
    }
}

pub(super) fn funnel_fields(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let (log, mut cases): (&LargeLog, Vec<Case>) = (logs.wide_clicks(settings)?, Vec::new());
    let Some(mut house) = clickhouse::start(log, "funnel-fields")? else { return Ok(None) };
    for &(kind, rank) in &RANKS[..2] {
        for (limit, most) in [(&[][..], 1 << 40), (&WITHIN, WITHIN_MILLIS)] {
            for question in Question::ALL {
                let (mut command, options) =
                    (Command::new(&log.subseq), [&question.options(), limit].concat());
                let expected: Vec<String> =
                    values(&run(log.funnel(&mut command, &log.archive, rank).args(&options))?)?;
                let sql = |table: &str| question.sql(log, rank, most, table);
                let (ours, theirs) = clickhouse::take_turns_with(
                    settings,
                    &mut house,
                    &mut command,
                    &sql,
                    &expected,
                )?;
                cases.push(log.race_case(
                    &format!(", {kind} steps {}", options.join(" ")),
                    ours,
                    theirs,
                ));
            }
        }
    }
    let goals: [Goal; 2] = [Goal::MeanAtLeast(3.0), Goal::EachAtLeast(1.0)];
    Ok(Some(Row::new("funnel-fields", clickhouse::RIVAL, &goals, cases)))
}

/// What the command printed, as the values of ClickHouse's rows.
fn values(output: &Output) -> Result<Vec<String>> {
    let mut values: Vec<String> = Vec::new();
    for line in str::from_utf8(&output.stdout)?.lines() {
        let fields: Vec<&str> = line.split('\t').collect();
        let (label, &[step, keys, _]) = fields.split_last_chunk().context("a malformed funnel")?;
        values.extend(label.iter().filter(|_| step == "1").chain([&keys]).map(ToString::to_string));
    }
    Ok(values)
}
