//! From LZ77 to a balanced grammar.
//!
//! The method is that of Rytter, *Application of Lempel–Ziv factorization to the
//! approximation of grammar-based compression* (2003): each phrase is cut out of the AVL
//! grammar for the text before it. Following Kempa and Langmead, *Fast and Space-Efficient
//! Construction of AVL Grammars from the LZ77 Parsing* (2021), the pieces are only joined
//! when a later phrase needs them, which makes far fewer rules.

mod avl;
mod parse;

use std::collections::BTreeMap;
use std::ops::Range;

use slp::{RuleId, Slp};

use self::avl::Avl;
use self::parse::Phrase;
use crate::alphabet::Numbered;
use crate::rules::Concat;

pub(crate) fn compress(Numbered { alphabet, text }: Numbered) -> Result<Slp, slp::Error> {
    let mut prefix = Prefix { avl: Avl::new(alphabet.len()), roots: BTreeMap::new(), len: 0 };
    for phrase in parse::parse(text) {
        match phrase {
            Phrase::Literal(terminal) => prefix.push(RuleId::new(terminal)),
            Phrase::Copy { source, len } => prefix.copy_overlapping(source, len)?,
        }
    }
    let root: Option<RuleId> = prefix.merge_roots(0..prefix.len)?;
    prefix.avl.finish(&alphabet.into_symbols(), root)
}

/// The text so far, as a sequence of AVL trees.
struct Prefix {
    avl: Avl,
    /// The trees, by the position at which each begins.
    roots: BTreeMap<u32, RuleId>,
    len: u32,
}

impl Prefix {
    fn push(&mut self, rule: RuleId) {
        self.roots.insert(self.len, rule);
        self.len += self.avl.len(rule);
    }

    /// Appends `len` symbols from `source` on. If they run into their own copy they are
    /// periodic, so the copy can be doubled until it is long enough.
    fn copy_overlapping(&mut self, source: u32, len: u32) -> Result<(), slp::Error> {
        let begin: u32 = self.len;
        self.copy(source..begin.min(source + len))?;
        while let missing @ 1.. = begin + len - self.len {
            self.copy(begin..self.len.min(begin + missing))?;
        }
        Ok(())
    }

    /// Appends a range of the text so far.
    fn copy(&mut self, range: Range<u32>) -> Result<(), slp::Error> {
        self.merge_roots(range.clone())?;
        let first: u32 = self.roots.range(..=range.start).next_back().map_or(0, |(&at, _)| at);
        let mut pieces: Vec<RuleId> = Vec::new();
        for (&at, &root) in self.roots.range(first..range.end) {
            self.avl.slice(root, range.start.saturating_sub(at)..range.end - at, &mut pieces);
        }
        pieces.into_iter().for_each(|piece| self.push(piece));
        Ok(())
    }

    /// Joins the trees that lie wholly in `range` into one, if there are any.
    fn merge_roots(&mut self, range: Range<u32>) -> Result<Option<RuleId>, slp::Error> {
        let Some((&first, _)) = self.roots.range(range.clone()).next() else { return Ok(None) };
        let is_inside = |at: &u32, root: &mut RuleId| at + self.avl.len(*root) <= range.end;
        let mut parts: Vec<RuleId> =
            self.roots.extract_if(range.clone(), is_inside).map(|(_, root)| root).collect();
        if parts.is_empty() {
            return Ok(None);
        }
        let merged: RuleId = self.avl.concat_all(&mut parts)?;
        self.roots.insert(first, merged);
        Ok(Some(merged))
    }
}
