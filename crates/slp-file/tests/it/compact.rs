//! Our own encoding.

use slp::{Pair, RuleId, Slp, Symbol};
use slp_file::{Error, decode, encode};
use slp_testing::{Lean, Sample, chain, check, doubled};

use crate::{bytes, pack, text};

/// The example in `docs/grammar-files.md`. Every later version must read it.
const ABRACADABRA: [u8; 12] = *b"\x01\x94\x50\xa0\x28\x09\xef\x20\x2c\x7f\x61\x07";

fn round_trip(slp: &Slp) -> Slp {
    let encoded = encode(slp);
    let decoded = decode(&encoded).unwrap();
    let shape = |slp: &Slp| (slp.len(), slp.height(), slp.pairs().len(), slp.size());
    assert_eq!(shape(&decoded), shape(slp));
    assert_eq!(encode(&decoded), encoded);
    decoded
}

fn gamma(value: u64) -> [(u64, u32); 2] {
    let width = (value + 1).ilog2();
    [(1 << width, width + 1), (value + 1, width)]
}

/// An encoding of version 1 that goes on with these numbers and then these fields.
fn forge(numbers: &[u64], fields: &[(u64, u32)]) -> Vec<u8> {
    let numbers = numbers.iter().copied().flat_map(gamma);
    pack([(1, 8)].into_iter().chain(numbers).chain(fields.iter().copied()))
}

fn cause(encoded: &[u8]) -> &'static str {
    match decode(encoded) {
        Err(Error::Malformed { cause, .. }) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_documented_example() {
    let pair = |(left, right)| Pair::new(RuleId::new(left), RuleId::new(right));
    let (pairs, start) = ([(0, 1), (4, 0), (5, 6)].map(pair), [7, 2, 0, 3, 7].map(RuleId::new));
    let terminals = b"abcdr".map(Symbol::from);
    let slp = Slp::from_parts(terminals.into(), pairs.into(), start.into()).unwrap();
    assert_eq!(bytes(&slp), b"abracadabra");
    assert_eq!(encode(&slp), ABRACADABRA);
    assert_eq!(decode(&ABRACADABRA), Ok(slp));
}

#[test]
fn any_grammar_over_any_symbols() {
    fn property(Sample { slp, text: plain }: Sample, symbols: (u32, u32, u32, u32)) {
        let rename = |&symbol: &Symbol| <[Symbol; 4]>::from(symbols)[symbol as usize];
        let terminals = slp.terminals().iter().map(rename).collect();
        let slp = Slp::from_parts(terminals, slp.pairs().into(), slp.start().into()).unwrap();
        assert_eq!(text(&round_trip(&slp)), plain.iter().map(rename).collect::<Vec<_>>());
    }
    check(1000, property as fn(_, _));
}

#[test]
fn counts_around_each_width_and_window() {
    for len in (0..140).chain([255, 256, 257, 65_535, 65_536, 65_537]) {
        let flat = Slp::from_iter(0..len);
        // One pair, whose anchor is the longest possible gap.
        let last = RuleId::new(len);
        let far = Slp::from_parts(
            (0..=len).collect(),
            vec![Pair::new(last, last)],
            vec![RuleId::new(len + 1)],
        );
        for slp in [&flat, flat.binary(), &far.unwrap()] {
            assert_eq!(text(&round_trip(slp)), text(slp));
        }
    }
}

#[test]
fn very_deep_and_very_long() {
    let plain: Vec<Symbol> = (0..1_000_000).map(|position| position % 7).collect();
    for lean in [Lean::Left, Lean::Right] {
        assert!(round_trip(&chain(&plain, lean)).symbols(..).eq(plain.iter().copied()));
    }
    assert_eq!(round_trip(&doubled(&[1, 2], 61)).get((1 << 62) - 1), Some(2));
}

#[test]
fn every_cut_and_every_extension_is_an_error() {
    fn property(sample: Sample, extra: u8) {
        let mut encoded = encode(&sample.slp);
        for len in 0..encoded.len() {
            assert!(matches!(decode(&encoded[..len]), Err(Error::Truncated { .. })));
        }
        encoded.push(extra);
        assert_eq!(cause(&encoded), "data follows the start sequence");
    }
    check(100, property as fn(_, _));
}

#[test]
fn a_count_is_checked_against_the_size_of_the_input() {
    let huge = u64::from(u32::MAX) - 1;
    for counts in [[huge, 0, 0], [1, huge, 0], [1, 0, huge]] {
        assert!(matches!(decode(&forge(&counts, &[(!0, 64)])), Err(Error::Truncated { .. })));
    }
}

#[test]
fn a_newer_version_is_named() {
    assert_eq!(decode(&[2, 0xff]), Err(Error::NewerVersion { found: 2, supported: 1 }));
    assert_eq!(cause(&[0, 7]), "there is no version 0");
}

#[test]
fn each_broken_rule_has_its_cause() {
    let late = "a pair names a rule that is not on a lower level";
    assert_eq!(cause(&forge(&[1 << 32, 0, 0], &[])), "a number overflows");
    assert_eq!(cause(&forge(&[2, 0, 0, u32::MAX.into(), 1], &[])), "a symbol overflows");
    assert_eq!(cause(&forge(&[1, 1, 0, 9, 0, 0], &[])), "a level is empty");
    assert!(cause(&forge(&[1, 1, 0, 9, 2], &[])).contains("more pairs than"));
    assert_eq!(cause(&forge(&[1, 1, 0, 9, 1], &[(1, 1), (1, 1), (1, 1)])), late);
    assert_eq!(cause(&forge(&[1, 1, 0, 9, 1], &[(0, 1), (2, 2), (1, 1)])), late);
    assert_eq!(cause(&forge(&[0, 1, 0, 1], &[(0, 1), (1, 1), (1, 1)])), late);
    assert_eq!(cause(&forge(&[0, 0, 0], &[(2, 2)])), "data follows the start sequence");
    let dangling = slp::Error::Dangling { rule: RuleId::new(1), rules: 1 };
    assert_eq!(decode(&forge(&[1, 0, 1, 9], &[(1, 1)])), Err(dangling.into()));
}
