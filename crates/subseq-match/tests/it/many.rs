//! Stretches of a fixed width, and many patterns at once.

use packed_bits::Features;
use slp::{Pair, RuleId, Slp};
use slp_testing::{Lean, Sample, chain, check, doubled};
use subseq_match::{Engine, Index, Options, Pattern, Search};

use crate::oracle::{Query, searches};

#[test]
fn stretches_agree_with_the_definition() {
    fn property(Sample { slp, text }: Sample, mut query: Query, width: u8) {
        query.steps.truncate(if width < 200 { 4 } else { 70 });
        let (windows, width) =
            (query.overlapping(&text), usize::from(if width < 200 { width % 20 } else { width }));
        let holds = |&start: &usize| {
            let range = start as u64..(start + width) as u64;
            text[start..start + width].iter().all(|symbol| query.barriers >> symbol & 1 == 0)
                && windows
                    .iter()
                    .any(|window| range.start <= window.start && window.end <= range.end)
        };
        let expected = (0..(text.len() + 1).saturating_sub(width)).filter(holds).count() as u64;
        for search in searches(&slp, &query.pattern()) {
            assert_eq!(search.count_stretches(width as u64), expected, "{search:?}");
            assert_eq!(search.count_stretches(u64::MAX), 0);
        }
    }
    check(600, property as fn(_, _, _));
}

#[test]
fn a_string_of_length_two_to_the_sixty_is_counted_at_once() {
    let (slp, len) = (doubled(&[0, 1, 2, 3], 58), 1 << 60);
    let pattern = Pattern::new([0_u32, 1]).unwrap();
    let stretches = |pattern: &Pattern, width| Search::new(&slp, pattern).count_stretches(width);
    assert_eq!(
        [2, 5, len / 2, len].map(|width| stretches(&pattern, width)),
        [len / 4, len - 4, len / 2 + 1, 1]
    );
    assert_eq!([3, 4].map(|width| stretches(&pattern.clone().without(3_u32), width)), [len / 4, 0]);
    assert_eq!(Index::new(&slp).unwrap().counts(&vec![pattern; 20]).unwrap(), [len / 4; 20]);
}

#[test]
fn any_list_of_patterns_gets_the_counts_of_each() {
    fn property(Sample { slp, text }: Sample, queries: Vec<Query>, limit: u16) {
        let expected =
            |query: &Query| query.select(&query.overlapping(&text), 0, u64::MAX).len() as u64;
        let (patterns, expected): (Vec<Pattern>, Vec<u64>) =
            queries.iter().take(12).map(|query| (query.pattern(), expected(query))).unzip();
        let patterns: Vec<Pattern> =
            patterns.iter().cycle().take(17 * expected.len()).cloned().collect();
        let options = Options::new();
        for options in [options, options.memory_limit(limit.into()), options.engine(Engine::Scan)] {
            let index = Index::with_options(&slp, options).unwrap();
            assert_eq!(index.counts(&patterns).unwrap(), expected.repeat(17));
        }
    }
    check(40, property as fn(_, _, _));
}

#[test]
fn a_deep_grammar_and_a_full_tally_lose_no_window() {
    for lean in [Lean::Left, Lean::Right] {
        let slp = chain(&vec![0; 100_000], lean);
        let patterns: Vec<Pattern> =
            (0..160).map(|i| Pattern::new(vec![0_u32; 1 + i % 10]).unwrap()).collect();
        let expected: Vec<u64> = (0..160).map(|i| 100_000 - i % 10).collect();
        assert_eq!(Index::new(&slp).unwrap().counts(&patterns).unwrap(), expected);
    }
}

#[test]
fn a_first_listing_and_the_portable_paths_agree_with_the_definition() {
    fn property(Sample { slp, text }: Sample, query: Query, skip: u8, position: u8) {
        let all = query.overlapping(&text);
        let (expected, pattern) = (query.select(&all, 0, u64::MAX), query.pattern());
        let ask = || {
            for search in searches(&slp, &pattern) {
                let mut windows = search.windows();
                windows.skip_windows(u64::from(skip % 9));
                let rest = windows.fold(Vec::new(), |rest, window| [rest, vec![window]].concat());
                assert_eq!(rest, expected[expected.len().min(usize::from(skip % 9))..]);
                assert_eq!(search.count(), expected.len() as u64);
            }
            for search in searches(&slp, &pattern) {
                let mut windows = search.windows();
                windows.seek(position.into());
                assert!(windows.eq(query.select(&all, position.into(), u64::MAX)));
            }
        };
        if skip < 128 { ask() } else { Features::without(ask) }
    }
    check(400, property as fn(_, _, _, _));
}

#[test]
fn a_long_rule_that_is_never_used_does_no_harm() {
    let pair = |left, right| Pair::new(RuleId::new(left), RuleId::new(right));
    // Rule 2 is `ba`, and rule 34 has 2^33 symbols.
    let pairs = [pair(1, 0)].into_iter().chain((2..34).map(|rule| pair(rule, rule))).collect();
    let slp = Slp::from_parts(vec![0, 1], pairs, vec![RuleId::new(5)]).unwrap();
    for search in searches(&slp, &Pattern::new([0_u32, 1]).unwrap().max_span(3)) {
        assert_eq!((search.count(), search.count_stretches(3)), (7, 14), "{search:?}");
    }
}

#[test]
fn a_first_listing_may_leap_and_seek_at_any_point() {
    fn property(Sample { slp, text }: Sample, query: Query, taken: u8, by: u8, is_seek: bool) {
        let (all, taken) = (query.overlapping(&text), usize::from(taken % 8));
        let mut expected = query.select(&all, 0, u64::MAX);
        let mut rest = expected.split_off(taken.min(expected.len()));
        let position = expected.last().map_or(0, |last| last.end) + u64::from(by % 16);
        match is_seek {
            true => rest = query.select(&all, position, u64::MAX),
            false => drop(rest.drain(..rest.len().min(usize::from(by % 16)))),
        }
        for search in searches(&slp, &query.pattern()) {
            let mut windows = search.windows();
            assert_eq!(Vec::from_iter(windows.by_ref().take(taken)), expected);
            match is_seek {
                true => windows.seek(position),
                false => _ = windows.skip_windows(u64::from(by % 16)),
            }
            assert_eq!(Vec::from_iter(windows), rest, "{search:?}");
        }
    }
    check(600, property as fn(_, _, _, _, _));
}
