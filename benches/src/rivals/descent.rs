//! Random access by plain descent of a binary grammar.

use std::hint::select_unpredictable;

use slp::{RuleId, Slp, Symbol};

/// A grammar laid out for descent: one 16-byte node a level, and no branch to mispredict.
#[derive(Debug)]
pub struct Descent {
    terminals: Vec<Symbol>,
    nodes: Vec<Node>,
    start: Vec<RuleId>,
    /// The position at which each rule of the start sequence begins.
    positions: Vec<u64>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    left_len: u64,
    left: RuleId,
    right: RuleId,
}

impl Descent {
    /// Copies `slp`.
    pub fn new(slp: &Slp) -> Descent {
        let nodes = slp.pairs().iter().map(|&slp::Pair { left, right }| Node {
            left_len: slp.rule_len(left),
            left,
            right,
        });
        let positions = slp.start().iter().scan(0, |position: &mut u64, &rule| {
            Some(std::mem::replace(position, *position + slp.rule_len(rule)))
        });
        Descent {
            terminals: slp.terminals().to_vec(),
            nodes: nodes.collect(),
            start: slp.start().to_vec(),
            positions: positions.collect(),
        }
    }

    /// The symbol at `position`, which is within the string.
    #[inline]
    pub fn get(&self, position: u64) -> Symbol {
        let index: usize = self.positions.partition_point(|&start| start <= position) - 1;
        let (mut rule, mut offset) = (self.start[index], position - self.positions[index]);
        while let Some(node) = self.nodes.get(rule.index().wrapping_sub(self.terminals.len())) {
            let is_left: bool = offset < node.left_len;
            rule = select_unpredictable(is_left, node.left, node.right);
            offset = select_unpredictable(is_left, offset, offset.wrapping_sub(node.left_len));
        }
        self.terminals[rule.index()]
    }
}
