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
        // `parts[..top]` is a stack whose heights fall, but for the last.
        let mut top: usize = 0;
        for index in 0..parts.len() {
            let part: RuleId = parts[index];
            while let [.., left, right] = parts[..top]
                && self.height(left) <= self.height(right).max(self.height(part))
            {
                top -= 1;
                parts[top - 1] = self.concat(left, right)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    fn least_height(heights: &[u32]) -> u32 {
        let split = |at| 1 + least_height(&heights[..at]).max(least_height(&heights[at..]));
        (1..heights.len()).map(split).min().unwrap_or(heights[0])
    }

    #[test]
    fn no_tree_over_the_same_parts_is_lower() {
        // Rule h has height h.
        let mut rules = Rules::new(1);
        for rule in (0..3).map(RuleId::new) {
            rules.concat(rule, rule).unwrap();
        }
        for len in 1..=7 {
            for code in 0..1u32 << (2 * len) {
                let heights: Vec<u32> = (0..len).map(|digit| code >> (2 * digit) & 3).collect();
                let mut parts: Vec<RuleId> = heights.iter().copied().map(RuleId::new).collect();
                let root = rules.concat_all(&mut parts).unwrap();
                assert_eq!(rules.height(root), least_height(&heights), "{heights:?}");
            }
        }
    }
}
