//! The grammar itself, and access to it by plain descent.

use std::ops::{AddAssign, Bound, Range, RangeBounds};
use std::sync::{Arc, OnceLock};

use crate::heavy_nodes::HeavyNodes;
use crate::{Error, Occurrence, Pair, Rule, RuleId, Symbol, order};

/// One position is kept for this many rules of the start sequence.
const SAMPLE_RATE: usize = 16;

/// A straight-line program: a grammar that derives exactly one string.
///
/// Rules are numbered from 0: first the [terminals](Slp::terminals), then the
/// [pairs](Slp::pairs), each of which names two earlier rules. A loop over the
/// rules in order therefore meets children before their parents. The string is
/// that of the rules of the [start sequence](Slp::start), one after another.
///
/// Compressors leave a long start sequence, and most algorithms are faster
/// when they stream it. [`Slp::binary`] gives the textbook form with one root.
///
/// Costs are stated in n, the [size](Slp::size); N, the [length](Slp::len);
/// and h, the [height](Slp::height). A pair takes 16 bytes, and a rule of the
/// start sequence 4.5.
#[derive(Clone, Debug, Default)]
pub struct Slp {
    terminals: Vec<Symbol>,
    pairs: Vec<Pair>,
    start: Vec<RuleId>,
    /// The length of each rule's string.
    lens: Vec<u64>,
    /// Where every `SAMPLE_RATE`-th rule of the start sequence begins.
    samples: Vec<u64>,
    len: u64,
    height: OnceLock<u32>,
    binary: OnceLock<Box<Slp>>,
    frequencies: OnceLock<Vec<u64>>,
    /// Only a binary grammar has one.
    pub(crate) heavy: OnceLock<Arc<HeavyNodes>>,
}

impl Slp {
    /// The longest string that a grammar may derive: 2^63 − 1 symbols.
    pub const MAX_LEN: u64 = i64::MAX as u64;

    /// The largest [size](Slp::size) of a grammar: 2^32 − 2 rules.
    pub const MAX_SIZE: usize = crate::error::MAX_SIZE;

    /// Checks a grammar given as arrays, in O(n) time.
    ///
    /// Terminal `i` is rule `i`, and pair `j` is rule `terminals.len() + j`.
    /// If every pair names only earlier rules, the arrays are kept as they
    /// are, unused rules included. Otherwise the pairs are renumbered.
    ///
    /// # Errors
    /// If a rule is undefined or derives itself, or a limit is passed.
    pub fn from_parts(
        terminals: Vec<Symbol>,
        mut pairs: Vec<Pair>,
        mut start: Vec<RuleId>,
    ) -> Result<Slp, Error> {
        let rules: usize = terminals.len() + pairs.len();
        if rules + start.len().saturating_sub(1) > Slp::MAX_SIZE {
            return Err(Error::TooManyRules);
        }
        let lens: Vec<u64> = loop {
            match rule_lens(terminals.len(), &pairs)? {
                Some(lens) => break lens,
                None => order::sort(terminals.len(), &mut pairs, &mut start)?,
            }
        };
        let mut samples: Vec<u64> = Vec::with_capacity(start.len().div_ceil(SAMPLE_RATE));
        let mut len: u64 = 0;
        for block in start.chunks(SAMPLE_RATE) {
            samples.push(len);
            for &rule in block {
                let Some(&rule_len) = lens.get(rule.index()) else {
                    return Err(Error::Dangling { rule, rules });
                };
                len = add_lens(len, rule_len)?;
            }
        }
        Ok(Slp { terminals, pairs, start, lens, samples, len, ..Slp::default() })
    }

    /// N, the length of the string. O(1).
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether the string is empty. O(1).
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// n, the number of rules in the [binary form](Slp::binary). O(1).
    pub fn size(&self) -> usize {
        self.rule_count() + self.start.len().saturating_sub(1)
    }

    /// The number of terminals and pairs: one more than the last rule's number. O(1).
    #[inline]
    pub fn rule_count(&self) -> usize {
        self.lens.len()
    }

    /// The symbols of rules `0..terminals().len()`. O(1).
    #[inline]
    pub fn terminals(&self) -> &[Symbol] {
        &self.terminals
    }

    /// The rules that follow the terminals, children before parents. O(1).
    #[inline]
    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// The rules whose strings, in order, make up the whole string. O(1).
    #[inline]
    pub fn start(&self) -> &[RuleId] {
        &self.start
    }

    /// What `rule` derives. O(1).
    ///
    /// # Panics
    /// If the grammar has no such rule.
    #[inline]
    pub fn rule(&self, rule: RuleId) -> Rule {
        match rule.index().checked_sub(self.terminals.len()) {
            Some(pair) => Rule::Pair(self.pairs[pair]),
            None => Rule::Terminal(self.terminals[rule.index()]),
        }
    }

    /// The length of the string of `rule`. O(1).
    ///
    /// # Panics
    /// If the grammar has no such rule.
    #[inline]
    pub fn rule_len(&self, rule: RuleId) -> u64 {
        self.lens[rule.index()]
    }

    /// h, the most pairs on a path from the root of the [binary
    /// form](Slp::binary) to a terminal. O(n) the first time, then O(1).
    pub fn height(&self) -> u32 {
        // Narrow words keep the table in the cache, which is what these passes wait for.
        *self.height.get_or_init(|| {
            self.height_in::<u8>().or_else(|| self.height_in::<u32>()).unwrap_or(u32::MAX)
        })
    }

    /// The height, if that of every rule fits in `T`.
    fn height_in<T: Copy + Default + Ord + Into<u32> + TryFrom<u32>>(&self) -> Option<u32> {
        let mut heights: Vec<T> = vec![T::default(); self.rule_count()];
        for (rule, pair) in (self.terminals.len()..).zip(&self.pairs) {
            let below: T = heights[pair.left.index()].max(heights[pair.right.index()]);
            heights[rule] = T::try_from(1 + below.into()).ok()?;
        }
        let join = |heights: Vec<u32>| {
            join_in_rounds(heights, |left, right| 1 + left.max(right)).unwrap_or(0)
        };
        // The first six rounds join each full block into a perfect tree.
        let of_block = |block: &[RuleId]| {
            let heights = block.iter().map(|rule| heights[rule.index()].into());
            if block.len() == 1 << 6 {
                6 + heights.fold(0, u32::max)
            } else {
                join(heights.collect())
            }
        };
        Some(join(self.start.chunks(1 << 6).map(of_block).collect()))
    }

    /// How often each terminal occurs in the string. O(n) the first time, then O(1).
    pub fn frequencies(&self) -> &[u64] {
        let terminals: usize = self.terminals.len();
        self.frequencies.get_or_init(|| match u32::try_from(self.len) {
            Ok(_) => self.occurrences::<u32>()[..terminals].iter().map(|&n| n.into()).collect(),
            Err(_) => self.occurrences::<u64>()[..terminals].to_vec(),
        })
    }

    /// The same string with at most one rule in the start sequence.
    ///
    /// Every rule keeps its number, and a balanced tree of new pairs joins the
    /// start sequence. O(n) the first time; the result is kept.
    #[inline]
    pub fn binary(&self) -> &Slp {
        if self.start.len() <= 1 {
            return self;
        }
        self.binary.get_or_init(|| {
            let mut pairs: Vec<Pair> = Vec::with_capacity(self.size() - self.terminals.len());
            let mut lens: Vec<u64> = Vec::with_capacity(self.size());
            pairs.extend_from_slice(&self.pairs);
            lens.extend_from_slice(&self.lens);
            let root: Option<RuleId> = join_in_rounds(self.start.clone(), |left, right| {
                pairs.push(Pair { left, right });
                lens.push(lens[left.index()] + lens[right.index()]);
                RuleId::from_index(lens.len() - 1)
            });
            Box::new(Slp {
                terminals: self.terminals.clone(),
                pairs,
                start: Vec::from_iter(root),
                lens,
                samples: vec![0],
                len: self.len,
                ..Slp::default()
            })
        })
    }

    /// The rule of the start sequence that covers `position`, or `None` past the end. O(log n).
    #[inline]
    pub fn covering(&self, position: u64) -> Option<Occurrence> {
        let (index, offset) = self.locate(position)?;
        Some(Occurrence { rule: self.start[index], start: position - offset })
    }

    /// The symbol at `position`, or `None` past the end. O(h).
    pub fn get(&self, position: u64) -> Option<Symbol> {
        let (index, mut offset) = self.locate(position)?;
        let mut rule: RuleId = self.start[index];
        loop {
            match self.rule(rule) {
                Rule::Terminal(symbol) => return Some(symbol),
                Rule::Pair(Pair { left, right }) => match offset.checked_sub(self.rule_len(left)) {
                    Some(rest) => (rule, offset) = (right, rest),
                    None => rule = left,
                },
            }
        }
    }

    /// Bytes held on the heap, with the binary form and the heavy forest once they are built. O(1).
    pub fn heap_size(&self) -> usize {
        (self.terminals.capacity() + self.start.capacity()) * size_of::<u32>()
            + (self.lens.capacity() + self.samples.capacity()) * size_of::<u64>()
            + self.pairs.capacity() * size_of::<Pair>()
            + self.frequencies.get().map_or(0, |counts| size_of_val(&counts[..]))
            + self.heavy.get().map_or(0, |heavy| heavy.heap_size())
            + self.binary.get().map_or(0, |binary| size_of::<Slp>() + binary.heap_size())
    }

    /// The index in the start sequence of the rule that covers `position`, and
    /// the offset within that rule.
    #[inline]
    pub(crate) fn locate(&self, position: u64) -> Option<(usize, u64)> {
        if position >= self.len {
            return None;
        }
        let block: usize = self.samples.partition_point(|&sample| sample <= position) - 1;
        let mut index: usize = block * SAMPLE_RATE;
        let mut offset: u64 = position - self.samples[block];
        while let Some(rest) = offset.checked_sub(self.rule_len(self.start[index])) {
            (index, offset) = (index + 1, rest);
        }
        Some((index, offset))
    }

    /// How often each rule occurs in the derivation tree.
    pub(crate) fn occurrences<T: Copy + AddAssign + From<u8>>(&self) -> Vec<T> {
        let mut counts: Vec<T> = vec![0.into(); self.rule_count()];
        for rule in &self.start {
            counts[rule.index()] += 1.into();
        }
        for (index, pair) in self.pairs.iter().enumerate().rev() {
            let count: T = counts[self.terminals.len() + index];
            counts[pair.left.index()] += count;
            counts[pair.right.index()] += count;
        }
        counts
    }

    /// The positions of the string that lie in `range`. O(1).
    pub fn clamp(&self, range: impl RangeBounds<u64>) -> Range<u64> {
        let end: u64 = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1).min(self.len),
            Bound::Excluded(&end) => end.min(self.len),
            Bound::Unbounded => self.len,
        };
        let start: u64 = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        start.min(end)..end
    }
}

/// Two grammars are equal when their rules are, not merely their strings.
impl PartialEq for Slp {
    fn eq(&self, other: &Slp) -> bool {
        self.terminals == other.terminals && self.pairs == other.pairs && self.start == other.start
    }
}

impl Eq for Slp {}

/// The length of two strings together, each of which is within the limit.
#[inline]
pub(crate) fn add_lens(left: u64, right: u64) -> Result<u64, Error> {
    let len: u64 = left + right;
    if len <= Slp::MAX_LEN { Ok(len) } else { Err(Error::TooLong) }
}

/// The length of every rule, or `None` if a pair names a rule that is not earlier.
fn rule_lens(terminals: usize, pairs: &[Pair]) -> Result<Option<Vec<u64>>, Error> {
    let mut lens: Vec<u64> = Vec::with_capacity(terminals + pairs.len());
    lens.resize(terminals, 1);
    for pair in pairs {
        match (lens.get(pair.left.index()), lens.get(pair.right.index())) {
            (Some(&left), Some(&right)) => lens.push(add_lens(left, right)?),
            _ => return Ok(None),
        }
    }
    Ok(Some(lens))
}

/// Joins neighbours, round after round, until one item is left.
fn join_in_rounds<T: Copy>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let joined: usize = items.len() / 2;
        for i in 0..joined {
            items[i] = join(items[2 * i], items[2 * i + 1]);
        }
        items.drain(joined..2 * joined);
    }
    items.pop()
}
