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

use super::effect::{Effect, Outcome, States};
use super::table::{Build, Entry, with_entry};
use crate::Window;
use crate::classes::Classes;
use crate::tree::{AnyTree, Seam, Seams, WindowTree};

/// The windows of a grammar's rules. O(n), and with a span limit O(h)
/// more for each own window of a rule that is longer than the limit.
pub(crate) fn tree<'a>(slp: &'a Slp, classes: &Classes, max_span: u64) -> Box<dyn AnyTree + 'a> {
    with_entry!(slp, classes.steps(), E => Box::new(Tree::<E>::new(slp, classes, max_span)))
}

struct Tree<'a, E> {
    slp: &'a Slp,
    steps: usize,
    /// Each rule's effect, and that of its mirror image.
    table: Vec<[E; 2]>,
    max_span: u64,
    /// The counts within the span limit; empty if no window can pass it.
    limited: Vec<u64>,
}

impl<'a, E: Entry> Tree<'a, E> {
    fn new(slp: &'a Slp, classes: &Classes, max_span: u64) -> Self {
        let table: Vec<[E; 2]> = dispatch(Build(slp, classes, PhantomData));
        let mut tree = Tree { slp, steps: classes.steps(), table, max_span, limited: Vec::new() };
        if max_span < slp.len() {
            tree.limited = tree.limited_counts();
        }
        tree
    }

    #[inline(always)]
    fn effect<const MIRRORED: bool>(&self, rule: RuleId) -> Effect {
        self.table[rule.index()][usize::from(MIRRORED)].unpack()
    }

    #[inline(always)]
    fn len(&self, rule: RuleId) -> u64 {
        self.effect::<true>(rule).count
    }

    /// Those of `rule` if it is a pair, and otherwise any.
    #[inline(always)]
    fn children(&self, rule: RuleId) -> Pair {
        let index: usize = rule.index().saturating_sub(self.slp.terminals().len());
        self.slp.pairs().get(index).copied().unwrap_or_default()
    }

    /// Appends the windows of `entering`, whose rule begins at `middle` and follows the rules `before`.
    #[inline(always)]
    fn cross(
        &self,
        ops: impl BitOps,
        before: &[RuleId],
        entering: Entering,
        middle: u64,
        (found, memo): (&mut Vec<Window>, &mut [Descent]),
    ) {
        let (first, Entering { rule, mut windows, .. }) = (found.len(), entering);
        if windows == 0 {
            return;
        }
        self.recall_ends::<false>(ops, entering, memo, |len| {
            found.push(Window { start: middle, end: middle + len })
        });
        let (mut index, mut states, mut passed) = (found.len(), self.effect::<true>(rule).live, 0);
        for &rule in before.iter().rev() {
            let Outcome { live, finished } = self.effect::<true>(rule).apply(ops, states);
            let here: u64 = if passed < self.max_span { finished.min(windows) } else { windows };
            if here > 0 {
                self.recall_ends::<true>(
                    ops,
                    Entering { rule, states, passed, windows: here },
                    memo,
                    |len| {
                        index -= 1;
                        found[index].start -= len;
                    },
                );
                windows -= here;
                if windows == 0 {
                    break;
                }
            }
            (states, passed) = (live, passed + self.len(rule));
        }
        if self.max_span < u64::MAX {
            found.extract_if(first.., |window| window.span() > self.max_span).for_each(drop);
        }
    }

    /// The same as [`Tree::find_ends`], which is spared if `memo` has the one end that is wanted.
    #[inline(always)]
    fn recall_ends<const MIRRORED: bool>(
        &self,
        ops: impl BitOps,
        entering: Entering,
        memo: &mut [Descent],
        mut report: impl FnMut(u64),
    ) {
        let Entering { rule, states, passed, windows } = entering;
        let hash: u64 =
            (states.rotate_left(32) ^ u64::from(rule.get())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place: usize = (hash >> (u64::BITS - MEMO_BITS)) as usize & !1 | usize::from(MIRRORED);
        let Some(known) = memo.get_mut(place).filter(|_| windows == 1) else {
            return self.find_ends::<MIRRORED>(ops, entering, report);
        };
        if (known.rule, known.states) != (rule, states) {
            self.find_ends::<MIRRORED>(ops, Entering { passed: 0, ..entering }, |len| {
                *known = Descent { rule, states, len }
            });
        }
        report(passed + known.len);
    }

    fn limited_counts(&self) -> Vec<u64> {
        let mut counts: Vec<u64> = Vec::with_capacity(self.slp.rule_count());
        let mut own: Vec<Window> = Vec::new();
        for rule in (0..self.slp.rule_count() as u32).map(RuleId::new) {
            counts.push(match self.slp.rule(rule) {
                _ if self.slp.rule_len(rule) <= self.max_span => self.count(rule),
                Rule::Terminal(_) => 0,
                // It is never used, and its entry may have wrapped.
                _ if self.slp.rule_len(rule) > self.slp.len() => 0,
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
        let mut later: SmallVec<[Entering; 8]> = SmallVec::new();
        let terminals: usize = self.slp.terminals().len();
        loop {
            let mut pair: Pair = self.children(entering.rule);
            while entering.passed < self.max_span && entering.rule.index() >= terminals {
                let (near, far) =
                    if MIRRORED { (pair.right, pair.left) } else { (pair.left, pair.right) };
                // Fetched beside the effect and not after it, so that a level waits for memory once.
                let below: [Pair; 2] = [self.children(near), self.children(far)];
                let Outcome { live, finished } =
                    self.effect::<MIRRORED>(near).apply(ops, entering.states);
                let passed: u64 = entering.passed + self.len(near);
                if finished > 0 && finished < entering.windows {
                    let windows: u64 = entering.windows - finished;
                    later.push(Entering { rule: far, states: live, passed, windows });
                    entering.windows = finished;
                }
                pair = select_unpredictable(finished > 0, below[0], below[1]);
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

/// How far into a rule the first of some matchers finishes. There is at least one.
#[derive(Clone, Copy, Default)]
struct Descent {
    rule: RuleId,
    states: States,
    len: u64,
}

/// A long start sequence repeats its rules, and so its descents. It remembers two to the power of this.
const MEMO_BITS: u32 = if cfg!(test) { 1 } else { 13 };

/// The matchers at a seam of the start sequence.
struct Running<'a, E> {
    tree: &'a Tree<'a, E>,
    states: States,
    memo: Vec<Descent>,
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
            None => self.effect::<false>(rule).count,
        }
    }

    fn seams(&self) -> Box<dyn Seams + '_> {
        let is_worth_it: bool =
            self.slp.start().len() >> MEMO_BITS > 0 && self.max_span == u64::MAX;
        let memo: Vec<Descent> = vec![Descent::default(); usize::from(is_worth_it) << MEMO_BITS];
        Box::new(Running { tree: self, states: 0, memo })
    }

    fn heap_size(&self) -> usize {
        size_of_val(&self.table[..]) + size_of_val(&self.limited[..])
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
        let states: States = tree.effect::<false>(left).live;
        let windows: u64 = tree.effect::<false>(right).apply(ops, states).finished;
        let entering = Entering { rule: right, states, passed: 0, windows };
        tree.cross(ops, &[left], entering, start + tree.len(left), (found, &mut []));
    }
}

impl<E: Entry> Seams for Running<'_, E> {
    fn advance(&mut self, at: &mut Seam, found: &mut Vec<Window>) {
        dispatch(Advance { running: self, at, found });
    }
}

/// Runs the matchers through the start sequence, until a window ends.
struct Advance<'a, 'tree, E> {
    running: &'a mut Running<'tree, E>,
    at: &'a mut Seam,
    found: &'a mut Vec<Window>,
}

impl<E: Entry> Kernel for Advance<'_, '_, E> {
    type Output = ();

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) {
        let Advance { running: Running { tree, states, memo }, at, found } = self;
        let (start, mut seam, mut live): (&[RuleId], Seam, States) =
            (tree.slp.start(), *at, *states);
        for &rule in &start[seam.rules..] {
            seam.fetch_ahead(start, |rule| tree.len(rule));
            let (middle, entering, effect) = (seam, live, tree.effect::<false>(rule));
            let outcome: Outcome = effect.apply(ops, entering);
            seam = Seam { rules: seam.rules + 1, position: seam.position + tree.len(rule) };
            live = outcome.live;
            if outcome.finished | effect.count > 0 {
                let entering =
                    Entering { rule, states: entering, passed: 0, windows: outcome.finished };
                tree.cross(ops, &start[..middle.rules], entering, middle.position, (found, memo));
                break;
            }
        }
        (*at, *states) = (seam, live);
    }
}
