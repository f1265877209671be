use slp::{Error, Pair, RuleId, Slp, SlpBuilder};
use slp_testing::{Sample, check, doubled};

fn parts(pairs: &[(u32, u32)], start: &[u32]) -> Result<Slp, Error> {
    let pairs = pairs.iter().map(|&(l, r)| Pair::new(RuleId::new(l), RuleId::new(r))).collect();
    Slp::from_parts(vec![10, 11], pairs, start.iter().map(|&rule| RuleId::new(rule)).collect())
}

#[test]
fn undefined_rules_are_named() {
    let dangling = |rules| Err(Error::Dangling { rule: RuleId::new(7), rules });
    assert_eq!(parts(&[(0, 7)], &[2]), dangling(3));
    assert_eq!(parts(&[(0, 1)], &[2, 7]), dangling(3));
    assert_eq!(parts(&[(0, 3), (0, 1)], &[7]), dangling(4));

    let mut builder = SlpBuilder::new();
    let a = builder.terminal(0).unwrap();
    assert_eq!(builder.pair(a, RuleId::new(7)).err(), dangling(1).err());
    assert_eq!(builder.finish([RuleId::new(7)]), dangling(1));
}

#[test]
fn cycles_are_named_even_when_unused_or_long() {
    let cycle = Err(Error::Cycle { rule: RuleId::new(2) });
    assert_eq!(parts(&[(2, 0)], &[2]), cycle);
    assert_eq!(parts(&[(0, 3), (2, 1)], &[0]), cycle);
    let ring: Vec<_> = (0..1_000_000).map(|i| (0, 2 + (i + 1) % 1_000_000)).collect();
    assert_eq!(parts(&ring, &[2]), cycle);
}

#[test]
fn pairs_may_come_in_any_order() {
    fn property(Sample { slp, text }: Sample) {
        let (first, end) = (slp.terminals().len() as u32, slp.rule_count() as u32);
        let flip =
            |r: RuleId| if r.get() < first { r } else { RuleId::new(first + end - 1 - r.get()) };
        let pairs = slp.pairs().iter().rev().map(|p| Pair::new(flip(p.left), flip(p.right)));
        let start = slp.start().iter().copied().map(flip).collect();
        let sorted = Slp::from_parts(slp.terminals().to_vec(), pairs.collect(), start).unwrap();
        assert!(sorted.symbols(..).eq(text));
    }
    check(300, property as fn(_));
}

#[test]
fn the_limit_on_length_is_exact() {
    let powers = doubled(&[0], 62);
    let with = |pairs: Vec<Pair>, start: Vec<RuleId>| Slp::from_parts(vec![0], pairs, start);
    let mut all: Vec<_> = (0..63).map(RuleId::new).collect();
    assert_eq!(with(powers.pairs().to_vec(), all.clone()).unwrap().len(), Slp::MAX_LEN);
    all.push(RuleId::new(0));
    assert_eq!(with(powers.pairs().to_vec(), all), Err(Error::TooLong));

    let mut builder = SlpBuilder::new();
    let first = builder.terminal(0);
    assert_eq!((0..63).fold(first, |r, _| r.and_then(|r| builder.pair(r, r))), Err(Error::TooLong));
}

#[test]
fn the_builder_drops_what_is_unused() {
    let mut builder = SlpBuilder::new();
    let [a, b] = [5, 6].map(|symbol| builder.terminal(symbol).unwrap());
    builder.pair(a, b).unwrap();
    let bb = builder.pair(b, b).unwrap();
    let slp = builder.finish([bb]).unwrap();
    assert_eq!((slp.terminals(), slp.size()), (&[6][..], 2));

    let empty = SlpBuilder::new().finish([]).unwrap();
    assert_eq!((empty.len(), empty.size(), empty.height(), empty.get(0)), (0, 0, 0, None));
}
