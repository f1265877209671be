//! Expansion in bulk, by copying strings that were expanded before.

use std::ops::{Range, RangeBounds};

use crate::symbols::Frontier;
use crate::{Pair, Rule, RuleId, Slp, Symbol};

impl Slp {
    /// Expands `range` a buffer at a time, with each symbol passed through
    /// `convert`. The range is cut to the string.
    ///
    /// O(n + k) time for k symbols, mostly spent copying memory.
    ///
    /// ```
    /// # let text = slp::Slp::from_iter(*b"abracadabra");
    /// let mut bytes = Vec::new();
    /// let mut chunks = text.chunks(4.., |symbol| symbol as u8);
    /// while let Some(chunk) = chunks.next_chunk() {
    ///     bytes.extend_from_slice(chunk);
    /// }
    /// assert_eq!(bytes, b"cadabra");
    /// ```
    pub fn chunks<T: Copy + Default>(
        &self,
        range: impl RangeBounds<u64>,
        convert: impl FnMut(Symbol) -> T,
    ) -> Chunks<'_, T> {
        Chunks::new(self, self.clamp(range), convert)
    }
}

/// A chunk ends once it has this many symbols.
const CHUNK_LEN: usize = 1 << 15;
/// The longest rule whose string is kept.
const MAX_KEPT_LEN: u64 = 1 << 9;
/// The most symbols that are kept in all.
const MAX_KEPT: u64 = 1 << 24;
/// A string this short is copied as one fixed block, with no call or loop.
const BLOCK: usize = 16;
/// Stands for a rule whose string is not kept.
const ABSENT: u32 = u32::MAX;

/// A range of a grammar's string, a buffer at a time. See [`Slp::chunks`].
///
/// The strings of short rules are worked out once and then copied. Beside the
/// terminals they take at most 2^24 values of `T`, or half the range if that is less.
#[derive(Clone, Debug)]
pub struct Chunks<'a, T> {
    slp: &'a Slp,
    frontier: Frontier<true>,
    /// The positions still to come.
    range: Range<u64>,
    /// Where in `kept` the string of each of the first rules begins.
    places: Vec<u32>,
    kept: Vec<T>,
    buffer: Vec<T>,
}

impl<'a, T: Copy + Default> Chunks<'a, T> {
    pub(crate) fn new(slp: &'a Slp, range: Range<u64>, convert: impl FnMut(Symbol) -> T) -> Self {
        let remaining: u64 = range.end - range.start;
        let mut kept: Vec<T> = slp.terminals().iter().copied().map(convert).collect();
        let mut places: Vec<u32> = (0..kept.len() as u32).collect();
        // A pass over all rules pays only if the range is longer than they are many.
        if remaining > slp.rule_count() as u64 {
            let room: u64 = MAX_KEPT.min(remaining / 2);
            for &Pair { left, right } in slp.pairs() {
                let len: u64 = slp.rule_len(left) + slp.rule_len(right);
                let fits: bool = len <= MAX_KEPT_LEN && kept.len() as u64 + len <= room;
                // Children are shorter and came earlier, so they fitted too.
                places.push(if fits { kept.len() as u32 } else { ABSENT });
                if fits {
                    for child in [left, right] {
                        let place = places[child.index()] as usize;
                        kept.extend_from_within(place..place + slp.rule_len(child) as usize);
                    }
                }
            }
        }
        kept.extend([T::default(); BLOCK]);
        let capacity: u64 = remaining.min(CHUNK_LEN as u64) + MAX_KEPT_LEN;
        let buffer: Vec<T> = vec![T::default(); capacity as usize];
        Chunks { slp, frontier: Frontier::new(slp, range.start), range, places, kept, buffer }
    }

    /// The next symbols, or `None` at the end of the range. A chunk is never empty.
    /// O(h + k) for k symbols.
    pub fn next_chunk(&mut self) -> Option<&[T]> {
        let remaining: u64 = self.range.end - self.range.start;
        let wanted = remaining.min(CHUNK_LEN as u64) as usize;
        let mut filled: usize = 0;
        while filled < wanted {
            let (rule, place) = self.next_kept();
            let len = self.slp.rule_len(rule) as usize;
            if len <= BLOCK {
                self.buffer[filled..][..BLOCK].copy_from_slice(&self.kept[place..][..BLOCK]);
            } else {
                self.buffer[filled..][..len].copy_from_slice(&self.kept[place..][..len]);
            }
            filled += len;
        }
        let len: u64 = remaining.min(filled as u64);
        self.range.start += len;
        (len > 0).then(|| &self.buffer[..len as usize])
    }

    /// Leaves out the symbols before `position`. O(h).
    pub fn seek(&mut self, position: u64) {
        if position > self.range.start {
            self.range.start = position.min(self.range.end);
            self.frontier = Frontier::new(self.slp, self.range.start);
        }
    }

    /// The next rule whose string is kept, and its place in `kept`.
    #[inline]
    fn next_kept(&mut self) -> (RuleId, usize) {
        let mut rule: RuleId = self.frontier.pop(self.slp);
        loop {
            match (self.places.get(rule.index()), self.slp.rule(rule)) {
                (Some(&place), _) if place != ABSENT => return (rule, place as usize),
                (_, Rule::Pair(pair)) => rule = self.frontier.split(pair),
                (_, Rule::Terminal(_)) => return (rule, rule.index()),
            }
        }
    }
}
