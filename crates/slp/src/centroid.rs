//! The symmetric centroid decomposition of Ganardi, Jeż and Lohrey.
//!
//! Give each rule two numbers: ⌊log₂⌋ of its length, and ⌊log₂⌋ of how often it
//! occurs in the derivation tree. Link a rule to a child that has the same two.
//! A rule has at most one such child and one such parent, so the links form
//! disjoint *chains*. Going down, lengths never grow and occurrences never
//! shrink, so a path from the root changes chain at most 2 log₂ N times.
//!
//! A linked child is more than half as long as its parent. It is therefore the
//! heavy child, and each chain lies inside one heavy tree.

use crate::{Rule, RuleId, Slp};

/// Lengths and occurrences are both below 2^63.
const MAX_LOG: usize = 62;

/// Visits the chains of the rules in use, in O(n) time.
///
/// A chain is given from the top down, after all chains that hang from it.
pub(crate) fn for_each_chain(slp: &Slp, mut visit: impl FnMut(&[RuleId])) {
    let counts: Vec<u64> = slp.occurrences();
    let logs = |rule: RuleId| [slp.rule_len(rule).ilog2(), counts[rule.index()].ilog2()];
    let below = |rule: RuleId| match slp.rule(rule) {
        Rule::Terminal(_) => None,
        Rule::Pair(pair) => [pair.left, pair.right].into_iter().find(|&c| logs(c) == logs(rule)),
    };

    // Leaving a chain lowers the first number or raises the second.
    let mut tops: Vec<Vec<RuleId>> = vec![Vec::new(); 2 * MAX_LOG + 1];
    let mut linked: Vec<bool> = vec![false; slp.rule_count()];
    for rule in (0..slp.rule_count()).rev().filter(|&i| counts[i] > 0).map(RuleId::from_index) {
        if let Some(child) = below(rule) {
            linked[child.index()] = true;
        }
        if !linked[rule.index()] {
            let [len, count] = logs(rule);
            tops[MAX_LOG + len as usize - count as usize].push(rule);
        }
    }

    let mut chain: Vec<RuleId> = Vec::new();
    for top in tops.into_iter().flatten() {
        chain.clear();
        chain.extend(std::iter::successors(Some(top), |&rule| below(rule)));
        visit(&chain);
    }
}
