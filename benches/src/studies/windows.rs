//! Matching: the time to list all windows against their number, for every engine.
//!
//! The paper claims to beat the O(nm) tables when there are o(n / log N)
//! windows. Here the grammar and m stay the same, and only the first step
//! changes, from a byte that occurs once to the commonest letter.

use anyhow::{Result, ensure};
use slp::Slp;
use subseq_match::{Engine, Pattern, Search};

use super::{Results, crossing};
use crate::chart::{Chart, Series, Style};
use crate::random::Random;
use crate::report::{Case, Goal, Row, is_stand_in};
use crate::rivals::scan::{self, Digest, Unzstd};
use crate::settings::Settings;
use crate::timing::{median, once, show_time, time};
use crate::workloads::grammars;
use crate::workloads::texts::{Kind, Text};

pub(super) const IDS: [&str; 3] = ["matching-windows", "matching-windows-long", "paper-crossing"];
/// Marker k, which is the byte k, is written into the text 4^k times.
const MARKERS: u8 = 5;
/// Each further marker replaces the first byte of this many phrases, in every version of the text.
const PHRASES: [usize; 2] = [2, 8];
/// First steps that the text has of itself.
const LETTERS: &[u8] = b"QZqjkge";
/// An engine that takes longer than this many seconds gets no denser pattern.
const PATIENCE: f64 = 0.05;
const QUICK: f64 = 0.02;
/// It includes the binary form, the heavy forest and its clusters.
const FIRST_SEARCH: &str = "heavy-const, first search";

pub(super) fn run(settings: &Settings) -> Result<Results> {
    let text: Text = marked(settings)?;
    let slp: Slp = grammars::packed(&text)?;
    // At seven steps a row of the tables is one vector register. The paper's gain grows with m.
    let studies = [(IDS[0], b"rammar".to_vec(), 20.0), (IDS[1], b"rammar ".repeat(9), 200.0)];
    let (mut charts, mut cases): (Vec<Chart>, Vec<Case>) = Default::default();
    for (id, rest, goal) in studies {
        let chart: Chart = study(settings, id, (&text, &slp), &rest)?;
        let windows: f64 = lead(&chart.series, Engine::HeavyConst.name());
        let detail: String = format!("up to {windows:.0} windows, against {goal}");
        cases.push(Case {
            name: format!("{} steps", 1 + rest.len()),
            ratio: windows / goal,
            detail,
        });
        charts.push(chart);
    }
    let against: &str = "heavy-const ahead of tables up to 20 and 200 windows";
    let row = Row::new(IDS[2], against, &[Goal::EachAtLeast(1.0)], cases);
    Ok(Results { charts, targets: vec![row.judged(!is_stand_in(&text.name))] })
}

/// The smaller history, with markers put in.
fn marked(settings: &Settings) -> Result<Text> {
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
    Ok(text)
}

/// `rest` is the steps after the first.
fn study(
    settings: &Settings,
    id: &'static str,
    (text, slp): (&Text, &Slp),
    rest: &[u8],
) -> Result<Chart> {
    let mut unzstd = Unzstd::new(text)?;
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

    // The engines take turns, since it is their crossings that count.
    let mut series: Vec<Series> = Vec::new();
    let engines = Engine::ALL.iter().map(|&engine| (engine.name(), engine));
    let mut engines: Vec<(&str, Engine)> =
        engines.chain([(FIRST_SEARCH, Engine::HeavyConst)]).collect();
    for (expected, steps) in &queries {
        let list = |&(name, engine): &(&str, Engine)| -> Result<f64> {
            let loaded: Option<Slp> =
                (name == FIRST_SEARCH).then(|| grammars::just_loaded(slp)).transpose()?;
            let run = || {
                let pattern = Pattern::new(steps.iter().copied())?;
                Ok(Digest::of(
                    Search::with_engine(loaded.as_ref().unwrap_or(slp), &pattern, engine)?
                        .windows(),
                ))
            };
            let (found, seconds) = once(run)?;
            ensure!(found == *expected, "{name} gave {found:?}, not {expected:?}");
            // An engine that is quick runs again, with its own data in the cache.
            Ok(if loaded.is_none() && seconds < QUICK { once(run)?.1 } else { seconds })
        };
        let rounds = (0..settings.size(1, 5, 7)).map(|_| engines.iter().map(list).collect());
        let rounds: Vec<Vec<f64>> = rounds.collect::<Result<_>>()?;
        let mut medians = (0..engines.len())
            .map(|place| median(rounds.iter().map(|round| round[place]).collect()));
        engines.retain(|(name, _)| {
            let seconds: f64 = medians.next().unwrap_or_default();
            Series::add(&mut series, name, expected.count as f64, seconds);
            seconds <= PATIENCE
        });
    }
    for (expected, steps) in &queries {
        let run = || Ok(Digest::of(scan::windows(unzstd.expand()?, steps)));
        let seconds: f64 = time(settings, expected, run)?;
        Series::add(&mut series, "unzstd + scan (rival)", expected.count as f64, seconds);
    }

    let (n, len) = (slp.size(), slp.len());
    let mut findings: Vec<String> =
        vec![format!("n / log N is {:.0}", n as f64 / (len as f64).log2())];
    for name in
        [Engine::Walk.name(), Engine::HeavyLog.name(), Engine::HeavyConst.name(), FIRST_SEARCH]
    {
        let least =
            |name: &str| show_time(named(&series, name).map_or(0.0, |line| line.points[0].1));
        findings.push(format!(
            "{name} beats tables up to about {:.0} windows; at the fewest, {} against {}",
            lead(&series, name),
            least(name),
            least(Engine::Tables.name()),
        ));
    }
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

fn named<'a>(all: &'a [Series], name: &str) -> Option<&'a Series> {
    all.iter().find(|series| series.name == name)
}

/// The most windows at which the series with this `name` is ahead of the tables.
fn lead(all: &[Series], name: &str) -> f64 {
    match named(all, name).zip(named(all, Engine::Tables.name())) {
        Some((ours, tables)) if ours.points[0].1 < tables.points[0].1 => {
            let last: f64 =
                ours.points.iter().zip(&tables.points).fold(0.0, |_, (point, _)| point.0);
            crossing(ours, tables).unwrap_or(last)
        }
        _ => 0.0,
    }
}
