//! Finds where the windows are that the effects count.
//!
//! Carrying the live states down a rule finds the ends of the windows that
//! enter it. The same on the mirror image finds the starts of those that leave
//! it. The two pair up in order, because minimal windows never nest.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use packed_bits::{BitOps, Kernel, dispatch};
use slp::{Pair, Rule, RuleId, Slp};
use smallvec::SmallVec;

use super::effect::{Outcome, States};
use super::table::{self, Entry, with_entry};
use crate::Window;
use crate::classes::Classes;
use crate::tree::{AnyTree, WindowTree};

/// The windows of a grammar's binary form. O(n), and with a span limit O(h)
/// more for each own window of a rule that is longer than the limit.
pub(crate) fn tree<'a>(slp: &'a Slp, classes: &Classes, max_span: u64) -> Box<dyn AnyTree + 'a> {
    with_entry!(slp, classes.steps(), E => Box::new(Tree::<E>::new(slp.binary(), classes, max_span)))
}

struct Tree<'a, E> {
    slp: &'a Slp,
    steps: usize,
    forward: Vec<E>,
    mirrored: Vec<E>,
    max_span: u64,
    /// The counts within the span limit; empty if no window can pass it.
    limited: Vec<u64>,
}

impl<'a, E: Entry> Tree<'a, E> {
    fn new(slp: &'a Slp, classes: &Classes, max_span: u64) -> Self {
        let forward: Vec<E> = dispatch(Build::<E, false>::new(slp, classes));
        let mut tree = Tree {
            slp,
            steps: classes.steps(),
            forward,
            mirrored: Vec::new(),
            max_span,
            limited: Vec::new(),
        };
        if tree.total() > 0 {
            tree.mirrored = dispatch(Build::<E, true>::new(slp, classes));
            if max_span < slp.len() {
                tree.limited = tree.limited_counts();
            }
        }
        tree
    }

    fn limited_counts(&self) -> Vec<u64> {
        let mut counts: Vec<u64> = Vec::with_capacity(self.slp.rule_count());
        let mut own: Vec<Window> = Vec::new();
        for rule in (0..self.slp.rule_count() as u32).map(RuleId::new) {
            counts.push(match self.slp.rule(rule) {
                _ if self.slp.rule_len(rule) <= self.max_span => self.count(rule),
                Rule::Terminal(_) => 0,
                Rule::Pair(Pair { left, right }) => {
                    own.clear();
                    self.own(rule, 0, &mut own);
                    counts[left.index()] + counts[right.index()] + own.len() as u64
                }
            });
        }
        counts
    }

    /// Reports, in order, how far into a rule each of the windows of `entering` ends.
    /// Past the span limit, it reports only that much.
    #[inline(always)]
    fn find_ends<const MIRRORED: bool>(
        &self,
        ops: impl BitOps,
        mut entering: Entering,
        mut report: impl FnMut(u64),
    ) {
        let table: &[E] = if MIRRORED { &self.mirrored } else { &self.forward };
        let mut later: SmallVec<[Entering; 8]> = SmallVec::new();
        loop {
            while entering.passed < self.max_span
                && let Rule::Pair(Pair { left, right }) = self.slp.rule(entering.rule)
            {
                let (near, far) = if MIRRORED { (right, left) } else { (left, right) };
                let Outcome { live, finished } =
                    table[near.index()].unpack().apply(ops, entering.states);
                let passed: u64 = entering.passed + self.slp.rule_len(near);
                if finished > 0 && finished < entering.windows {
                    let windows: u64 = entering.windows - finished;
                    later.push(Entering { rule: far, states: live, passed, windows });
                    entering.windows = finished;
                }
                entering.rule = select_unpredictable(finished > 0, near, far);
                entering.states = select_unpredictable(finished > 0, entering.states, live);
                entering.passed = select_unpredictable(finished > 0, entering.passed, passed);
            }
            for _ in 0..entering.windows {
                report(entering.passed + 1);
            }
            let Some(next) = later.pop() else { return };
            entering = next;
        }
    }
}

/// Matchers on their way into a rule, of which the first `windows` to finish are wanted.
#[derive(Clone, Copy)]
struct Entering {
    rule: RuleId,
    states: States,
    /// The symbols between the point where they were cut and this rule.
    passed: u64,
    windows: u64,
}

impl<E: Entry> WindowTree for Tree<'_, E> {
    #[inline]
    fn slp(&self) -> &Slp {
        self.slp
    }

    fn steps(&self) -> usize {
        self.steps
    }

    #[inline]
    fn count(&self, rule: RuleId) -> u64 {
        match self.limited.get(rule.index()) {
            Some(&count) => count,
            None => self.forward[rule.index()].unpack().count,
        }
    }

    fn heap_size(&self) -> usize {
        (self.forward.len() + self.mirrored.len()) * size_of::<E>() + size_of_val(&self.limited[..])
    }

    #[inline]
    fn own(&self, rule: RuleId, start: u64, found: &mut Vec<Window>) {
        match self.slp.rule(rule) {
            Rule::Terminal(_) => found.push(Window { start, end: start + 1 }),
            Rule::Pair(pair) => dispatch(Crossing { tree: self, pair, start, found }),
        }
    }
}

/// Appends the windows that cross the middle of a pair.
struct Crossing<'a, E> {
    tree: &'a Tree<'a, E>,
    pair: Pair,
    start: u64,
    found: &'a mut Vec<Window>,
}

impl<E: Entry> Kernel for Crossing<'_, E> {
    type Output = ();

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) {
        let Crossing { tree, pair: Pair { left, right }, start, found } = self;
        let states: States = tree.forward[left.index()].unpack().live;
        let windows: u64 = tree.forward[right.index()].unpack().apply(ops, states).finished;
        if windows == 0 {
            return;
        }
        let middle: u64 = start + tree.slp.rule_len(left);
        let first: usize = found.len();
        let entering = Entering { rule: right, states, passed: 0, windows };
        tree.find_ends::<false>(ops, entering, |len| {
            found.push(Window { start: middle, end: middle + len });
        });
        let states: States = tree.mirrored[right.index()].unpack().live;
        let mut index: usize = found.len();
        tree.find_ends::<true>(ops, Entering { rule: left, states, passed: 0, windows }, |len| {
            index -= 1;
            found[index].start -= len;
        });
        if tree.max_span < u64::MAX {
            found.extract_if(first.., |window| window.span() > tree.max_span).for_each(drop);
        }
    }
}

/// Builds a table of effects.
pub(super) struct Build<'a, E, const MIRRORED: bool> {
    slp: &'a Slp,
    classes: &'a Classes,
    entry: PhantomData<E>,
}

impl<'a, E, const MIRRORED: bool> Build<'a, E, MIRRORED> {
    pub(super) fn new(slp: &'a Slp, classes: &'a Classes) -> Self {
        Build { slp, classes, entry: PhantomData }
    }
}

impl<E: Entry, const MIRRORED: bool> Kernel for Build<'_, E, MIRRORED> {
    type Output = Vec<E>;

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> Vec<E> {
        table::build::<E, MIRRORED>(ops, self.slp, self.classes)
    }
}
