//! Saving and loading a `ColoredTree` and an `AncestorMap`.

use tree_color::*;

use crate::support::*;

/// What users have stored. It must load in every later release.
const VERSION_1: &str = r#"{"version":1,"nodes":["a","b","c"],"parents":[null,0,1],"colors":["x","y"],"pairs":[[0,0],[1,0],[2,1]]}"#;

fn load(text: &str) -> Result<ColoredTree<String, String>, String> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

#[test]
fn version_one_is_written_and_read_with_either_index() {
    let tree =
        ColoredTree::new([("b", "a"), ("c", "b")], [("b", "x"), ("c", "y"), ("a", "x")]).unwrap();
    assert_eq!(serde_json::to_string(&tree).unwrap(), VERSION_1);
    assert_eq!(load(VERSION_1).unwrap().first_color("c", "x").unwrap(), "b");

    let mut tree: ColoredTree<&str, &str, Dynamic> = serde_json::from_str(VERSION_1).unwrap();
    assert!(tree.remove("b", "x") && tree.insert("a", "z").unwrap());
    let again = load(&serde_json::to_string(&tree).unwrap()).unwrap();
    assert!(["x", "z"].iter().all(|&color| again.first_color("c", color).unwrap() == "a"));
}

#[test]
fn each_kind_of_damage_is_named() {
    for (good, bad, cause) in [
        (r#""version":1"#, r#""version":2"#, "version 2"),
        (r#""c"]"#, r#""a"]"#, "nodes 0 and 2 have the same name"),
        (r#""y"]"#, r#""x"]"#, "colours 0 and 1 have the same name"),
        ("null,0,1", "null,0", "3 nodes but 2 parents"),
        ("null,0,1", "null,0,3", "node 3 does not exist"),
        ("null,0,1", "null,0,4294967295", "node 4294967295 does not exist"),
        ("null,0,1", "2,0,1", "its own ancestor"),
        ("[2,1]", "[3,1]", "node 3 does not exist"),
        ("[2,1]", "[2,2]", "colour 2 does not exist"),
        ("pairs", "pears", "missing field"),
    ] {
        let error = load(&VERSION_1.replace(good, bad)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn whatever_loads_answers_as_a_walk_of_itself_does() {
    let (random, mut loaded) = (&mut Random(1), 0);
    for _ in 0..20_000 {
        let mut bytes = VERSION_1.as_bytes().to_vec();
        for _ in 0..=random.below(2) {
            bytes[random.below(VERSION_1.len() as u32) as usize] =
                b"0123,[]ax"[random.below(9) as usize];
        }
        let Ok(tree) = load(str::from_utf8(&bytes).unwrap()) else { continue };
        loaded += 1;
        for node in tree.nodes() {
            let walked =
                tree.ancestors(node).find(|&above| tree.colors_of(above).any(|c| c == "x"));
            assert_eq!(tree.first_color(node, "x"), walked);
        }
    }
    assert!(loaded > 100);
}

/// What users have stored. It must load in every later release.
const MAP_VERSION_1: &str = r#"{"version":1,"parents":[null,0,1],"pairs":[[0,"x",7],[2,"x",8]]}"#;

#[test]
fn a_map_is_written_and_read_in_version_one() {
    let map: AncestorMap<String, u8> = serde_json::from_str(MAP_VERSION_1).unwrap();
    assert!(map.ancestors_with_key(2, "x").eq([(2, &8), (0, &7)]));
    assert_eq!(serde_json::to_string(&map).unwrap(), MAP_VERSION_1);
}

#[test]
fn each_kind_of_damage_to_a_map_is_named() {
    for (good, bad, cause) in [
        (r#""version":1"#, r#""version":2"#, "version 2"),
        ("null,0,1", "null,1,1", "node 1 does not come after its parent, node 1"),
        ("null,0,1", "null,0,4294967295", "node 2 does not come after"),
        ("[2,", "[3,", "node 3 does not exist"),
        ("[2,", "[0,", "pair 1, counted from 0, repeats a key of node 0"),
    ] {
        let loaded =
            serde_json::from_str::<AncestorMap<String, u8>>(&MAP_VERSION_1.replace(good, bad));
        assert!(
            loaded.as_ref().is_err_and(|error| error.to_string().contains(cause)),
            "{loaded:?}"
        );
    }
}
