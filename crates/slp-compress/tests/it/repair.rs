//! Re-Pair is exact.

use std::collections::HashMap;

use slp::{Pair, RuleId, Symbol};
use slp_compress::Method;
use slp_testing::{Sample, check};

use crate::{checked, texts};

/// How often each pair can be replaced, going from left to right.
fn counts(text: &[RuleId]) -> HashMap<Pair, usize> {
    let mut counts = HashMap::new();
    let mut counted = None;
    for window in text.windows(2) {
        let pair = Pair::new(window[0], window[1]);
        counted = (counted != Some(pair)).then_some(pair);
        *counts.entry(pair).or_default() += usize::from(counted.is_some());
    }
    counts
}

/// Replays the rules on the text: each must replace a most frequent pair.
fn assert_exact(text: &[Symbol]) {
    let slp = checked(text, Method::RePair);
    let terminal = |symbol| slp.terminals().iter().position(|s| s == symbol).unwrap() as u32;
    let mut text: Vec<RuleId> = text.iter().map(terminal).map(RuleId::new).collect();
    for (rule, pair) in (slp.terminals().len() as u32..).zip(slp.pairs()) {
        let counts = counts(&text);
        assert!(counts[pair] >= 2 && counts.values().all(|&count| count <= counts[pair]));
        let mut replaced = Vec::new();
        for symbol in text {
            let ends_pair =
                symbol == pair.right && replaced.pop_if(|last| *last == pair.left).is_some();
            replaced.push(if ends_pair { RuleId::new(rule) } else { symbol });
        }
        text = replaced;
    }
    assert!(counts(&text).values().all(|&count| count < 2));
    assert_eq!(text, slp.start());
}

#[test]
fn on_repetitive_strings() {
    check(200, (|sample: Sample| assert_exact(&sample.text)) as fn(_));
}

#[test]
fn on_runs_whose_pairs_overlap() {
    fn property(runs: Vec<(u8, u8)>) {
        let run = |&(symbol, len): &(u8, u8)| vec![Symbol::from(symbol % 3); usize::from(len % 9)];
        assert_exact(&runs.iter().flat_map(run).collect::<Vec<_>>());
    }
    check(2000, property as fn(_));
}

#[test]
fn on_hard_shapes() {
    for len in (0..20).chain([1500]) {
        texts::hard_shapes(len).iter().for_each(|text| assert_exact(text));
    }
}

#[test]
fn a_long_repeat_is_a_balanced_tree() {
    let text: Vec<Symbol> = (0..4096).chain(0..4096).collect();
    assert_eq!(checked(&text, Method::RePair).height(), 13);
}
