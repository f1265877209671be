use slp::{Slp, SlpBuilder};
use slp_testing::{Lean, Sample, chain, check};

fn assert_balanced(slp: &Slp) -> Slp {
    let balanced = slp.balanced().unwrap();
    let bound = 4 * (slp.len() + 1).ilog2() + 2;
    assert!(balanced.height() <= bound.min(slp.height()), "height {}", balanced.height());
    assert!(balanced.size() <= 5 * slp.size(), "{} from {}", balanced.size(), slp.size());
    balanced
}

#[test]
fn balancing_keeps_the_string_and_lowers_the_height() {
    fn property(Sample { slp, text }: Sample) {
        assert!(assert_balanced(&slp).symbols(..).eq(text.iter().copied()));
        assert_eq!((slp.binary().height(), slp.binary().size()), (slp.height(), slp.size()));
    }
    check(1000, property as fn(_));
}

#[test]
fn a_chain_of_a_million_rules_is_balanced() {
    let text: Vec<u32> = (0..1_000_000).map(|i| i % 11).collect();
    for lean in [Lean::Left, Lean::Right] {
        assert!(assert_balanced(&chain(&text, lean)).symbols(..).eq(text.iter().copied()));
    }
}

/// Every rule of the chain is used, so every prefix and suffix has to be derived.
#[test]
fn a_chain_that_is_entered_everywhere_stays_linear() {
    let mut builder = SlpBuilder::new();
    let mut rules = vec![builder.terminal(0).unwrap()];
    for step in 1..30_000 {
        let (last, terminal) = (rules[rules.len() - 1], builder.terminal(step % 5).unwrap());
        let (left, right) = if step % 3 == 0 { (last, terminal) } else { (terminal, last) };
        rules.push(builder.pair(left, right).unwrap());
    }
    let slp = builder.finish(rules).unwrap();
    let balanced = assert_balanced(&slp);
    for position in (0..slp.len()).step_by(1_000_003) {
        assert!(balanced.symbols(position..).take(99).eq(slp.symbols(position..).take(99)));
    }
}
