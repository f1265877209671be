use packed_bits::{BitMatrix, Error, row};

use crate::{check, words};

const EDGES: [usize; 10] = [0, 1, 63, 64, 65, 128, 200, 511, 513, 1100];

/// A random matrix with rubbish in its padding.
fn dirty(rows: usize, columns: usize, seed: u64) -> BitMatrix {
    let words = words(seed).take(rows * columns.div_ceil(64)).collect();
    BitMatrix::from_words(rows, columns, words).unwrap()
}

#[test]
fn the_transpose_is_right_at_word_and_tile_boundaries() {
    for rows in EDGES {
        for columns in EDGES {
            let matrix = dirty(rows, columns, 7);
            let mut expected = BitMatrix::new(columns, rows).unwrap();
            for row in 0..rows {
                (0..columns).for_each(|column| expected.set(column, row, matrix.get(row, column)));
            }
            let transposed = matrix.transpose().unwrap();
            assert_eq!(transposed.words(), expected.words(), "{rows}×{columns}");
            assert_eq!(transposed.transpose().unwrap(), matrix);
        }
    }
}

#[test]
fn summaries_and_unions_are_the_or_of_their_rows() {
    fn property(columns: u8, seed: u64, picks: (u8, u8, u8)) {
        let columns = usize::from(columns);
        let [a, b, c] = [picks.0, picks.1, picks.2].map(|pick| usize::from(pick % 5));
        let mut matrix = dirty(5, columns, seed);
        let expected: Vec<_> =
            (0..columns).filter(|&i| [a, b, c].iter().any(|&row| matrix.get(row, i))).collect();
        assert_eq!(row::ones(&matrix.summary([a, b, c])).collect::<Vec<_>>(), expected);
        matrix.union_rows(a, b);
        matrix.union_rows(a, c);
        assert_eq!(matrix.ones(a).collect::<Vec<_>>(), expected);
    }
    check(500, property as fn(u8, u64, (u8, u8, u8)));
}

#[test]
fn equality_sees_every_column_and_no_padding() {
    let blank = BitMatrix::new(2, 70).unwrap();
    for bit in 0..128 {
        let mut other = blank.clone();
        row::set(other.row_mut(1), bit, true);
        assert_eq!(other == blank, bit >= 70);
    }
    assert_ne!(blank, BitMatrix::new(2, 71).unwrap());
    assert_eq!(blank.heap_size(), 32);
}

#[test]
fn impossible_sizes_are_errors() {
    for (rows, columns) in [(usize::MAX, usize::MAX), (usize::MAX / 16, 64), (1, usize::MAX)] {
        assert_eq!(BitMatrix::new(rows, columns), Err(Error::OutOfMemory { rows, columns }));
    }
    assert_eq!(
        BitMatrix::from_words(2, 65, vec![0; 3]),
        Err(Error::WordCount { words: 3, rows: 2, columns: 65 })
    );
    assert_eq!(BitMatrix::new(usize::MAX, 0).unwrap().transpose().unwrap().columns(), usize::MAX);
}

#[test]
#[should_panic(expected = "column 70 is out of range")]
fn padding_is_not_a_column() {
    dirty(2, 70, 1).get(0, 70);
}
