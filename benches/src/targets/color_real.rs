//! Coloured ancestors on real trees: space, build and changes.

use std::collections::HashSet;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use tree_color::{Adaptive, ClusteredConst, Color, ColoredAncestors, Dynamic, FirstQuery, NodeId};

use crate::heap;
use crate::random::Random;
use crate::report::{Case, Goal, Row};
use crate::rivals::change_maps::ChangeMaps;
use crate::rivals::euler_tour::EulerTour;
use crate::rivals::hash_walk::{self, HashWalk};
use crate::settings::Settings;
use crate::timing::{race, race_warm, show_bytes, show_time};
use crate::workloads::real_trees::{Kind, RealTree};
use crate::workloads::trees::checksum;

const SPACE: &str = "color-real-space";
const BUILD: &str = "color-real-build";
const UPDATE: &str = "color-update";

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    if ![SPACE, BUILD, UPDATE].iter().any(|id| settings.wants(id)) {
        return Ok(Vec::new());
    }
    let trees: Vec<RealTree> =
        Kind::ALL.into_iter().map(|kind| RealTree::load(settings, kind)).collect::<Result<_>>()?;
    let mut rows: Vec<Row> = Vec::new();
    if settings.wants(SPACE) {
        let (cases, met): (Vec<Case>, Vec<bool>) =
            trees.iter().map(space).collect::<Result<_>>()?;
        let row = Row::new(SPACE, "the Euler tour's bytes", &[Goal::EachAtMost(2.0)], cases);
        rows.push(row.and("≤ ClusteredConst", !met.contains(&false)));
    }
    if settings.wants(BUILD) {
        let (cases, met): (Vec<Case>, Vec<bool>) =
            trees.iter().map(|tree| build(settings, tree)).collect::<Result<_>>()?;
        let row = Row::new(BUILD, "filling a hash set", &[Goal::EachAtMost(3.0)], cases);
        rows.push(row.and("peak ≤ 2× its size", !met.contains(&false)));
    }
    if settings.wants(UPDATE) {
        let cases: Vec<Case> =
            trees.iter().map(|tree| update(settings, tree)).collect::<Result<_>>()?;
        let against: &str = "the faster of BTreeMaps and a walk with a hash set";
        rows.push(Row::new(UPDATE, against, &[Goal::MeanAtLeast(1.5)], cases));
    }
    Ok(rows)
}

fn index<I: ColoredAncestors>(tree: &RealTree) -> Result<I> {
    Ok(I::from_pairs(&tree.forest, tree.color_count, tree.pairs.iter().copied())?)
}

/// The bytes of `index`, once it has answered every query rightly.
fn checked_size(tree: &RealTree, index: &impl ColoredAncestors) -> Result<usize> {
    ensure!(index.first_colors(&tree.queries) == tree.answers, "a wrong answer on {}", tree.name);
    Ok(index.heap_size())
}

/// Also whether it is no larger than `ClusteredConst`.
fn space(tree: &RealTree) -> Result<(Case, bool)> {
    let ours: usize = checked_size(tree, &index::<Adaptive>(tree)?)?;
    let cells: usize = checked_size(tree, &index::<ClusteredConst>(tree)?)?;
    let dynamic: usize = checked_size(tree, &index::<Dynamic>(tree)?)?;
    let tour: usize =
        EulerTour::from_pairs(&tree.forest, tree.color_count, &tree.pairs)?.heap_size();
    let walk: usize = HashWalk::new(&tree.forest, &tree.pairs).heap_size();
    let (ratio, is_smaller) = (ours as f64 / tour as f64, ours <= cells);
    let [ours, tour, cells, dynamic, walk] = [ours, tour, cells, dynamic, walk].map(show_bytes);
    let detail: String =
        format!("{ours}; tour {tour}; hash walk {walk}; ClusteredConst {cells}; Dynamic {dynamic}");
    Ok((Case { name: tree.name.clone(), ratio, detail }, is_smaller))
}

/// From a `Forest` and pairs. Also whether its peak is within twice its size.
fn build(settings: &Settings, tree: &RealTree) -> Result<(Case, bool)> {
    let (built, peak) = heap::peak(|| index::<Adaptive>(tree))?;
    let size: usize = checked_size(tree, &built?)?;
    let count: usize = tree.pairs.len();
    let mut ours = || Ok(index::<Adaptive>(tree)?.heap_size() == size);
    let mut fast = || Ok(black_box(hash_walk::fill(&tree.pairs)).len() == count);
    let mut plain =
        || Ok(black_box(HashSet::<_>::from_iter(tree.pairs.iter().copied())).len() == count);
    let mut dynamic = || Ok(index::<Dynamic>(tree)?.color_count() == tree.color_count);
    let mut tour =
        || Ok(EulerTour::from_pairs(&tree.forest, tree.color_count, &tree.pairs)?.heap_size() > 0);
    let times: [f64; 5] =
        race(settings, &true, [&mut ours, &mut fast, &mut plain, &mut dynamic, &mut tour])?;
    // Once is enough for what takes seconds on the scopes.
    let began = Instant::now();
    let cells: String =
        index::<ClusteredConst>(tree).map(|_| show_time(began.elapsed().as_secs_f64()))?;
    let ([ours, fast, plain, dynamic, tour], growth) =
        (times.map(show_time), peak as f64 / size as f64);
    let detail: String = format!(
        "{ours}, peak {growth:.2}× its size; hash set {fast} ({plain} with the default hasher)\n\
         tour {tour}; ClusteredConst {cells}; Dynamic {dynamic}"
    );
    let ratio: f64 = times[0] / times[1].min(times[2]);
    Ok((Case { name: tree.name.clone(), ratio, detail }, growth <= 2.0))
}

/// Nine queries, and the change that follows them.
struct Round {
    queries: [FirstQuery; 9],
    node: NodeId,
    color: Color,
    is_insert: bool,
}

/// The tree's own queries, with changes that leave it as it was.
///
/// In the first half they take turns: one removes any pair, and one gives any node a
/// colour that is drawn as often as it occurs. The second half undoes them.
fn rounds(tree: &RealTree) -> Vec<Round> {
    let mut random = Random::new(7);
    let (nines, _) = tree.queries.as_chunks::<9>();
    let mut touched: HashSet<(NodeId, Color)> = HashSet::new();
    let mut changes: Vec<(NodeId, Color, bool)> = Vec::new();
    for turn in 0..nines.len() / 2 {
        let (mut node, color) = *random.pick(&tree.pairs);
        if turn % 2 == 1 {
            node = random.below(tree.forest.node_count()) as NodeId;
        }
        let is_present: bool = tree.pairs.binary_search(&(node, color)).is_ok();
        let is_flipped: bool = !touched.insert((node, color)) && touched.remove(&(node, color));
        changes.push((node, color, is_present == is_flipped));
    }
    let undone = changes.iter().rev().map(|&(node, color, is_insert)| (node, color, !is_insert));
    let round = |(&queries, (node, color, is_insert))| Round { queries, node, color, is_insert };
    nines.iter().zip(changes.iter().copied().chain(undone)).map(round).collect()
}

fn update(settings: &Settings, tree: &RealTree) -> Result<Case> {
    let rounds: Vec<Round> = rounds(tree);
    let mut ours: Dynamic = index(tree)?;
    let mut maps = ChangeMaps::new(&tree.forest, tree.color_count, &tree.pairs);
    let mut walk = HashWalk::new(&tree.forest, &tree.pairs);
    // A macro, so that each call is inlined as it would be in a user's loop.
    macro_rules! play {
        ($index:ident $(, $check:tt)?) => {
            || -> Result<u64> {
                let mut sum: u64 = 0;
                for &Round { ref queries, node, color, is_insert } in &rounds {
                    sum += checksum(queries.iter().map(|q| $index.first_color(q.node, q.color)));
                    let changed: bool =
                        if is_insert { $index.insert(node, color)$($check)? } else { $index.remove(node, color) };
                    ensure!(changed, "a change was lost");
                }
                Ok(sum)
            }
        };
    }
    let expected: u64 = play!(walk)()?;
    let times: [f64; 3] =
        race_warm(settings, &expected, [&mut play!(ours, ?), &mut play!(maps), &mut play!(walk)])?;
    let [ours, maps, walk] = times.map(|time| show_time(time / (10 * rounds.len()) as f64));
    let detail: String =
        format!("{ours} for a query or change; BTreeMaps {maps}; hash walk {walk}");
    Ok(Case { name: tree.name.clone(), ratio: times[1].min(times[2]) / times[0], detail })
}
