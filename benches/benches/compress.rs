//! Criterion benchmarks of the compressors and the grammar encoding.

use std::cell::OnceCell;
use std::fmt::Debug;

use benches::random::Random;
use benches::workloads::texts::{Kind, Text};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use slp::Slp;
use slp_compress::{Method, compress_bytes};
use slp_file::repair::{self, Files, Layout};

const MIB: usize = 1 << 20;

fn assert_derives(slp: Result<Slp, impl Debug>, bytes: &[u8]) {
    assert!(
        slp.expect("there is a grammar").symbols(..).eq(bytes.iter().map(|&byte| u32::from(byte)))
    );
}

fn bench_method(criterion: &mut Criterion, method: Method, name: &str, bytes: &[u8]) {
    let mut group = criterion.benchmark_group(format!("compress/{method}"));
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(bytes.len() as u64));
    let checked = OnceCell::new();
    group.bench_function(name, |bencher| {
        checked.get_or_init(|| assert_derives(compress_bytes(bytes, method), bytes));
        bencher.iter(|| {
            let slp: Slp = compress_bytes(bytes, method).expect("a small text compresses");
            assert_eq!(slp.len(), bytes.len() as u64);
        });
    });
}

fn methods(criterion: &mut Criterion) {
    let history: Vec<u8> = Text::generate(Kind::SmallHistory, 2 * MIB).bytes;
    for method in [Method::Auto, Method::RePair, Method::Lz78, Method::Lz77] {
        bench_method(criterion, method, "history", &history);
    }
}

/// The default method, from its best input to its worst.
fn inputs(criterion: &mut Criterion) {
    let mut random = Random::new(1);
    let inputs: [(&str, Vec<u8>); 5] = [
        ("run", vec![b'a'; 32 * MIB]),
        ("long-history", Text::generate(Kind::SmallHistory, 32 * MIB).bytes),
        ("genomes", Text::generate(Kind::Genomes, 16 * MIB).bytes),
        ("log", Text::generate(Kind::Log, 2 * MIB).bytes),
        ("random", (0..2 * MIB).map(|_| random.word() as u8).collect()),
    ];
    for (name, bytes) in inputs {
        bench_method(criterion, Method::Auto, name, &bytes);
    }
}

fn files(criterion: &mut Criterion) {
    let text = Text::generate(Kind::LargeHistory, 32 * MIB);
    let slp: Slp = compress_bytes(&text.bytes, Method::Auto).expect("a small text compresses");
    let encoded: Vec<u8> = slp_file::encode(&slp);
    let Files { rules, start, .. } = repair::write(&slp, Layout::Mapped).expect("they are bytes");
    assert_derives(slp_file::decode(&encoded), &text.bytes);
    assert_derives(repair::read(&rules, &start), &text.bytes);
    let check =
        |read: Result<Slp, slp_file::Error>| assert_eq!(read.map(|slp| slp.len()), Ok(slp.len()));

    let mut group = criterion.benchmark_group("grammar-file");
    group.throughput(Throughput::Elements(slp.size() as u64));
    group.bench_function("encode", |bencher| bencher.iter(|| slp_file::encode(&slp)));
    group.bench_function("decode", |bencher| bencher.iter(|| check(slp_file::decode(&encoded))));
    group.bench_function("import", |bencher| bencher.iter(|| check(repair::read(&rules, &start))));
}

criterion_group! {
    name = benches;
    config = benches::timing::brief(10, 200, 1500);
    targets = methods, inputs, files
}
criterion_main!(benches);
