//! Makes a grammar smaller and shallower by a second look at its weakest rules.
//!
//! A rule that saves little is dissolved into the rules that use it. Re-Pair then runs
//! on the longer rules that result, and finds the pairs that cuts and samples hid.
//! What is left of each rule is joined up again in a tree of the least height.

use slp::{Pair, RuleId};

use super::blocks::{BLOCK_LEN, reduce_exactly};
use crate::repair::SEPARATOR;
use crate::rules::{Concat, Rules};

/// The first pass dissolves rules that save no more than this many symbols.
const SLACK: u64 = 8;

/// The rules and start sequence of a grammar for the same string, with no unused pair.
pub(super) fn polish(
    mut rules: Rules,
    mut start: Vec<RuleId>,
) -> Result<(Rules, Vec<RuleId>), slp::Error> {
    // Copies of a dissolved rule only meet again if they fall in one block.
    if rules.len() + start.len() <= BLOCK_LEN / 2 {
        (rules, start) = pass(rules, start, SLACK)?;
    }
    pass(rules, start, 0)
}

fn pass(rules: Rules, start: Vec<RuleId>, slack: u64) -> Result<(Rules, Vec<RuleId>), slp::Error> {
    let kept: Vec<bool> = worth_keeping(&rules, &start, slack);
    let bodies: Vec<u32> = bodies(&rules, start, &kept);
    let terminals: usize = rules.terminals();
    // To Re-Pair, all the old rules are terminals.
    let mut found = Rules::new(rules.len());
    drop(rules);
    let bodies: Vec<u32> = reduce_exactly(bodies, BLOCK_LEN, &mut found)?;

    let mut result = Rebuilt::new(terminals, found);
    let mut heads = (terminals..kept.len()).filter(|&rule| kept[rule]);
    let mut parts: Vec<RuleId> = Vec::new();
    for body in bodies.split(|&symbol| symbol == SEPARATOR) {
        parts.clear();
        for &symbol in body {
            parts.push(result.number(RuleId::new(symbol))?);
        }
        if let Some(head) = heads.next() {
            result.numbers[head] = Some(result.rules.concat_all(&mut parts)?);
        }
    }
    Ok((result.rules, parts))
}

/// For each rule, whether it is a terminal or saves more than `slack` symbols.
fn worth_keeping(rules: &Rules, start: &[RuleId], slack: u64) -> Vec<bool> {
    let mut uses: Vec<u32> = vec![0; rules.len()];
    let count_use = |uses: &mut [u32], rule: RuleId| {
        uses[rule.index()] = uses[rule.index()].saturating_add(1);
    };
    start.iter().for_each(|&rule| count_use(&mut uses, rule));
    for (rule, Pair { left, right }) in rules.pairs().rev() {
        if uses[rule.index()] > 0 {
            count_use(&mut uses, left);
            count_use(&mut uses, right);
        }
    }

    // How many symbols stand for each rule once the weak ones are dissolved.
    let mut widths: Vec<u32> = vec![1; rules.len()];
    for (rule, Pair { left, right }) in rules.pairs() {
        let width: u32 = widths[left.index()].saturating_add(widths[right.index()]);
        if u64::from(uses[rule.index()].saturating_sub(1)) * u64::from(width - 1) <= slack {
            widths[rule.index()] = width;
        }
    }
    widths.into_iter().map(|width| width == 1).collect()
}

/// Each kept pair and then the start sequence, in terms of kept rules, between separators.
fn bodies(rules: &Rules, start: Vec<RuleId>, kept: &[bool]) -> Vec<u32> {
    let mut text: Vec<u32> = Vec::new();
    let mut stack: Vec<RuleId> = Vec::new();
    let mut write = |text: &mut Vec<u32>, rule: RuleId| {
        let mut next: Option<RuleId> = Some(rule);
        while let Some(rule) = next {
            if !kept[rule.index()]
                && let Some(Pair { left, right }) = rules.pair(rule)
            {
                stack.push(right);
                next = Some(left);
            } else {
                text.push(rule.get());
                next = stack.pop();
            }
        }
    };
    for (_, Pair { left, right }) in rules.pairs().filter(|(rule, _)| kept[rule.index()]) {
        write(&mut text, left);
        write(&mut text, right);
        text.push(SEPARATOR);
    }
    start.into_iter().for_each(|rule| write(&mut text, rule));
    text
}

/// The new grammar. A pair that Re-Pair found enters it just before its first use,
/// when the kept rules below it are all there.
struct Rebuilt {
    rules: Rules,
    found: Rules,
    /// The new number of each old rule and each found pair, once it has one.
    numbers: Vec<Option<RuleId>>,
    path: Vec<RuleId>,
}

impl Rebuilt {
    fn new(terminals: usize, found: Rules) -> Rebuilt {
        let mut numbers: Vec<Option<RuleId>> =
            (0..terminals as u32).map(|rule| Some(RuleId::new(rule))).collect();
        numbers.resize(found.len(), None);
        Rebuilt { rules: Rules::new(terminals), found, numbers, path: Vec::new() }
    }

    #[inline]
    fn number(&mut self, mut rule: RuleId) -> Result<RuleId, slp::Error> {
        loop {
            if let Some(number) = self.numbers[rule.index()] {
                let Some(parent) = self.path.pop() else { return Ok(number) };
                rule = parent;
            }
            let pair: Pair = self.found.pair(rule).expect("a body names only earlier rules");
            match (self.numbers[pair.left.index()], self.numbers[pair.right.index()]) {
                (Some(left), Some(right)) => {
                    self.numbers[rule.index()] = Some(self.rules.concat(left, right)?);
                }
                (None, _) => self.path.push(std::mem::replace(&mut rule, pair.left)),
                (_, None) => self.path.push(std::mem::replace(&mut rule, pair.right)),
            }
        }
    }
}
