//! LZ78 makes the textbook parse, and LZ77 an AVL grammar.

use std::collections::HashSet;

use slp::Symbol;
use slp_compress::Method;
use slp_testing::{Sample, check};

use crate::{checked, texts};

#[test]
fn each_lz78_phrase_is_the_shortest_new_one() {
    fn property(Sample { text, .. }: Sample) {
        let (mut known, mut rest, mut lens) = (HashSet::new(), &text[..], Vec::new());
        while !rest.is_empty() {
            let len = (1..rest.len()).find(|&len| known.insert(&rest[..len])).unwrap_or(rest.len());
            lens.push(len as u64);
            rest = &rest[len..];
        }
        let slp = checked(&text, Method::Lz78);
        assert_eq!(slp.start().iter().map(|&rule| slp.rule_len(rule)).collect::<Vec<_>>(), lens);
    }
    check(300, property as fn(_));
}

fn assert_avl(text: &[Symbol]) {
    let slp = checked(text, Method::Lz77);
    let mut heights = vec![0u32; slp.terminals().len()];
    for pair in slp.pairs() {
        let (left, right) = (heights[pair.left.index()], heights[pair.right.index()]);
        assert!(left.abs_diff(right) <= 1);
        heights.push(1 + left.max(right));
    }
    assert_eq!(slp.start().len(), text.len().min(1));
}

#[test]
fn every_lz77_rule_is_balanced() {
    check(500, (|sample: Sample| assert_avl(&sample.text)) as fn(_));
    texts::hard_shapes(10_000).iter().for_each(|text| assert_avl(text));
}

#[test]
fn few_lz77_phrases_give_few_rules() {
    let periodic: Vec<Symbol> = (0..7).cycle().take(1_000_003).collect();
    for text in [vec![5; 999_999], periodic, texts::fibonacci(1 << 20)] {
        assert!(checked(&text, Method::Lz77).size() <= 100);
    }
}
