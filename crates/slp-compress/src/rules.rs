//! A grammar under construction.

use slp::{Pair, RuleId, Slp};

/// Terminals, known only by their count, and the pairs made so far.
pub(crate) struct Rules {
    terminals: usize,
    pairs: Vec<Pair>,
    heights: Vec<u32>,
}

impl Rules {
    pub(crate) fn new(terminals: usize) -> Rules {
        Rules { terminals, pairs: Vec::new(), heights: vec![0; terminals] }
    }

    pub(crate) fn terminals(&self) -> usize {
        self.terminals
    }

    /// The number of terminals and pairs.
    pub(crate) fn len(&self) -> usize {
        self.heights.len()
    }

    /// The children of `rule`, unless it is a terminal.
    #[inline]
    pub(crate) fn pair(&self, rule: RuleId) -> Option<Pair> {
        self.pairs.get(rule.index().wrapping_sub(self.terminals)).copied()
    }

    /// Each pair with its number, children before parents.
    pub(crate) fn pairs(&self) -> impl DoubleEndedIterator<Item = (RuleId, Pair)> {
        (self.terminals as u32..self.len() as u32).map(RuleId::new).zip(self.pairs.iter().copied())
    }

    pub(crate) fn into_pairs(self) -> Vec<Pair> {
        self.pairs
    }
}

/// A grammar in which rules can be put end to end.
pub(crate) trait Concat {
    fn height(&self, rule: RuleId) -> u32;

    /// A rule for the string of `left` followed by that of `right`.
    fn concat(&mut self, left: RuleId, right: RuleId) -> Result<RuleId, slp::Error>;

    /// A rule for all of `parts`, which is not empty and is overwritten.
    /// The lowest neighbours are joined first, which keeps the result low.
    fn concat_all(&mut self, parts: &mut [RuleId]) -> Result<RuleId, slp::Error> {
        // `parts[..top]` is a stack of falling heights.
        let mut top: usize = 0;
        for index in 0..parts.len() {
            let mut part: RuleId = parts[index];
            while top > 0 && self.height(parts[top - 1]) <= self.height(part) {
                top -= 1;
                if top > 0 && self.height(parts[top - 1]) <= self.height(part) {
                    parts[top - 1] = self.concat(parts[top - 1], parts[top])?;
                } else {
                    part = self.concat(parts[top], part)?;
                }
            }
            parts[top] = part;
            top += 1;
        }
        parts[..top - 1].iter().try_rfold(parts[top - 1], |right, &left| self.concat(left, right))
    }
}

/// Adds exactly one pair each time.
impl Concat for Rules {
    #[inline]
    fn height(&self, rule: RuleId) -> u32 {
        self.heights[rule.index()]
    }

    #[inline]
    fn concat(&mut self, left: RuleId, right: RuleId) -> Result<RuleId, slp::Error> {
        if self.len() >= Slp::MAX_SIZE {
            return Err(slp::Error::TooManyRules);
        }
        self.pairs.push(Pair { left, right });
        self.heights.push(1 + self.height(left).max(self.height(right)));
        Ok(RuleId::new(self.len() as u32 - 1))
    }
}
