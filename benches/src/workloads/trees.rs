//! Seeded forests, colours and queries.

use std::fmt;
use std::hint::black_box;

use anyhow::Result;
use tree_color::{BitMatrix, Color, FirstQuery, Forest, LastQuery, LevelAncestors, NodeId};

use crate::random::Random;
use crate::settings::Settings;

/// How each node chooses its parent among the nodes before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// Any of them, so that the depth is about ln t.
    Random,
    /// One of the last eight, so that the depth is about t/4.5.
    Deep,
    /// The last.
    Path,
    /// A complete binary tree.
    Binary,
    /// The first.
    Star,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Shape; 5] =
        [Shape::Random, Shape::Deep, Shape::Path, Shape::Binary, Shape::Star];

    /// The parent array of a tree of this shape.
    pub fn parents(self, nodes: usize) -> Vec<Option<NodeId>> {
        let mut random = Random::new(1);
        let mut parent = |node: usize| match self {
            Shape::Random => random.below(node),
            Shape::Deep => node - 1 - random.below(node.min(8)),
            Shape::Path => node - 1,
            Shape::Binary => (node - 1) / 2,
            Shape::Star => 0,
        };
        (0..nodes).map(|node| (node > 0).then(|| parent(node) as NodeId)).collect()
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A coloured tree, and queries on it.
#[derive(Debug)]
pub struct Workload {
    /// One tree, in which parents have lower numbers than their children.
    pub forest: Forest,
    /// Each node has each colour independently.
    pub colors: BitMatrix,
    /// Nodes and colours, both uniform.
    pub firsts: Vec<FirstQuery>,
    /// The same, each with a uniform ancestor of its node.
    pub lasts: Vec<LastQuery>,
}

impl Workload {
    /// A tree in which a node has each colour with probability 1/`rarity`.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn new(
        shape: Shape,
        nodes: usize,
        colors: usize,
        rarity: u32,
        queries: usize,
    ) -> Result<Workload> {
        let forest = Forest::from_parents(shape.parents(nodes))?;
        let firsts: Vec<FirstQuery> = first_queries(nodes, colors, queries);
        let lasts: Vec<LastQuery> = last_queries(&forest, &firsts)?;
        Ok(Workload { forest, colors: random_colors(nodes, colors, rarity)?, firsts, lasts })
    }
}

/// The four generated trees of the targets, each with its name: deep or random, dense or sparse.
pub fn standard(settings: &Settings) -> impl Iterator<Item = Result<(String, Workload)>> {
    let log_nodes: u32 = if settings.is_brief() { 19 } else { settings.size(15, 20, 20) };
    let cases =
        [Shape::Deep, Shape::Random].into_iter().flat_map(|shape| [(shape, 8), (shape, 1024)]);
    cases.map(move |(shape, rarity)| {
        let workload = Workload::new(shape, 1 << log_nodes, 256, rarity, 1 << log_nodes)?;
        Ok((format!("{shape} tree of 2^{log_nodes}, density 1/{rarity}"), workload))
    })
}

/// A sum by which to compare answers. It does not make one query wait for another.
#[inline]
pub fn checksum(answers: impl IntoIterator<Item = Option<NodeId>>) -> u64 {
    answers.into_iter().map(|answer| u64::from(answer.unwrap_or(NodeId::MAX))).sum()
}

/// The [`checksum`] of `queries`, in a loop that has the registers to itself.
#[inline(never)]
pub fn ask_each(queries: &[FirstQuery], first: impl Fn(NodeId, Color) -> Option<NodeId>) -> u64 {
    let mut sum: u64 = 0;
    for query in queries {
        sum += checksum([first(query.node, query.color)]);
    }
    sum
}

/// The same, but each query has to wait for the answer before it.
#[inline(never)]
pub fn chase(queries: &[FirstQuery], first: impl Fn(NodeId, Color) -> Option<NodeId>) -> u64 {
    let zero: u32 = black_box(0);
    let (mut sum, mut previous): (u64, u32) = (0, 0);
    for query in queries {
        let answer: Option<NodeId> = first(query.node | previous, query.color | previous);
        previous = answer.unwrap_or(NodeId::MAX) & zero;
        sum += checksum([answer]);
    }
    sum
}

/// A matrix in which each bit is set with probability 1/`rarity`, which is 2 or more.
fn random_colors(nodes: usize, colors: usize, rarity: u32) -> Result<BitMatrix> {
    let mut random = Random::new(2);
    let mut matrix = BitMatrix::new(nodes, colors)?;
    if rarity.is_power_of_two() && rarity <= 64 {
        for node in 0..nodes {
            for (place, word) in matrix.row_mut(node).iter_mut().enumerate() {
                let columns: u64 = !u64::MAX.unbounded_shl((colors - 64 * place).min(64) as u32);
                *word = (0..rarity.ilog2()).fold(columns, |word, _| word & random.word());
            }
        }
        return Ok(matrix);
    }
    // The gaps between set bits are geometric.
    let scale: f64 = (1.0 - 1.0 / f64::from(rarity)).ln().recip();
    let mut gap = || (((random.word() >> 11) as f64 + 1.0) / 2f64.powi(53)).ln() * scale;
    let mut bit: usize = gap() as usize;
    while bit < nodes * colors {
        matrix.set(bit / colors, bit % colors, true);
        bit += 1 + gap() as usize;
    }
    Ok(matrix)
}

fn first_queries(nodes: usize, colors: usize, count: usize) -> Vec<FirstQuery> {
    let mut random = Random::new(3);
    let mut query =
        || FirstQuery { node: random.below(nodes) as NodeId, color: random.below(colors) as Color };
    (0..count).map(|_| query()).collect()
}

/// Each of `firsts`, with a uniform ancestor of its node.
///
/// # Errors
/// If there is too little memory.
pub fn last_queries(forest: &Forest, firsts: &[FirstQuery]) -> Result<Vec<LastQuery>> {
    let mut random = Random::new(4);
    let levels = LevelAncestors::new(forest)?;
    let query = |&FirstQuery { node, color }: &FirstQuery| {
        let depth: u32 = random.below(levels.depth(node) as usize + 1) as u32;
        LastQuery { top: levels.ancestor_at(node, depth).unwrap_or(node), bottom: node, color }
    };
    Ok(firsts.iter().map(query).collect())
}
