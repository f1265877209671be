use std::array;

use packed_bits::{Block, Transposer};

use crate::{check, words};

#[test]
fn every_path_moves_every_single_bit() {
    for transposer in Transposer::available() {
        for (row, column) in (0..64 * 64).map(|bit| (bit / 64, bit % 64)) {
            let (mut block, mut expected) = ([0; 64], [0; 64]);
            (block[row], expected[column]) = (1 << column, 1 << row);
            transposer.transpose(&mut block);
            assert_eq!(block, expected, "{} at {row}, {column}", transposer.name());
        }
    }
}

#[test]
fn every_path_transposes_random_blocks_at_any_alignment() {
    fn property(seed: u64, offset: u8) {
        let source: Vec<u64> = words(seed).take(72).collect();
        let offset = usize::from(offset % 8);
        let expected: Block =
            array::from_fn(|i| (0..64).map(|j| (source[offset + j] >> i & 1) << j).sum());
        for transposer in Transposer::available() {
            let mut copy = source.clone();
            let block = copy[offset..].first_chunk_mut().unwrap();
            transposer.transpose(block);
            assert_eq!(*block, expected, "{}", transposer.name());
        }
    }
    check(300, property as fn(u64, u8));
}

#[test]
fn every_path_of_this_processor_is_offered() {
    let mut expected = Vec::new();
    #[cfg(target_arch = "x86_64")]
    {
        let gfni = is_x86_feature_detected!("avx512vbmi") && is_x86_feature_detected!("gfni");
        expected.extend(gfni.then_some("avx512-gfni"));
        expected.extend(is_x86_feature_detected!("avx2").then_some("avx2"));
    }
    expected.extend(["portable"]);
    assert_eq!(Transposer::available().map(Transposer::name).collect::<Vec<_>>(), expected);
    assert_eq!(Transposer::best().name(), expected[0]);
}
