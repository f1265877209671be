//! Puts pairs that were given in any order behind their children.

use crate::{Error, Pair, RuleId};

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    /// On the path of the search: to meet it again is to find a cycle.
    Open,
    Numbered(RuleId),
}

/// Renumbers `pairs`, and `start` with them, so that children come first.
pub(crate) fn sort(
    terminals: usize,
    pairs: &mut Vec<Pair>,
    start: &mut [RuleId],
) -> Result<(), Error> {
    let rules: usize = terminals + pairs.len();
    let children = pairs.iter().flat_map(|pair| [pair.left, pair.right]);
    if let Some(rule) = children.chain(start.iter().copied()).find(|rule| rule.index() >= rules) {
        return Err(Error::Dangling { rule, rules });
    }

    let mut marks: Vec<Mark> =
        (0..terminals).map(|rule| Mark::Numbered(RuleId::from_index(rule))).collect();
    marks.resize(rules, Mark::Unseen);
    let mut sorted: Vec<Pair> = Vec::with_capacity(pairs.len());
    let mut path: Vec<RuleId> = Vec::new();
    for top in terminals..rules {
        if let Mark::Unseen = marks[top] {
            path.push(RuleId::from_index(top));
        }
        while let Some(&rule) = path.last() {
            marks[rule.index()] = Mark::Open;
            let Pair { left, right } = pairs[rule.index() - terminals];
            match (marks[left.index()], marks[right.index()]) {
                (Mark::Open, _) => return Err(Error::Cycle { rule: left }),
                (_, Mark::Open) => return Err(Error::Cycle { rule: right }),
                (Mark::Unseen, _) => path.push(left),
                (_, Mark::Unseen) => path.push(right),
                (Mark::Numbered(left), Mark::Numbered(right)) => {
                    let number = RuleId::from_index(terminals + sorted.len());
                    marks[rule.index()] = Mark::Numbered(number);
                    sorted.push(Pair { left, right });
                    path.pop();
                }
            }
        }
    }

    for rule in start {
        if let Mark::Numbered(number) = marks[rule.index()] {
            *rule = number;
        }
    }
    *pairs = sorted;
    Ok(())
}
