//! What the indexes answer.

use tree_color::*;

use crate::support::*;

/// Checks all three queries of every index, from each of `bottoms` to each of its `tops`.
fn assert_answers(
    parents: &Parents,
    colors: &BitMatrix,
    bottoms: impl Iterator<Item = NodeId>,
    mut tops: impl FnMut(&[NodeId]) -> Vec<NodeId>,
) {
    let forest = forest(parents);
    let indexes = SOLUTIONS.map(|(name, build)| (name, build(&forest, colors).unwrap()));
    for (_, index) in &indexes {
        assert_eq!((index.node_count(), index.color_count()), (parents.len(), colors.columns()));
    }
    for v in bottoms {
        let way = walk(parents, v);
        let tops: Vec<_> =
            tops(&way).into_iter().map(|u| (u, way.iter().position(|&x| x == u))).collect();
        for c in (0..=colors.columns() as Color).chain([Color::MAX]) {
            let has = |&x: &NodeId| (c as usize) < colors.columns() && colors.get(x as _, c as _);
            let [first, strict] = [0, 1].map(|skip| way[skip..].iter().copied().find(has));
            for (name, index) in &indexes {
                assert_eq!(index.first_color(v, c), first, "{name}: {v}, {c}");
                assert_eq!(index.strict_first_color(v, c), strict, "{name}: {v}, {c}");
            }
            for &(u, rise) in &tops {
                let last = rise.and_then(|rise| way[..=rise].iter().copied().rfind(has));
                for (name, index) in &indexes {
                    assert_eq!(index.last_color(u, v, c), last, "{name}: {u}, {v}, {c}");
                }
            }
        }
    }
}

fn assert_sample(shape: Shape, count: u32, color_count: usize, samples: u32, seed: u64) {
    let mut random = Random(seed);
    let parents = grow(shape, count, &mut random);
    let colors = paint(parents.len(), color_count, &mut random);
    let bottoms: Vec<_> = (0..samples.min(count)).map(|_| random.below(count)).collect();
    let forest = forest(&parents);
    assert_answers(&parents, &colors, bottoms.into_iter(), |way| {
        let mut tops = vec![way[0], way[way.len() - 1], random.below(count)];
        for reach in [70, 300, u32::MAX, u32::MAX] {
            let ancestor = way[random.below(reach.min(way.len() as u32)) as usize];
            // A child of an ancestor is the nearest thing to one.
            tops.extend([ancestor].into_iter().chain(forest.children(ancestor).last()));
        }
        tops
    });
}

#[test]
fn every_forest_of_up_to_seven_nodes_with_every_colouring_and_query() {
    for count in 0..=7 {
        // Colour `c` is on the nodes whose bits are set in `c`.
        let mut colors = BitMatrix::new(count, 1 << count).unwrap();
        for node in 0..count {
            (0..1 << count).for_each(|c| colors.set(node, c, c >> node & 1 == 1));
        }
        let all = 0..count as NodeId;
        for_each_small_forest(count as u32, |parents| {
            assert_answers(parents, &colors, all.clone(), |_| all.clone().collect());
        });
    }
}

#[test]
fn random_forests_agree_with_the_walk() {
    fn property(shape: u8, count: u16, color_count: u8, seed: u64) {
        let shape = SHAPES[usize::from(shape) % SHAPES.len()];
        assert_sample(shape, u32::from(count % 3000), usize::from(color_count % 20), 60, seed);
    }
    check(200, property as fn(u8, u16, u8, u64));
}

#[test]
fn every_shape_at_word_boundaries() {
    for shape in SHAPES {
        for count in [0, 1, 2, 63, 64, 65, 127, 128, 129, 1025] {
            for color_count in [0, 1, 63, 64, 65, 129] {
                assert_sample(shape, count, color_count, 8, 3);
            }
        }
    }
}

/// Large enough for many levels in the macro tree, and for the builds to use threads.
#[test]
fn every_shape_at_seventy_thousand_nodes() {
    for shape in SHAPES {
        assert_sample(shape, 70_000, 8, 150, 5);
    }
    assert_sample(SHAPES[7], 70_000, 600, 20, 5);
}

#[test]
fn a_hundred_thousand_colours() {
    assert_sample(SHAPES[8], 130, 100_000, 1, 5);
}

#[test]
fn every_pair_of_nodes_across_clusters() {
    for shape in SHAPES {
        let mut random = Random(9);
        let parents = grow(shape, 330, &mut random);
        assert_answers(&parents, &paint(330, 2, &mut random), 0..330, |_| (0..330).collect());
    }
}

#[test]
fn pairs_iterators_and_batches_agree_with_the_walk() {
    let mut random = Random(2);
    let parents = grow(SHAPES[13], 2000, &mut random);
    let colors = paint(2000, 9, &mut random);
    let pairs: Vec<_> =
        (0..2000).flat_map(|v| colors.ones(v).map(move |c| (v as NodeId, c as Color))).collect();
    let twice = pairs.iter().rev().chain(&pairs).copied();
    let index = ColorIndex::from_pairs(&forest(&parents), 9, twice).unwrap();
    let indexes = SOLUTIONS.map(|(name, build)| (name, build(&forest(&parents), &colors).unwrap()));

    let (mut firsts, mut lasts, mut lowest, mut highest) = (vec![], vec![], vec![], vec![]);
    // Colour 9 does not exist.
    for (node, color) in (0..20_000).map(|i| (i / 10, i % 10)) {
        let has = |&v: &NodeId| color < 9 && colors.get(v as usize, color as usize);
        let way = walk(&parents, node);
        let found: Vec<_> = way.iter().copied().filter(has).collect();
        assert_eq!(index.ancestors_with_color(node, color).collect::<Vec<_>>(), found);
        let (name, any) = &indexes[node as usize % indexes.len()];
        assert_eq!(Ancestors::new(&**any, node, color).collect::<Vec<_>>(), found, "{name}");
        firsts.push(FirstQuery { node, color });
        lowest.push(found.first().copied());

        let ancestor = way[random.below(way.len() as u32) as usize];
        let top = if random.below(4) == 0 { random.below(2000) } else { ancestor };
        let rise = way.iter().position(|&v| v == top);
        lasts.push(LastQuery { top, bottom: node, color });
        highest.push(rise.and_then(|rise| way[..=rise].iter().copied().rfind(has)));
    }
    for (name, index) in &indexes {
        let mut nodes: Vec<_> =
            index.nodes_with_color(1).chain(index.nodes_with_color(9)).collect();
        nodes.sort_unstable();
        assert!(
            nodes.into_iter().eq(pairs.iter().filter(|pair| pair.1 == 1).map(|pair| pair.0)),
            "{name}"
        );
        for len in [0, 1, 127, 128, 129, 1025, 20_000] {
            assert_eq!(index.first_colors(&firsts[..len]), lowest[..len], "{name}");
            assert_eq!(index.last_colors(&lasts[..len]), highest[..len], "{name}");
        }
    }
}

#[test]
fn a_path_of_ten_million_nodes_needs_no_deep_stack() {
    const COUNT: u32 = 10_000_000;
    let work = || {
        let forest = path(COUNT);
        let mut colors = BitMatrix::new(COUNT as usize, 1).unwrap();
        colors.set(5, 0, true);
        colors.set(9_000_000, 0, true);
        for (name, build) in SOLUTIONS {
            let index = build(&forest, &colors).unwrap();
            assert_eq!(index.first_color(8_999_999, 0), Some(5), "{name}");
            assert_eq!(index.last_color(6, COUNT - 1, 0), Some(9_000_000), "{name}");
        }
        assert_eq!(LevelAncestors::new(&forest).unwrap().ancestor_at(COUNT - 1, 77), Some(77));
    };
    std::thread::spawn(work).join().unwrap();
}
