//! What the `packed` and `tables` engines share: windows, filed under rules.
//!
//! A window belongs to the lowest rule that covers it. A pair's *own* windows
//! cross from its left child into its right one, and there are fewer than m of
//! them. Since minimal windows never nest, a rule's windows in order are those
//! of its left child, its own, and those of its right child. Once an engine can
//! count a rule's windows and produce its own ones, the rest is a tree walk.
//!
//! A long start sequence is read from its beginning, with the windows that cross its [`Seams`].
//! To begin anywhere else, the tree must be that of the binary form.

mod cache;
mod disjoint;
mod lister;
mod streamed;

use slp::{Pair, Rule, RuleId, Slp};

pub(crate) use self::disjoint::memory as disjoint_memory;
pub(crate) use self::lister::AnyTree;
pub(crate) use self::streamed::Streamed;
use crate::Window;

/// Finds the windows that lie in no one rule of the start sequence.
pub(crate) trait Seams: Send {
    /// Moves on from `at` past the first rule that has a window or the end of one, or else to the end.
    /// Appends the windows that end in that rule and begin before it.
    fn advance(&mut self, at: &mut Seam, found: &mut Vec<Window>);
}

/// A place between two rules of the start sequence.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seam {
    /// How many rules come before it, and how many symbols.
    pub(crate) rules: usize,
    pub(crate) position: u64,
}

impl Seam {
    /// Now and then, lets `load` fetch the entries of the next rules of `start` from memory.
    ///
    /// In this short loop many loads wait at once. In that of the matchers, few would.
    #[inline(always)]
    pub(crate) fn fetch_ahead(self, start: &[RuleId], load: impl Fn(RuleId) -> u64) {
        const AHEAD: usize = 256;
        if self.rules.is_multiple_of(AHEAD) {
            let rules = start[self.rules..].iter().take(AHEAD);
            std::hint::black_box(rules.fold(0, |all, &rule| all ^ load(rule)));
        }
    }
}

/// The windows of each rule of a grammar.
pub(crate) trait WindowTree: Send + Sync {
    /// The grammar.
    fn slp(&self) -> &Slp;

    /// m, which is also the most windows that one position can lie in.
    fn steps(&self) -> usize;

    /// How many windows lie in the string of `rule`.
    fn count(&self, rule: RuleId) -> u64;

    /// Appends the own windows of `rule` in order, for an occurrence of it at `start`.
    fn own(&self, rule: RuleId, start: u64, found: &mut Vec<Window>);

    /// Those of the start sequence, at its beginning.
    fn seams(&self) -> Box<dyn Seams + '_>;

    /// Bytes held on the heap.
    fn heap_size(&self) -> usize;

    /// How many windows there are, in a binary grammar.
    fn total(&self) -> u64 {
        self.slp().start().first().map_or(0, |&root| self.count(root))
    }

    /// The parts of `whole` that have windows, the last first, as for a stack.
    #[inline]
    fn split(&self, whole: Part, stack: &mut Vec<Part>) {
        let (rule, start) = (whole.rule, whole.start);
        let Rule::Pair(Pair { left, right }) = self.slp().rule(rule) else {
            return stack.push(Part { is_whole: false, ..whole });
        };
        let (before, after): (u64, u64) = (self.count(left), self.count(right));
        let middle: u64 = start + self.slp().rule_len(left);
        let parts: [Part; 3] = [
            Part { rule: right, start: middle, count: after, is_whole: true },
            Part { rule, start, count: whole.count - before - after, is_whole: false },
            Part { rule: left, start, count: before, is_whole: true },
        ];
        // All three are written and the empty ones overwritten: no branch to mispredict.
        let mut len: usize = stack.len();
        stack.extend_from_slice(&parts);
        for part in parts {
            stack[len] = part;
            len += usize::from(part.count > 0);
        }
        stack.truncate(len);
    }

    /// The first of the shortest windows of a binary grammar. It looks at each rule's own windows once.
    fn shortest(&self) -> Option<Window> {
        let mut best: Option<Window> = None;
        let mut seen: Vec<bool> = vec![false; self.slp().rule_count()];
        let (mut stack, mut own): (Vec<Part>, Vec<Window>) = (self.root(), Vec::new());
        while let Some(part) = stack.pop() {
            if !part.is_whole {
                self.own(part.rule, part.start, &mut own);
                best = best.into_iter().chain(own.drain(..)).min_by_key(|window| window.span());
            } else if !std::mem::replace(&mut seen[part.rule.index()], true) {
                self.split(part, &mut stack);
            }
        }
        best
    }

    /// A stack that holds all windows of a binary grammar.
    fn root(&self) -> Vec<Part> {
        let whole =
            |&rule: &RuleId| Part { rule, start: 0, count: self.count(rule), is_whole: true };
        self.slp().start().iter().map(whole).filter(|part| part.count > 0).collect()
    }
}

/// Some windows that follow each other: all of one occurrence of a rule, or its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    rule: RuleId,
    is_whole: bool,
    /// The position at which the rule begins.
    start: u64,
    /// How many windows; never 0.
    count: u64,
}
