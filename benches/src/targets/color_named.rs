//! `ColoredTree` against walks with the same names and hasher.

use anyhow::Result;
use foldhash::fast::RandomState;
use tree_color::{ColoredAncestors, ColoredTree, FirstQuery};

use crate::heap;
use crate::report::{Case, Goal, Row};
use crate::rivals::named_walks::{Name, Numbered, SetOfPairs, SetPerNode};
use crate::settings::Settings;
use crate::timing::{race_warm, show_bytes, show_time, time, time_build};
use crate::workloads::real_trees::{Kind, RealTree};
use crate::workloads::trees::{ask_each, checksum};

const NAMED: &str = "color-named";

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    if !settings.wants(NAMED) {
        return Ok(Vec::new());
    }
    let measured =
        Kind::ALL.into_iter().map(|kind| race(settings, &RealTree::load(settings, kind)?));
    let (cases, is_small): (Vec<Case>, Vec<bool>) = measured.collect::<Result<_>>()?;
    let row =
        Row::new(NAMED, "the fastest of three walks by name", &[Goal::EachAtLeast(1.0)], cases);
    Ok(vec![row.and("≤ 1.5× its space", !is_small.contains(&false))])
}

/// The names are the tree's numbers. Also whether ours is within 1.5 times the fastest walk's size.
fn race(settings: &Settings, tree: &RealTree) -> Result<(Case, bool)> {
    let RealTree { forest, pairs, queries, .. } = tree;
    let parents: Vec<(Name, Option<Name>)> =
        (0..forest.node_count() as Name).map(|node| (node, forest.parent(node))).collect();
    let build = || {
        ColoredTree::with_hasher(
            parents.iter().copied(),
            pairs.iter().copied(),
            RandomState::default(),
        )
    };
    let (_, build_time) = time_build(settings, || Ok(build()?))?;
    let (ours, per_node, of_pairs, numbered) = (
        heap::held(build)?,
        heap::held(|| SetPerNode::new(&parents, pairs))?,
        heap::held(|| SetOfPairs::new(&parents, pairs))?,
        heap::held(|| Numbered::new(&parents, pairs))?,
    );
    let (sizes, ours) = ([ours.1, per_node.1, of_pairs.1, numbered.1], ours.0?);
    let times: [f64; 4] = race_warm(
        settings,
        &checksum(tree.answers.iter().copied()),
        [
            &mut || Ok(ask_each(queries, |node, color| ours.first_color(&node, &color).copied())),
            &mut || Ok(ask_each(queries, |node, color| per_node.0.first_color(node, color))),
            &mut || Ok(ask_each(queries, |node, color| of_pairs.0.first_color(node, color))),
            &mut || Ok(ask_each(queries, |node, color| numbered.0.first_color(node, color))),
        ],
    )?;

    let by_number = |query: &FirstQuery| {
        Some(FirstQuery {
            node: ours.node_id(&query.node)?,
            color: ours.color_id(&query.color).unwrap_or(u32::MAX),
        })
    };
    let looked_up: Vec<FirstQuery> = queries.iter().filter_map(by_number).collect();
    let numbers = tree.answers.iter().map(|answer| ours.node_id(answer.as_ref()?));
    let index_time: f64 = time(settings, &checksum(numbers), || {
        Ok(ask_each(&looked_up, |node, color| ours.index().first_color(node, color)))
    })?;
    // These two make the tables that only some queries need.
    std::hint::black_box((ours.depth(&0), ours.colors_of(&0).count()));

    let fastest: usize = (1..4).min_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap_or(1);
    let space: f64 = sizes[0] as f64 / sizes[fastest] as f64;
    let each = |time: f64| show_time(time / queries.len() as f64);
    let [own, per_node, of_pairs, numbered] =
        [0, 1, 2, 3].map(|side| format!("{} in {}", each(times[side]), show_bytes(sizes[side])));
    let detail = format!(
        "{own}, {space:.2}× the space; built in {}; {} by number; {} with all its tables\n\
         a set for each node {per_node}; of pairs {of_pairs}; numbered {numbered}",
        show_time(build_time),
        each(index_time),
        show_bytes(ours.heap_size()),
    );
    Ok((Case { name: tree.name.clone(), ratio: times[fastest] / times[0], detail }, space <= 1.5))
}
