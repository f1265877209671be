//! Where the paper, as printed, gives wrong answers or misses its bound.

use tree_color::*;

use crate::support::*;

/// The first solution drops `top`, the third drops `bottom`, and the second finds a
/// colour on `bottom` in the prefix but not in the search.
#[test]
fn correction_1_both_ends_of_the_path_count() {
    // Each node of the path has a colour of its own.
    let mut colors = BitMatrix::new(200, 200).unwrap();
    (0..200).for_each(|v| colors.set(v, v, true));
    for (name, build) in SOLUTIONS {
        let index = build(&path(200), &colors).unwrap();
        for (top, bottom) in [(1, 1), (1, 2), (63, 64), (3, 190)] {
            assert_eq!(index.first_color(bottom, bottom), Some(bottom), "{name}");
            assert_eq!(index.last_color(top, bottom, top), Some(top), "{name}");
            assert_eq!(index.last_color(top, bottom, bottom), Some(bottom), "{name}");
            assert_eq!(index.last_color(top, bottom, top - 1), None, "{name}");
            assert_eq!(index.last_color(top, bottom, bottom + 1), None, "{name}");
        }
    }
}

/// Nodes 0, 2, 4 and 6 are coloured. Over the path from 3 to 7 is node 2, at depth 1 of the
/// induced tree. The answer is node 4, at depth 2; depth 0 would give node 0.
#[test]
fn correction_2_the_level_ancestor_is_one_level_down() {
    let index = FullTable::from_pairs(&path(8), 1, [0, 2, 4, 6].map(|v| (v, 0))).unwrap();
    assert_eq!(index.last_color(3, 7, 0), Some(4));
    assert_eq!(index.last_color(1, 7, 0), Some(2));
}

/// A mask of t bits for each node would take 5 GB here.
#[test]
fn correction_3_ancestor_sets_take_linear_space() {
    for count in [2_000, 200_000] {
        let index = TransposedMatrix::from_pairs(&path(count), 1, [(3, 0), (700, 0)]).unwrap();
        assert!(index.heap_size() <= 21 * count as usize);
        assert_eq!(index.first_color(count - 1, 0), Some(700));
        assert_eq!(index.last_color(0, count - 1, 0), Some(3));
    }
}
