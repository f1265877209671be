//! Seeded forests and colours, and the plain walk that every index is held to.

use std::iter::successors;

use quickcheck::{Gen, QuickCheck, Testable};
use tree_color::*;

pub(crate) type Parents = Vec<Option<NodeId>>;

/// Checks `property` on the same cases in every run.
pub(crate) fn check(cases: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(cases).quickcheck(property);
}

pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * u64::from(bound)) >> 32) as u32
    }
}

/// A name, and the parent of each node after the first, among the earlier ones.
pub(crate) type Shape = (&'static str, fn(u32, &mut Random) -> Option<u32>);

pub(crate) const SHAPES: [Shape; 14] = [
    ("path", |v, _| Some(v - 1)),
    ("star", |_, _| Some(0)),
    ("singles", |_, _| None),
    ("caterpillar", |v, _| Some((v - 1) / 2 * 2)),
    ("bristly caterpillar", |v, _| Some((v - 1) / 41 * 41)),
    ("binary", |v, _| Some((v - 1) / 2)),
    ("ternary", |v, _| Some((v - 1) / 3)),
    ("random", |v, random| Some(random.below(v))),
    ("deep", |v, random| Some(v - 1 - random.below(v.min(8)))),
    ("forest", |v, random| (random.below(90) != 0).then(|| v - 1 - random.below(v.min(30)))),
    ("spider", |v, _| Some(if v % 33 == 1 { 0 } else { v - 1 })),
    ("binary of paths", |v, _| Some(if v % 33 == 0 { (v / 33 - 1) / 2 * 33 } else { v - 1 })),
    ("binary of long paths", |v, _| {
        Some(if v % 150 == 0 { (v / 150 - 1) / 2 * 150 + 149 } else { v - 1 })
    }),
    ("branching paths", |v, random| {
        Some(if random.below(60) == 0 { random.below(v) } else { v - 1 })
    }),
];

/// A forest of this shape, with its nodes renumbered at random.
pub(crate) fn grow((_, parent): Shape, count: u32, random: &mut Random) -> Parents {
    let mut names: Vec<_> = (0..count).collect();
    for v in 1..count {
        names.swap(v as usize, random.below(v + 1) as usize);
    }
    let mut parents = vec![None; count as usize];
    for v in 1..count {
        parents[names[v as usize] as usize] = parent(v, random).map(|p| names[p as usize]);
    }
    parents
}

/// Colours from full to very rare, with rubbish in the padding.
pub(crate) fn paint(nodes: usize, count: usize, random: &mut Random) -> BitMatrix {
    let words = vec![!0; nodes * count.div_ceil(64)];
    let mut colors = BitMatrix::from_words(nodes, count, words).unwrap();
    for node in 0..nodes {
        for color in 0..count {
            let rarity = [8, 100, 2, 400, 30, 1, 2000, u32::MAX][color % 8];
            colors.set(node, color, random.below(rarity) == 0);
        }
    }
    colors
}

pub(crate) fn forest(parents: &[Option<NodeId>]) -> Forest {
    Forest::from_parents(parents.iter().copied()).unwrap()
}

pub(crate) fn path(count: u32) -> Forest {
    Forest::from_parents((0..count).map(|v| v.checked_sub(1))).unwrap()
}

/// `node` and its ancestors, lowest first.
pub(crate) fn walk(parents: &[Option<NodeId>], node: NodeId) -> Vec<NodeId> {
    successors(Some(node), |&v| parents[v as usize]).collect()
}

pub(crate) type Built = Result<Box<dyn ColoredAncestors>, Error>;
pub(crate) type Solution = (&'static str, fn(&Forest, &BitMatrix) -> Built);

fn build<I: ColoredAncestors + 'static>(forest: &Forest, colors: &BitMatrix) -> Built {
    Ok(Box::new(I::new(forest, colors)?))
}

pub(crate) const SOLUTIONS: [Solution; 7] = [
    ("FullTable", build::<FullTable>),
    ("PathSummaries", build::<PathSummaries>),
    ("TransposedMatrix", build::<TransposedMatrix>),
    ("ClusteredLog", build::<ClusteredLog>),
    ("ClusteredConst", build::<ClusteredConst>),
    ("Adaptive", build::<Adaptive>),
    ("Dynamic", build::<Dynamic>),
];

/// The five whose size follows the matrix.
pub(crate) const PAPERS: &[Solution] = SOLUTIONS.split_at(5).0;

/// Calls `visit` on every forest of `count` nodes in which parents come before their children.
/// That includes every shape.
pub(crate) fn for_each_small_forest(count: u32, mut visit: impl FnMut(&Parents)) {
    for mut code in 0..(1..=count).product::<u32>() {
        let mut parents = Vec::new();
        for v in 0..count {
            parents.push((code % (v + 1)).checked_sub(1));
            code /= v + 1;
        }
        visit(&parents);
    }
}

/// The same forest, numbered in a pre-order that takes children in their old order.
pub(crate) fn in_preorder(parents: &Parents) -> Parents {
    let mut children = vec![vec![]; parents.len() + 1];
    for (node, parent) in parents.iter().enumerate() {
        children[parent.map_or(parents.len(), |parent| parent as usize)].push(node);
    }
    let mut stack: Vec<_> = children[parents.len()].iter().map(|&root| (root, None)).collect();
    let mut renumbered = Parents::new();
    while let Some((node, parent)) = stack.pop() {
        stack.extend(children[node].iter().map(|&child| (child, Some(renumbered.len() as NodeId))));
        renumbered.push(parent);
    }
    renumbered
}

pub(crate) type Pairs = std::collections::BTreeSet<(NodeId, Color)>;

/// Checks every query from `node` on `color`, with some tops that are above it and some that are not.
pub(crate) fn assert_queries(
    index: &impl ColoredAncestors,
    (parents, pairs): (&Parents, &Pairs),
    (node, color): (NodeId, Color),
    random: &mut Random,
) {
    let way = walk(parents, node);
    let has = |&v: &NodeId| pairs.contains(&(v, color));
    assert_eq!(index.first_color(node, color), way.iter().copied().find(has));
    assert_eq!(index.strict_first_color(node, color), way[1..].iter().copied().find(has));
    let ancestors =
        [0, random.below(way.len() as u32) as usize, way.len() - 1].map(|rise| way[rise]);
    for top in ancestors.into_iter().chain([random.below(parents.len() as u32)]) {
        let rise = way.iter().position(|&v| v == top);
        let last = rise.and_then(|rise| way[..=rise].iter().copied().rfind(has));
        assert_eq!(index.last_color(top, node, color), last, "{top}, {node}, {color}");
    }
}
