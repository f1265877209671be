//! The time, memory and size of packing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use subseq_archive::Archive;

use super::clickhouse;
use super::log::{LargeLog, Logs, WITHIN, timed};
use crate::process::{is_installed, metered, peak, run};
use crate::report::{Case, Goal, Row};
use crate::rivals::databases::Database;
use crate::settings::Settings;
use crate::timing::{show_bytes, show_time, take_turns};
use crate::workloads::clicks::{ARGUMENTS, Visits};

const MIB: f64 = (1 << 20) as f64;
const MEMORY_BUDGET: f64 = 512.0 * MIB;

pub(super) fn pack_log(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
    let Some(mut duck) = Database::start("duckdb", clicks.directory.path(), "pack-log is")? else {
        return Ok(None);
    };
    let sql: &str = "copy (select * from read_csv('log.csv') order by \"user\", time) \
                     to 'clicks.parquet' (compression zstd)";
    let mut ours = || Ok(timed(clicks.pack(&mut Command::new(&clicks.subseq), &clicks.plain))?.0);
    let [ours, theirs] =
        take_turns(settings.size(1, 3, 5), [&mut ours, &mut || Ok(duck.ask(sql)?.0)])?;
    let cases: Vec<Case> = vec![clicks.race_case("", ours, theirs)];
    Ok(Some(Row::new(
        "pack-log",
        "DuckDB writing sorted Parquet",
        &[Goal::EachAtLeast(1.0)],
        cases,
    )))
}

/// With `--full`, ten times the events follow through a pipe.
pub(super) fn log_memory(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
    if !is_installed("time", "log-memory") {
        return Ok(None);
    }
    let mut cases: Vec<Case> = Vec::new();
    for (times, input) in
        [(10, Path::new("-")), (1, &clicks.plain)].into_iter().skip(usize::from(!settings.full))
    {
        let mut commands: [Command; 3] = std::array::from_fn(|_| metered(&clicks.subseq));
        clicks.pack(&mut commands[0], input);
        clicks.funnel(&mut commands[1], input, 0).args(WITHIN);
        clicks.funnel(&mut commands[2], &clicks.archive, 0).args(WITHIN);
        for (what, mut command) in ["pack", "the CSV", "its archive"].into_iter().zip(commands) {
            let is_piped: bool = command.get_args().any(|argument| argument == "-");
            let (seconds, output) = if is_piped {
                piped(&mut command, &Visits::load(settings)?, times * clicks.events)?
            } else {
                timed(&mut command)?
            };
            let detail: String =
                format!("{:.0} MiB, in {}", peak(&output)? / MIB, show_time(seconds));
            cases.push(clicks.case(
                &format!(" × {times}, {what}"),
                peak(&output)? / MEMORY_BUDGET,
                detail,
            ));
        }
    }
    Ok(Some(Row::new("log-memory", "512 MiB", &[Goal::EachAtMost(1.0)], cases)))
}

/// Like [`timed`], with so many `events` on its standard input. The time includes making them.
fn piped(command: &mut Command, visits: &Visits, events: usize) -> Result<(f64, Output)> {
    let began = Instant::now();
    let mut child: Child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let mut pipe = BufWriter::with_capacity(1 << 16, child.stdin.take().context("no input")?);
    let written: io::Result<()> =
        visits.write(events, false, &mut pipe).and_then(|()| pipe.flush());
    drop(pipe);
    let output: Output = child.wait_with_output()?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(written.map(|()| (began.elapsed().as_secs_f64(), output))?)
}

/// The goal for the calls is the stricter.
pub(super) fn events_size(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let mut cases: Vec<Case> = Vec::new();
    for log in [logs.calls(settings)?, logs.clicks(settings)?] {
        let Some(mut house) = clickhouse::start(log, "events-size")? else { return Ok(None) };
        let (path, mut pack) = (log.directory.path().join("events.slp"), Command::new(&log.subseq));
        run(pack
            .arg("pack")
            .arg(&log.plain)
            .args(ARGUMENTS)
            .args(["--events-only", "-o"])
            .arg(&path))?;
        Archive::open(&path)?.verify()?;
        let (ours, theirs): (u64, u64) =
            (fs::metadata(&path)?.len(), clickhouse::size(&mut house)?);
        let detail: String =
            format!("{} against {}", show_bytes(ours as usize), show_bytes(theirs as usize));
        cases.push(log.case("", ours as f64 / theirs as f64, detail));
    }
    let are_calls_smaller: bool = cases[0].ratio <= 1.0;
    let row =
        Row::new("events-size", "ClickHouse's smaller table", &[Goal::EachAtMost(1.35)], cases);
    Ok(Some(row.and("the calls ≤ 1×", are_calls_smaller)))
}

pub(super) fn clicks_size(settings: &Settings, logs: &Logs) -> Result<Option<Row>> {
    let clicks: &LargeLog = logs.clicks(settings)?;
    // A size counts only if the archive gives the source back.
    let mut original = Original(File::open(&clicks.plain)?, Vec::new());
    Archive::open(&clicks.archive)?.unpack(&mut original)?;
    ensure!(original.0.read(&mut [0])? == 0, "the archive unpacks to fewer bytes");

    let ours: u64 = fs::metadata(&clicks.archive)?.len();
    let theirs: u64 = io::copy(
        &mut zstd::stream::read::Encoder::new(File::open(&clicks.plain)?, 3)?,
        &mut io::sink(),
    )?;
    let detail: String =
        format!("{} against {}", show_bytes(ours as usize), show_bytes(theirs as usize));
    let cases: Vec<Case> = vec![clicks.case("", ours as f64 / theirs as f64, detail)];
    Ok(Some(Row::new("clicks-size", "zstd -3", &[Goal::EachAtMost(1.15)], cases)))
}

/// Takes only the next bytes of its file.
struct Original(File, Vec<u8>);

impl Write for Original {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.resize(bytes.len(), 0);
        self.0.read_exact(&mut self.1)?;
        if self.1 == bytes {
            Ok(bytes.len())
        } else {
            Err(io::Error::other("the archive unpacks to other bytes"))
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
