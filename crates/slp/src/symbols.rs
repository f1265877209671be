//! Expansion one symbol at a time, in either direction.

use std::iter::FusedIterator;
use std::ops::{Range, RangeBounds};

use crate::{Pair, Rule, RuleId, Slp, Symbol};

impl Slp {
    /// The symbols in `range`, from either end. The range is cut to the string.
    ///
    /// O(h) space, and O(h + k) time for k symbols. For long ranges,
    /// [`Slp::chunks`] is many times faster.
    pub fn symbols(&self, range: impl RangeBounds<u64>) -> Symbols<'_> {
        Symbols::new(self, self.clamp(range))
    }
}

/// A skip this long starts again from the root, in O(h) time.
const FAR: usize = 64;

/// The symbols of a range of a grammar's string. See [`Slp::symbols`].
#[derive(Clone, Debug)]
pub struct Symbols<'a> {
    slp: &'a Slp,
    /// The positions that neither end has yielded yet.
    range: Range<u64>,
    front: Option<Frontier<true>>,
    back: Option<Frontier<false>>,
}

impl<'a> Symbols<'a> {
    pub(crate) fn new(slp: &'a Slp, range: Range<u64>) -> Symbols<'a> {
        Symbols { slp, range, front: None, back: None }
    }
}

impl Iterator for Symbols<'_> {
    type Item = Symbol;

    #[inline]
    fn next(&mut self) -> Option<Symbol> {
        let position: u64 = self.range.next()?;
        let front = self.front.get_or_insert_with(|| Frontier::new(self.slp, position));
        Some(front.next_symbol(self.slp))
    }

    fn nth(&mut self, skip: usize) -> Option<Symbol> {
        if skip < FAR {
            return (0..=skip).map(|_| self.next()).last()?;
        }
        self.range.nth(skip - 1);
        self.front = None;
        self.next()
    }

    fn last(mut self) -> Option<Symbol> {
        self.next_back()
    }

    fn count(self) -> usize {
        self.range.count()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.range.size_hint()
    }
}

impl DoubleEndedIterator for Symbols<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Symbol> {
        let position: u64 = self.range.next_back()?;
        let back = self.back.get_or_insert_with(|| Frontier::new(self.slp, position));
        Some(back.next_symbol(self.slp))
    }

    fn nth_back(&mut self, skip: usize) -> Option<Symbol> {
        if skip < FAR {
            return (0..=skip).map(|_| self.next_back()).last()?;
        }
        self.range.nth_back(skip - 1);
        self.back = None;
        self.next_back()
    }
}

impl FusedIterator for Symbols<'_> {}

/// The rules still to be expanded in one direction.
#[derive(Clone, Debug)]
pub(crate) struct Frontier<const FORWARD: bool> {
    /// The nearest rule is last.
    pending: Vec<RuleId>,
    /// The rule of the start sequence of which `pending` is the rest.
    index: usize,
}

impl<const FORWARD: bool> Frontier<FORWARD> {
    /// A frontier whose first rule is the terminal at `position`, or an
    /// unusable one if the string has no such position.
    pub(crate) fn new(slp: &Slp, position: u64) -> Self {
        let mut pending: Vec<RuleId> = Vec::new();
        let Some((index, mut offset)) = slp.locate(position) else {
            return Frontier { pending, index: slp.start().len() };
        };
        let mut rule: RuleId = slp.start()[index];
        while let Rule::Pair(Pair { left, right }) = slp.rule(rule) {
            if let Some(rest) = offset.checked_sub(slp.rule_len(left)) {
                pending.extend((!FORWARD).then_some(left));
                (rule, offset) = (right, rest);
            } else {
                pending.extend(FORWARD.then_some(right));
                rule = left;
            }
        }
        pending.push(rule);
        Frontier { pending, index }
    }

    /// Takes the nearest rule. The string must go on in this direction.
    #[inline]
    pub(crate) fn pop(&mut self, slp: &Slp) -> RuleId {
        self.pending.pop().unwrap_or_else(|| {
            self.index = if FORWARD { self.index + 1 } else { self.index - 1 };
            slp.start()[self.index]
        })
    }

    /// Keeps the far child of `pair` for later and returns the near one.
    #[inline]
    pub(crate) fn split(&mut self, pair: Pair) -> RuleId {
        let (near, far) = if FORWARD { (pair.left, pair.right) } else { (pair.right, pair.left) };
        self.pending.push(far);
        near
    }

    #[inline]
    fn next_symbol(&mut self, slp: &Slp) -> Symbol {
        let mut rule: RuleId = self.pop(slp);
        loop {
            match slp.rule(rule) {
                Rule::Terminal(symbol) => return symbol,
                Rule::Pair(pair) => rule = self.split(pair),
            }
        }
    }
}
