//! What each engine would cost, and the choice that `auto` makes from that.
//!
//! The constants are nanoseconds, fitted to `cargo xtask bench auto`. Only their
//! ratios matter, and a wrong choice costs time, never a wrong answer.

use slp::Slp;

use crate::classes::Classes;
use crate::successors::StepLabels;
use crate::{Engine, Error, Options, Pattern, Task, packed, tables};

/// A join of the `packed` engine, and one that is looked up.
const JOIN: f64 = 5.0;
const LOOK_UP: f64 = 1.5;
/// One step of the pattern in one rule of the `tables` engine.
const CELL: f64 = 5.0;
const VECTOR_CELL: f64 = 1.5;
/// A rule of the `walk` index, and a byte more of its labels.
const WALK_RULE: f64 = 1.0;
const WALK_BYTE: f64 = 0.15;
/// A rule of a heavy index.
const HEAVY_RULE: f64 = 150.0;
/// One level of a descent.
const LEVEL: f64 = 6.0;
/// One heavy tree in a query.
const HEAVY_TREE: f64 = 25.0;
/// Expanding and scanning a symbol, and moving a matcher.
const SYMBOL: f64 = 1.2;
const MOVE: f64 = 10.0;
/// Beyond this height, a walk is slower than the heavy forest.
const DEEP: u32 = 512;

/// About how many bytes a successor index takes while it is built.
pub(crate) fn index_memory(slp: &Slp, engine: Engine, labels: usize) -> u64 {
    let row = labels.div_ceil(8) as u64;
    let rule: u64 = if engine == Engine::Walk { row } else { 200 + 12 * row };
    rule.saturating_mul(slp.size() as u64)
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

impl Job<'_> {
    /// Whether `engine` can take the job.
    pub(crate) fn check(&self, engine: Engine) -> Result<(), Error> {
        let (slp, steps) = (self.slp, self.pattern.step_count());
        let for_each_rule = |bytes: usize| bytes as u64 * slp.size() as u64;
        let needed: u64 = match engine {
            Engine::Packed if steps > packed::MAX_STEPS => {
                return Err(Error::TooManyStepsForEngine {
                    engine,
                    steps,
                    limit: packed::MAX_STEPS,
                });
            }
            Engine::Packed => for_each_rule(2 * packed::entry_size(slp, steps) + 8),
            Engine::Tables => for_each_rule(tables::entry_size(slp, steps) + 8),
            _ if engine.uses_successors() && self.shared.is_none() => {
                index_memory(slp, engine, self.labels.count())
            }
            _ => 0,
        };
        check_memory(engine, needed, self.options)
    }

    /// The engine that is expected to do `task` soonest.
    ///
    /// `packed_count` counts the windows of the first 64 steps, which bounds those of all.
    pub(crate) fn choose(&self, task: Task, packed_count: impl FnOnce() -> u64) -> Engine {
        if self.shared.is_none() && self.is_plain_count(task) && self.check(Engine::Packed).is_ok()
        {
            return Engine::Packed;
        }
        let frequencies: Vec<u64> = self.step_frequencies();
        let moves: f64 = frequencies.iter().map(|&frequency| frequency as f64).sum();
        // No two windows give a step the same leftmost position.
        let at_most: u64 = frequencies.iter().copied().min().unwrap_or(0);
        let (engine, cost) = self.cheapest(task, at_most as f64, moves);

        // The exact count is worth its pass if it is cheap and could change the choice.
        let counting: f64 = self.count_cost();
        let (_, at_best) = self.cheapest(task, 0.0, moves);
        let can_count = packed::entry_size(self.slp, packed::MAX_STEPS) * self.slp.rule_count();
        if cost > 3.0 * (counting + at_best)
            && engine != Engine::Packed
            && can_count as u64 <= self.options.memory_limit
        {
            return self.cheapest(task, packed_count() as f64, moves).0;
        }
        engine
    }

    fn count_cost(&self) -> f64 {
        let is_short: bool = self.pattern.step_count() <= packed::MAX_LOOK_UP_STEPS;
        self.slp.size() as f64 * if is_short { LOOK_UP } else { JOIN }
    }

    fn is_plain_count(&self, task: Task) -> bool {
        task == Task::Count && self.pattern.max_span >= self.slp.len() && !self.pattern.disjoint
    }

    /// How many symbols of the string match each step.
    fn step_frequencies(&self) -> Vec<u64> {
        let mut of_class: Vec<u64> = vec![0; self.classes.count()];
        for (&symbol, frequency) in self.slp.terminals().iter().zip(self.slp.frequencies()) {
            of_class[self.classes.of(symbol) as usize] += frequency;
        }
        let mut of_step: Vec<u64> = vec![0; self.pattern.step_count()];
        for (class, frequency) in (0..).zip(of_class) {
            for step in packed_bits::row::ones(self.classes.row(class)) {
                of_step[step] += frequency;
            }
        }
        of_step
    }

    fn cheapest(&self, task: Task, windows: f64, moves: f64) -> (Engine, f64) {
        let index: Option<Engine> =
            self.shared.or_else(|| index_engine(self.slp, self.labels.count(), self.options));
        let engines = [Engine::Packed, Engine::Tables].into_iter().chain(index);
        let costs = engines
            .filter(|&engine| self.check(engine).is_ok())
            .map(|engine| (engine, self.cost(engine, task, windows, moves)));
        let scan: (Engine, f64) = (Engine::Scan, self.cost(Engine::Scan, task, windows, moves));
        costs.fold(scan, |best, next| if next.1 < best.1 { next } else { best })
    }

    /// The time for `engine` to do `task`, given how many `windows` there are
    /// and how often a symbol matches a step.
    fn cost(&self, engine: Engine, task: Task, windows: f64, moves: f64) -> f64 {
        let (rules, len) = (self.slp.size() as f64, self.slp.len() as f64);
        let steps = self.pattern.step_count() as f64;
        let height = f64::from(self.slp.height());
        let queries: f64 = 2.0 * self.labels.steps().map(|labels| labels.len() as f64).sum::<f64>();
        let index_rules: f64 = if self.shared.is_some() { 0.0 } else { rules };
        // Most rules are low, so a window is found in far fewer levels than the height.
        let descent: f64 = LEVEL * height / 2.0;
        match engine {
            Engine::Packed if self.is_plain_count(task) => self.count_cost(),
            Engine::Packed => 2.0 * JOIN * rules + windows.min(rules / 2.0) * descent,
            Engine::Tables => match tables::vector_width(self.slp, self.pattern.step_count()) {
                Some(width) => VECTOR_CELL * width as f64 * rules,
                None => CELL * (steps + 1.0) * rules,
            },
            Engine::Walk => {
                let row = self.labels.count() as f64 / 8.0;
                (WALK_RULE + WALK_BYTE * row) * index_rules + (windows + 1.0) * queries * descent
            }
            Engine::HeavyLog | Engine::HeavyConst => {
                let query: f64 = HEAVY_TREE * (len + 1.0).log2();
                HEAVY_RULE * index_rules + (windows + 1.0) * queries * query
            }
            _ => JOIN * rules + SYMBOL * len + MOVE * moves.min(steps * (windows + 1.0)),
        }
    }
}
