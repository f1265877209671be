//! `AncestorMap` against walks over hash maps.

use anyhow::{Result, ensure};
use tree_color::FirstQuery;

use crate::heap;
use crate::report::{Case, Goal, Row};
use crate::rivals::scope_maps::{MapOfPairs, MapPerNode, Ours, Scopes};
use crate::settings::Settings;
use crate::timing::{once, race_warm, show_bytes, show_time, take_turns};
use crate::workloads::growth::{self, Change, Round};
use crate::workloads::real_trees::{Kind, RealTree};

const GROW: &str = "map-grow";
const QUERY: &str = "map-query";
const DEEP: &str = "map-deep";
const RIVALS: &str = "the faster of a hash map for each node and one of pairs";

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let (mut grown, mut asked): (Vec<(Case, bool)>, Vec<Case>) = Default::default();
    for kind in Kind::ALL.into_iter().filter(|_| settings.wants(GROW) || settings.wants(QUERY)) {
        let tree = RealTree::load(settings, kind)?;
        let (changes, queries) = growth::of_real_tree(&tree);
        if settings.wants(GROW) {
            grown.push(grow_and_ask(settings, &tree.name, &changes, &queries)?);
        }
        if settings.wants(QUERY) {
            asked.push(only_ask(settings, &tree.name, &changes, &queries)?);
        }
    }
    let mut rows: Vec<Row> = Vec::new();
    if settings.wants(GROW) {
        let (cases, is_small): (Vec<Case>, Vec<bool>) = grown.into_iter().unzip();
        let row = Row::new(GROW, RIVALS, &[Goal::EachAtLeast(0.8)], cases);
        rows.push(row.and("≤ 1.5× its space", !is_small.contains(&false)));
    }
    if settings.wants(QUERY) {
        rows.push(Row::new(
            QUERY,
            RIVALS,
            &[Goal::MeanAtLeast(1.5), Goal::EachAtLeast(0.9)],
            asked,
        ));
    }
    if settings.wants(DEEP) {
        let divisor: usize = if settings.is_brief() { 4 } else { settings.size(256, 1, 1) };
        let (tree_len, path_len): (usize, usize) = ((1 << 20) / divisor, 1_000_000 / divisor);
        let tree: Case =
            deep(format!("deep, sparse tree of {tree_len}"), &growth::deep_tree(tree_len)?, 32)?;
        let path: Case =
            deep(format!("path of {path_len}"), &growth::path(path_len), 16_384 / divisor)?;
        let is_far_ahead: bool = path.ratio >= 1000.0;
        let row = Row::new(DEEP, RIVALS, &[Goal::EachAtLeast(5.0)], vec![tree, path]);
        // These goals were set for the generated trees at their full size.
        rows.push(row.and("path ≥ 1000×", is_far_ahead).judged(divisor == 1));
    }
    Ok(rows)
}

/// The value of a pair is the number of its change.
#[inline]
fn apply(scopes: &mut impl Scopes, change: Change, number: usize) {
    match change {
        Change::Node(parent) => scopes.add(parent),
        Change::Pair(node, key) => scopes.bind(node, key, number as u32),
    }
}

#[inline(never)]
fn grow<M: Scopes>(changes: &[Change]) -> M {
    let mut scopes = M::default();
    changes.iter().enumerate().for_each(|(number, &change)| apply(&mut scopes, change, number));
    scopes
}

/// A sum of the nodes and values that are found.
#[inline(never)]
fn ask(scopes: &impl Scopes, queries: &[FirstQuery]) -> u64 {
    let found = queries.iter().filter_map(|query| scopes.resolve(query.node, query.color));
    found.map(|(node, value)| 1 + 3 * u64::from(node) + u64::from(value)).sum()
}

/// Each run also drops what it has built. Also whether ours is within 1.5 times the faster rival's size.
fn grow_and_ask(
    settings: &Settings,
    name: &str,
    changes: &[Change],
    queries: &[FirstQuery],
) -> Result<(Case, bool)> {
    let sizes: [usize; 3] = [
        heap::held(|| grow::<Ours>(changes))?.1,
        heap::held(|| grow::<MapPerNode>(changes))?.1,
        heap::held(|| grow::<MapOfPairs>(changes))?.1,
    ];
    let mut ours = || Ok(ask(&grow::<Ours>(changes), queries));
    let mut per_node = || Ok(ask(&grow::<MapPerNode>(changes), queries));
    let mut of_pairs = || Ok(ask(&grow::<MapOfPairs>(changes), queries));
    // The second run of a turn counts, so that none pays for the allocator to tidy up after another.
    let times: [f64; 3] =
        race_warm(settings, &of_pairs()?, [&mut ours, &mut per_node, &mut of_pairs])?;
    let faster: usize = if times[1] < times[2] { 1 } else { 2 };
    let [ours, per_node, of_pairs] =
        [0, 1, 2].map(|side| format!("{} in {}", show_time(times[side]), show_bytes(sizes[side])));
    let space: f64 = sizes[0] as f64 / sizes[faster] as f64;
    let detail =
        format!("{ours}, {space:.2}× the space; for each node {per_node}; of pairs {of_pairs}");
    Ok((Case { name: name.to_owned(), ratio: times[faster] / times[0], detail }, space <= 1.5))
}

fn only_ask(
    settings: &Settings,
    name: &str,
    changes: &[Change],
    queries: &[FirstQuery],
) -> Result<Case> {
    let (ours, per_node, of_pairs): (Ours, MapPerNode, MapOfPairs) =
        (grow(changes), grow(changes), grow(changes));
    let times: [f64; 3] = race_warm(
        settings,
        &ask(&of_pairs, queries),
        [&mut || Ok(ask(&ours, queries)), &mut || Ok(ask(&per_node, queries)), &mut || {
            Ok(ask(&of_pairs, queries))
        }],
    )?;
    Ok(case(name.to_owned(), times, queries.len()))
}

/// Makes all the changes, and asks the queries of one round in `stride`. Returns their sum.
#[inline(never)]
fn play<M: Scopes>(rounds: &[Round], stride: usize) -> u64 {
    let (mut scopes, mut sum, mut next): (M, u64, usize) = (M::default(), 0, stride / 2);
    for (number, (change, queries)) in rounds.iter().enumerate() {
        apply(&mut scopes, *change, number);
        if number == next {
            (sum, next) = (sum + ask(&scopes, queries), next + stride);
        }
    }
    sum
}

/// We answer every query. A walk would take hours on the path, so it answers one round in `stride`, which is scaled up.
fn deep(name: String, rounds: &[Round], stride: usize) -> Result<Case> {
    let expected: u64 = play::<Ours>(rounds, stride);
    let estimate = |play: fn(&[Round], usize) -> u64| -> Result<f64> {
        let (_, changes) = once(|| Ok(play(rounds, usize::MAX)))?;
        let (sum, sampled) = once(|| Ok(play(rounds, stride)))?;
        ensure!(sum == expected, "a walk and the map differ on the {name}");
        Ok(changes + (sampled - changes).max(0.0) * stride as f64)
    };
    let mut ours = || Ok(once(|| Ok(play::<Ours>(rounds, 1)))?.1);
    let times: [f64; 3] = take_turns(
        3,
        [&mut ours, &mut || estimate(play::<MapPerNode>), &mut || estimate(play::<MapOfPairs>)],
    )?;
    Ok(case(name, times, 10 * rounds.len()))
}

/// From our time and the two rivals' for so many `operations`.
fn case(name: String, times: [f64; 3], operations: usize) -> Case {
    let [ours, per_node, of_pairs] = times.map(|time| show_time(time / operations as f64));
    let detail = format!("{ours} each; a map for each node {per_node}; of pairs {of_pairs}");
    Case { name, ratio: times[1].min(times[2]) / times[0], detail }
}
