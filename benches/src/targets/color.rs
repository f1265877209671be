//! The paper's coloured ancestors in space and on two threads, and the transpose.

use std::array;
use std::time::Instant;

use anyhow::Result;
use packed_bits::{Block, Transposer};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tree_color::{ClusteredLog, ColorIndex, ColoredAncestors, FirstQuery};

use crate::random::Random;
use crate::report::{Case, Goal, Headline, Row};
use crate::rivals::parent_walk::ParentWalk;
use crate::settings::Settings;
use crate::timing::{race, show_time};
use crate::workloads::trees::{Workload, checksum, standard};

/// Measures one target on a tree that has this name.
type Measure = fn(&Settings, &str, &Workload) -> Result<Vec<Case>>;

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    if settings.wants("color-space") {
        let against: &str = "32 bytes a node + 5 bits a node and colour";
        let cases: Vec<Case> = on_each_tree(settings, space)?;
        let row = Row::new("color-space", against, &[Goal::EachAtMost(1.0)], cases);
        // This goal was set for the generated trees at their full size.
        rows.push(row.judged(!settings.is_brief()));
    }
    if settings.wants("color-build") {
        let cases: Vec<Case> = on_each_tree(settings, build)?;
        rows.push(Row::figure("color-build", "the build on one thread", Headline::Lowest, cases));
    }
    if settings.wants("transpose") {
        rows.push(transpose(settings)?);
    }
    Ok(rows)
}

fn on_each_tree(settings: &Settings, measure: Measure) -> Result<Vec<Case>> {
    let (one_thread, mut cases): (ThreadPool, Vec<Case>) = (pool(1)?, Vec::new());
    for tree in standard(settings) {
        let (name, workload): (String, Workload) = tree?;
        cases.extend(one_thread.install(|| measure(settings, &name, &workload))?);
    }
    Ok(cases)
}

fn pool(threads: usize) -> Result<ThreadPool> {
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

fn space(_: &Settings, name: &str, workload: &Workload) -> Result<Vec<Case>> {
    let Workload { forest, colors, .. } = workload;
    let nodes: f64 = forest.node_count() as f64;
    let allowed: f64 = 32.0 + 5.0 * colors.columns() as f64 / 8.0;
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

/// From a `Forest` and a matrix to a `ClusteredConst`.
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
    Ok(Row::figure("transpose", "the portable path", Headline::Lowest, vec![case]))
}
