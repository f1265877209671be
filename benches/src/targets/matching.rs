//! Counting and listing windows: `count`, `count-portable`, `count-many`, `list` and `auto`.
//!
//! The `-weak` rows are measured on the log that compresses poorly.

use std::time::Instant;

use anyhow::{Result, ensure};
use packed_bits::Features;
use slp::Slp;
use subseq_match::{Engine, Pattern, Search, Task};

use super::many;
use crate::report::{Case, Goal, Row};
use crate::rivals::scan::{self, Digest, Unzstd};
use crate::settings::Settings;
use crate::timing::{once, race, show_time, take_turns};
use crate::workloads::grammars;
use crate::workloads::texts::{Kind, Text};

/// An engine this many times slower than `auto` in one run cannot be the fastest.
const HOPELESS: f64 = 4.0;

#[derive(Default)]
struct Cases {
    count: Vec<Case>,
    portable: Vec<Case>,
    many: Vec<Case>,
    weak: Vec<Case>,
    list: Vec<Case>,
    list_weak: Vec<Case>,
    auto: Vec<Case>,
    auto_weak: Vec<Case>,
}

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let mut cases = Cases::default();
    for kind in Kind::REPETITIVE.into_iter().chain([Kind::Log]) {
        let is_weak: bool = kind == Kind::Log;
        let ids: &[&str] = if is_weak {
            &["count-weak", "count-portable", "list-weak", "auto-weak"]
        } else {
            &["count", "count-portable", "count-many", "list", "auto"]
        };
        let wants = |id: &str| settings.wants(id) && ids.contains(&id);
        if !ids.iter().any(|id| wants(id)) {
            continue;
        }
        let text = Text::load(settings, kind)?;
        let (slp, mut unzstd) = (grammars::packed(&text)?, Unzstd::new(&text)?);
        if wants("count-many") {
            cases.many.push(many::against_loop(settings, &text, &slp)?);
        }
        for pattern in kind.patterns() {
            let query = Query::new(settings, &text, &slp, pattern);
            if wants("count") || wants("count-weak") {
                let list = if is_weak { &mut cases.weak } else { &mut cases.count };
                list.push(query.against_scan(Task::Count, &mut unzstd)?);
            }
            if wants("count-portable") {
                cases
                    .portable
                    .push(Features::without(|| query.against_scan(Task::Count, &mut unzstd))?);
            }
            if wants("list") || wants("list-weak") {
                let list = if is_weak { &mut cases.list_weak } else { &mut cases.list };
                list.push(query.against_scan(Task::List, &mut unzstd)?);
            }
            if wants("auto") || wants("auto-weak") {
                let list = if is_weak { &mut cases.auto_weak } else { &mut cases.auto };
                list.extend([
                    query.against_fastest(Task::Count)?,
                    query.against_fastest(Task::List)?,
                ]);
            }
        }
    }

    use Goal::{EachAtLeast, EachAtMost, MeanAtLeast};
    const SCAN: &str = "unzstd + scan";
    let rows: [(&str, &str, &[Goal], Vec<Case>); 8] = [
        ("count", SCAN, &[MeanAtLeast(100.0), EachAtLeast(10.0)], cases.count),
        ("count-portable", SCAN, &[EachAtLeast(1.0)], cases.portable),
        ("count-many", "our own count in a loop", &[EachAtLeast(8.0)], cases.many),
        ("count-weak", SCAN, &[EachAtLeast(1.0)], cases.weak),
        ("list", SCAN, &[MeanAtLeast(10.0), EachAtLeast(4.0)], cases.list),
        ("list-weak", SCAN, &[EachAtLeast(0.9)], cases.list_weak),
        ("auto", "the fastest engine", &[EachAtMost(1.5)], cases.auto),
        ("auto-weak", "the fastest engine, both just loaded", &[EachAtMost(2.0)], cases.auto_weak),
    ];
    let measured = rows.into_iter().filter(|(.., cases)| !cases.is_empty());
    Ok(measured.map(|(id, against, goals, cases)| Row::new(id, against, goals, cases)).collect())
}

/// One pattern on one text, with its answer from the plain text.
struct Query<'a> {
    settings: &'a Settings,
    slp: &'a Slp,
    pattern: &'a str,
    name: String,
    windows: Digest,
    /// Whether engines are compared from a grammar that was just loaded.
    is_cold: bool,
}

impl<'a> Query<'a> {
    fn new(settings: &'a Settings, text: &Text, slp: &'a Slp, pattern: &'a str) -> Query<'a> {
        let windows = Digest::of(scan::windows(&text.bytes, pattern.as_bytes()));
        let (name, is_cold) = (format!("{} {pattern:.10}", text.name), text.kind == Kind::Log);
        Query { settings, slp, pattern, name, windows, is_cold }
    }

    fn expected(&self, task: Task) -> Digest {
        if task == Task::Count { Digest { checksum: 0, ..self.windows } } else { self.windows }
    }

    /// All the work that depends on the pattern.
    fn run(&self, engine: Engine, task: Task) -> Result<Digest> {
        self.run_on(self.slp, engine, task)
    }

    /// The seconds that it takes on a grammar that was just loaded.
    fn time_cold(&self, engine: Engine, task: Task) -> Result<f64> {
        let loaded: Slp = grammars::just_loaded(self.slp)?;
        let (found, seconds) = once(|| self.run_on(&loaded, engine, task))?;
        ensure!(found == self.expected(task), "{engine} gave {found:?} for {}", self.name);
        Ok(seconds)
    }

    fn run_on(&self, slp: &Slp, engine: Engine, task: Task) -> Result<Digest> {
        let search = Search::with_engine(slp, &Pattern::new(self.pattern.bytes())?, engine)?;
        Ok(match task {
            Task::Count => Digest { count: search.count(), checksum: 0 },
            _ => Digest::of(search.windows()),
        })
    }

    fn against_scan(&self, task: Task, unzstd: &mut Unzstd) -> Result<Case> {
        let mut rival = || {
            let windows = scan::windows(unzstd.expand()?, self.pattern.as_bytes());
            Ok(match task {
                Task::Count => Digest { count: windows.count() as u64, checksum: 0 },
                _ => Digest::of(windows),
            })
        };
        let [ours, theirs] = race(
            self.settings,
            &self.expected(task),
            [&mut || self.run(Engine::Auto, task), &mut rival],
        )?;
        Ok(self.speed_up(ours, theirs))
    }

    fn against_fastest(&self, task: Task) -> Result<Case> {
        let mut auto = || {
            if self.is_cold {
                self.time_cold(Engine::Auto, task)
            } else {
                Ok(once(|| self.run(Engine::Auto, task))?.1)
            }
        };
        let [alone] = take_turns(self.settings.size(1, 5, 5), [&mut auto])?;
        let chosen: Engine =
            Search::new(self.slp, &Pattern::new(self.pattern.bytes())?).engine(task);
        let (mut ratio, mut fastest): (f64, Engine) = (0.0, chosen);
        for &engine in &Engine::ALL[1..] {
            if engine != chosen && self.is_still_listing(engine, HOPELESS * alone)? {
                continue;
            }
            let [auto, other] = self.auto_and(engine, task)?;
            if auto / other > ratio {
                (ratio, fastest) = (auto / other, engine);
            }
        }
        let detail: String =
            format!("{} with {chosen}; the fastest is {fastest}", show_time(alone));
        Ok(Case { name: format!("{}, {task:?}", self.name), ratio, detail })
    }

    /// Whether an engine that must list to count is still at it after `seconds`.
    fn is_still_listing(&self, engine: Engine, seconds: f64) -> Result<bool> {
        if matches!(engine, Engine::Packed | Engine::Tables) {
            return Ok(false);
        }
        let began = Instant::now();
        let is_late = || began.elapsed().as_secs_f64() >= seconds;
        let search = Search::with_engine(self.slp, &Pattern::new(self.pattern.bytes())?, engine)?;
        let mut windows = search.windows();
        while !is_late() && windows.nth(99).is_some() {}
        Ok(is_late())
    }

    fn auto_and(&self, engine: Engine, task: Task) -> Result<[f64; 2]> {
        if self.is_cold {
            let (mut auto, mut other) =
                (|| self.time_cold(Engine::Auto, task), || self.time_cold(engine, task));
            return take_turns(self.settings.size(1, 5, 7), [&mut auto, &mut other]);
        }
        let (mut auto, mut other) = (|| self.run(Engine::Auto, task), || self.run(engine, task));
        race(self.settings, &self.expected(task), [&mut auto, &mut other])
    }

    fn speed_up(&self, ours: f64, theirs: f64) -> Case {
        let (windows, rules) = (self.windows.count, self.slp.size());
        let times: String = format!("{} against {}", show_time(ours), show_time(theirs));
        let detail: String = format!("{times}; {windows} windows, {rules} rules");
        Case { name: self.name.clone(), ratio: theirs / ours, detail }
    }
}
