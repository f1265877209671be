//! Sorts a grammar's rules into levels and writes them.

use std::ops::Range;

use slp::{Pair, RuleId, Slp, Symbol};

use super::{Side, VERSION, id_width};
use crate::bits::BitWriter;

/// A pair with its children renumbered. The fields are in the order of sorting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    side: Side,
    anchor: u32,
    other: u32,
    rule: RuleId,
}

/// Encodes a grammar in about log n + 3 bits a pair and log n bits for each rule
/// of the start sequence, in O(n log n) time.
///
/// [`decode`](crate::decode) returns the same rules under new numbers: terminals
/// in order of symbol, and pairs in order of height. The encoding holds no checksum.
pub fn encode(slp: &Slp) -> Vec<u8> {
    let mut out = BitWriter::default();
    out.field(VERSION.into(), u8::BITS);
    for count in [slp.terminals().len(), slp.pairs().len(), slp.start().len()] {
        out.gamma(count as u32);
    }

    let mut numbers: Vec<u32> = vec![0; slp.rule_count()];
    write_terminals(&mut out, slp.terminals(), &mut numbers);
    write_pairs(&mut out, slp, &mut numbers);
    let width: u32 = id_width(slp.rule_count() as u32);
    for rule in slp.start() {
        out.field(numbers[rule.index()], width);
    }
    out.finish()
}

/// Writes the terminals, and gives each its new number.
fn write_terminals(out: &mut BitWriter, terminals: &[Symbol], numbers: &mut [u32]) {
    let mut sorted: Vec<(Symbol, u32)> = terminals.iter().copied().zip(0..).collect();
    sorted.sort_unstable();
    let mut previous: Symbol = 0;
    for (number, (symbol, rule)) in (0..).zip(sorted) {
        out.gamma(symbol - previous);
        previous = symbol;
        numbers[rule as usize] = number;
    }
}

/// Writes the pairs, and gives each its new number.
fn write_pairs(out: &mut BitWriter, slp: &Slp, numbers: &mut [u32]) {
    let terminals: usize = slp.terminals().len();
    let mut levels: Vec<u32> = vec![0; terminals];
    for pair in slp.pairs() {
        levels.push(1 + levels[pair.left.index()].max(levels[pair.right.index()]));
    }
    let mut order: Vec<RuleId> = (terminals as u32..levels.len() as u32).map(RuleId::new).collect();
    order.sort_unstable_by_key(|rule| levels[rule.index()]);

    let mut below: Range<u32> = 0..terminals as u32;
    let mut entries: Vec<Entry> = Vec::new();
    for level in order.chunk_by(|a, b| levels[a.index()] == levels[b.index()]) {
        entries.clear();
        entries.extend(level.iter().map(|&rule| {
            let Pair { left, right } = slp.pairs()[rule.index() - terminals];
            let (left, right) = (numbers[left.index()], numbers[right.index()]);
            if below.contains(&left) {
                Entry { side: Side::Left, anchor: left, other: right, rule }
            } else {
                Entry { side: Side::Right, anchor: right, other: left, rule }
            }
        }));
        entries.sort_unstable();
        for (number, entry) in (below.end..).zip(&entries) {
            numbers[entry.rule.index()] = number;
        }

        let lefts: usize = entries.partition_point(|entry| entry.side == Side::Left);
        for group in [&entries[..lefts], &entries[lefts..]] {
            out.gamma(group.len() as u32);
            let width: u32 = id_width(below.end);
            group.iter().for_each(|entry| out.field(entry.other, width));
            let mut previous: u32 = below.start;
            for entry in group {
                out.unary(entry.anchor - previous);
                previous = entry.anchor;
            }
        }
        below = below.end..below.end + level.len() as u32;
    }
}
