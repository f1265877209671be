//! The guarantees of the structures, on which the bounds rest.

use std::collections::BTreeSet;

use tree_color::*;

use crate::support::*;

/// Runs `assert` on all small forests, on each shape at several sizes, and on random forests.
fn on_many_forests(assert: fn(&Parents, &Forest)) {
    for count in 0..=7 {
        for_each_small_forest(count, |parents| assert(parents, &forest(parents)));
    }
    let mut random = Random(4);
    for shape in SHAPES {
        let sizes = [32, 33, 34, 64, 65, 66, 129, random.below(1000), random.below(2000), 3000];
        for count in sizes {
            let parents = grow(shape, count, &mut random);
            assert(&parents, &forest(&parents));
        }
    }
}

/// Each node takes a parent at a distance of its own choosing, so failures shrink well.
fn arbitrary_forest(steps: &[(u8, u8)]) -> Parents {
    let mut parents = Vec::new();
    for &(back, run) in steps {
        let first = parents.len() as u32;
        parents.push(first.checked_sub(1 + u32::from(back)));
        parents.extend((first..first + u32::from(run % 24)).map(Some));
    }
    parents
}

fn assert_forest(parents: &Parents, forest: &Forest) {
    let all = 0..parents.len() as NodeId;
    assert!(forest.roots().eq(all.clone().filter(|&v| parents[v as usize].is_none())));
    let trees: Vec<_> = forest.roots().flat_map(|root| forest.subtree(root)).copied().collect();
    assert_eq!((forest.preorder(), trees.len()), (&trees[..], parents.len()));
    for v in all.clone() {
        assert_eq!(forest.parent(v), parents[v as usize]);
        assert!(forest.children(v).all(|child| parents[child as usize] == Some(v)));
        let below = forest.children(v).flat_map(|child| forest.subtree(child));
        assert!(forest.subtree(v).iter().eq([&v].into_iter().chain(below)));
    }
    for v in all.clone().take(20) {
        let way: BTreeSet<_> = walk(parents, v).into_iter().collect();
        assert!(all.clone().all(|u| forest.is_ancestor(u, v) == way.contains(&u)));
    }
    let edges = all.rev().filter_map(|v| Some((parents[v as usize]?, v)));
    assert_eq!(Forest::from_edges(parents.len(), edges.clone().chain(edges)).unwrap(), *forest);
}

fn assert_binarization(parents: &Parents, forest: &Forest) {
    let binary = forest.binarize().unwrap();
    let count = parents.len() as NodeId;
    let added: usize = (0..count).map(|v| forest.children(v).count().saturating_sub(2)).sum();
    assert_eq!(binary.node_count(), parents.len() + added);
    assert!(binary.preorder().iter().all(|&v| binary.children(v).count() <= 2));
    for v in 0..count {
        let mut above = std::iter::successors(binary.parent(v), |&u| binary.parent(u));
        assert_eq!(above.find(|&u| u < count), parents[v as usize]);
    }
}

fn assert_heavy_paths(parents: &Parents, forest: &Forest) {
    let paths = HeavyPaths::new(forest).unwrap();
    for v in 0..parents.len() as NodeId {
        assert!(paths.light_depth(v) <= parents.len().ilog2());
        let (heavy, light): (Vec<_>, Vec<_>) =
            forest.children(v).partition(|&child| paths.path_to(child).len() > 1);
        assert_eq!(heavy.len(), forest.children(v).count().min(1));
        for &child in &heavy {
            assert_eq!(paths.path_to(child).split_last(), Some((&child, paths.path_to(v))));
            assert_eq!(paths.light_depth(child), paths.light_depth(v));
        }
        for child in light {
            assert!(forest.subtree(child).len() <= forest.subtree(heavy[0]).len());
            assert_eq!(paths.light_depth(child), paths.light_depth(v) + 1);
        }
    }
}

fn assert_level_ancestors(parents: &Parents, forest: &Forest) {
    let levels = LevelAncestors::new(forest).unwrap();
    assert!(levels.heap_size() <= 32 * parents.len());
    for v in 0..parents.len() as NodeId {
        let way = walk(parents, v);
        assert_eq!(levels.depth(v) as usize, way.len() - 1);
        assert!((0..).map_while(|depth| levels.ancestor_at(v, depth)).eq(way.into_iter().rev()));
    }
}

fn assert_clusters(parents: &Parents, forest: &Forest) {
    let partition = ClusterPartition::new(forest).unwrap();
    let tree = partition.macro_tree();
    assert!(tree.node_count() <= 6 * parents.len() / 64 + 1);
    assert_eq!(partition.heap_size(), 342 * tree.node_count());
    assert!(tree.preorder().iter().copied().eq(0..tree.node_count() as ClusterId));
    let mut homes = vec![None; parents.len()];
    for &cluster in tree.preorder() {
        assert!((1..=64).contains(&partition.nodes(cluster).len()));
        for &v in partition.nodes(cluster) {
            assert_eq!(homes[v as usize].replace(cluster), None, "{v} is in two clusters");
        }
    }
    let home = |v: NodeId| homes[v as usize].expect("a node is in no cluster");
    let mut tops = vec![BTreeSet::new(); tree.node_count()];
    let mut bottoms = vec![BTreeSet::new(); tree.node_count()];
    for (v, &parent) in (0..).zip(parents) {
        if parent.map(home) != Some(home(v)) {
            tops[home(v) as usize].insert(parent);
            parent.map(|parent| bottoms[home(parent) as usize].insert(parent));
        }
    }
    for &cluster in tree.preorder() {
        assert_eq!(tops[cluster as usize], BTreeSet::from([partition.top(cluster)]));
        assert_eq!(bottoms[cluster as usize], partition.bottom(cluster).into_iter().collect());
        assert_eq!(tree.parent(cluster), partition.top(cluster).map(home));
    }
}

macro_rules! guarantees {
    ($($name:ident: $assert:ident,)*) => {$(
        #[test]
        fn $name() {
            fn property(steps: Vec<(u8, u8)>) {
                let parents = arbitrary_forest(&steps);
                $assert(&parents, &forest(&parents));
            }
            on_many_forests($assert);
            check(100, property as fn(Vec<(u8, u8)>));
        }
    )*};
}

guarantees! {
    a_forest_reports_the_shape_it_was_given: assert_forest,
    binarization_keeps_ancestors_and_leaves_two_children: assert_binarization,
    heavy_paths_follow_the_largest_child_and_light_depth_is_logarithmic: assert_heavy_paths,
    level_ancestors_are_right_in_linear_space: assert_level_ancestors,
    clusters_are_small_and_few_with_at_most_two_boundary_nodes: assert_clusters,
}

#[test]
fn clusters_are_well_filled() {
    for shape in SHAPES {
        let (count, least) = match shape.0 {
            "singles" => (1_000_000, 64.0),
            "path" | "star" | "caterpillar" | "bristly caterpillar" => (64_000, 63.9),
            "deep" => (64_000, 55.0),
            "random" => (64_000, 48.0),
            _ => (64_000, 32.0),
        };
        let partition = ClusterPartition::new(&forest(&grow(shape, count, &mut Random(1))));
        let fill = f64::from(count) / partition.unwrap().macro_tree().node_count() as f64;
        assert!(fill >= least, "{}: {fill}", shape.0);
    }
}

/// The worst shape known. Each leg fills a cluster, and each fork above is then alone in its own.
#[test]
fn a_binary_tree_with_long_legs_fills_a_third_of_its_clusters() {
    const LEGS: u32 = 128;
    const FORKS: u32 = 2 * LEGS - 1;
    let forks = (0..FORKS).map(|v| Some(v.checked_sub(1)? / 2));
    let parents: Parents =
        forks.chain((FORKS..FORKS + 64 * LEGS).map(|v| Some(v - LEGS))).collect();
    let forest = forest(&parents);
    assert_clusters(&parents, &forest);
    let clusters = ClusterPartition::new(&forest).unwrap().macro_tree().node_count();
    assert_eq!(parents.len() / clusters, 22);
    let size = ColorIndex::from_pairs(&forest, 320, []).unwrap().heap_size();
    assert!(size <= parents.len() * (32 + 6 * 320 / 8));
}

#[test]
fn heap_sizes_are_within_their_bounds() {
    const COUNT: usize = 8192;
    for shape in SHAPES {
        let mut random = Random(6);
        let forest = forest(&grow(shape, COUNT as u32, &mut random));
        for color_count in [0, 64, 320] {
            let colors = paint(COUNT, color_count, &mut random);
            let pairs: usize = (0..COUNT).map(|v| colors.ones(v).count()).sum();
            for &(name, build) in PAPERS {
                // Bytes a node, bits a node and colour, and bytes for each colour that a node has.
                let (bytes, bits, pair_bytes) = match name {
                    "FullTable" => (12, 32, 28),
                    "PathSummaries" => (16, 3, 0),
                    "TransposedMatrix" => (20, 1, 0),
                    _ => (32, 5, 0),
                };
                let bound = COUNT * (bytes + bits * color_count / 8) + pairs * pair_bytes;
                let size = build(&forest, &colors).unwrap().heap_size();
                let floor = colors.heap_size() + 12 * COUNT;
                assert!((floor..=bound).contains(&size), "{name}, {}: {size}", shape.0);
            }
        }
    }
}
