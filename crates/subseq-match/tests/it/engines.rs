//! Every query on every engine, against brute force.

use slp_testing::{Sample, check};
use subseq_match::{Index, Options, Pattern, Scanner, Search, SymbolSet};

use crate::oracle::{Query, engines, searches};

#[test]
fn windows_counts_and_ranks_agree() {
    fn property(Sample { slp, text }: Sample, query: Query, k: u16) {
        let overlapping = query.overlapping(&text);
        let expected = query.select(&overlapping, 0, u64::MAX);
        let shortest = overlapping.iter().copied().min_by_key(|window| window.span());
        let k = usize::from(k) % (expected.len() + 1);
        for search in searches(&slp, &query.pattern()) {
            assert_eq!(search.exists(), !expected.is_empty(), "{search:?}");
            assert_eq!(search.count(), expected.len() as u64, "{search:?}");
            assert_eq!(search.windows().collect::<Vec<_>>(), expected, "{search:?}");
            assert_eq!(search.nth(k as u64), expected.get(k).copied(), "{search:?}");
            assert_eq!(search.nth(u64::MAX), None);
            assert_eq!(search.shortest(), shortest, "{search:?}");
            if let Some(&window) = expected.get(k) {
                assert_eq!(search.steps(window), query.greedy(&text, window.start));
                let to_the_end = subseq_match::Window { end: u64::MAX, ..window };
                assert_eq!(search.steps(to_the_end), search.steps(window));
            }
        }

        let mut scanner = Scanner::new(&query.pattern());
        let (first, rest) = text.split_at(k.min(text.len()));
        let mut found: Vec<_> = first.iter().filter_map(|&symbol| scanner.push(symbol)).collect();
        scanner.feed(rest, |window| found.push(window));
        assert_eq!(found, expected);
    }
    check(1500, property as fn(_, _, _));
}

#[test]
fn ranges_skips_and_seeks_agree_in_any_order() {
    fn property(Sample { slp, text }: Sample, query: Query, cuts: (u16, u16), moves: Vec<u8>) {
        let overlapping = query.overlapping(&text);
        let start = u64::from(cuts.0) % (slp.len() / 2 + 1);
        let end = slp.len() + 1 - u64::from(cuts.1) % (slp.len() / 2 + 2);
        for search in searches(&slp, &query.pattern()) {
            let mut rest = query.select(&overlapping, start, end);
            assert_eq!(search.windows_in(start..end).count(), rest.len(), "{search:?}");

            let (mut windows, mut from) = (search.windows_in(start..end), start);
            for &step in &moves {
                let amount = usize::from(step / 3);
                let taken = amount.min(rest.len());
                match step % 3 {
                    0 => assert!(windows.by_ref().take(amount).eq(rest[..taken].iter().copied())),
                    1 => assert_eq!(windows.skip_windows(amount as u64), taken as u64),
                    _ => windows.seek((from + amount as u64).saturating_sub(9)),
                }
                from = match rest[..taken].last() {
                    _ if step % 3 == 2 => from + (amount as u64).saturating_sub(9),
                    Some(last) if query.disjoint => last.end,
                    Some(last) => last.start + 1,
                    None => from,
                };
                rest = query.select(&overlapping, from, end);
            }
            assert_eq!(windows.collect::<Vec<_>>(), rest, "{search:?}");
        }
    }
    check(800, property as fn(_, _, _, _));
}

#[test]
fn the_longest_prefix_agrees() {
    fn property(Sample { slp, text }: Sample, query: Query) {
        let occurs = |k: usize| {
            k == 0
                || !Query { steps: query.steps[..k].to_vec(), ..query }
                    .overlapping(&text)
                    .is_empty()
        };
        let lengths: Vec<_> =
            searches(&slp, &query.pattern()).iter().map(Search::longest_prefix).collect();
        let k = lengths[0];
        assert!(lengths.iter().all(|&other| other == k), "{lengths:?}");
        assert!(occurs(k) && (k == query.steps.len() || !occurs(k + 1)));
    }
    check(300, property as fn(_, _));
}

#[test]
fn a_shared_index_agrees() {
    fn property(Sample { slp, text }: Sample, mut queries: Vec<Query>) {
        queries.retain(|query| query.steps.len() <= 64);
        queries.truncate(4);
        let patterns: Vec<_> = queries.iter().map(Query::pattern).collect();
        let expected: Vec<_> = queries
            .iter()
            .map(|query| query.select(&query.overlapping(&text), 0, u64::MAX))
            .collect();
        for engine in engines(&Pattern::new([0_u8]).unwrap()) {
            let index = Index::with_options(&slp, Options::new().engine(engine)).unwrap();
            let list = |search: &Search<'_>| search.windows().collect::<Vec<_>>();
            assert_eq!(index.batch(&patterns, list).unwrap(), expected, "{engine}");
            let counts = index.batch(&patterns, |search| search.count() as usize).unwrap();
            assert!(counts.into_iter().eq(expected.iter().map(Vec::len)), "{engine}");
        }
    }
    check(150, property as fn(_, _));
}

#[test]
fn threads_share_an_index_and_a_search() {
    let slp = slp_testing::doubled(&[0, 1, 2], 10);
    let index = Index::new(&slp).unwrap();
    let search = index.search(&Pattern::new([0_u32, 2]).unwrap()).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            let windows = search.windows();
            scope.spawn(move || assert_eq!(windows.last().unwrap().range(), 3069..3072));
            scope.spawn(|| assert_eq!(search.count(), 1024));
        }
    });
}

#[test]
fn symbols_use_all_32_bits_and_many_classes() {
    let symbols: Vec<u32> = (0..600).map(|i| u32::MAX - 7_000_000 * (599 - i)).collect();
    let slp: slp::Slp = symbols.iter().chain(&symbols).copied().collect();
    let mut steps: Vec<SymbolSet> = symbols[1..].iter().map(|&symbol| symbol.into()).collect();
    steps.push((0..=u32::MAX).into());
    for search in searches(&slp, &Pattern::new(steps).unwrap()) {
        assert_eq!(
            search.windows().map(|window| window.range()).collect::<Vec<_>>(),
            vec![1..601; 1]
        );
    }
}

#[test]
fn a_set_is_the_union_of_its_ranges() {
    fn property(ranges: Vec<(u8, u8)>) {
        let set: SymbolSet = ranges.iter().take(5).map(|&(first, last)| first..=last).collect();
        let members: Vec<u8> =
            (0..=255).filter(|b| ranges.iter().take(5).any(|r| (r.0..=r.1).contains(b))).collect();
        assert!((0..=255_u8).filter(|&byte| set.contains(byte.into())).eq(members.iter().copied()));
        assert_eq!(set, members.into_iter().collect());
    }
    check(200, property as fn(_));
}
