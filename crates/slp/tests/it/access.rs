use slp::{AccessIndex, HeavyForest, Occurrence, Rule, Slp};
use slp_testing::{Lean, Sample, chain, check, doubled};

fn expand(slp: &Slp, range: std::ops::Range<u64>) -> Vec<u32> {
    let (mut chunks, mut symbols) = (slp.chunks(range, |symbol| symbol), Vec::new());
    while let Some(chunk) = chunks.next_chunk() {
        assert!(!chunk.is_empty());
        symbols.extend_from_slice(chunk);
    }
    symbols
}

#[test]
fn every_way_of_access_agrees_with_the_string() {
    fn property(Sample { slp, text }: Sample) {
        let (forest, index) = (HeavyForest::new(&slp), AccessIndex::new(&slp).unwrap());
        assert_eq!(slp.len(), text.len() as u64);
        for (symbol, &frequency) in slp.terminals().iter().zip(slp.frequencies()) {
            assert_eq!(frequency, text.iter().filter(|&other| other == symbol).count() as u64);
        }
        for position in (0..slp.len() + 2).chain([u64::MAX]) {
            let got = [slp.get(position), forest.get(position), index.get(position)];
            assert_eq!(got, [text.get(position as usize).copied(); 3]);
        }
    }
    check(500, property as fn(_));
}

#[test]
fn any_range_expands_in_both_directions() {
    fn property(Sample { slp, text }: Sample, from: u16, len: u16, turns: u64) {
        let from = usize::from(from) % (text.len() + 2);
        let to = from + usize::from(len) % (text.len() + 2);
        let part = &text[from.min(text.len())..to.min(text.len())];
        let range = from as u64..to as u64;
        assert_eq!(expand(&slp, range.clone()), part);
        assert_eq!(expand(slp.binary(), range.clone()), part);
        assert!(slp.symbols(range.clone()).rev().eq(part.iter().rev().copied()));

        let (mut ours, mut plain) = (slp.symbols(range), part.iter().copied());
        for turn in 0..part.len() + 1 {
            match turns >> (2 * (turn % 32)) & 3 {
                0 => assert_eq!(ours.nth_back(turn % 3 * 32), plain.nth_back(turn % 3 * 32)),
                1 => assert_eq!(ours.nth(turn % 5 * 21), plain.nth(turn % 5 * 21)),
                _ => assert_eq!(ours.next(), plain.next()),
            }
        }
    }
    check(1000, property as fn(_, _, _, _));
}

#[test]
fn expansion_runs_on_across_chunks() {
    let slp = doubled(&[1, 2, 3], 17);
    let expected: Vec<u32> = (5..300_001).map(|i| i % 3 + 1).collect();
    assert_eq!(expand(&slp, 5..300_001), expected);

    let mut chunks = slp.chunks(5..300_001, |symbol| symbol);
    chunks.next_chunk();
    chunks.seek(299_999);
    assert_eq!(chunks.next_chunk(), Some(&[3, 1][..]));
    chunks.seek(u64::MAX);
    assert_eq!(chunks.next_chunk(), None);
}

#[test]
fn a_trace_is_the_plain_descent_cut_at_its_light_edges() {
    fn property(Sample { slp, .. }: Sample) {
        let forest = HeavyForest::new(&slp);
        let binary = slp.binary();
        for position in 0..slp.len() {
            let (mut rule, mut start) = (binary.start()[0], 0);
            let mut expected = vec![(rule, rule, None, 0)];
            while let Rule::Pair(pair) = binary.rule(rule) {
                let (left_len, right_len) =
                    (binary.rule_len(pair.left), binary.rule_len(pair.right));
                let goes_left = position - start < left_len;
                let above = rule;
                (rule, start) =
                    if goes_left { (pair.left, start) } else { (pair.right, start + left_len) };
                if goes_left == (left_len >= right_len) {
                    let visit = expected.last_mut().unwrap();
                    (visit.1, visit.2) = (rule, Some(above));
                } else {
                    expected.push((rule, rule, None, start));
                }
            }
            let mut visits = Vec::new();
            forest.trace(position, |v| visits.push((v.entry, v.exit, v.before_exit, v.start)));
            assert_eq!(visits, expected);
            assert!(visits.len() as u32 <= 1 + slp.len().ilog2());
            assert_eq!(forest.root(visits.last().unwrap().0), rule);
        }
    }
    check(300, property as fn(_));
}

#[test]
fn a_grammar_of_height_a_million_needs_no_stack() {
    let text: Vec<u32> = (0..=1_000_000).map(|i| i % 7).collect();
    for lean in [Lean::Left, Lean::Right] {
        let slp = chain(&text, lean);
        assert_eq!(slp.height(), 1_000_000);
        assert!(slp.symbols(..).rev().eq(text.iter().rev().copied()));
        assert_eq!(expand(&slp, 0..u64::MAX), text);
        let (forest, index) = (HeavyForest::new(&slp), AccessIndex::new(&slp).unwrap());
        for position in (0..=1_000_000).step_by(1000) {
            assert_eq!([forest.get(position), index.get(position)], [Some(position as u32 % 7); 2]);
        }
    }
}

#[test]
fn the_longest_strings_are_read_to_their_end() {
    let slp = doubled(&[0, 1, 2, 3, 4, 5, 6], 60);
    assert_eq!(AccessIndex::new(&doubled(&[255, 256], 9)).unwrap().get(777), Some(256));
    assert_eq!(slp.covering(9), Some(Occurrence { rule: slp.start()[0], start: 0 }));
    assert_eq!(slp.covering(slp.len()), None);
    let (forest, index) = (HeavyForest::new(&slp), AccessIndex::new(&slp).unwrap());
    for position in [0, 1 << 32, 1 << 62, slp.len() - 1] {
        let got = [slp.get(position), forest.get(position), index.get(position)];
        assert_eq!(got, [Some((position % 7) as u32); 3]);
    }
    assert_eq!((slp.symbols(..).last(), slp.symbols(1..).count() as u64), (Some(6), slp.len() - 1));
    assert_eq!(expand(&slp, slp.len() - 2..u64::MAX), [5, 6]);
}
