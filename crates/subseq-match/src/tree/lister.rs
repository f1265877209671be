//! Lists the windows of a tree in order, and leaps over those that are not wanted.

use std::ops::Range;

use super::cache::Cache;
use super::disjoint::Picks;
use super::{Part, WindowTree};
use crate::Window;
use crate::windows::Source;

/// A caller who wants fewer windows than this at a time does not pay for a cache.
const CACHE_FROM: usize = 16;

/// A walk through a [`WindowTree`], in O(h) space beside its cache.
pub(crate) struct Lister<'a, T> {
    tree: &'a T,
    shared_rules: usize,
    /// The windows still to come; the next are on top.
    stack: Vec<Part>,
    cache: Option<Cache>,
    picks: Picks,
}

impl<'a, T: WindowTree> Lister<'a, T> {
    pub(crate) fn new(tree: &'a T, shared_rules: usize) -> Self {
        Lister { tree, shared_rules, stack: tree.root(), cache: None, picks: Picks::default() }
    }

    /// The next part whose rule reaches into `range`.
    #[inline]
    fn pop(&mut self, range: &Range<u64>) -> Option<Part> {
        loop {
            let part: Part = self.stack.pop()?;
            if part.start < range.end && self.end(part) > range.start {
                return Some(part);
            }
        }
    }

    #[inline]
    fn end(&self, part: Part) -> u64 {
        part.start + self.tree.slp().rule_len(part.rule)
    }
}

impl<T: WindowTree> Source for Lister<'_, T> {
    fn fill(&mut self, range: &Range<u64>, wanted: usize, found: &mut Vec<Window>) -> bool {
        if wanted >= CACHE_FROM {
            self.cache.get_or_insert_with(|| Cache::new(self.tree));
        }
        while found.len() < wanted {
            let Some(part) = self.pop(range) else { return false };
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
        Box::new(Lister::new(self, shared_rules))
    }
}
