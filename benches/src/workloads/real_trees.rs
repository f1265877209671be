//! Three real coloured trees with their queries, and seeded stand-ins of the same kinds.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use tree_color::{BitMatrix, Color, FirstQuery, Forest, NodeId};

use super::texts::Text;
use crate::random::Random;
use crate::rivals::hash_walk::HashWalk;
use crate::settings::Settings;

/// Which tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A library's scopes, coloured by the names that they bind, and asked in source order.
    Scopes,
    /// The elements of web pages, coloured by tag and class, and asked as by `closest`.
    Pages,
    /// The tree of life, coloured by rank, and asked for a main rank above any node.
    Taxonomy,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Kind; 3] = [Kind::Scopes, Kind::Pages, Kind::Taxonomy];

    fn name(self) -> &'static str {
        match self {
            Kind::Scopes => "scopes",
            Kind::Pages => "pages",
            Kind::Taxonomy => "taxonomy",
        }
    }
}

/// A forest, its colours as pairs, and queries with their answers.
#[derive(Debug)]
pub struct RealTree {
    /// Its name in reports; that of a stand-in says so.
    pub name: String,
    /// The nodes keep the numbers of their source.
    pub forest: Forest,
    /// One more than the greatest colour.
    pub color_count: usize,
    /// By node, and none twice.
    pub pairs: Vec<(NodeId, Color)>,
    /// What a program would ask.
    pub queries: Vec<FirstQuery>,
    /// The right answer to each query.
    pub answers: Vec<Option<NodeId>>,
}

/// A tree before it is laid out.
#[derive(Default)]
struct Draft {
    parents: Vec<Option<NodeId>>,
    pairs: Vec<(NodeId, Color)>,
    queries: Vec<FirstQuery>,
}

impl Draft {
    fn add(&mut self, parent: Option<NodeId>, colors: impl IntoIterator<Item = usize>) -> NodeId {
        let node: NodeId = self.parents.len() as NodeId;
        self.parents.push(parent);
        self.pairs.extend(colors.into_iter().map(|color| (node, color as Color)));
        node
    }

    fn ask(&mut self, node: NodeId, color: usize) {
        self.queries.push(FirstQuery { node, color: color as Color });
    }

    /// Lays it out, and answers its queries by a walk.
    fn finish(self, name: String) -> Result<RealTree> {
        let Draft { parents, mut pairs, queries } = self;
        let forest = Forest::from_parents(parents)?;
        pairs.sort_unstable();
        pairs.dedup();
        ensure!(!pairs.is_empty() && !queries.is_empty(), "{name} has no colours or no queries");
        let is_known = |query: &FirstQuery| (query.node as usize) < forest.node_count();
        ensure!(queries.iter().all(is_known), "a query on {name} is for a node that it lacks");
        let colors = pairs.iter().map(|pair| pair.1).chain(queries.iter().map(|query| query.color));
        let color_count: usize = colors.max().map_or(0, |color| color as usize + 1);
        let walk = HashWalk::new(&forest, &pairs);
        let answers =
            queries.iter().map(|query| walk.first_color(query.node, query.color)).collect();
        Ok(RealTree { name, forest, color_count, pairs, queries, answers })
    }
}

impl RealTree {
    /// The real tree if the data directory has it, or else a stand-in.
    ///
    /// # Errors
    /// If the real files cannot be read, or hold an answer that a walk does not give.
    pub fn load(settings: &Settings, kind: Kind) -> Result<RealTree> {
        let file =
            |ending: &str| settings.real_file(&format!("trees/{}.{ending}.zst", kind.name()));
        match (file("tree"), file("queries")) {
            (Some(tree), Some(queries)) => RealTree::read(kind, &tree, &queries),
            _ => RealTree::generate(
                kind,
                if settings.is_brief() { 3 } else { settings.size(50, 1, 1) },
            ),
        }
    }

    fn read(kind: Kind, tree: &Path, queries: &Path) -> Result<RealTree> {
        let mut draft = Draft::default();
        for_each_line(tree, |numbers| {
            let (&parent, colors) = numbers.split_first()?;
            let colors = colors.iter().map(|color| color.map(|color| color as usize));
            draft.add(parent, colors.collect::<Option<Vec<usize>>>()?);
            Some(())
        })?;
        let mut answers: Vec<Option<NodeId>> = Vec::new();
        for_each_line(queries, |numbers| {
            let &[Some(node), Some(color), answer] = numbers else { return None };
            draft.ask(node, color as usize);
            answers.push(answer);
            Some(())
        })?;
        let real: RealTree = draft.finish(kind.name().to_owned())?;
        ensure!(real.answers == answers, "a walk disagrees with {}", queries.display());
        Ok(real)
    }

    /// A stand-in with about 1/`divisor` of the real tree's nodes and queries.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn generate(kind: Kind, divisor: usize) -> Result<RealTree> {
        let (random, queries) = (&mut Random::new(6), 200_000 / divisor);
        let draft: Draft = match kind {
            Kind::Scopes => scopes(78_000 / divisor, queries, random),
            Kind::Pages => pages(1_800_000 / divisor, queries, random),
            Kind::Taxonomy => taxonomy(2_600_000 / divisor, queries, random),
        };
        draft.finish(format!("generated {}", kind.name()))
    }

    /// The colours as a matrix, which for the scopes is 645 MB.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn matrix(&self) -> Result<BitMatrix> {
        let mut matrix = BitMatrix::new(self.forest.node_count(), self.color_count)?;
        for &(node, color) in &self.pairs {
            matrix.set(node as usize, color as usize, true);
        }
        Ok(matrix)
    }
}

/// Gives `take` the numbers on each line, with −1 as `None`. It returns `None` to refuse them.
fn for_each_line(path: &Path, mut take: impl FnMut(&[Option<u32>]) -> Option<()>) -> Result<()> {
    let bytes: Vec<u8> = Text::read(path)?.bytes;
    let number = |word: &str| if word == "-1" { Some(None) } else { word.parse().ok().map(Some) };
    for (line, text) in (1..).zip(String::from_utf8_lossy(&bytes).lines()) {
        let numbers: Option<Vec<Option<u32>>> = text.split_whitespace().map(number).collect();
        numbers.and_then(|numbers| take(&numbers)).with_context(|| {
            format!(
                "{}, line {line}: not the numbers that docs/benchmarks.md describes",
                path.display()
            )
        })?;
    }
    Ok(())
}

/// A number in `0..bound`, of which each doubling is as likely as the last, as with Zipf's law.
fn skewed(random: &mut Random, bound: usize) -> usize {
    let share: f64 = (random.word() >> 11) as f64 / 2f64.powi(53);
    (((bound + 1) as f64).powf(share) as usize - 1).min(bound - 1)
}

/// Built-in names, then modules of classes of functions. Names are common or a module's own.
fn scopes(nodes: usize, queries: usize, random: &mut Random) -> Draft {
    const BUILT_IN: usize = 150;
    const SELF: usize = BUILT_IN;

    let mut draft = Draft::default();
    let root: NodeId = draft.add(None, 0..BUILT_IN);
    let (common, mut unused) = (nodes / 20, SELF + 1 + nodes / 20);
    while draft.parents.len() < nodes {
        let mut names = |count: usize, random: &mut Random| -> Vec<usize> {
            let mut name = || match random.below(7) {
                0 | 1 => {
                    unused += 1;
                    unused
                }
                2 => unused - skewed(random, 60),
                _ => SELF + 1 + skewed(random, common),
            };
            (0..count).map(|_| name()).collect()
        };
        let globals: Vec<usize> = names(5 + skewed(random, 80), random);
        let module: NodeId = draft.add(Some(root), globals.iter().copied());
        for _ in 0..=skewed(random, 25) {
            let methods: usize = 1 + skewed(random, 25);
            let class: NodeId = draft.add(Some(module), names(methods, random));
            let mut parent: NodeId = class;
            for _ in 0..methods {
                let mut locals: Vec<usize> = names(skewed(random, 6), random);
                locals.push(SELF);
                let function: NodeId = draft.add(Some(parent), locals.iter().copied());
                parent = if random.below(8) == 0 { function } else { class };
                for _ in 0..random.below(2 * queries / nodes + 1) {
                    let name: usize = match random.below(9) {
                        0 => skewed(random, BUILT_IN),
                        1 | 2 => *random.pick(&globals),
                        _ => *random.pick(&locals),
                    };
                    draft.ask(function, name);
                }
            }
        }
    }
    draft
}

/// Documents in their own order, up to 14 elements deep, with tags that follow the depth.
fn pages(nodes: usize, queries: usize, random: &mut Random) -> Draft {
    let mut draft = Draft::default();
    let (mut open, mut enclosing): (Vec<NodeId>, Vec<usize>) = Default::default();
    while draft.parents.len() < nodes {
        let closed: usize = match open.len() {
            _ if random.below(730) == 0 => open.len(),
            ..6 => 0,
            6..14 => *random.pick(&[0, 0, 0, 1, 1, 1, 2, 3]),
            _ => 1 + random.below(3),
        };
        open.truncate(open.len() - closed);
        let tag: usize = (open.len() + skewed(random, 12)) % 40;
        let classes =
            (0..random.below(3)).map(|_| 40 + (tag + skewed(random, 60).pow(2) / 30) % 133);
        let colors: Vec<usize> = classes.chain([tag]).collect();
        enclosing.extend(colors.first().filter(|_| open.len() < 10));
        open.push(draft.add(open.last().copied(), colors));
    }
    for _ in 0..queries {
        draft.ask(random.below(nodes) as NodeId, *random.pick(&enclosing));
    }
    draft
}

/// Ranks that each have several times the nodes of the one above, numbered in no useful order.
fn taxonomy(nodes: usize, queries: usize, random: &mut Random) -> Draft {
    /// The nodes of each main rank, in a million. The last takes all that are left.
    const SHARES: [usize; 8] = [2, 5, 120, 220, 750, 4000, 42_000, 1_000_000];

    let mut draft = Draft::default();
    let mut above: Vec<NodeId> = vec![draft.add(None, [SHARES.len()])];
    for (rank, share) in SHARES.into_iter().enumerate() {
        let mut level: Vec<NodeId> = Vec::new();
        while level.len() <= nodes * share / 1_000_000 && draft.parents.len() < nodes {
            let place: usize = if random.below(2) == 0 {
                skewed(random, above.len())
            } else {
                random.below(above.len())
            };
            let mut parent: NodeId = above[place];
            // Minor ranks and unranked clades lie between, and later nodes hang from them too.
            while random.below(if rank < 6 { 2 } else { 12 }) == 0 {
                parent = draft.add(Some(parent), [SHARES.len() + skewed(random, 36)]);
                above[place] = parent;
            }
            level.push(draft.add(Some(parent), [rank]));
        }
        above = level;
    }
    let count: usize = draft.parents.len();
    let mut numbers: Vec<NodeId> = (0..count as NodeId).collect();
    (1..count).for_each(|node| numbers.swap(node, random.below(node + 1)));
    let mut parents: Vec<Option<NodeId>> = vec![None; count];
    for (&number, parent) in numbers.iter().zip(&draft.parents) {
        parents[number as usize] = parent.map(|parent| numbers[parent as usize]);
    }
    draft.parents = parents;
    draft.pairs.iter_mut().for_each(|(node, _)| *node = numbers[*node as usize]);
    for _ in 0..queries {
        draft.ask(random.below(count) as NodeId, random.below(SHARES.len()));
    }
    draft
}
