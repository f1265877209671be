//! Matching: the time to list all windows against their number, for every engine.
//!
//! The paper claims to beat the O(nm) tables when there are o(n / log N)
//! windows. Here the grammar and m stay the same, and only the first step
//! changes, from a byte that occurs once to the commonest letter.

use anyhow::Result;
use slp::Slp;
use subseq_match::{Engine, Pattern, Search};

use super::crossing;
use crate::chart::{Chart, Series, Style};
use crate::random::Random;
use crate::rivals::scan::{self, Digest, Unzstd};
use crate::settings::Settings;
use crate::timing::time;
use crate::workloads::grammars;
use crate::workloads::texts::{Kind, Text};

pub(super) const ID: &str = "matching-windows";
pub(super) const LONG_ID: &str = "matching-windows-long";
/// Marker k, which is the byte k, is written into the text 4^k times.
const MARKERS: u8 = 5;
/// Each further marker replaces the first byte of this many phrases, in every version of the text.
const PHRASES: [usize; 2] = [2, 8];
/// First steps that the text has of itself.
const LETTERS: &[u8] = b"QZqjkge";
/// An engine that takes longer than this many seconds gets no denser pattern.
const PATIENCE: f64 = 0.2;

/// Seven steps, for which a row of the tables is one vector register.
pub(super) fn run(settings: &Settings) -> Result<Chart> {
    study(settings, ID, b"rammar")
}

/// 64 steps: the paper's gain over the tables grows with m.
pub(super) fn run_long(settings: &Settings) -> Result<Chart> {
    study(settings, LONG_ID, &b"rammar ".repeat(9))
}

/// `rest` is the steps after the first.
fn study(settings: &Settings, id: &'static str, rest: &[u8]) -> Result<Chart> {
    let mut text = Text::load(settings, Kind::SmallHistory)?;
    let mut random = Random::new(6);
    for marker in (0..MARKERS).flat_map(|marker| std::iter::repeat_n(marker, 1 << (2 * marker))) {
        let position: usize = random.below(text.bytes.len());
        text.bytes[position] = marker;
    }
    for (marker, phrases) in (MARKERS..).zip(PHRASES) {
        for _ in 0..phrases {
            let phrase: &[u8] = &text.bytes[random.below(text.bytes.len() - 32)..][..32];
            for position in Vec::from_iter(memchr::memmem::find_iter(&text.bytes, phrase)) {
                text.bytes[position] = marker;
            }
        }
    }
    let (slp, mut unzstd): (Slp, Unzstd) = (grammars::packed(&text)?, Unzstd::new(&text)?);

    let query = |first: u8| {
        let steps: Vec<u8> = [&[first], rest].concat();
        (Digest::of(scan::windows(&text.bytes, &steps)), steps)
    };
    let mut queries: Vec<(Digest, Vec<u8>)> = (0..MARKERS + PHRASES.len() as u8)
        .chain(LETTERS.iter().copied())
        .map(query)
        .filter(|q| q.0.count > 0)
        .collect();
    queries.sort_by_key(|(digest, _)| digest.count);
    queries.dedup_by(|next, kept| next.0.count < 2 * kept.0.count);

    let mut series: Vec<Series> = Vec::new();
    for &engine in Engine::ALL {
        for (expected, steps) in &queries {
            let seconds: f64 = time(settings, expected, || {
                let pattern = Pattern::new(steps.iter().copied())?;
                Ok(Digest::of(Search::with_engine(&slp, &pattern, engine)?.windows()))
            })?;
            Series::add(&mut series, engine.name(), expected.count as f64, seconds);
            if seconds > PATIENCE {
                break;
            }
        }
    }
    for (expected, steps) in &queries {
        let run = || Ok(Digest::of(scan::windows(unzstd.expand()?, steps)));
        let seconds: f64 = time(settings, expected, run)?;
        Series::add(&mut series, "unzstd + scan (rival)", expected.count as f64, seconds);
    }

    let (n, len) = (slp.size(), slp.len());
    let mut findings: Vec<String> =
        vec![format!("n / log N is {:.0}", n as f64 / (len as f64).log2())];
    findings
        .extend([Engine::Walk, Engine::HeavyLog, Engine::HeavyConst].map(|e| verdict(&series, e)));
    Ok(Chart {
        id,
        title: "Time to list all windows against their number",
        subtitle: format!(
            "{} with marker bytes put in: N = {len}, n = {n}, m = {}.",
            text.name,
            1 + rest.len()
        ),
        x_label: "windows",
        style: Style::Lines,
        series,
        findings,
    })
}

/// Where one of the paper's engines stops beating the tables.
fn verdict(all: &[Series], engine: Engine) -> String {
    let of = |engine: Engine| all.iter().find(|series| series.name == engine.name());
    let Some((ours, tables)) = of(engine).zip(of(Engine::Tables)) else {
        return format!("{engine} was not measured");
    };
    match ours.points[0].1 / tables.points[0].1 {
        slower @ 1.0.. => {
            format!("{engine} takes {slower:.1}× the time of tables even at the fewest")
        }
        _ => match crossing(ours, tables) {
            Some(windows) => format!("{engine} beats tables up to about {windows:.0} windows"),
            None => format!("{engine} beats tables throughout"),
        },
    }
}
