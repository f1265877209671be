use std::collections::BTreeSet;

use packed_bits::row;

use crate::check;

#[test]
fn a_row_behaves_as_a_set() {
    fn property(writes: Vec<(u8, bool)>, keep: u8) {
        let (mut bits, mut set) = ([0; 4], BTreeSet::new());
        for (index, value) in writes.into_iter().take(usize::from(keep)) {
            let index = usize::from(index);
            row::set(&mut bits, index, value);
            let _ = if value { set.insert(index) } else { set.remove(&index) };
        }
        assert!(row::ones(&bits).eq(set.iter().copied()));
        assert!((0..256).all(|index| row::get(&bits, index) == set.contains(&index)));
        for index in (0..330).chain([usize::MAX]) {
            assert_eq!(row::next_one(&bits, index), set.range(index..).next().copied());
            assert_eq!(row::previous_one(&bits, index), set.range(..=index).next_back().copied());
        }
    }
    check(500, property as fn(Vec<(u8, bool)>, u8));
}

#[test]
fn an_empty_row_has_no_ones() {
    for bits in [&[][..], &[0, 0]] {
        assert_eq!(row::ones(bits).next(), None);
        assert_eq!((row::next_one(bits, 0), row::previous_one(bits, 500)), (None, None));
    }
}

/// The paper takes the logarithm of `!((b - 1) ^ b) & b`, which is `b` less the bit wanted.
#[test]
fn correction_7_the_lowest_set_bit_is_found_not_cleared() {
    let printed = |b: u64| (!((b - 1) ^ b) & b).checked_ilog2();
    assert_eq!((printed(0b10100), row::next_one(&[0b10100], 0)), (Some(4), Some(2)));
    for bit in 0..64 {
        assert_eq!(row::next_one(&[1 << bit], 0), Some(bit));
        assert_eq!(row::next_one(&[!0 << bit], 0), Some(bit));
    }
}

#[test]
#[should_panic(expected = "differ in length")]
fn a_union_of_unequal_rows_is_refused() {
    row::union_with(&mut [0], &[0, 1]);
}
