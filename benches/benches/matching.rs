//! Criterion benchmarks of the matching engines.

use benches::rivals::scan::{self, Digest};
use benches::workloads::grammars;
use benches::workloads::texts::{Kind, Text};
use criterion::{Criterion, criterion_group, criterion_main};
use slp::Slp;
use subseq_match::{Engine, Pattern, Search};

fn matching(criterion: &mut Criterion) {
    let text = Text::generate(Kind::SmallHistory, 2 << 20);
    let slp: Slp = grammars::packed(&text).expect("a small text compresses");
    for (density, steps) in [("dense", "grammar"), ("sparse", "QXZ")] {
        let expected = Digest::of(scan::windows(&text.bytes, steps.as_bytes()));
        let pattern = Pattern::new(steps.bytes()).expect("there are steps");
        let search = |engine| Search::with_engine(&slp, &pattern, engine).expect("it is small");
        let mut group = criterion.benchmark_group(format!("matching/{density}"));
        for engine in [Engine::Packed, Engine::Tables] {
            group.bench_function(format!("count/{engine}"), |bencher| {
                bencher.iter(|| assert_eq!(search(engine).count(), expected.count));
            });
        }
        for &engine in Engine::ALL {
            group.bench_function(format!("list/{engine}"), |bencher| {
                bencher.iter(|| assert_eq!(Digest::of(search(engine).windows()), expected));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = benches::timing::brief(10, 200, 800);
    targets = matching
}
criterion_main!(benches);
