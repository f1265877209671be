//! Criterion benchmarks of `pext`, `pdep` and the transpose.

use std::array;
use std::hint::black_box;

use benches::random::Random;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use packed_bits::{BitMatrix, BitOps, Block, Kernel, Portable, Transposer, dispatch};

/// Extracts the bits under each mask and deposits them again.
#[derive(Clone, Copy)]
struct RoundTrips<'a> {
    values: &'a [u64],
    masks: &'a [u64],
}

impl Kernel for RoundTrips<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> u64 {
        let mut sum: u64 = 0;
        for (&value, &mask) in self.values.iter().zip(self.masks) {
            sum ^= ops.pdep(ops.pext(value, mask), mask);
        }
        sum
    }
}

fn words(criterion: &mut Criterion) {
    const COUNT: usize = 4096;
    let mut random = Random::new(1);
    let mut group = criterion.benchmark_group("bits/pext-pdep");
    group.throughput(Throughput::Elements(COUNT as u64));
    for width in [16, 32, 64] {
        let values: [u64; COUNT] = array::from_fn(|_| random.word());
        let masks: [u64; COUNT] = array::from_fn(|_| random.word() >> (64 - width));
        let expected: u64 =
            values.iter().zip(masks).fold(0, |sum, (value, mask)| sum ^ value & mask);
        let kernel = RoundTrips { values: &values, masks: &masks };
        group.bench_function(format!("portable/{width}"), |bencher| {
            bencher.iter(|| assert_eq!(black_box(kernel).run(Portable), expected));
        });
        group.bench_function(format!("dispatched/{width}"), |bencher| {
            bencher.iter(|| assert_eq!(dispatch(black_box(kernel)), expected));
        });
    }
}

fn transposes(criterion: &mut Criterion) {
    let mut random = Random::new(2);
    let mut group = criterion.benchmark_group("bits/transpose");
    // Several blocks, so that one transpose does not wait for the stores of the last.
    let mut blocks: [Block; 16] = array::from_fn(|_| array::from_fn(|_| random.word()));
    group.throughput(Throughput::Bytes(size_of_val(&blocks) as u64));
    for transposer in Transposer::available() {
        let mut block: Block = blocks[0];
        transposer.transpose(&mut block);
        assert!(
            (0..64 * 64)
                .all(|i| block[i / 64] >> (i % 64) & 1 == blocks[0][i % 64] >> (i / 64) & 1)
        );
        group.bench_function(format!("16-blocks/{}", transposer.name()), |bencher| {
            bencher
                .iter(|| black_box(&mut blocks).iter_mut().for_each(|b| transposer.transpose(b)));
        });
    }
    for (rows, columns) in [(1024, 1024), (1 << 18, 256), (8192, 8192)] {
        let words: Vec<u64> = (0..rows * columns / 64).map(|_| random.word()).collect();
        let matrix = BitMatrix::from_words(rows, columns, words).expect("the words were counted");
        let transposed: BitMatrix = matrix.transpose().expect("it is as large as the matrix");
        let mut cells = (0..10_000).map(|_| (random.below(rows), random.below(columns)));
        assert!(cells.all(|(row, column)| transposed.get(column, row) == matrix.get(row, column)));
        group.throughput(Throughput::Bytes(matrix.heap_size() as u64));
        group.bench_function(format!("matrix/{rows}x{columns}"), |b| b.iter(|| matrix.transpose()));
    }
}

criterion_group! {
    name = benches;
    config = benches::timing::brief(20, 200, 600);
    targets = words, transposes
}
criterion_main!(benches);
