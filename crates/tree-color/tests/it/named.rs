//! `ColoredTree`.

use std::hash::{BuildHasherDefault, Hasher};
use std::path::{Path, PathBuf};

use tree_color::*;

use crate::support::*;

/// Sparse, and neither `Clone` nor `Ord`.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Id(u64);

fn id(node: NodeId) -> Id {
    Id(u64::from(node) << 32)
}

fn node_of(id: &Id) -> NodeId {
    (id.0 >> 32) as NodeId
}

fn sorted(nodes: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort_unstable();
    nodes
}

fn assert_tree<I: ColoredAncestors>(
    tree: &ColoredTree<Id, Color, I>,
    parents: &Parents,
    pairs: &Pairs,
    random: &mut Random,
) {
    let count = parents.len() as u32;
    assert_eq!(
        sorted(tree.roots().map(node_of)),
        sorted((0..count).filter(|&v| parents[v as usize].is_none()))
    );
    assert!(pairs.iter().step_by(50).all(|pair| tree.colors().contains(&pair.1)));
    assert_eq!(sorted(tree.nodes().iter().map(node_of)), Vec::from_iter(0..count));
    for _ in 0..count.min(40) {
        let (node, other) = (random.below(count), random.below(count));
        let [color, second] = [(); 2].map(|()| random.below(12));
        let (v, way) = (&id(node), walk(parents, node));
        let found: Vec<_> = way.iter().copied().filter(|&v| pairs.contains(&(v, color))).collect();
        assert!(tree.ancestors_with_color(v, &color).map(node_of).eq(found.iter().copied()));
        assert_eq!(tree.first_color(v, &color).map(node_of), found.first().copied());
        let ids = tree.node_id(v).zip(tree.color_id(&color));
        let by_number = ids.and_then(|(node, color)| tree.index().first_color(node, color));
        assert_eq!(by_number.map(|id| &tree.nodes()[id as usize]), tree.first_color(v, &color));
        let strict = found.iter().copied().find(|&v| v != node);
        assert_eq!(tree.strict_first_color(v, &color).map(node_of), strict);
        let root = &id(way[way.len() - 1]);
        assert_eq!(tree.last_color(root, v, &color).map(node_of), found.last().copied());
        let any =
            way.iter().flat_map(|&v| [(v, color), (v, second)]).find(|pair| pairs.contains(pair));
        assert_eq!(
            tree.first_of_colors(v, &[color, 999, second]).map(|(v, &c)| (node_of(v), c)),
            any
        );

        let own = pairs.iter().filter(|pair| pair.0 == node).map(|pair| pair.1);
        assert_eq!(sorted(tree.colors_of(v).copied()), sorted(own));
        let with = pairs.iter().filter(|pair| pair.1 == color).map(|pair| pair.0);
        assert_eq!(sorted(tree.nodes_with_color(&color).map(node_of)), sorted(with));

        assert!(tree.ancestors(v).map(node_of).eq(way.iter().copied()));
        assert_eq!(tree.depth(v), Some(way.len() - 1));
        assert_eq!(tree.parent(v).map(node_of), parents[node as usize]);
        let children = (0..count).filter(|&v| parents[v as usize] == Some(node));
        assert_eq!(sorted(tree.children(v).map(node_of)), sorted(children));
        let shared = way.iter().rev().zip(walk(parents, other).into_iter().rev());
        let common = shared.take_while(|&(&a, b)| a == b).last().map(|(_, b)| b);
        assert_eq!(tree.lowest_common_ancestor(v, &id(other)).map(node_of), common);
    }
}

#[test]
fn random_trees_agree_with_the_walk_before_and_after_changes() {
    fn property(shape: u8, count: u16, (dense, rare): (bool, bool), seed: u64) {
        let (random, count) = (&mut Random(seed), u32::from(count % 1200));
        let parents = grow(SHAPES[usize::from(shape) % SHAPES.len()], count, random);
        // Between them these reach lists, bitmaps, some cells and all cells.
        let mut pairs = Pairs::new();
        for color in 0..if rare { 500 } else { 30 } {
            let nodes = if dense && color % 2 == 0 && color < 80 {
                count
            } else {
                count.min(1 + color % 7)
            };
            pairs.extend((0..nodes).map(|_| (random.below(count), color)));
        }
        let edges = (0..count).map(|node| (id(node), parents[node as usize].map(id)));
        let colors = pairs.iter().rev().map(|&(node, color)| (id(node), color));
        let tree = ColoredTree::new(edges.clone().chain(edges), colors).unwrap();
        assert_tree(&tree, &parents, &pairs, random);

        let mut tree = tree.into_dynamic().unwrap();
        for turn in 0..count {
            // The colours by node are made halfway, and must follow the later changes.
            if turn == count / 2 {
                assert_tree(&tree, &parents, &pairs, random);
            }
            let (node, color) = (random.below(count), random.below(12));
            if random.below(2) == 0 {
                assert_eq!(tree.insert(&id(node), color), Ok(pairs.insert((node, color))));
            } else {
                assert_eq!(tree.remove(&id(node), &color), pairs.remove(&(node, color)));
            }
        }
        assert_tree(&tree, &parents, &pairs, random);
    }
    check(80, property as fn(u8, u16, (bool, bool), u64));
}

#[test]
fn what_the_tree_lacks_has_no_answer() {
    let tree = ColoredTree::new([("b", "a")], [("a", "x")]).unwrap();
    for (node, color) in [("?", "x"), ("b", "?")] {
        assert_eq!(tree.first_color(node, color), None);
        assert_eq!(tree.strict_first_color(node, color), None);
        assert_eq!(tree.last_color("a", node, color), None);
        assert_eq!(tree.first_of_colors(node, [color]), None);
        assert_eq!(tree.ancestors_with_color(node, color).count(), 0);
    }
    assert_eq!((tree.depth("?"), tree.parent("?")), (None, None));
    assert_eq!(tree.lowest_common_ancestor("a", "?"), None);
    assert_eq!(tree.ancestors("?").chain(tree.children("?")).count(), 0);
    assert_eq!(tree.colors_of("?").chain(tree.nodes_with_color("?")).count(), 0);

    let mut tree = tree.into_dynamic().unwrap();
    assert_eq!(tree.insert("?", "x"), Err(Error::NoSuchNode));
    assert!(!tree.remove("?", "x") && !tree.remove("a", "?"));
}

#[test]
fn owned_names_are_asked_for_by_borrowed_ones() {
    let parents = [(PathBuf::from("/a/b"), PathBuf::from("/a"))];
    let tree = ColoredTree::new(parents, [(PathBuf::from("/a"), String::from("x"))]).unwrap();
    assert_eq!(tree.first_color(Path::new("/a/b"), "x").unwrap(), Path::new("/a"));
}

#[test]
fn bad_pairs_are_named_by_their_places() {
    let error = |parents: &[(char, char)], colors: &[(char, u8)]| {
        ColoredTree::new(parents.to_vec(), colors.to_vec()).unwrap_err()
    };
    let two = error(&[('b', 'a'), ('c', 'a'), ('c', 'a'), ('c', 'b')], &[]);
    assert!(matches!(two, Error::ConflictingPairs { first: 1, second: 3, .. }));
    assert!(matches!(error(&[('b', 'a'), ('c', 'c')], &[]), Error::CyclicPair { pair: 1, .. }));
    let cycle = error(&[('d', 'b'), ('b', 'c'), ('c', 'b')], &[]);
    assert!(matches!(cycle, Error::CyclicPair { pair: 1, .. }));
    let stray = error(&[('b', 'a')], &[('a', 0), ('z', 0)]);
    assert!(matches!(stray, Error::StrayPair { pair: 1, .. }));
}

#[test]
fn a_hasher_under_which_all_names_collide_is_still_right() {
    #[derive(Default)]
    struct Constant;
    impl Hasher for Constant {
        fn write(&mut self, _: &[u8]) {}
        fn finish(&self) -> u64 {
            u64::MAX
        }
    }
    let hasher = BuildHasherDefault::<Constant>::new();
    let tree =
        ColoredTree::with_hasher((1..100).map(|v| (v, v - 1)), (0..100).map(|v| (v, v)), hasher);
    let tree = tree.unwrap();
    assert!((0..101).all(|color| tree.first_color(&99, &color) == (color < 100).then_some(&color)));
}

#[test]
fn repeated_pairs_take_no_room() {
    let size = |repeats| {
        let colors = (0..repeats).flat_map(|_| (0..100).map(|node| (node, node)));
        ColoredTree::new((1..20_000).map(|node| (node, node / 2)), colors).unwrap().heap_size()
    };
    assert_eq!(size(1000), size(1));
}
