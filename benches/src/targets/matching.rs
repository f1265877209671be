//! Counting and listing windows: `count`, `count-tables`, `count-weak`, `list` and `auto`.
//!
//! The `-weak` rows are measured on the log that compresses poorly.

use std::time::Instant;

use anyhow::Result;
use slp::Slp;
use subseq_match::{Engine, Pattern, Search, Task};

use crate::report::{Case, Goal, Row};
use crate::rivals::scan::{self, Digest, Unzstd};
use crate::settings::Settings;
use crate::timing::{race, show_time};
use crate::workloads::grammars;
use crate::workloads::texts::{Kind, Text};

/// An engine this many times slower than `auto` in one run cannot be the fastest.
const HOPELESS: f64 = 4.0;

#[derive(Default)]
struct Cases {
    count: Vec<Case>,
    tables: Vec<Case>,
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
            &["count-weak", "list-weak", "auto-weak"]
        } else {
            &["count", "count-tables", "list", "auto"]
        };
        let wants = |id: &str| settings.wants(id) && ids.contains(&id);
        if !ids.iter().any(|id| wants(id)) {
            continue;
        }
        let text = Text::load(settings, kind)?;
        let (slp, mut unzstd) = (grammars::packed(&text)?, Unzstd::new(&text)?);
        for pattern in kind.patterns() {
            let query = Query::new(settings, &text, &slp, pattern);
            if wants("count") || wants("count-weak") {
                let list = if is_weak { &mut cases.weak } else { &mut cases.count };
                list.push(query.against_scan(Task::Count, &mut unzstd)?);
            }
            if wants("count-tables") {
                cases.tables.push(query.against_tables()?);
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
    let rows: [(&str, &str, &[Goal], Vec<Case>); 7] = [
        ("count", SCAN, &[MeanAtLeast(100.0), EachAtLeast(10.0)], cases.count),
        ("count-tables", "the tables engine", &[MeanAtLeast(10.0)], cases.tables),
        ("count-weak", SCAN, &[EachAtLeast(1.0)], cases.weak),
        ("list", SCAN, &[MeanAtLeast(3.0), EachAtLeast(1.0)], cases.list),
        ("list-weak", SCAN, &[EachAtLeast(1.0)], cases.list_weak),
        ("auto", "the fastest engine", &[EachAtMost(1.5)], cases.auto),
        ("auto-weak", "the fastest engine", &[EachAtMost(1.5)], cases.auto_weak),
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
}

impl<'a> Query<'a> {
    fn new(settings: &'a Settings, text: &Text, slp: &'a Slp, pattern: &'a str) -> Query<'a> {
        let windows = Digest::of(scan::windows(&text.bytes, pattern.as_bytes()));
        Query { settings, slp, pattern, name: format!("{} {pattern:.10}", text.name), windows }
    }

    fn expected(&self, task: Task) -> Digest {
        if task == Task::Count { Digest { checksum: 0, ..self.windows } } else { self.windows }
    }

    /// All the work that depends on the pattern.
    fn run(&self, engine: Engine, task: Task) -> Result<Digest> {
        let search = Search::with_engine(self.slp, &Pattern::new(self.pattern.bytes())?, engine)?;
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

    fn against_tables(&self) -> Result<Case> {
        let [ours, theirs] = self.auto_and(Engine::Tables, Task::Count)?;
        Ok(self.speed_up(ours, theirs))
    }

    fn against_fastest(&self, task: Task) -> Result<Case> {
        let [alone] =
            race(self.settings, &self.expected(task), [&mut || self.run(Engine::Auto, task)])?;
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
