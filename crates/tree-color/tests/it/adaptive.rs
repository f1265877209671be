//! `Adaptive` in each of its layouts and orders, and at their worst.

use tree_color::*;

use crate::support::*;

/// `dense` colours on half of the nodes, then `rare` ones of every kind.
fn scatter(forest: &Forest, dense: u32, rare: u32, random: &mut Random) -> Pairs {
    let (order, count) = (forest.preorder(), forest.node_count() as u32);
    let mut pairs = Pairs::new();
    for color in (0..dense + rare).filter(|_| count > 0) {
        let few = [0, 1, 2, 4, 5, 9, 30, count / 150, count / 40][random.below(9) as usize];
        let (kind, start) = (random.below(3), random.below(count));
        let way: Vec<_> = std::iter::successors(Some(start), |&v| forest.parent(v)).collect();
        for _ in 0..if color < dense { count / 2 } else { few } {
            let node = match kind {
                0 if color >= dense => order[((start + random.below(2 * few)) % count) as usize],
                1 if color >= dense => way[random.below(way.len() as u32) as usize],
                _ => random.below(count),
            };
            pairs.insert((node, color));
        }
    }
    pairs
}

/// Returns the sizes of the index and of `ClusteredConst`.
fn assert_agrees(parents: &Parents, dense: u32, rare: u32, random: &mut Random) -> [usize; 2] {
    let (forest, colors) = (forest(parents), (dense + rare) as usize);
    let pairs = scatter(&forest, dense, rare, random);
    let given = || pairs.iter().rev().chain(pairs.iter().step_by(3)).copied();
    let index = Adaptive::from_pairs(&forest, colors, given()).unwrap();
    let cells = ClusteredConst::from_pairs(&forest, colors, given()).unwrap();
    assert_eq!((index.node_count(), index.color_count()), (parents.len(), colors));
    assert!(index.heap_size() <= cells.heap_size());
    assert!(index.heap_size() <= 48 * (parents.len() + pairs.len() + colors));

    let (mut firsts, mut lasts) = (vec![], vec![]);
    let listed: Vec<_> = pairs.iter().filter(|pair| pair.1 >= dense).collect();
    for turn in (0..300).filter(|_| !parents.is_empty()) {
        let (mut node, mut color) =
            (random.below(parents.len() as u32), random.below(dense + rare + 2));
        if turn % 3 != 0 && !listed.is_empty() {
            let &(top, its_color) = listed[random.below(listed.len() as u32) as usize];
            let below = forest.subtree(forest.parent(top).unwrap_or(top));
            (node, color) = (below[random.below(below.len() as u32) as usize], its_color);
        }
        assert_queries(&index, (parents, &pairs), (node, color), random);
        let way = walk(parents, node);
        firsts.push(FirstQuery { node, color });
        lasts.push(LastQuery { top: way[way.len() / 2], bottom: node, color });
    }
    assert_eq!(index.first_colors(&firsts), cells.first_colors(&firsts));
    assert_eq!(index.last_colors(&lasts), cells.last_colors(&lasts));
    [index.heap_size(), cells.heap_size()]
}

#[test]
fn random_forests_agree_with_the_walk_in_no_more_room_than_cells() {
    fn property(shape: u8, count: u16, (dense, rare): (u8, u8), is_ordered: bool, seed: u64) {
        let random = &mut Random(seed);
        let parents =
            grow(SHAPES[usize::from(shape) % SHAPES.len()], u32::from(count % 2500), random);
        let parents = if is_ordered { in_preorder(&parents) } else { parents };
        assert_agrees(&parents, [0, 0, 2, 20][usize::from(dense % 4)], rare.into(), random);
    }
    check(250, property as fn(u8, u16, (u8, u8), bool, u64));
}

#[test]
fn every_shape_at_block_boundaries_in_both_orders() {
    let random = &mut Random(1);
    for shape in SHAPES {
        for count in [0, 1, 2, 8, 9, 31, 32, 33, 64, 65, 511, 512, 513] {
            let parents = grow(shape, count, random);
            assert_agrees(&parents, 1, 60, random);
            assert_agrees(&in_preorder(&parents), 1, 60, random);
        }
    }
}

/// Small forests are smaller in cells, unless they have many colours that are on no node.
#[test]
fn dense_colours_go_to_cells_and_the_rest_stay_small() {
    let random = &mut Random(2);
    let parents = grow(SHAPES[7], 5000, random);
    let [all_dense, cells] = assert_agrees(&parents, 40, 0, random);
    assert_eq!(all_dense, cells);
    let [rare, _] = assert_agrees(&parents, 0, 600, random);
    let [mixed, _] = assert_agrees(&parents, 40, 600, random);
    // As bitmaps, the dense colours would take over twice the room of their cells.
    assert!(mixed < rare + cells * 3 / 2, "{mixed}, {rare}, {cells}");
}

#[test]
fn every_forest_of_up_to_six_nodes_with_every_colouring_as_runs() {
    for count in 1..=6 {
        for_each_small_forest(count, |small| {
            // Lone nodes make cells the larger choice.
            let parents: Parents = small.iter().copied().chain([None; 200]).collect();
            let all = (0..count).flat_map(|node| (0..1 << count).map(move |color| (node, color)));
            let pairs: Pairs = all.filter(|(node, color)| color >> node & 1 == 1).collect();
            let index =
                Adaptive::from_pairs(&forest(&parents), 100, pairs.iter().copied()).unwrap();
            assert!(
                index.heap_size()
                    < ClusteredConst::from_pairs(&forest(&parents), 100, []).unwrap().heap_size()
            );
            for query in (0..count).flat_map(|node| (0..1 << count).map(move |color| (node, color)))
            {
                assert_queries(&index, (&parents, &pairs), query, &mut Random(query.1.into()));
            }
        });
    }
}

/// Each of these would take hours if a query or the build were linear in what it must skip.
#[test]
fn a_million_colours_on_a_path_of_a_million_nodes() {
    const COUNT: u32 = 1_000_000;
    let pairs = (0..COUNT).flat_map(|node| [(node, node), (node, COUNT)]);
    let index = Adaptive::from_pairs(&path(COUNT), COUNT as usize + 1, pairs).unwrap();
    assert!(index.heap_size() < 60 * COUNT as usize);
    for node in 1..COUNT {
        assert_eq!(index.first_color(COUNT - 1, node), Some(node));
        assert_eq!(index.first_color(node - 1, node), None);
        assert_eq!(index.last_color(0, COUNT - 1, node), Some(node));
        assert_eq!(index.last_color(node, COUNT - 1, COUNT), Some(node));
    }
}

#[test]
fn a_colour_crowded_into_one_subtree_and_colours_on_leaves() {
    const COUNT: u32 = 1_000_000;
    let star = forest(&(0..COUNT).map(|node| (node > 0).then_some(0)).collect::<Parents>());
    let crowd = (500_000..510_000).step_by(2).map(|node| (node, 0));
    let pairs = crowd.chain((1..COUNT).map(|node| (node, 1 + node % 1000)));
    let index = Adaptive::from_pairs(&star, 1001, pairs).unwrap();
    assert!(index.heap_size() < 32 * COUNT as usize);
    for node in 1..COUNT {
        let is_in_crowd = (500_000..510_000).contains(&node) && node % 2 == 0;
        assert_eq!(index.first_color(node, 0), is_in_crowd.then_some(node));
        assert_eq!(index.last_color(0, node, 1 + node % 1000), Some(node));
        assert_eq!(index.first_color(node, 1 + (node + 1) % 1000), None);
    }
}

/// It is numbered in pre-order, but with each leaf first, so that every spine node starts a path.
#[test]
fn a_preorder_with_many_turns_is_not_kept() {
    const COUNT: u32 = 1_000_000;
    let comb =
        forest(&(0..COUNT).map(|v| v.checked_sub(1).map(|v| v / 2 * 2)).collect::<Parents>());
    let index = Adaptive::from_pairs(&comb, 100, (1..COUNT).map(|node| (node, 0))).unwrap();
    assert!(
        (0..COUNT).step_by(2).all(|node| index.last_color(0, node, 0) == (node > 0).then_some(2))
    );
}
