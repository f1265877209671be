//! Criterion benchmarks of the colour indexes and their rivals, at one size.
//!
//! The `color_grid` program measures them across sizes, colours and shapes.

use benches::rivals::euler_tour::EulerTour;
use benches::rivals::parent_walk::ParentWalk;
use benches::workloads::trees::{Shape, Workload, checksum};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, criterion_group, criterion_main};
use tree_color::{
    Adaptive, ClusterPartition, ClusteredConst, ClusteredLog, Color, ColoredAncestors, Dynamic,
    Forest, FullTable, LevelAncestors, NodeId, PathSummaries, TransposedMatrix,
};

const NODES: usize = 1 << 16;
const QUERIES: usize = 4096;

/// The benchmarks of one tree.
struct Suite<'a> {
    group: BenchmarkGroup<'a, WallTime>,
    workload: &'a Workload,
    /// The checksums of the right answers to `first_color` and to `last_color`.
    expected: [u64; 2],
}

impl Suite<'_> {
    fn build<T>(&mut self, name: &str, build: impl Fn() -> T) {
        self.group.bench_function(format!("build/{name}"), |bencher| bencher.iter(&build));
    }

    fn first(&mut self, name: &str, first: impl Fn(NodeId, Color) -> Option<NodeId>) {
        let run = || checksum(self.workload.firsts.iter().map(|q| first(q.node, q.color)));
        self.group.bench_function(format!("{QUERIES}-first/{name}"), |bencher| {
            bencher.iter(|| assert_eq!(run(), self.expected[0]));
        });
    }

    fn index<I: ColoredAncestors>(&mut self, name: &str) {
        let Workload { forest, colors, lasts, .. } = self.workload;
        let build = || I::new(forest, colors).expect("it is small");
        let index: I = build();
        self.build(name, build);
        self.first(name, |node, color| index.first_color(node, color));
        let run = || checksum(lasts.iter().map(|q| index.last_color(q.top, q.bottom, q.color)));
        self.group.bench_function(format!("{QUERIES}-last/{name}"), |bencher| {
            bencher.iter(|| assert_eq!(run(), self.expected[1]));
        });
    }
}

fn color(criterion: &mut Criterion) {
    for shape in [Shape::Random, Shape::Deep] {
        let workload = Workload::new(shape, NODES, 64, 64, QUERIES).expect("it is small");
        let Workload { forest, colors, firsts, lasts } = &workload;
        let new_walk = || ParentWalk::<true>::new(forest, colors).expect("it is small");
        let new_tour = || EulerTour::new(forest, colors).expect("it is small");
        let (walk, tour) = (new_walk(), new_tour());
        let expected: [u64; 2] = [
            checksum(firsts.iter().map(|q| walk.first_color(q.node, q.color))),
            checksum(lasts.iter().map(|q| walk.last_color(q.top, q.bottom, q.color))),
        ];
        let group = criterion.benchmark_group(format!("color/{shape}"));
        let mut suite = Suite { group, workload: &workload, expected };

        let parents: Vec<Option<NodeId>> = shape.parents(NODES);
        suite.build("forest", || Forest::from_parents(parents.iter().copied()));
        suite.build("clusters", || ClusterPartition::new(forest));
        suite.build("level-ancestors", || LevelAncestors::new(forest));
        suite.index::<Adaptive>("adaptive");
        suite.index::<Dynamic>("dynamic");
        suite.index::<FullTable>("full-table");
        suite.index::<PathSummaries>("path-summaries");
        suite.index::<TransposedMatrix>("transposed-matrix");
        suite.index::<ClusteredLog>("clustered-log");
        suite.index::<ClusteredConst>("clustered-const");
        suite.build("parent-walk", new_walk);
        suite.first("parent-walk", |node, color| walk.first_color(node, color));
        suite.build("euler-tour", new_tour);
        suite.first("euler-tour", |node, color| tour.first_color(node, color));
    }
}

criterion_group! {
    name = benches;
    config = benches::timing::brief(10, 100, 400).nresamples(10_000);
    targets = color
}
criterion_main!(benches);
