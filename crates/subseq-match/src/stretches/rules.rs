//! The same count from the rules, after Cégielski, Guessarian, Lifshits and Matiyasevich.
//!
//! A stretch belongs to the lowest rule that covers it. Those of a pair cross its middle, so they
//! hold a window only if they hold its own, the last of its left child or the first of its right one.

use slp::{Pair, RuleId, Slp};

use crate::Window;
use crate::classes::{BARRIER, Classes};
use crate::tree::WindowTree;

/// What is kept of each rule.
#[derive(Clone, Copy)]
pub(crate) struct Edges {
    count: u64,
    /// The symbols before its first barrier, and after its last.
    free: [u64; 2],
    /// Its shortest prefix that holds a window, and its shortest such suffix; or `u64::MAX`.
    holding: [u64; 2],
}

/// The stretches of `width` in the grammar of `tree`. O(n), and the time
/// for each rule's own windows.
pub(crate) fn count(tree: &dyn WindowTree, classes: &Classes, width: u64) -> u64 {
    let slp: &Slp = tree.slp();
    let mut all: Vec<Edges> = Vec::with_capacity(slp.rule_count());
    for (rule, &symbol) in (0..).map(RuleId::new).zip(slp.terminals()) {
        let is_window: bool = tree.count(rule) > 0;
        all.push(Edges {
            count: u64::from(is_window && width == 1),
            free: [u64::from(classes.of(symbol) != BARRIER); 2],
            holding: [if is_window { 1 } else { u64::MAX }; 2],
        });
    }
    let mut own: Vec<Window> = Vec::new();
    for &Pair { left, right } in slp.pairs() {
        let rule = RuleId::new(all.len() as u32);
        let lens: [u64; 2] = [left, right].map(|child| slp.rule_len(child));
        if lens[0] + lens[1] > slp.len() {
            // It is never used, and its entry in the tree may have wrapped.
            all.push(all[left.index()]);
            continue;
        }
        own.clear();
        if tree.count(rule) != tree.count(left) + tree.count(right) {
            tree.own(rule, 0, &mut own);
        }
        all.push(join([all[left.index()], all[right.index()]], lens, &own, width));
    }
    slp.start().first().map_or(0, |root| all[root.index()].count)
}

#[inline]
fn join([left, right]: [Edges; 2], [middle, after]: [u64; 2], own: &[Window], width: u64) -> Edges {
    let len: u64 = middle + after;
    // Of a child's window, only the far end can lie outside a stretch that crosses.
    let before = middle.checked_sub(left.holding[1]).map(|start| Window { start, end: middle });
    let behind = middle.checked_add(right.holding[0]).map(|end| Window { start: middle, end });
    let mut next: u64 = (middle - left.free[1]).max((middle + 1).saturating_sub(width));
    let limit: u64 = middle.min((middle + right.free[0] + 1).saturating_sub(width));
    let mut count: u64 = left.count + right.count;
    for Window { start, end } in before.into_iter().chain(own.iter().copied()).chain(behind) {
        let (first, past) = (next.max(end.saturating_sub(width)), limit.min(start + 1));
        if first < past {
            (count, next) = (count + past - first, past);
        }
    }
    let first_end: u64 = own.first().or(behind.as_ref()).map_or(u64::MAX, |window| window.end);
    let last_len: u64 =
        own.last().or(before.as_ref()).map_or(u64::MAX, |window| len - window.start);
    Edges {
        count,
        free: [
            left.free[0] + if left.free[0] == middle { right.free[0] } else { 0 },
            right.free[1] + if right.free[1] == after { left.free[1] } else { 0 },
        ],
        holding: [left.holding[0].min(first_end), right.holding[1].min(last_len)],
    }
}
