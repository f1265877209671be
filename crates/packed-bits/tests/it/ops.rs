use packed_bits::{BitOps, Kernel, Portable, dispatch};

use crate::{check, words};

struct Both {
    value: u64,
    mask: u64,
}

impl Kernel for Both {
    type Output = [u64; 2];

    #[inline(always)]
    fn run<B: BitOps>(self, ops: B) -> [u64; 2] {
        [ops.pext(self.value, self.mask), ops.pdep(self.value, self.mask)]
    }
}

fn assert_every_path_is_right(value: u64, mask: u64) {
    let mut expected = [0; 2];
    for (rank, bit) in (0..64).filter(|bit| mask >> bit & 1 == 1).enumerate() {
        expected[0] |= (value >> bit & 1) << rank;
        expected[1] |= (value >> rank & 1) << bit;
    }
    assert_eq!(Both { value, mask }.run(Portable), expected, "{value:#x} {mask:#x}");
    assert_eq!(dispatch(Both { value, mask }), expected, "{value:#x} {mask:#x}");
}

#[test]
fn masks_of_any_density_and_width() {
    fn property(value: u64, a: u64, b: u64, c: u64, shift: u8) {
        for mask in [a, a & b, a & b & c, a | b, a | b | c] {
            for mask in [mask, mask >> (shift % 64), mask << (shift % 64)] {
                assert_every_path_is_right(value, mask);
                assert_every_path_is_right(value, mask | 1 << 63);
            }
        }
    }
    check(5000, property as fn(u64, u64, u64, u64, u8));
}

#[test]
fn every_single_run_and_single_gap() {
    let mut values = words(1);
    for len in 0..=64 {
        for start in 0..64 {
            let run = u64::MAX.unbounded_shr(64 - len) << start;
            for value in [!0, values.next().unwrap()] {
                assert_every_path_is_right(value, run);
                assert_every_path_is_right(value, !run);
            }
        }
    }
}

#[test]
fn every_byte_of_value_and_mask() {
    for value in 0..256 {
        for mask in 0..256 {
            assert_every_path_is_right(value, mask);
            assert_every_path_is_right(value * (!0 / 255), mask * (!0 / 255));
        }
    }
}
