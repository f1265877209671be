//! Coloured ancestors and the transpose.

use std::array;
use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use packed_bits::{Block, Transposer};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tree_color::{ClusteredLog, ColorIndex, ColoredAncestors, FirstQuery, NodeId};

use crate::random::Random;
use crate::report::{Case, Goal, Row};
use crate::rivals::euler_tour::EulerTour;
use crate::rivals::parent_walk::ParentWalk;
use crate::settings::Settings;
use crate::timing::{race, show_time};
use crate::workloads::trees::{Shape, Workload, checksum};

const COLORS: usize = 256;
const SHAPES: [Shape; 2] = [Shape::Deep, Shape::Random];
const RARITIES: [u32; 2] = [8, 1024];

/// One target that is measured on each tree.
struct Target {
    id: &'static str,
    against: &'static str,
    goal: Goal,
    measure: fn(&Settings, &str, &Workload) -> Result<Vec<Case>>,
}

const TARGETS: [Target; 4] = [
    Target {
        id: "first-color",
        against: "the faster of parent walk and Euler tour",
        goal: Goal::EachAtLeast(4.0),
        measure: first_color,
    },
    Target {
        id: "last-color",
        against: "first_color's time",
        goal: Goal::EachAtMost(3.0),
        measure: last_color,
    },
    Target {
        id: "color-space",
        against: "32 bytes a node + 5 bits a node and colour",
        goal: Goal::EachAtMost(1.0),
        measure: space,
    },
    Target {
        id: "color-build",
        against: "the build on one thread",
        goal: Goal::EachAtLeast(1.5),
        measure: build,
    },
];

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let nodes: usize = if settings.quick { 1 << 15 } else { 1 << 20 };
    let one_thread: ThreadPool = pool(1)?;
    let mut rows: Vec<Row> = Vec::new();
    for target in TARGETS.iter().filter(|target| settings.wants(target.id)) {
        let mut cases: Vec<Case> = Vec::new();
        for shape in SHAPES {
            for rarity in RARITIES {
                let name: String =
                    format!("{shape} tree of 2^{}, density 1/{rarity}", nodes.ilog2());
                let workload = Workload::new(shape, nodes, COLORS, rarity, nodes)?;
                cases.extend(one_thread.install(|| (target.measure)(settings, &name, &workload))?);
            }
        }
        rows.push(Row::new(target.id, target.against, &[target.goal], cases));
    }
    if settings.wants("transpose") {
        rows.push(transpose(settings)?);
    }
    Ok(rows)
}

fn pool(threads: usize) -> Result<ThreadPool> {
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

/// One way to answer `first_color`, with as many of the queries as it has time for.
struct Runner<'a> {
    count: usize,
    /// Answers them, and says whether it was right.
    run: Box<dyn FnMut() -> Result<bool> + 'a>,
}

impl<'a> Runner<'a> {
    /// A walk can be a hundred times slower than the rest. It then gets a prefix of the
    /// queries, which if anything leaves more of its data in the cache.
    fn new(
        settings: &Settings,
        queries: &'a [FirstQuery],
        answers: &[Option<NodeId>],
        answer: impl Fn(&FirstQuery) -> Option<NodeId> + 'a,
    ) -> Runner<'a> {
        let began = Instant::now();
        let in_time = |chunk: &&[FirstQuery]| {
            let is_early: bool = began.elapsed() < settings.time_per_race() / 2;
            black_box(checksum(chunk.iter().map(&answer)));
            is_early
        };
        let count: usize = queries.chunks(1024).take_while(in_time).map(<[_]>::len).sum();
        let count: usize = count.max(1);
        let expected: u64 = checksum(answers[..count].iter().copied());
        let run = move || Ok(checksum(queries[..count].iter().map(&answer)) == expected);
        Runner { count, run: Box::new(run) }
    }
}

/// Independent queries, one call each. The batch and the plain binary search are shown, not judged.
fn first_color(settings: &Settings, name: &str, workload: &Workload) -> Result<Vec<Case>> {
    let Workload { forest, colors, firsts, .. } = workload;
    let index = ColorIndex::new(forest, colors)?;
    let tour = EulerTour::new(forest, colors)?;
    let by_node = ParentWalk::<false>::new(forest, colors)?;
    let by_color = ParentWalk::<true>::new(forest, colors)?;
    let answers: Vec<Option<NodeId>> =
        firsts.iter().map(|query| tour.first_color(query.node, query.color)).collect();
    let expected: u64 = checksum(answers.iter().copied());
    let batch = || Ok(checksum(index.first_colors(firsts)) == expected);
    let mut runners: [Runner<'_>; 6] = [
        Runner::new(settings, firsts, &answers, |q| index.first_color(q.node, q.color)),
        Runner { count: firsts.len(), run: Box::new(batch) },
        Runner::new(settings, firsts, &answers, |q| by_node.first_color(q.node, q.color)),
        Runner::new(settings, firsts, &answers, |q| by_color.first_color(q.node, q.color)),
        Runner::new(settings, firsts, &answers, |q| tour.first_color(q.node, q.color)),
        Runner::new(settings, firsts, &answers, |q| tour.first_color_by_bisection(q.node, q.color)),
    ];
    let times: [f64; 6] = race(settings, &true, runners.each_mut().map(|r| &mut *r.run as _))?;
    let [ours, batch, by_node, by_color, tour, bisection] =
        array::from_fn(|place| times[place] / runners[place].count as f64);
    let walk: f64 = by_node.min(by_color);
    let ratio: f64 = walk.min(tour).min(bisection) / ours;
    let [ours, batch, walk, tour, bisection] = [ours, batch, walk, tour, bisection].map(show_time);
    let detail: String =
        format!("{ours} ({batch} in a batch); walk {walk}; tour {tour} ({bisection} by bisection)");
    Ok(vec![Case { name: name.to_owned(), ratio, detail }])
}

fn last_color(settings: &Settings, name: &str, workload: &Workload) -> Result<Vec<Case>> {
    let Workload { forest, colors, firsts, lasts } = workload;
    let index = ColorIndex::new(forest, colors)?;
    // The second solution shares no query code with the index under test.
    let check = tree_color::PathSummaries::new(forest, colors)?;
    let (lowest, highest) = (check.first_colors(firsts), check.last_colors(lasts));
    let (lowest, highest) = (checksum(lowest), checksum(highest));
    let mut first =
        || Ok(checksum(firsts.iter().map(|q| index.first_color(q.node, q.color))) == lowest);
    let mut last = || {
        Ok(checksum(lasts.iter().map(|q| index.last_color(q.top, q.bottom, q.color))) == highest)
    };
    let mut batch = || Ok(checksum(index.last_colors(lasts)) == highest);
    let times: [f64; 3] = race(settings, &true, [&mut last, &mut batch, &mut first])?;
    let [last, batch, first] = times.map(|time| show_time(time / lasts.len() as f64));
    let detail: String = format!("{last} ({batch} in a batch); first_color {first}");
    Ok(vec![Case { name: name.to_owned(), ratio: times[0] / times[2], detail }])
}

fn space(_: &Settings, name: &str, workload: &Workload) -> Result<Vec<Case>> {
    let Workload { forest, colors, .. } = workload;
    let nodes: f64 = forest.node_count() as f64;
    let allowed: f64 = 32.0 + 5.0 * COLORS as f64 / 8.0;
    let case = |trade_off: &str, bytes: usize| Case {
        name: format!("{name}, {trade_off}"),
        ratio: bytes as f64 / nodes / allowed,
        detail: format!("{:.1} bytes a node; {allowed} allowed", bytes as f64 / nodes),
    };
    Ok(vec![
        case("const", ColorIndex::new(forest, colors)?.heap_size()),
        case("log", ClusteredLog::new(forest, colors)?.heap_size()),
    ])
}

/// From a `Forest` and a matrix to the default index.
fn build(settings: &Settings, name: &str, workload: &Workload) -> Result<Vec<Case>> {
    let Workload { forest, colors, firsts, .. } = workload;
    let sample: &[FirstQuery] = &firsts[..256];
    let walk = ParentWalk::<true>::new(forest, colors)?;
    let expected: u64 = checksum(sample.iter().map(|q| walk.first_color(q.node, q.color)));
    // Not a `race`, which would also time the freeing of the index.
    let time_on = |pool: &ThreadPool| -> Result<f64> {
        let began = Instant::now();
        let index: ColorIndex = pool.install(|| ColorIndex::new(forest, colors))?;
        let time: f64 = began.elapsed().as_secs_f64();
        anyhow::ensure!(checksum(index.first_colors(sample)) == expected, "a wrong answer");
        Ok(time)
    };
    let pools: [ThreadPool; 2] = [pool(1)?, pool(2)?];
    let mut times: [Vec<f64>; 2] = Default::default();
    for _ in 0..if settings.quick { 3 } else { 9 } {
        for (times, pool) in times.iter_mut().zip(&pools) {
            times.push(time_on(pool)?);
        }
    }
    let [one, two] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    });
    let detail: String = format!("{} on two threads; {} on one", show_time(two), show_time(one));
    Ok(vec![Case { name: name.to_owned(), ratio: one / two, detail }])
}

fn transpose(settings: &Settings) -> Result<Row> {
    /// They fit in the first-level cache together.
    const BLOCKS: usize = 32;
    /// Odd, so that the blocks end up transposed.
    const ROUNDS: usize = 501;

    let mut random = Random::new(5);
    let blocks: [Block; BLOCKS] = array::from_fn(|_| array::from_fn(|_| random.word()));
    let expected: [Block; BLOCKS] =
        blocks.map(|block| array::from_fn(|i| (0..64).map(|j| (block[j] >> i & 1) << j).sum()));
    let run = |transposer: Transposer| {
        let mut blocks: [Block; BLOCKS] = blocks;
        for _ in 0..ROUNDS {
            blocks.iter_mut().for_each(|block| transposer.transpose(block));
        }
        Ok(blocks == expected)
    };
    let best = Transposer::best();
    let times: [f64; 2] =
        race(settings, &true, [&mut || run(best), &mut || run(Transposer::PORTABLE)])?;
    let [vector, portable] = times.map(|time| show_time(time / (BLOCKS * ROUNDS) as f64));
    let case = Case {
        name: format!("64×64, {}", best.name()),
        ratio: times[1] / times[0],
        detail: format!("{vector}; portable {portable}"),
    };
    Ok(Row::new("transpose", "the portable path", &[Goal::EachAtLeast(3.0)], vec![case]))
}
