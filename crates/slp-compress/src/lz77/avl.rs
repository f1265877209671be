//! A grammar in which the children of every pair differ in height by at most one.

use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use slp::{Pair, RuleId, Slp, SlpBuilder, Symbol};

use crate::rules::{Concat, Rules};

/// The side on which the taller of two rules stands. It lets one piece of code
/// serve both mirror images of a rotation.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Side {
    /// Turns left and right into this side and the other, or back again.
    fn order(self, first: RuleId, second: RuleId) -> [RuleId; 2] {
        match self {
            Side::Left => [first, second],
            Side::Right => [second, first],
        }
    }
}

/// Rules are never changed: a rotation makes new ones. Equal pairs are shared.
pub(super) struct Avl {
    rules: Rules,
    lens: Vec<u32>,
    known: HashMap<Pair, RuleId, RandomState>,
    /// Spare memory for the subtrees beside a path.
    path: Vec<RuleId>,
}

impl Avl {
    pub(super) fn new(terminals: usize) -> Avl {
        let rules = Rules::new(terminals);
        Avl { rules, lens: vec![1; terminals], known: HashMap::default(), path: Vec::new() }
    }

    pub(super) fn len(&self, rule: RuleId) -> u32 {
        self.lens[rule.index()]
    }

    /// Appends O(log N) rules that together derive `range` of the string of `rule`.
    pub(super) fn slice(&mut self, rule: RuleId, range: Range<u32>, out: &mut Vec<RuleId>) {
        let mut position: u32 = 0;
        self.path.push(rule);
        while let Some(rule) = self.path.pop() {
            let end: u32 = position + self.len(rule);
            if end <= range.start || range.end <= position {
                position = end;
            } else if let Some(Pair { left, right }) = self.rules.pair(rule)
                && (position < range.start || range.end < end)
            {
                self.path.extend([right, left]);
            } else {
                out.push(rule);
                position = end;
            }
        }
    }

    /// The grammar of `root`, without the rules that rotations left behind.
    pub(super) fn finish(
        self,
        symbols: &[Symbol],
        root: Option<RuleId>,
    ) -> Result<Slp, slp::Error> {
        drop((self.known, self.lens));
        let mut builder = SlpBuilder::new();
        for &symbol in symbols {
            builder.terminal(symbol)?;
        }
        for Pair { left, right } in self.rules.into_pairs() {
            builder.pair(left, right)?;
        }
        builder.finish(root)
    }

    /// The children of a rule that is taller than another: first the one on `side`.
    fn children(&self, side: Side, rule: RuleId) -> [RuleId; 2] {
        let Pair { left, right } = self.rules.pair(rule).expect("a taller rule is a pair");
        side.order(left, right)
    }

    /// The pair with `near` on `side`, and `far` on the other.
    fn pair(&mut self, side: Side, near: RuleId, far: RuleId) -> Result<RuleId, slp::Error> {
        let [left, right] = side.order(near, far);
        match self.known.entry(Pair { left, right }) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(new) => {
                let rule: RuleId = self.rules.concat(left, right)?;
                self.lens.push(self.lens[left.index()] + self.lens[right.index()]);
                Ok(*new.insert(rule))
            }
        }
    }

    /// Like [`Avl::pair`], but rotates if `far` is taller by two.
    fn balanced(&mut self, side: Side, near: RuleId, far: RuleId) -> Result<RuleId, slp::Error> {
        if self.height(far) <= self.height(near) + 1 {
            return self.pair(side, near, far);
        }
        let [mut inner, mut outer] = self.children(side, far);
        if self.height(inner) > self.height(outer) {
            let [first, second] = self.children(side, inner);
            (inner, outer) = (first, self.pair(side, second, outer)?);
        }
        let near: RuleId = self.pair(side, near, inner)?;
        self.pair(side, near, outer)
    }
}

/// Adds O(1) pairs for each unit by which the two heights differ.
impl Concat for Avl {
    fn height(&self, rule: RuleId) -> u32 {
        self.rules.height(rule)
    }

    fn concat(&mut self, left: RuleId, right: RuleId) -> Result<RuleId, slp::Error> {
        let side = if self.height(left) >= self.height(right) { Side::Left } else { Side::Right };
        let [mut tall, short] = side.order(left, right);
        while self.height(tall) > self.height(short) + 1 {
            let [near, far] = self.children(side, tall);
            self.path.push(near);
            tall = far;
        }
        let mut joined: RuleId = self.pair(side, tall, short)?;
        while let Some(near) = self.path.pop() {
            joined = self.balanced(side, near, joined)?;
        }
        Ok(joined)
    }
}
