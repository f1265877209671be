//! The successor indexes, and how a pattern's steps become their labels.

use std::collections::HashMap;

use labelled_successor::{Cursor, HeavyConst, HeavyLog, Label, SuccessorIndex, Walk};
use slp::{Slp, Symbol};
use smallvec::SmallVec;

use crate::classes::{BARRIER, Classes};
use crate::{Engine, Error, Pattern, SymbolSet, plan};

/// The index of one of the three engines that use one.
#[derive(Debug)]
pub(crate) enum Successors<'a> {
    Walk(Walk<&'a Slp>),
    HeavyLog(Box<HeavyLog<&'a Slp>>),
    HeavyConst(Box<HeavyConst<&'a Slp>>),
}

impl<'a> Successors<'a> {
    /// An index for one pattern, whose labels are those of [`StepLabels::own`].
    pub(crate) fn for_pattern(
        slp: &'a Slp,
        engine: Engine,
        classes: &Classes,
        labels: &StepLabels,
    ) -> Result<Self, Error> {
        Successors::new(slp, engine, labels.count(), |symbol| {
            let barrier = labels.barriers().iter().filter(move |_| classes.of(symbol) == BARRIER);
            classes.steps_of(symbol).flat_map(|step| labels.step(step)).chain(barrier).copied()
        })
    }

    pub(crate) fn new<L: IntoIterator<Item = Label>>(
        slp: &'a Slp,
        engine: Engine,
        labels: usize,
        labels_of: impl FnMut(Symbol) -> L,
    ) -> Result<Self, Error> {
        let index = match engine {
            Engine::HeavyLog => {
                HeavyLog::new(slp, labels, labels_of).map(Box::new).map(Successors::HeavyLog)
            }
            Engine::HeavyConst => {
                HeavyConst::new(slp, labels, labels_of).map(Box::new).map(Successors::HeavyConst)
            }
            _ => Walk::new(slp, labels, labels_of).map(Successors::Walk),
        };
        // Our labels are in range, so only memory can have run out.
        index.map_err(|_| Error::TooMuchMemory {
            engine,
            needed: plan::index_memory(slp, engine, labels),
        })
    }

    pub(crate) fn engine(&self) -> Engine {
        match self {
            Successors::Walk(_) => Engine::Walk,
            Successors::HeavyLog(_) => Engine::HeavyLog,
            Successors::HeavyConst(_) => Engine::HeavyConst,
        }
    }

    pub(crate) fn probe(&self) -> Probe<'_> {
        match self {
            Successors::Walk(walk) => Probe::Cursor(walk.cursor()),
            _ => Probe::Index(self.index()),
        }
    }

    pub(crate) fn index(&self) -> &(dyn SuccessorIndex + Sync) {
        match self {
            Successors::Walk(index) => index,
            Successors::HeavyLog(index) => &**index,
            Successors::HeavyConst(index) => &**index,
        }
    }
}

/// Asks an index for the nearest position with any of some labels.
pub(crate) enum Probe<'a> {
    Cursor(Cursor<'a>),
    Index(&'a (dyn SuccessorIndex + Sync)),
}

impl Probe<'_> {
    #[inline]
    pub(crate) fn at_or_after(&mut self, position: u64, labels: &[Label]) -> Option<u64> {
        let find = |&label: &Label| match self {
            Probe::Cursor(cursor) => cursor.at_or_after(position, label),
            Probe::Index(index) => index.at_or_after(position, label),
        };
        labels.iter().filter_map(find).min()
    }

    #[inline]
    pub(crate) fn predecessor(&mut self, position: u64, labels: &[Label]) -> Option<u64> {
        let find = |&label: &Label| match self {
            Probe::Cursor(cursor) => cursor.predecessor(position, label),
            Probe::Index(index) => index.predecessor(position, label),
        };
        labels.iter().filter_map(find).max()
    }
}

/// The labels that stand for each step, and for the barriers.
#[derive(Clone, Debug)]
pub(crate) struct StepLabels {
    /// The labels of each different set of symbols.
    sets: Vec<SmallVec<[Label; 2]>>,
    /// Which set each step is.
    steps: Vec<usize>,
    barriers: Option<usize>,
}

impl StepLabels {
    /// One label for each different set, so that σ ≤ m + 1.
    pub(crate) fn own(pattern: &Pattern) -> StepLabels {
        StepLabels::new(pattern, |number, _| SmallVec::from_slice(&[number as Label]))
    }

    /// For an index in which a symbol's label is its place in the sorted `alphabet`.
    pub(crate) fn shared(pattern: &Pattern, alphabet: &[Symbol]) -> StepLabels {
        StepLabels::new(pattern, |_, set| {
            let runs = set.runs().iter().map(|run| {
                alphabet.partition_point(|&symbol| symbol < run.first) as Label
                    ..alphabet.partition_point(|&symbol| symbol <= run.last) as Label
            });
            runs.flatten().collect()
        })
    }

    fn new(
        pattern: &Pattern,
        labels_of: impl Fn(usize, &SymbolSet) -> SmallVec<[Label; 2]>,
    ) -> StepLabels {
        let mut numbers: HashMap<&SymbolSet, usize> = HashMap::new();
        let mut sets: Vec<SmallVec<[Label; 2]>> = Vec::new();
        let mut steps: Vec<usize> = Vec::with_capacity(pattern.step_count());
        for step in pattern.steps.iter() {
            steps.push(*numbers.entry(step).or_insert_with(|| {
                sets.push(labels_of(sets.len(), step));
                sets.len() - 1
            }));
        }
        let barriers: Option<usize> = (!pattern.barriers.is_empty()).then_some(sets.len());
        sets.extend(barriers.map(|number| labels_of(number, &pattern.barriers)));
        StepLabels { sets, steps, barriers }
    }

    /// How many different sets there are.
    pub(crate) fn count(&self) -> usize {
        self.sets.len()
    }

    fn step(&self, step: usize) -> &[Label] {
        &self.sets[self.steps[step]]
    }

    pub(crate) fn steps(&self) -> impl DoubleEndedIterator<Item = &[Label]> {
        self.steps.iter().map(|&set| &self.sets[set][..])
    }

    pub(crate) fn barriers(&self) -> &[Label] {
        self.barriers.map_or(&[], |set| &self.sets[set])
    }
}
