//! `Dynamic` under changes.

use tree_color::*;

use crate::support::*;

fn assert_follows(parents: &Parents, colors: u32, changes: u32, random: &mut Random) {
    let count = parents.len() as u32;
    let mut index = Dynamic::from_pairs(&forest(parents), colors as usize, []).unwrap();
    let (mut pairs, mut added) = (Pairs::new(), Vec::new());
    for turn in 0..changes {
        // Mostly one colour, on nodes that have much below them. It grows, and then shrinks.
        let way = walk(parents, random.below(count));
        let color = if random.below(4) == 0 { random.below(colors + 3) } else { 0 };
        let mut pair = (way[random.below(way.len() as u32) as usize], color);
        if random.below(changes) > turn {
            assert_eq!(index.insert(pair.0, pair.1), Ok(pairs.insert(pair)));
            added.push(pair);
        } else {
            if !added.is_empty() && random.below(8) != 0 {
                pair = added.swap_remove(random.below(added.len() as u32) as usize);
            }
            assert_eq!(index.remove(pair.0, pair.1), pairs.remove(&pair));
        }
        for node in [way[0], pair.0, random.below(count)] {
            assert_queries(&index, (parents, &pairs), (node, pair.1), random);
        }
    }
    assert!(pairs.iter().all(|&(node, color)| index.remove(node, color)));
    assert!((0..count).all(|node| index.first_color(node, 0).is_none()));
}

#[test]
fn random_changes_agree_with_the_walk() {
    fn property(shape: u8, count: u16, is_sparse: bool, seed: u64) {
        let random = &mut Random(seed);
        let parents =
            grow(SHAPES[usize::from(shape) % SHAPES.len()], 1 + u32::from(count % 3000), random);
        assert_follows(&parents, if is_sparse { 100 } else { 2 }, 150, random);
    }
    check(100, property as fn(u8, u16, bool, u64));
}

/// Large enough for three levels or more, and for a table to grow several times.
#[test]
fn every_shape_at_word_boundaries_and_on_many_levels() {
    let random = &mut Random(4);
    for shape in SHAPES {
        for count in [1, 2, 64, 65, 128, 129, 64 * 65, 64 * 65 + 1, 30_000] {
            assert_follows(&grow(shape, count, random), 100, 120, random);
        }
    }
    assert_follows(&grow(SHAPES[11], 400_000, random), 100, 3000, random);
}

/// This would take hours if a change touched the nodes below it.
#[test]
fn the_top_of_a_long_path_changes_as_fast_as_a_leaf() {
    const COUNT: u32 = 1_000_000;
    let mut index = Dynamic::from_pairs(&path(COUNT), 0, []).unwrap();
    for node in 0..COUNT {
        assert_eq!(index.insert(node, 0), Ok(true));
        assert_eq!(index.first_color(COUNT - 1, 0), Some(node));
        assert!(node == 0 || index.remove(node - 1, 0));
        assert_eq!(index.last_color(0, COUNT - 1, 0), Some(node));
    }
}

#[test]
fn a_new_colour_is_added_and_a_missing_node_is_refused() {
    let mut index = Dynamic::from_pairs(&path(3), 1, []).unwrap();
    assert!(!index.remove(1, 9));
    assert_eq!(index.insert(3, 9), Err(Error::UnknownNode { node: 3, nodes: 3 }));
    assert_eq!(index.color_count(), 1);
    assert_eq!((index.insert(1, 9), index.insert(1, 9)), (Ok(true), Ok(false)));
    assert_eq!((index.color_count(), index.first_color(2, 9)), (10, Some(1)));
}
