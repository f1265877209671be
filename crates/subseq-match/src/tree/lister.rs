//! Lists the windows of a tree in order, and leaps over those that are not wanted.

use std::ops::Range;

use slp::RuleId;

use super::cache::Cache;
use super::disjoint::Picks;
use super::{Part, Seam, Seams, WindowTree};
use crate::Window;
use crate::windows::Source;
use crate::word::Word;

/// A caller who wants fewer windows than this at a time does not pay for a cache.
const CACHE_FROM: usize = 16;

/// A walk through a [`WindowTree`], in O(h) space beside its cache.
struct Lister<'a, T, P> {
    tree: &'a T,
    shared_rules: usize,
    /// The windows still to come are those in `crossing`, those on the stack from its top, and those past `seam`.
    crossing: Vec<Window>,
    stack: Vec<Part>,
    seam: Seam,
    seams: Box<dyn Seams + 'a>,
    cache: Option<Cache<P>>,
    picks: Picks,
}

impl<'a, T: WindowTree, P> Lister<'a, T, P> {
    fn new(tree: &'a T, shared_rules: usize) -> Self {
        let (crossing, stack, seam, cache, picks) = Default::default();
        Lister { tree, shared_rules, crossing, stack, seam, seams: tree.seams(), cache, picks }
    }

    /// The next part whose rule reaches into `range`, unless windows that cross a seam come first.
    #[inline]
    fn pop(&mut self, range: &Range<u64>) -> Option<Part> {
        while self.crossing.is_empty() {
            match self.stack.pop() {
                Some(part) if part.start < range.end && self.end(part) > range.start => {
                    return Some(part);
                }
                Some(_) => {}
                None if self.seam.rules == self.tree.slp().start().len() => break,
                None => self.advance(),
            }
        }
        None
    }

    fn advance(&mut self) {
        self.seams.advance(&mut self.seam, &mut self.crossing);
        let rule: RuleId = self.tree.slp().start()[self.seam.rules - 1];
        let (start, count) =
            (self.seam.position - self.tree.slp().rule_len(rule), self.tree.count(rule));
        self.stack.extend((count > 0).then_some(Part { rule, start, count, is_whole: true }));
    }

    #[inline]
    fn end(&self, part: Part) -> u64 {
        part.start + self.tree.slp().rule_len(part.rule)
    }
}

impl<T: WindowTree, P: Word> Source for Lister<'_, T, P> {
    fn fill(&mut self, range: &Range<u64>, wanted: usize, found: &mut Vec<Window>) -> bool {
        if wanted >= CACHE_FROM {
            self.cache.get_or_insert_with(|| Cache::new(self.tree));
        }
        while found.len() < wanted {
            let Some(part) = self.pop(range) else {
                if self.crossing.is_empty() {
                    return false;
                }
                found.append(&mut self.crossing);
                continue;
            };
            let is_few: bool = !part.is_whole || part.count <= wanted as u64;
            match &mut self.cache {
                Some(cache) if is_few && part.rule.index() < self.shared_rules => {
                    cache.list(self.tree, part, found);
                }
                _ if part.is_whole => self.tree.split(part, &mut self.stack),
                _ => self.tree.own(part.rule, part.start, found),
            }
        }
        true
    }

    fn leap(&mut self, range: &mut Range<u64>, disjoint: bool, limit: u64) -> u64 {
        let mut left: u64 = limit;
        while let Some(part) = self.pop(range) {
            let ends_inside: bool = self.end(part) <= range.end;
            // At least one window in m is picked, so a part with many more cannot be passed.
            if ends_inside && disjoint && part.count / self.tree.steps() as u64 <= left {
                let cache = self.cache.get_or_insert_with(|| Cache::new(self.tree));
                let picked = self.picks.pick(self.tree, cache, part, range.start);
                if picked.count <= left {
                    (left, range.start) = (left - picked.count, picked.free_from);
                    continue;
                }
            } else if ends_inside && !disjoint && part.start >= range.start && part.count <= left {
                left -= part.count;
                continue;
            }
            if !part.is_whole {
                self.stack.push(part);
                break;
            }
            self.tree.split(part, &mut self.stack);
        }
        limit - left
    }
}

/// A [`WindowTree`] whose type is known only at run time.
pub(crate) trait AnyTree: WindowTree {
    /// Its windows. The rules from `shared_rules` on occur once, and are not worth caching.
    fn source(&self, shared_rules: usize) -> Box<dyn Source + '_>;
}

impl<T: WindowTree> AnyTree for T {
    fn source(&self, shared_rules: usize) -> Box<dyn Source + '_> {
        if u32::try_from(self.slp().len()).is_ok() {
            Box::new(Lister::<T, u32>::new(self, shared_rules))
        } else {
            Box::new(Lister::<T, u64>::new(self, shared_rules))
        }
    }
}
