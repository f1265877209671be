//! Strings that cannot be expanded, grammars that cannot be recursed on, and long patterns.

use slp_testing::{Lean, chain, doubled};
use subseq_match::{Engine, Pattern, Search, Task, Window};

use crate::oracle::searches;

#[test]
fn a_string_of_length_two_to_the_sixty_is_counted_and_skipped() {
    let slp = doubled(&[0, 2, 1, 0, 1, 2, 2, 2], 57);
    let pattern = Pattern::new([0_u32, 1]).unwrap();
    for engine in [Engine::Auto, Engine::Packed, Engine::Tables] {
        let search = Search::with_engine(&slp, &pattern, engine).unwrap();
        assert_eq!(search.count(), 1 << 58);
        assert_eq!(search.nth(1 << 54), Some(Window { start: 1 << 56, end: (1 << 56) + 3 }));
        assert_eq!(search.windows_in(1..1 << 40).count(), (1 << 38) - 1);
        assert_eq!(search.shortest(), Some(Window { start: 3, end: 5 }));

        let short = Search::with_engine(&slp, &pattern.clone().max_span(2), engine).unwrap();
        assert_eq!(short.count(), 1 << 57);
        assert_eq!(short.nth(1 << 54).unwrap().start, (1 << 57) + 3);
    }
    for search in searches(&slp, &pattern) {
        assert!(search.exists());
        assert_eq!(search.windows().next(), Some(Window { start: 0, end: 3 }));
        assert_eq!(search.windows_in(slp.len() - 7..).count(), 1);
    }
}

#[test]
fn disjoint_windows_of_a_huge_string_are_counted_and_skipped() {
    let slp = doubled(&[0], 60);
    for (m, engine) in
        [(7, Engine::Packed), (7, Engine::Tables), (7, Engine::Auto), (99, Engine::Auto)]
    {
        let pattern = Pattern::new(vec![0_u32; m as usize]).unwrap().disjoint(true).max_span(m);
        let search = Search::with_engine(&slp, &pattern, engine).unwrap();
        assert_eq!(search.count(), (1 << 60) / m);
        assert_eq!(search.nth(1 << 50).unwrap().start, m << 50);
    }
}

#[test]
fn the_steps_of_a_huge_window_are_found() {
    let powers = doubled(&[9], 50);
    let mut pairs = powers.pairs().to_vec();
    for rule in pairs.iter_mut().flat_map(|pair| [&mut pair.left, &mut pair.right]) {
        *rule = slp::RuleId::new(rule.get() + 1);
    }
    let start = [0, 51, 0, 51, 0].map(slp::RuleId::new).to_vec();
    let slp = slp::Slp::from_parts(vec![1, 9], pairs, start).unwrap();
    let search = Search::new(&slp, &Pattern::new([1_u32; 3]).unwrap());
    assert_eq!(search.steps(search.nth(0).unwrap()), [0, (1 << 50) + 1, (1 << 51) + 2]);
    assert_eq!(Search::new(&slp, &Pattern::new([1_u32; 9]).unwrap()).longest_prefix(), 3);
}

#[test]
fn a_chain_of_a_million_rules_needs_no_stack() {
    for lean in [Lean::Left, Lean::Right] {
        let slp = chain(&vec![0; 1_000_000], lean);
        for search in searches(&slp, &Pattern::new([0_u32, 0]).unwrap()) {
            assert_eq!(search.count(), 999_999);
            assert_eq!(search.windows_in(999_990..).last().unwrap().start, 999_998);
        }
    }
}

/// Every window's start lies at the bottom of a long chain, so descents would take quadratic time.
#[test]
fn auto_does_not_descend_a_deep_grammar_for_each_window() {
    let mut builder = slp::SlpBuilder::new();
    let [a, b, filler] = [0, 1, 2].map(|symbol| builder.terminal(symbol).unwrap());
    let (mut rule, mut start) = (a, Vec::new());
    for _ in 0..200_000 {
        rule = builder.pair(rule, filler).unwrap();
        start.push(builder.pair(rule, b).unwrap());
    }
    let slp = builder.finish(start).unwrap();
    let search = Search::new(&slp, &Pattern::new([0_u32, 1]).unwrap());
    assert_eq!(search.engine(Task::List), Engine::Tables);
    assert_eq!(search.windows().map(Window::span).max(), Some(200_002));

    let short = Pattern::new([0_u32, 1]).unwrap().max_span(4);
    assert_eq!(Search::with_engine(&slp, &short, Engine::Packed).unwrap().count(), 2);
}

#[test]
fn the_longest_pattern_runs_on_every_engine_but_packed() {
    let slp = doubled(&[0, 1, 2], 13);
    let pattern = Pattern::new([0_u32, 2].into_iter().cycle().take(Pattern::MAX_STEPS)).unwrap();
    for search in searches(&slp, &pattern) {
        assert_eq!(search.windows().collect::<Vec<_>>(), [Window { start: 0, end: slp.len() }]);
    }
}

/// A successor engine would find each of the windows that the barriers spoil.
#[test]
fn auto_does_not_search_where_barriers_spoil_every_window() {
    let powers = doubled(&[0, 1, 2, 3], 58);
    let mut start = vec![slp::RuleId::new(3); 2000];
    start.extend(powers.start());
    let slp =
        slp::Slp::from_parts(powers.terminals().to_vec(), powers.pairs().to_vec(), start).unwrap();
    let pattern = Pattern::new([0_u32, 2]).unwrap().without(1_u32);
    let index = subseq_match::Index::new(&slp).unwrap();
    for pattern in
        [pattern.clone().max_span(9), pattern.clone().disjoint(true), pattern.without(0_u32)]
    {
        for search in [Search::new(&slp, &pattern), index.search(&pattern).unwrap()] {
            assert_eq!((search.windows().next(), search.count()), (None, 0));
        }
    }
}

#[test]
fn auto_does_not_scan_where_matchers_move_without_finishing() {
    let pattern = Pattern::new(std::iter::repeat_n(0_u32, 4095).chain([1])).unwrap();
    assert_ne!(Search::new(&doubled(&[0], 17), &pattern).engine(Task::List), Engine::Scan);
}

/// Each rule of the chain needs an entry in the cache, though there is only one window in it.
#[test]
fn a_chain_longer_than_the_cache_is_walked_once() {
    let mut text = vec![2; 1_100_000];
    text[..2].copy_from_slice(&[0, 1]);
    let chain = chain(&text, Lean::Left);
    let start = (3..chain.rule_count() as u32).map(slp::RuleId::new).collect();
    let slp =
        slp::Slp::from_parts(chain.terminals().to_vec(), chain.pairs().to_vec(), start).unwrap();
    let search = Search::new(&slp, &Pattern::new([0_u32, 1]).unwrap());
    assert_eq!(search.windows().map(Window::span).sum::<u64>(), 2 * 1_099_999);
}
