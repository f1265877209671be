//! Counts disjoint windows without listing them.
//!
//! What the greedy choice picks inside a rule depends only on how far into the
//! rule the last pick reaches. That pick is a window that began outside, and
//! the steps that it still needed fix where it ends. So a rule is met in at
//! most m ways, and remembering each keeps the work polynomial in n and m.

use std::collections::HashMap;

use slp::{RuleId, Slp};

use super::cache::Cache;
use super::{Part, WindowTree};
use crate::Window;
use crate::word::Word;

/// Listing this many windows is quicker than splitting their rule.
const FEW: u64 = 64;

/// About the most bytes that counting disjoint windows of `steps` steps can take.
pub(crate) fn memory(slp: &Slp, steps: usize) -> u64 {
    let is_long = |&rule: &u32| slp.rule_len(RuleId::new(rule)) > FEW;
    let meetings: usize =
        steps * (0..slp.rule_count() as u32).filter(is_long).count() + slp.start().len();
    2 * size_of::<(Meeting, Picked)>() as u64 * meetings as u64
}

/// The disjoint windows of a stretch of the string.
#[derive(Clone, Copy, Debug)]
pub(super) struct Picked {
    pub(super) count: u64,
    /// The first position at which the next may start.
    pub(super) free_from: u64,
}

/// A rule, and how many of its first symbols are taken.
type Meeting = (RuleId, u64);

/// What was picked at each meeting so far, with positions from the rule's start.
#[derive(Debug, Default)]
pub(super) struct Picks {
    known: HashMap<Meeting, Picked>,
    stack: Vec<Part>,
    listed: Vec<Window>,
}

/// A rule whose parts are still on the stack.
struct Open {
    meeting: Meeting,
    start: u64,
    count_before: u64,
    stack_len: usize,
}

impl Picks {
    /// Picks among the windows of `whole` that start at `free_from` or later.
    pub(super) fn pick(
        &mut self,
        tree: &impl WindowTree,
        cache: &mut Cache<impl Word>,
        whole: Part,
        mut free_from: u64,
    ) -> Picked {
        let mut count: u64 = 0;
        let mut open: Vec<Open> = Vec::new();
        self.stack.push(whole);
        while let Some(part) = self.stack.pop() {
            let meeting: Meeting = (part.rule, free_from.saturating_sub(part.start));
            if meeting.1 >= tree.slp().rule_len(part.rule) {
                // The last pick reaches past all of it.
            } else if !part.is_whole || part.count <= FEW {
                cache.list(tree, part, &mut self.listed);
                for window in self.listed.drain(..) {
                    if window.start >= free_from {
                        (count, free_from) = (count + 1, window.end);
                    }
                }
            } else if let Some(picked) = self.known.get(&meeting) {
                (count, free_from) = (count + picked.count, part.start + picked.free_from);
            } else {
                let stack_len: usize = self.stack.len();
                open.push(Open { meeting, start: part.start, count_before: count, stack_len });
                tree.split(part, &mut self.stack);
            }
            while let Some(done) = open.pop_if(|rule| rule.stack_len == self.stack.len()) {
                let picked = Picked {
                    count: count - done.count_before,
                    free_from: free_from.saturating_sub(done.start),
                };
                self.known.insert(done.meeting, picked);
            }
        }
        Picked { count, free_from }
    }
}
