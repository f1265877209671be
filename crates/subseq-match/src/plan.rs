//! What each engine would cost, and the choice that `auto` makes from that.
//!
//! The constants are nanoseconds, fitted to `cargo xtask bench auto`. Only their
//! ratios matter, and a wrong choice costs time, never a wrong answer.

use packed_bits::{Features, row};
use slp::Slp;

use crate::classes::{BARRIER, Classes};
use crate::memory::{binary_memory, index_memory};
use crate::stretches::rules::Edges;
use crate::successors::StepLabels;
use crate::{Engine, Error, Options, Pattern, Task, Window, packed, tables, tree};

/// A join of the `packed` engine, and one that is looked up.
const JOIN: f64 = 4.8;
const LOOK_UP: f64 = 1.2;
/// A cell of a row of the `tables` engine, without and with vector registers.
const CELL: f64 = 4.0;
const VECTOR_CELL: f64 = 1.0;
/// The same where each half of a row takes more than two registers.
const WIDE_CELL: f64 = 2.5;
/// A byte of a table so large that its pages come fresh from the system.
const FRESH_BYTE: f64 = 0.6;
const FRESH_FROM: f64 = 32e6;
/// A rule's row in a table that has left the cache.
const FAR_ROW: f64 = 15.0;
const FAR_FROM: f64 = 8e6;
/// A rule of the `walk` index, and a byte more of its labels.
const WALK_RULE: f64 = 0.8;
const WALK_BYTE: f64 = 0.1;
/// A rule's part in a count of stretches.
const EDGES: f64 = 40.0;
/// A rule of a heavy index.
const HEAVY_RULE: f64 = 250.0;
/// One level of a descent.
const LEVEL: f64 = 3.2;
/// One heavy tree in a query.
const HEAVY_TREE: f64 = 40.0;
/// Expanding and scanning a symbol, and moving a matcher.
const SYMBOL: f64 = 0.9;
const MOVE: f64 = 12.0;
/// Beyond this height, a walk is slower than the heavy forest.
const DEEP: u32 = 512;

/// Whether reading all of `window` is quicker than a query for each step.
pub(crate) fn is_worth_expanding(slp: &Slp, pattern: &Pattern, window: Window) -> bool {
    window.range().size_hint().0 <= 32 * pattern.step_count() && slp.height() <= DEEP
}

pub(crate) fn check_memory(engine: Engine, needed: u64, options: Options) -> Result<(), Error> {
    if needed <= options.memory_limit {
        Ok(())
    } else {
        Err(Error::TooMuchMemory { engine, needed })
    }
}

/// The successor index that suits the grammar's height and fits in memory.
pub(crate) fn index_engine(slp: &Slp, labels: usize, options: Options) -> Option<Engine> {
    let heavy: Option<Engine> = (slp.height() > DEEP).then_some(Engine::HeavyConst);
    let fits = |&engine: &Engine| index_memory(slp, engine, labels) <= options.memory_limit;
    heavy.into_iter().chain([Engine::Walk]).find(fits)
}

/// A search, as far as its costs go.
pub(crate) struct Job<'a> {
    pub(crate) slp: &'a Slp,
    pub(crate) pattern: &'a Pattern,
    pub(crate) classes: &'a Classes,
    pub(crate) labels: &'a StepLabels,
    pub(crate) options: Options,
    /// The engine of an index that is already built.
    pub(crate) shared: Option<Engine>,
}

/// What is known of how much there is to do.
#[derive(Clone, Copy)]
struct Amounts {
    /// The windows, before any span limit.
    windows: f64,
    /// The windows that a forward and backward search finds, barriers aside.
    searches: f64,
    /// The moves that the matchers of a scan make.
    moves: f64,
}

impl Job<'_> {
    /// Whether `engine` can do `task`. One that can list can also count.
    pub(crate) fn check(&self, engine: Engine, task: Task) -> Result<(), Error> {
        let (steps, limit) = (self.pattern.step_count(), packed::MAX_STEPS);
        if engine == Engine::Packed && steps > limit {
            return Err(Error::TooManyStepsForEngine { engine, steps, limit });
        }
        check_memory(engine, self.memory(engine, task), self.options)
    }

    /// The bytes that `engine` takes for `task`.
    pub(crate) fn memory(&self, engine: Engine, task: Task) -> u64 {
        let (slp, steps) = (self.slp, self.pattern.step_count());
        let table = |bytes: usize| bytes as u64 * slp.rule_count() as u64;
        let tree = |bytes: usize| {
            let picks: u64 =
                if self.pattern.disjoint { tree::disjoint_memory(slp, steps) } else { 0 };
            let edges: usize = if task == Task::Stretches { size_of::<Edges>() } else { 0 };
            (bytes + 8 + edges) as u64 * slp.size() as u64 + binary_memory(slp) + picks
        };
        match engine {
            Engine::Packed if self.is_plain_count(task) => table(packed::entry_size(slp, steps)),
            Engine::Packed => tree(2 * packed::entry_size(slp, steps)),
            Engine::Tables if task == Task::Count && !self.pattern.disjoint => {
                table(tables::entry_size(slp, steps))
            }
            Engine::Tables => tree(tables::entry_size(slp, steps)),
            _ if engine.uses_successors() && self.shared.is_none() => {
                index_memory(slp, engine, self.labels.count())
            }
            _ => 0,
        }
    }

    /// The engine that is expected to do `task` soonest.
    ///
    /// `packed_count` counts the windows of the first 64 steps, which bounds those of all.
    pub(crate) fn choose(&self, task: Task, packed_count: impl FnOnce() -> u64) -> Engine {
        // Without `pext`, a join costs more than a look at how rare the steps are.
        if self.shared.is_none()
            && self.is_plain_count(task)
            && self.count_cost() <= JOIN * self.slp.size() as f64
            && self.check(Engine::Packed, task).is_ok()
        {
            return Engine::Packed;
        }
        let (bounds, barriers) = self.bounds();
        let given = |windows: f64| Amounts {
            windows,
            // A search that finds a barrier goes on behind it.
            searches: bounds.searches.min(windows + barriers),
            ..bounds
        };
        let (engine, cost) = self.cheapest(task, bounds);
        let (rival, at_best) = self.cheapest(task, given(0.0));

        // The exact count is worth its pass if it is cheap and could change the choice.
        let table: usize = packed::entry_size(self.slp, packed::MAX_STEPS) * self.slp.rule_count();
        if rival != engine
            && cost > 3.0 * (self.count_cost() + at_best)
            && table as u64 <= self.options.memory_limit
        {
            return self.cheapest(task, given(packed_count() as f64)).0;
        }
        engine
    }

    /// The engine that is expected to count stretches soonest: one that works on the rules, or a scan.
    pub(crate) fn choose_for_stretches(&self) -> Engine {
        let (amounts, _) = self.bounds();
        let cost = |engine: Engine| match self.cost(engine, Task::List, amounts) {
            cost if engine.has_tree() => cost + EDGES * self.slp.size() as f64,
            cost => cost * if self.pattern.barriers.is_empty() { 1.0 } else { 2.0 },
        };
        ([Engine::Tables, Engine::Packed, Engine::Scan].into_iter())
            .filter(|&engine| self.check(engine, Task::Stretches).is_ok())
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(Engine::Scan)
    }

    fn count_cost(&self) -> f64 {
        let is_short: bool = self.pattern.step_count() <= packed::MAX_LOOK_UP_STEPS;
        self.slp.size() as f64 * if is_short { LOOK_UP } else { self.join_cost() }
    }

    /// The portable `pext` and `pdep` take 2, 4 or 8 look-ups.
    fn join_cost(&self) -> f64 {
        JOIN * match self.pattern.step_count() {
            _ if Features::detect().has_pext => 1.0,
            ..=16 => 2.5,
            17..=32 => 5.0,
            _ => 8.0,
        }
    }

    fn is_plain_count(&self, task: Task) -> bool {
        task == Task::Count && self.pattern.max_span >= self.slp.len() && !self.pattern.disjoint
    }

    /// Upper bounds from how often each step's symbols occur, and the number of barriers.
    fn bounds(&self) -> (Amounts, f64) {
        let mut of_class: Vec<u64> = vec![0; self.classes.count()];
        for (&symbol, frequency) in self.slp.terminals().iter().zip(self.slp.frequencies()) {
            of_class[self.classes.of(symbol) as usize] += frequency;
        }
        let barriers = of_class[BARRIER as usize] as f64;
        let mut of_step: Vec<u64> = vec![0; self.pattern.step_count()];
        for (class, frequency) in (0..).zip(of_class) {
            for step in row::ones(self.classes.row(class)) {
                of_step[step] += frequency;
            }
        }
        // Matchers that take a step at one position are one, so no more take it
        // than its symbols occur, nor than took the step before.
        let (mut windows, mut moves): (f64, f64) = (f64::MAX, 0.0);
        for frequency in of_step {
            windows = windows.min(frequency as f64);
            moves += windows;
        }
        // A shared index does not know that a barrier matches no step.
        let searches: f64 = windows + if self.shared.is_some() { barriers } else { 0.0 };
        (Amounts { windows, searches, moves }, barriers)
    }

    fn cheapest(&self, task: Task, amounts: Amounts) -> (Engine, f64) {
        let index: Option<Engine> =
            self.shared.or_else(|| index_engine(self.slp, self.labels.count(), self.options));
        let engines = [Engine::Packed, Engine::Tables].into_iter().chain(index);
        let costs = engines
            .filter(|&engine| self.check(engine, task).is_ok())
            .map(|engine| (engine, self.cost(engine, task, amounts)));
        let scan: (Engine, f64) = (Engine::Scan, self.cost(Engine::Scan, task, amounts));
        costs.fold(scan, |best, next| if next.1 < best.1 { next } else { best })
    }

    /// The time for `engine` to do `task`, leaving out what all engines spend on each window.
    fn cost(&self, engine: Engine, task: Task, amounts: Amounts) -> f64 {
        let (rules, len) = (self.slp.size() as f64, self.slp.len() as f64);
        let steps: usize = self.pattern.step_count();
        let labels: usize = self.labels.steps().flatten().map(|labels| labels.len()).sum();
        let queries: f64 = (amounts.searches + 1.0) * 2.0 * labels as f64;
        let index_rules: f64 = if self.shared.is_some() { 0.0 } else { rules };
        // Most rules are low, so a window is found in far fewer levels than the height.
        let descent: f64 = LEVEL * f64::from(self.slp.height()) / 2.0;
        match engine {
            Engine::Packed if self.is_plain_count(task) => self.count_cost(),
            Engine::Packed => {
                let descents: f64 = 2.0 * amounts.windows.min(rules / 2.0) * descent;
                self.join_cost() * (self.slp.rule_count() as f64 + rules + descents / JOIN)
            }
            Engine::Tables => {
                let cells: f64 = match tables::vector_width(self.slp, steps) {
                    Some(width @ ..=16) => VECTOR_CELL * width as f64,
                    Some(width) => WIDE_CELL * width as f64,
                    None => CELL * (steps + 1) as f64,
                };
                let bytes =
                    tables::entry_size(self.slp, steps) as f64 * self.slp.rule_count() as f64;
                (cells + if bytes > FAR_FROM { FAR_ROW } else { 0.0 }) * rules
                    + if bytes > FRESH_FROM { FRESH_BYTE * bytes } else { 0.0 }
            }
            Engine::Walk => {
                let row = self.labels.count() as f64 / 8.0;
                (WALK_RULE + WALK_BYTE * row) * index_rules + queries * descent
            }
            Engine::HeavyLog | Engine::HeavyConst => {
                HEAVY_RULE * index_rules + queries * HEAVY_TREE * (len + 1.0).log2()
            }
            _ => JOIN * rules + SYMBOL * len + MOVE * amounts.moves,
        }
    }
}
