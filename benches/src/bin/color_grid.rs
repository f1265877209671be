//! Measures the colour indexes and their rivals across sizes, colours and shapes.
//!
//! It prints a line of tab-separated figures for each structure in each cell of
//! the grid. Everything runs on one thread, and every answer is checked.

use std::fs;
use std::time::Instant;

use anyhow::{Result, ensure};
use benches::rivals::euler_tour::EulerTour;
use benches::rivals::parent_walk::ParentWalk;
use benches::say;
use benches::workloads::trees::{Shape, Workload, chase, checksum};
use clap::Parser;
use tree_color::{
    Adaptive, BitMatrix, ClusteredConst, ClusteredLog, Color, ColoredAncestors, Dynamic,
    FirstQuery, Forest, FullTable, LastQuery, NodeId, PathSummaries, TransposedMatrix,
};

const QUERIES: usize = 1 << 19;
/// A figure is the median of this many runs, each of at least `RUN_SECONDS`.
const RUNS: usize = 3;
const RUN_SECONDS: f64 = 0.01;

/// Measures the colour indexes and their rivals on every combination of these lists.
#[derive(Parser)]
struct Grid {
    /// The number of nodes, as powers of two
    #[arg(long, value_delimiter = ',', default_value = "10,14,18,22")]
    #[arg(value_parser = clap::value_parser!(u32).range(..31))]
    log_nodes: Vec<u32>,
    /// The number of colours
    #[arg(long, value_delimiter = ',', default_value = "8,256,4096")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    colors: Vec<u32>,
    /// A node has each colour with probability one in this many
    #[arg(long, value_delimiter = ',', default_value = "8,1024")]
    #[arg(value_parser = clap::value_parser!(u32).range(2..))]
    rarities: Vec<u32>,
    /// How a node chooses its parent
    #[arg(long, value_delimiter = ',', default_value = "random,deep,path,binary,star")]
    shapes: Vec<Shape>,
    /// Leave out a structure whose build may need more than this many GiB
    #[arg(long, default_value_t = 12.0)]
    memory: f64,
}

/// What the grid needs of an index or a rival.
trait Subject: Sized {
    const HAS_LAST: bool = true;
    fn build(forest: &Forest, colors: &BitMatrix) -> Result<Self>;
    fn bytes(&self) -> usize;
    fn first(&self, node: NodeId, color: Color) -> Option<NodeId>;
    fn last(&self, query: &LastQuery) -> Option<NodeId>;
}

/// The indexes and the rivals have methods of the same names.
macro_rules! subjects {
    ($($subject:ty),*) => {$(
        impl Subject for $subject {
            fn build(forest: &Forest, colors: &BitMatrix) -> Result<Self> {
                Self::new(forest, colors).map_err(Into::into)
            }
            fn bytes(&self) -> usize {
                self.heap_size()
            }
            #[inline]
            fn first(&self, node: NodeId, color: Color) -> Option<NodeId> {
                self.first_color(node, color)
            }
            #[inline]
            fn last(&self, query: &LastQuery) -> Option<NodeId> {
                self.last_color(query.top, query.bottom, query.color)
            }
        }
    )*};
}

subjects!(FullTable, PathSummaries, TransposedMatrix, ClusteredLog, ClusteredConst);
subjects!(Adaptive, Dynamic, ParentWalk<false>, ParentWalk<true>);

impl Subject for EulerTour {
    const HAS_LAST: bool = false;
    fn build(forest: &Forest, colors: &BitMatrix) -> Result<Self> {
        EulerTour::new(forest, colors)
    }
    fn bytes(&self) -> usize {
        self.heap_size()
    }
    #[inline]
    fn first(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.first_color(node, color)
    }
    fn last(&self, _: &LastQuery) -> Option<NodeId> {
        None
    }
}

/// A clock that, on Linux, stands still while this thread waits for a processor.
struct Stopwatch {
    waited: f64,
    began: Instant,
}

impl Stopwatch {
    fn start() -> Stopwatch {
        Stopwatch { waited: Stopwatch::waited(), began: Instant::now() }
    }

    fn seconds(&self) -> f64 {
        let waited: f64 = Stopwatch::waited() - self.waited;
        self.began.elapsed().as_secs_f64() - waited
    }

    fn waited() -> f64 {
        let stats: String = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        stats.split(' ').nth(1).and_then(|nanos| nanos.parse::<f64>().ok()).unwrap_or(0.0) / 1e9
    }
}

/// The median seconds an item, where `work(count)` handles the next `count` items.
fn seconds_each(most: usize, mut work: impl FnMut(usize) -> Result<()>) -> Result<f64> {
    let mut runs: Vec<f64> = Vec::new();
    let mut count: usize = 1;
    while runs.len() < RUNS {
        let (watch, mut done) = (Stopwatch::start(), 0);
        while watch.began.elapsed().as_secs_f64() < RUN_SECONDS {
            work(count)?;
            done += count;
            count = (2 * count).min(most);
        }
        runs.push(watch.seconds() / done as f64);
        // A build this long varies little, and would make the grid take hours.
        if done == 1 && runs[0] > 0.5 {
            break;
        }
    }
    runs.sort_by(f64::total_cmp);
    Ok(runs[runs.len() / 2])
}

/// The right answers to a list of queries, as running checksums.
struct Sums(Vec<u64>);

impl Sums {
    fn new(answers: Vec<Option<NodeId>>) -> Sums {
        let mut sums: Vec<u64> = vec![0];
        for answer in answers {
            sums.push(sums[sums.len() - 1] + checksum([answer]));
        }
        Sums(sums)
    }

    /// Nanoseconds a query. `answer` takes them in order, round and round, and sums its answers.
    fn time<Q>(&self, queries: &[Q], answer: impl Fn(&[Q]) -> u64) -> Result<String> {
        let mut start: usize = 0;
        let seconds: f64 = seconds_each(1024, |count| {
            start = if start + count > queries.len() { 0 } else { start };
            let expected: u64 = self.0[start + count] - self.0[start];
            ensure!(answer(&queries[start..][..count]) == expected, "a wrong answer");
            start += count;
            Ok(())
        })?;
        Ok(format!("{:.1}", seconds * 1e9))
    }
}

/// One cell of the grid.
struct Cell {
    label: String,
    workload: Workload,
    lowest: Sums,
    highest: Sums,
    /// The bytes that a structure may take, beside the workload.
    room: f64,
}

impl Cell {
    /// Prints the line of one structure, whose build takes at most about `peak` bytes.
    fn measure<S: Subject>(&self, name: &str, peak: f64) -> Result<()> {
        let Workload { forest, colors, firsts, lasts } = &self.workload;
        if peak > self.room {
            say!("{}\t{name}\tleft out: needs {:.0} GiB", self.label, peak / 2f64.powi(30));
            return Ok(());
        }
        let mut built: Option<S> = None;
        let build: f64 = seconds_each(1, |_| {
            built = None;
            built = Some(S::build(forest, colors)?);
            Ok(())
        })?;
        let subject: S = built.expect("it is built at least once");
        let first: String = self.lowest.time(firsts, |queries: &[FirstQuery]| {
            checksum(queries.iter().map(|query| subject.first(query.node, query.color)))
        })?;
        let latency: String =
            self.lowest.time(firsts, |queries| chase(queries, |v, c| subject.first(v, c)))?;
        let last: String = if S::HAS_LAST {
            self.highest.time(lasts, |queries| checksum(queries.iter().map(|q| subject.last(q))))?
        } else {
            "-".to_owned()
        };
        let (build, bytes) = (build * 1e3, subject.bytes());
        say!("{}\t{name}\t{build:.3}\t{bytes}\t{first}\t{latency}\t{last}", self.label);
        Ok(())
    }
}

impl Grid {
    fn run(&self) -> Result<()> {
        say!(
            "shape\tnodes\tcolors\trarity\tstructure\tbuild_ms\tbytes\tfirst_ns\tlatency_ns\tlast_ns"
        );
        for &log_nodes in &self.log_nodes {
            for &colors in &self.colors {
                for &shape in &self.shapes {
                    for &rarity in &self.rarities {
                        self.run_cell(shape, 1 << log_nodes, colors as usize, rarity)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn run_cell(&self, shape: Shape, nodes: usize, colors: usize, rarity: u32) -> Result<()> {
        let label: String = format!("{shape}\t{nodes}\t{colors}\t{rarity}");
        let matrix: f64 = nodes as f64 * (colors.div_ceil(64) * 8) as f64;
        let pairs: f64 = nodes as f64 * colors as f64 / f64::from(rarity);
        let room: f64 = self.memory * 2f64.powi(30) - matrix - 100.0 * nodes as f64;
        if 3.0 * matrix > room {
            say!("{label}\tall\tleft out: the colours alone need too much memory");
            return Ok(());
        }
        let workload = Workload::new(shape, nodes, colors, rarity, QUERIES)?;
        // The walks are among the structures, so these answers are checked too.
        let index = ClusteredConst::new(&workload.forest, &workload.colors)?;
        let lowest = Sums::new(index.first_colors(&workload.firsts));
        let highest = Sums::new(index.last_colors(&workload.lasts));
        drop(index);

        let cell = Cell { label, workload, lowest, highest, room };
        let table: f64 = 4.0 * nodes as f64 * colors as f64;
        cell.measure::<Adaptive>("Adaptive", 3.0 * matrix)?;
        cell.measure::<Dynamic>("Dynamic", 2.0 * matrix)?;
        cell.measure::<ClusteredConst>("ClusteredConst", 3.0 * matrix)?;
        cell.measure::<ClusteredLog>("ClusteredLog", 4.6 * matrix)?;
        cell.measure::<FullTable>("FullTable", table + matrix + 48.0 * pairs)?;
        cell.measure::<PathSummaries>("PathSummaries", 3.0 * matrix)?;
        cell.measure::<TransposedMatrix>("TransposedMatrix", matrix)?;
        cell.measure::<ParentWalk<false>>("walk by node", matrix)?;
        cell.measure::<ParentWalk<true>>("walk by colour", matrix)?;
        cell.measure::<EulerTour>(
            "Euler tour",
            2.0 * matrix + pairs * EulerTour::BYTES_A_PAIR as f64,
        )
    }
}

fn main() -> Result<()> {
    let grid = Grid::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| grid.run())
}
