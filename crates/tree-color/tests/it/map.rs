//! `AncestorMap`, against a map for each node and a walk.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hasher, RandomState};
use std::panic::catch_unwind;
use std::rc::Rc;

use tree_color::*;

use crate::support::*;

/// Neither `Clone` nor `Ord`.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Key(u32);

/// Has only so many different hashes.
#[derive(Default)]
struct Weak<const HASHES: u64>(u64);

impl<const HASHES: u64> Hasher for Weak<HASHES> {
    fn write(&mut self, bytes: &[u8]) {
        self.0 += bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>();
    }
    fn finish(&self) -> u64 {
        self.0 % HASHES
    }
}

/// Grows a forest to `count` nodes, with changes and queries in between.
fn play<S: BuildHasher + Default>((_, parent): Shape, count: u32, keys: u32, random: &mut Random) {
    let mut map = AncestorMap::<Key, u32, S>::default();
    let (mut parents, mut plain) = (Parents::new(), Vec::<BTreeMap<u32, u32>>::new());
    let mut last = (0, 0);
    for new in 0..count {
        parents.push(if new == 0 { None } else { parent(new, random) });
        plain.push(BTreeMap::new());
        let added = match parents[new as usize] {
            Some(parent) => map.add_child(parent),
            None => map.add_root(),
        };
        assert_eq!((added, map.parent(new)), (new, parents[new as usize]));
        for _ in 0..random.below(12) {
            // A few nodes get many of the changes, so that they outgrow their tags.
            let node =
                [new, random.below(new + 1), new / 100 * 100, last.0][random.below(4) as usize];
            let key = if random.below(4) == 0 { last.1 } else { random.below(keys) };
            let (own, value) = (&mut plain[node as usize], random.below(1000));
            match random.below(8) {
                0..3 => assert_eq!(map.insert(node, Key(key), value), own.insert(key, value)),
                3 => assert_eq!(map.remove(node, &Key(key)), own.remove(&key)),
                4 => {
                    let key = own.keys().nth(random.below(3) as usize).copied().unwrap_or(key);
                    assert_eq!(map.remove(node, &Key(key)), own.remove(&key));
                }
                5 => assert_eq!(
                    map.get_mut(node, &Key(key)).map(|old| std::mem::replace(old, value)),
                    own.get_mut(&key).map(|old| std::mem::replace(old, value))
                ),
                _ => {
                    let way = walk(&parents, node).into_iter();
                    let found: Vec<_> =
                        way.filter_map(|v| Some((v, *plain[v as usize].get(&key)?))).collect();
                    let copied = |(node, value): (NodeId, &u32)| (node, *value);
                    assert_eq!(
                        Vec::from_iter(map.ancestors_with_key(node, &Key(key)).map(copied)),
                        found
                    );
                    assert_eq!(map.nearest(node, &Key(key)).map(copied), found.first().copied());
                    if let Some((owner, old)) = map.nearest_mut(node, &Key(key)) {
                        assert_eq!(
                            plain[owner as usize].insert(key, value),
                            Some(std::mem::replace(old, value))
                        );
                    }
                }
            }
            assert_eq!(map.get(node, &Key(key)), plain[node as usize].get(&key));
            assert_eq!(map.contains_key(node, &Key(key)), plain[node as usize].contains_key(&key));
            last = (node, key);
        }
    }
    (0..count).for_each(|node| map.pairs_mut(node).for_each(|(key, value)| *value += key.0));
    let mut all = Vec::from_iter(map.iter().map(|(node, key, value)| (node, key.0, value - key.0)));
    all.sort_unstable();
    let expected = (0..)
        .zip(&plain)
        .flat_map(|(node, own)| own.iter().map(move |(&key, &value)| (node, key, value)));
    assert_eq!(all, Vec::from_iter(expected));
    assert_eq!(
        (map.node_count(), map.len(), map.is_empty()),
        (count as usize, all.len(), all.is_empty())
    );
    assert!((0..count).step_by(50).all(|node| map.ancestors(node).eq(walk(&parents, node))));
}

#[test]
fn random_growth_agrees_with_the_walk() {
    fn property(shape: u8, count: u16, keys: u8, seed: u64) {
        let keys = [1, 3, 12, 60, 700][usize::from(keys) % 5];
        play::<RandomState>(
            SHAPES[usize::from(shape) % SHAPES.len()],
            u32::from(count % 1500),
            keys,
            &mut Random(seed),
        );
    }
    check(200, property as fn(_, _, _, _));
}

#[test]
fn every_shape_agrees_with_the_walk_when_hashes_collide() {
    for shape in SHAPES {
        play::<BuildHasherDefault<Weak<1>>>(shape, 600, 400, &mut Random(1));
        play::<BuildHasherDefault<Weak<5>>>(shape, 600, 20, &mut Random(2));
    }
}

#[test]
fn a_key_is_found_from_every_depth_around_the_limit_of_the_walk() {
    let mut map = AncestorMap::new();
    let root = map.add_root();
    (root..149).for_each(|parent| _ = map.add_child(parent));
    for owner in 0..150 {
        map.insert(owner, 'x', ());
        assert!(
            (0..150).all(|node| map.nearest(node, &'x') == (node >= owner).then_some((owner, &())))
        );
        map.remove(owner, &'x');
    }
}

/// A walk, or any step that is linear in the nodes or the keys, would not finish.
#[test]
fn the_worst_shapes_are_quick() {
    const COUNT: u32 = 200_000;
    let mut map = AncestorMap::new();
    let (root, mut spine) = (map.add_root(), vec![]);
    (0..COUNT).for_each(|key| _ = map.insert(root, key, root));
    for _ in 0..COUNT {
        spine.push(map.add_child(spine.last().copied().unwrap_or(root)));
    }
    // Leaves that all have the key lie between the spine's nodes, and then all under its last.
    let last = spine[spine.len() - 1];
    for parent in spine.iter().copied().chain((0..COUNT).map(|_| last)) {
        let leaf = map.add_child(parent);
        map.insert(leaf, 0, leaf);
    }
    for (key, &node) in (0..).zip(&spine) {
        assert_eq!(map.nearest(node, &key), Some((root, &root)));
        assert_eq!(map.nearest(node, &0), Some((root, &root)));
        map.insert(node, 0, node);
        assert_eq!(map.nearest(last, &0), Some((node, &node)));
        map.remove(node, &0);
    }
}

#[test]
fn space_follows_the_pairs_that_are_there() {
    let mut map = AncestorMap::new();
    let root = map.add_root();
    (root..199).for_each(|parent| _ = map.add_child(parent));
    let mut size_after = |rounds: std::ops::Range<u32>| {
        for round in rounds {
            let pairs = || {
                (0..200).flat_map(|node| (0..node % 12).map(move |key| (node, 12 * round + key)))
            };
            pairs().for_each(|(node, key)| assert!(map.insert(node, key, ()).is_none()));
            pairs().for_each(|(node, key)| assert!(map.remove(node, &key).is_some()));
        }
        map.heap_size()
    };
    let early = size_after(0..2);
    assert!(size_after(2..200) < 2 * early);
}

#[test]
fn owned_keys_are_asked_for_by_borrowed_ones_and_each_value_is_dropped_once() {
    let (mut map, value) = (AncestorMap::new(), Rc::new(()));
    let nodes = [map.add_root(), map.add_child(0)];
    for number in 0..20 {
        map.insert(nodes[number % 2], number.to_string(), Rc::clone(&value));
    }
    let copy = map.clone();
    assert!(map.remove(0, "4").is_some() && map.nearest(1, "4").is_none());
    assert_eq!((copy.nearest(1, "4").unwrap().0, Rc::strong_count(&value)), (0, 40));
    drop((map, copy));
    assert_eq!(Rc::strong_count(&value), 1);
}

#[test]
fn it_prints_its_nodes() {
    let mut map = AncestorMap::new();
    assert_eq!((format!("{map:?}"), map.heap_size()), ("{}".to_owned(), 0));
    let nodes = [map.add_root(), map.add_child(0)];
    map.insert(nodes[1], "x", 7);
    let expected =
        r#"{0: Node { parent: None, pairs: {} }, 1: Node { parent: Some(0), pairs: {"x": 7} }}"#;
    assert_eq!(format!("{map:?}"), expected);
}

#[test]
fn a_node_that_does_not_exist_is_named() {
    type Call = fn(&mut AncestorMap<u8, u8>, NodeId);
    let calls: [Call; 7] = [
        |map, node| _ = map.add_child(node),
        |map, node| _ = map.insert(node, 0, 0),
        |map, node| _ = map.remove(node, &0),
        |map, node| _ = map.nearest(node, &0),
        |map, node| _ = map.nearest_mut(node, &0),
        |map, node| _ = map.ancestors(node),
        |map, node| _ = map.ancestors_with_key(node, &0),
    ];
    for (call, node) in calls.into_iter().flat_map(|call| [(call, 0), (call, u32::MAX)]) {
        let panic = catch_unwind(|| call(&mut AncestorMap::new(), node)).unwrap_err();
        assert!(
            panic
                .downcast_ref::<String>()
                .unwrap()
                .contains(&format!("node {node} does not exist"))
        );
    }
}

#[test]
fn space_follows_the_pairs_that_are_left() {
    let mut map = AncestorMap::new();
    let root = map.add_root();
    for _ in 0..100 {
        let node = map.add_child(root);
        (0..1000).for_each(|key| assert_eq!(map.insert(node, key, key), None));
        (1..1000).for_each(|key| assert_eq!(map.remove(node, &key), Some(key)));
        assert_eq!(map.nearest(node, &0), Some((node, &0)));
    }
    assert!(map.heap_size() < 200 * map.node_count(), "{} bytes", map.heap_size());
}
