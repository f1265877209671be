//! The time of `first_color` and `last_color`, on real and generated trees.

use std::array;
use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use tree_color::{
    Adaptive, BitMatrix, ClusteredConst, Color, ColoredAncestors, Dynamic, FirstQuery, Forest,
    LastQuery, NodeId, PathSummaries,
};

use crate::report::{Case, Goal, Headline, Row};
use crate::rivals::euler_tour::EulerTour;
use crate::rivals::hash_walk::HashWalk;
use crate::rivals::parent_walk::ParentWalk;
use crate::settings::Settings;
use crate::timing::{race_warm, show_time};
use crate::workloads::real_trees::{Kind, RealTree};
use crate::workloads::trees::{Workload, ask_each, chase, checksum, last_queries, standard};

const FIRST: &str = "first-color";
const LAST: &str = "last-color";

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    if !settings.wants(FIRST) && !settings.wants(LAST) {
        return Ok(Vec::new());
    }
    let real = Kind::ALL.into_iter().map(|kind| {
        let tree = RealTree::load(settings, kind)?;
        let (colors, lasts) = (tree.matrix()?, last_queries(&tree.forest, &tree.queries)?);
        Ok((tree.name, Workload { forest: tree.forest, colors, firsts: tree.queries, lasts }))
    });
    let (mut firsts, mut lasts): (Vec<Case>, Vec<Case>) = Default::default();
    for tree in real.chain(standard(settings)) {
        let (name, workload): (String, Workload) = tree?;
        let Workload { forest, colors, .. } = &workload;
        let (ours, cells) = (Adaptive::new(forest, colors)?, ClusteredConst::new(forest, colors)?);
        if settings.wants(FIRST) {
            firsts.push(first_color(settings, &name, &workload, &ours, &cells)?);
        }
        if settings.wants(LAST) {
            // The second solution shares no query code with the indexes under test.
            let check = PathSummaries::new(forest, colors)?;
            let sums = [check.first_colors(&workload.firsts), check.last_colors(&workload.lasts)]
                .map(checksum);
            lasts.push(last_color(settings, format!("{name}, Adaptive"), &workload, sums, &ours)?);
            lasts.push(last_color(
                settings,
                format!("{name}, ClusteredConst"),
                &workload,
                sums,
                &cells,
            )?);
        }
    }
    let mut rows: Vec<Row> = Vec::new();
    if settings.wants(FIRST) {
        let goals = [Goal::MeanAtLeast(1.5), Goal::EachAtLeast(1.0)];
        rows.push(Row::new(FIRST, "the faster of parent walk and Euler tour", &goals, firsts));
    }
    if settings.wants(LAST) {
        rows.push(Row::figure(LAST, "first_color's time", Headline::Highest, lasts));
    }
    Ok(rows)
}

/// How the queries of a race are asked.
struct Course<'a> {
    settings: &'a Settings,
    queries: &'a [FirstQuery],
    answers: &'a [Option<NodeId>],
    /// Whether each query waits for the answer before it.
    is_chained: bool,
}

/// One way to answer `first_color`, with as many of the queries as it has time for.
struct Runner<'a> {
    count: usize,
    /// Answers them, and says whether it was right.
    run: Box<dyn FnMut() -> Result<bool> + 'a>,
}

impl<'a> Course<'a> {
    /// A walk can be a hundred times slower than the rest. It then gets a prefix of the
    /// queries, which if anything leaves more of its data in the cache.
    fn runner(&self, first: impl Fn(NodeId, Color) -> Option<NodeId> + Copy + 'a) -> Runner<'a> {
        let Course { settings, queries, answers, is_chained } = *self;
        let ask = move |queries: &[FirstQuery]| match is_chained {
            true => chase(queries, first),
            false => ask_each(queries, first),
        };
        let began = Instant::now();
        let in_time = |chunk: &&[FirstQuery]| {
            let is_early: bool = began.elapsed() < settings.time_per_race() / 2;
            black_box(ask(chunk));
            is_early
        };
        let count: usize = queries.chunks(1024).take_while(in_time).map(<[_]>::len).sum();
        let count: usize = count.max(1);
        let expected: u64 = checksum(answers[..count].iter().copied());
        Runner { count, run: Box::new(move || Ok(ask(&queries[..count]) == expected)) }
    }
}

/// The pairs of a matrix, unless they are too many for anyone to put in a hash set.
fn few_pairs(forest: &Forest, colors: &BitMatrix) -> Option<Vec<(NodeId, Color)>> {
    let of_node =
        |node: usize| colors.ones(node).map(move |color| (node as NodeId, color as Color));
    let most: usize = 8 * forest.node_count();
    let pairs: Vec<(NodeId, Color)> = (0..colors.rows()).flat_map(of_node).take(most).collect();
    (pairs.len() < most).then_some(pairs)
}

/// One call for each query. Independent queries are judged; the rest is shown.
fn first_color(
    settings: &Settings,
    name: &str,
    workload: &Workload,
    ours: &Adaptive,
    cells: &ClusteredConst,
) -> Result<Case> {
    let Workload { forest, colors, firsts: queries, .. } = workload;
    let dynamic = Dynamic::new(forest, colors)?;
    let tour = EulerTour::new(forest, colors)?;
    let by_node = ParentWalk::<false>::new(forest, colors)?;
    let by_color = ParentWalk::<true>::new(forest, colors)?;
    let by_hash: Option<HashWalk> =
        few_pairs(forest, colors).map(|pairs| HashWalk::new(forest, &pairs));
    let answers: Vec<Option<NodeId>> =
        queries.iter().map(|query| tour.first_color(query.node, query.color)).collect();
    let expected: u64 = checksum(answers.iter().copied());
    let time = |is_chained: bool| -> Result<(f64, String)> {
        let course = Course { settings, queries, answers: &answers, is_chained };
        let batch = || Ok(checksum(ours.first_colors(queries)) == expected);
        // Each query is inlined, as it would be in a loop that a user wrote for it.
        let mut runners: [Runner<'_>; 9] = [
            course.runner(
                #[inline(always)]
                |node, color| ours.first_color(node, color),
            ),
            course.runner(
                #[inline(always)]
                |node, color| by_node.first_color(node, color),
            ),
            course.runner(
                #[inline(always)]
                |node, color| by_color.first_color(node, color),
            ),
            match &by_hash {
                Some(walk) => course.runner(
                    #[inline(always)]
                    |node, color| walk.first_color(node, color),
                ),
                None => course.runner(
                    #[inline(always)]
                    |node, color| by_color.first_color(node, color),
                ),
            },
            course.runner(
                #[inline(always)]
                |node, color| tour.first_color(node, color),
            ),
            course.runner(
                #[inline(always)]
                |node, color| tour.first_color_by_bisection(node, color),
            ),
            Runner { count: queries.len(), run: Box::new(batch) },
            course.runner(
                #[inline(always)]
                |node, color| cells.first_color(node, color),
            ),
            course.runner(
                #[inline(always)]
                |node, color| dynamic.first_color(node, color),
            ),
        ];
        let times: [f64; 9] =
            race_warm(settings, &true, runners.each_mut().map(|r| &mut *r.run as _))?;
        let [ours, by_node, by_color, by_hash, tour, bisection, batch, cells, dynamic] =
            array::from_fn(|place| times[place] / runners[place].count as f64);
        let (walk, tour) = (by_node.min(by_color).min(by_hash), tour.min(bisection));
        let ratio: f64 = walk.min(tour) / ours;
        let [ours, batch, walk, tour, cells, dynamic] =
            [ours, batch, walk, tour, cells, dynamic].map(show_time);
        let batch: String =
            if is_chained { String::new() } else { format!(" ({batch} in a batch)") };
        Ok((
            ratio,
            format!(
                "{ours}{batch}; walk {walk}; tour {tour}; ClusteredConst {cells}; Dynamic {dynamic}"
            ),
        ))
    };
    let ((ratio, independent), (chained_ratio, chained)) = (time(false)?, time(true)?);
    let detail: String =
        format!("{independent}\neach waiting for the last, {chained_ratio:.2}×: {chained}");
    Ok(Case { name: name.to_owned(), ratio, detail })
}

/// `lowest` and `highest` are the checksums of the right answers.
fn last_color(
    settings: &Settings,
    name: String,
    workload: &Workload,
    [lowest, highest]: [u64; 2],
    index: &impl ColoredAncestors,
) -> Result<Case> {
    let Workload { firsts, lasts, .. } = workload;
    let ask = |query: &LastQuery| index.last_color(query.top, query.bottom, query.color);
    let mut first = || {
        Ok(ask_each(
            firsts,
            #[inline(always)]
            |node, color| index.first_color(node, color),
        ) == lowest)
    };
    let mut last = || Ok(checksum(lasts.iter().map(ask)) == highest);
    let mut batch = || Ok(checksum(index.last_colors(lasts)) == highest);
    let times: [f64; 3] = race_warm(settings, &true, [&mut last, &mut batch, &mut first])?;
    let [last, batch, first] = times.map(|time| show_time(time / lasts.len() as f64));
    let detail: String = format!("{last} ({batch} in a batch); first_color {first}");
    Ok(Case { name, ratio: times[0] / times[2], detail })
}
