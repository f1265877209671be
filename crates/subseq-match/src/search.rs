//! One pattern on one grammar: every query, on whichever engine.

use std::fmt;
use std::ops::{Range, RangeBounds};
use std::sync::OnceLock;

use slp::Slp;

use crate::classes::Classes;
use crate::paper::{self, ForwardBackward};
use crate::plan::{self, Job};
use crate::stretches::{self, Stretches};
use crate::successors::{Shared, StepLabels, Successors};
use crate::tree::{AnyTree, Streamed};
use crate::windows::Source;
use crate::{Engine, Error, Options, Pattern, Task, Window, Windows, packed, scan, tables};

/// The minimal windows of one pattern in one grammar's string.
///
/// What a query needs is built when it is first asked, and kept for the next.
/// Threads may share a search. [`Engine`] gives the costs.
pub struct Search<'a> {
    slp: &'a Slp,
    pattern: Pattern,
    classes: Classes,
    options: Options,
    shared: Option<&'a Shared<'a>>,
    labels: OnceLock<StepLabels>,
    count_engine: OnceLock<Engine>,
    list_engine: OnceLock<Engine>,
    /// What the `packed` engine counts for the first 64 steps, with no limits.
    packed_count: OnceLock<u64>,
    count: OnceLock<u64>,
    /// Those of the grammar's binary form.
    packed: OnceLock<Box<dyn AnyTree + 'a>>,
    tables: OnceLock<Box<dyn AnyTree + 'a>>,
    /// That of the grammar as it is, for the first listing of all windows.
    streamed: OnceLock<Box<dyn AnyTree + 'a>>,
    /// `None` if no index fits in memory.
    successors: OnceLock<Option<Successors<'a>>>,
}

impl<'a> Search<'a> {
    /// A search with [`Engine::Auto`], which never refuses one. It does not read the grammar yet.
    pub fn new(slp: &'a Slp, pattern: &Pattern) -> Search<'a> {
        Search::unchecked(slp, pattern, Options::new(), None)
    }

    /// A search with `engine`.
    ///
    /// # Errors
    /// As for [`Search::with_options`].
    pub fn with_engine(slp: &'a Slp, pattern: &Pattern, engine: Engine) -> Result<Self, Error> {
        Search::with_options(slp, pattern, Options::new().engine(engine))
    }

    /// A search with `options`. The `walk` and `heavy` engines build their index here.
    ///
    /// # Errors
    /// If the engine asked for cannot take so many steps, or would pass the memory limit.
    pub fn with_options(slp: &'a Slp, pattern: &Pattern, options: Options) -> Result<Self, Error> {
        Search::build(slp, pattern, options, None)
    }

    pub(crate) fn build(
        slp: &'a Slp,
        pattern: &Pattern,
        options: Options,
        shared: Option<&'a Shared<'a>>,
    ) -> Result<Self, Error> {
        let mut search = Search::unchecked(slp, pattern, options, shared);
        let engine: Engine = options.engine;
        if engine != Engine::Auto {
            search.job().check(engine, Task::List)?;
        }
        if engine.uses_successors() && shared.is_none() {
            let index = Successors::for_pattern(slp, engine, &search.classes, search.labels())?;
            search.successors = OnceLock::from(Some(index));
        }
        Ok(search)
    }

    fn unchecked(
        slp: &'a Slp,
        pattern: &Pattern,
        options: Options,
        shared: Option<&'a Shared<'a>>,
    ) -> Self {
        Search {
            slp,
            pattern: pattern.clone(),
            classes: Classes::new(pattern),
            options,
            shared,
            labels: OnceLock::new(),
            count_engine: OnceLock::new(),
            list_engine: OnceLock::new(),
            packed_count: OnceLock::new(),
            count: OnceLock::new(),
            packed: OnceLock::new(),
            tables: OnceLock::new(),
            streamed: OnceLock::new(),
            successors: OnceLock::new(),
        }
    }

    /// The engine that does `task`; never [`Engine::Auto`]. Choosing may take O(n) time, once.
    pub fn engine(&self, task: Task) -> Engine {
        if self.options.engine != Engine::Auto {
            return self.options.engine;
        }
        let chosen: &OnceLock<Engine> = match task {
            Task::Count => &self.count_engine,
            Task::List => &self.list_engine,
            Task::Stretches => return self.job().choose_for_stretches(),
        };
        *chosen.get_or_init(|| self.job().choose(task, || self.packed_count()))
    }

    /// How many windows there are. The [`Engine`]'s cost the first time, then O(1).
    pub fn count(&self) -> u64 {
        *self.count.get_or_init(|| {
            let engine: Engine = self.engine(Task::Count);
            let direct: Option<u64> =
                if self.pattern.disjoint { None } else { self.direct_count(engine) };
            direct.unwrap_or_else(|| self.run(engine, 0..self.slp.len()).skip_windows(u64::MAX))
        })
    }

    /// How many stretches of exactly `width` symbols hold a window and no barrier. This is an
    /// episode's frequency in Mannila, Toivonen and Verkamo. [Disjointness](Pattern::disjoint) makes no difference.
    ///
    /// The `packed` and `tables` engines work it out on the rules if that fits in memory: in O(nm),
    /// however long the string. So does `auto`, unless a scan is quicker. The rest list the windows and the barriers.
    ///
    /// ```
    /// # use subseq_match::{Pattern, Search};
    /// let text = slp::Slp::from_iter(*b"abacbc");
    /// assert_eq!(Search::new(&text, &Pattern::new(*b"abc")?).count_stretches(4), 2);
    /// # Ok::<(), subseq_match::Error>(())
    /// ```
    pub fn count_stretches(&self, width: u64) -> u64 {
        let (engine, all) = (self.engine(Task::Stretches), 0..self.slp.len());
        if self.job().check(engine, Task::Stretches).is_ok()
            && let Some(tree) = self.tree(engine)
        {
            return stretches::rules::count(tree, &self.classes, width);
        }
        let search =
            |pattern: Pattern| Search::unchecked(self.slp, &pattern, self.options, self.shared);
        let cuts: Option<Search<'_>> = self.pattern.of_barriers().map(search);
        let mut barriers = cuts.iter().flat_map(Search::windows).peekable();
        let mut stretches = Stretches::new(width);
        for window in Windows::new(self.source(engine, all.clone()), all.clone(), false) {
            while let Some(barrier) = barriers.next_if(|barrier| barrier.start < window.start) {
                stretches.cut(barrier.start, barrier.end);
            }
            stretches.push(window);
        }
        stretches.cut(barriers.next().map_or(all.end, |barrier| barrier.start), all.end);
        stretches.count()
    }

    /// Whether there is a window. It costs no more than a [count](Search::count).
    pub fn exists(&self) -> bool {
        let engine: Engine = self.engine(Task::Count);
        match engine {
            _ if engine.has_tree() && !self.pattern.disjoint => self.count() > 0,
            _ => self.run(engine, 0..self.slp.len()).next().is_some(),
        }
    }

    /// All windows, in order. Each is found when it is asked for, at the [`Engine`]'s cost.
    pub fn windows(&self) -> Windows<'_> {
        // Most searches list once. The start sequence then needs no binary form, which may be most of a grammar.
        let engine: Engine = self.engine(Task::List);
        if !engine.has_tree()
            || self.slp.start().len() <= 1
            || self.trees().next().is_some()
            || self.job().memory(engine, Task::List) > self.options.memory_limit / 2
        {
            return self.windows_in(..);
        }
        let all: Range<u64> = 0..self.slp.len();
        let tree = self.streamed.get_or_init(|| self.new_tree(engine, self.slp));
        let leaper = move || self.source(engine, 0..self.slp.len());
        let source = Streamed::new(tree.source(self.slp.rule_count()), leaper);
        Windows::new(Box::new(source), all, self.pattern.disjoint)
    }

    /// The windows that the string would have if it were only `range`, at their true positions.
    pub fn windows_in(&self, range: impl RangeBounds<u64>) -> Windows<'_> {
        self.run(self.engine(Task::List), self.slp.clamp(range))
    }

    /// The window that has `k` others before it.
    /// The `packed` and `tables` engines [pass over](Windows) the others; the rest list them.
    pub fn nth(&self, k: u64) -> Option<Window> {
        let mut windows: Windows<'_> = self.windows_in(..);
        windows.skip_windows(k);
        windows.next()
    }

    /// The first of the shortest windows, whether or not it is among the disjoint ones.
    /// The `packed` and `tables` engines find it from the rules; the rest list every window.
    pub fn shortest(&self) -> Option<Window> {
        let (engine, all) = (self.engine(Task::List), 0..self.slp.len());
        match self.tree(engine) {
            Some(tree) => tree.shortest(),
            None => Windows::new(self.source(engine, all.clone()), all, false)
                .min_by_key(|window| window.span()),
        }
    }

    /// The largest k for which the first k steps have a window, under the
    /// pattern's barriers and span limit. It takes O(log m) searches.
    pub fn longest_prefix(&self) -> usize {
        let occurs = |steps: usize| {
            let prefix: Result<Pattern, Error> = self.pattern.prefix(steps);
            // What passed the checks for the whole pattern passes them for a prefix.
            prefix
                .is_ok_and(|p| Search::unchecked(self.slp, &p, self.options, self.shared).exists())
        };
        let lengths: Vec<usize> = (1..=self.pattern.step_count()).collect();
        if self.exists() { lengths.len() } else { lengths.partition_point(|&steps| occurs(steps)) }
    }

    /// The position of each step in `window`, each as far left as it can be.
    ///
    /// A short window is expanded. Any other takes m successor queries, on an
    /// index that the first such call builds; if none fits the memory limit, it is
    /// expanded too. If `window` is not one of this search's, the result stops at
    /// the first step that does not fit.
    pub fn steps(&self, window: Window) -> Vec<u64> {
        if !plan::is_worth_expanding(self.slp, &self.pattern, window)
            && let Some(index) = self.successors()
        {
            return paper::steps(index, self.labels(), window);
        }
        let mut symbols = window.range().zip(self.slp.symbols(window.range()));
        let steps = self.pattern.steps.iter();
        steps
            .map_while(|step| Some(symbols.find(|&(_, symbol)| step.contains(symbol))?.0))
            .collect()
    }

    /// Bytes held on the heap by the tables and the index that have been built so far.
    pub fn heap_size(&self) -> usize {
        let index = self.successors.get().into_iter().flatten();
        self.trees()
            .map(|tree| tree.heap_size())
            .chain(index.map(|own| own.index().heap_size()))
            .sum()
    }

    /// The most bytes that a count may take, whichever engine is chosen.
    pub(crate) fn count_memory(&self) -> u64 {
        let is_possible =
            |engine: &&Engine| [Engine::Auto, **engine].contains(&self.options.engine);
        let needs = Engine::ALL
            .iter()
            .filter(is_possible)
            .map(|&engine| self.job().memory(engine, Task::Count));
        needs.filter(|&bytes| bytes <= self.options.memory_limit).max().unwrap_or(0)
    }

    /// The count of all windows, overlapping or not, if `engine` has one without listing.
    fn direct_count(&self, engine: Engine) -> Option<u64> {
        let max_span: u64 = self.pattern.max_span;
        match engine {
            Engine::Packed if max_span >= self.slp.len() => Some(self.packed_count()),
            Engine::Tables if self.tables.get().is_none() => {
                Some(tables::count(self.slp, &self.classes, max_span))
            }
            _ => self.tree(engine).map(|tree| tree.total()),
        }
    }

    fn packed_count(&self) -> u64 {
        *self.packed_count.get_or_init(|| match self.pattern.prefix(packed::MAX_STEPS) {
            Ok(prefix) if prefix.step_count() < self.pattern.step_count() => {
                packed::count(self.slp, &Classes::new(&prefix))
            }
            _ => packed::count(self.slp, &self.classes),
        })
    }

    fn run(&self, engine: Engine, range: Range<u64>) -> Windows<'_> {
        Windows::new(self.source(engine, range.clone()), range, self.pattern.disjoint)
    }

    fn source(&self, engine: Engine, range: Range<u64>) -> Box<dyn Source + '_> {
        let max_span: u64 = self.pattern.max_span;
        if let Some(tree) = self.tree(engine) {
            tree.source(self.slp.rule_count())
        } else if engine.uses_successors()
            && let Some(index) = self.successors()
        {
            Box::new(ForwardBackward::new(index, self.labels(), max_span))
        } else {
            scan::source(self.slp, &self.classes, max_span, range)
        }
    }

    /// The tree of the binary form, if `engine` has one.
    fn tree(&self, engine: Engine) -> Option<&(dyn AnyTree + 'a)> {
        let kept = if engine == Engine::Packed { &self.packed } else { &self.tables };
        let build = || self.new_tree(engine, self.slp.binary());
        engine.has_tree().then(|| &**kept.get_or_init(build))
    }

    fn new_tree(&self, engine: Engine, slp: &'a Slp) -> Box<dyn AnyTree + 'a> {
        let build = if engine == Engine::Packed { packed::tree } else { tables::tree };
        build(slp, &self.classes, self.pattern.max_span)
    }

    /// Those that have been built.
    fn trees(&self) -> impl Iterator<Item = &(dyn AnyTree + 'a)> {
        [&self.packed, &self.tables, &self.streamed]
            .into_iter()
            .filter_map(|tree| Some(&**tree.get()?))
    }

    fn successors(&self) -> Option<&Successors<'a>> {
        if let Some(shared) = self.shared {
            return Some(&shared.successors);
        }
        let build = || -> Option<Successors<'a>> {
            let engine: Engine = match self.options.engine {
                engine if engine.uses_successors() => engine,
                _ => plan::index_engine(self.slp, self.labels().count(), self.options)?,
            };
            Successors::for_pattern(self.slp, engine, &self.classes, self.labels()).ok()
        };
        self.successors.get_or_init(build).as_ref()
    }

    fn labels(&self) -> &StepLabels {
        self.labels.get_or_init(|| match self.shared {
            Some(shared) => StepLabels::shared(&self.pattern, &shared.alphabet),
            None => StepLabels::own(&self.pattern),
        })
    }

    fn job(&self) -> Job<'_> {
        Job {
            slp: self.slp,
            pattern: &self.pattern,
            classes: &self.classes,
            labels: self.labels(),
            options: self.options,
            shared: self.shared.map(|shared| shared.successors.engine()),
        }
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Search { pattern, options, .. } = self;
        f.debug_struct("Search")
            .field("pattern", pattern)
            .field("options", options)
            .finish_non_exhaustive()
    }
}
