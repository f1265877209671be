//! Random and worst-case grammars for tests. The other crates get this file through `slp-testing`.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use slp::{Pair, RuleId, Slp, SlpBuilder, Symbol};

/// Checks `property` on `cases` inputs, the same ones in every run.
pub fn check(cases: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(64, 2014)).tests(cases).quickcheck(property);
}

/// A number in `0..bound`, with no leaning towards special values.
pub fn below(random: &mut Gen, bound: usize) -> usize {
    let digits: [usize; 16] = std::array::from_fn(|digit| digit);
    (0..6).fold(0, |number, _| 16 * number + random.choose(&digits).unwrap()) % bound
}

/// A grammar of any shape, and its string.
///
/// It is shallow, or a chain that grows to the left, to the right or to both.
/// It may be empty, and may have unused rules and a long start sequence.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The grammar, over the symbols `0..4` or fewer.
    pub slp: Slp,
    /// Its string, worked out without the grammar's help.
    pub text: Vec<Symbol>,
}

impl Arbitrary for Sample {
    fn arbitrary(random: &mut Gen) -> Sample {
        let terminals: Vec<Symbol> = (0..=below(random, 4) as Symbol).rev().collect();
        let max_len: usize = [8, 60, 400, 1500][below(random, 4)];
        let shape: usize = below(random, 5);
        let mut texts: Vec<Vec<Symbol>> = terminals.iter().map(|&symbol| vec![symbol]).collect();
        let mut pairs: Vec<Pair> = Vec::new();
        for _ in 0..below(random, 200) {
            let (newest, any): (usize, usize) = (texts.len() - 1, below(random, texts.len()));
            let early: usize = below(random, 1 + any.min(8));
            let (left, right) = match (shape, below(random, 2)) {
                (0, _) | (2, 0) => (newest, early),
                (1 | 2, _) => (early, newest),
                (3, _) => (any, newest - below(random, texts.len().min(3))),
                _ => (any, below(random, texts.len())),
            };
            if texts[left].len() + texts[right].len() <= max_len {
                texts.push([&texts[left][..], &texts[right][..]].concat());
                pairs.push(Pair::new(RuleId::new(left as u32), RuleId::new(right as u32)));
            }
        }
        let mut start: Vec<usize> =
            Vec::from_iter((below(random, 30) > 0).then(|| texts.len() - 1));
        let more: usize = [0, 0, 3, 50][below(random, 4)].min(3000 / max_len * 2);
        start.extend((0..more).map(|_| below(random, texts.len())));
        let text: Vec<Symbol> = start.iter().flat_map(|&rule| texts[rule].clone()).collect();
        let start: Vec<RuleId> = start.into_iter().map(|rule| RuleId::new(rule as u32)).collect();
        Sample { slp: Slp::from_parts(terminals, pairs, start).unwrap(), text }
    }
}

/// The side on which a chain of rules is deep.
#[derive(Clone, Copy, Debug)]
pub enum Lean {
    /// Each rule is the one before it and a terminal.
    Left,
    /// Each rule is a terminal and the one before it.
    Right,
}

/// A grammar for `text`, which is not empty, of height `text.len() - 1`.
pub fn chain(text: &[Symbol], lean: Lean) -> Slp {
    let mut builder = SlpBuilder::new();
    let rules: Vec<RuleId> = text.iter().map(|&symbol| builder.terminal(symbol).unwrap()).collect();
    let root: Option<RuleId> = match lean {
        Lean::Left => rules.into_iter().reduce(|left, right| builder.pair(left, right).unwrap()),
        Lean::Right => {
            rules.into_iter().rev().reduce(|right, left| builder.pair(left, right).unwrap())
        }
    };
    builder.finish(root).unwrap()
}

/// A grammar for `unit`, which is not empty, repeated 2^`doublings` times.
pub fn doubled(unit: &[Symbol], doublings: u32) -> Slp {
    let slp: Slp = chain(unit, Lean::Left);
    let (mut pairs, mut root): (Vec<Pair>, RuleId) = (slp.pairs().to_vec(), slp.start()[0]);
    for _ in 0..doublings {
        pairs.push(Pair::new(root, root));
        root = RuleId::new((slp.terminals().len() + pairs.len() - 1) as u32);
    }
    Slp::from_parts(slp.terminals().to_vec(), pairs, vec![root]).unwrap()
}
