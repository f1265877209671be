//! `Store` on the fixtures, which are the only archives of a log in version 1.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use subseq_store::{Occurrence, Part, Store};

fn stores() -> [Store; 2] {
    ["v1", "v2"].map(|version| {
        let fixtures: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
        let file = File::open(fixtures.join(version).join("access.slp")).unwrap();
        let len: u64 = file.metadata().unwrap().len();
        Store::open_file(version.to_owned(), file, len).unwrap()
    })
}

#[test]
fn occurrences_take_names_in_any_order_and_with_repeats() {
    for store in stores() {
        let part: &Part = &store.parts().unwrap()[0];
        for names in [&[0, 1, 2][..], &[2, 1, 0], &[1, 9999, 0], &[0, 0, 0, 1, 1], &[2, 0, 2, 1, 0]]
        {
            let place = |symbol: u32| names.iter().position(|&name| name == symbol);
            let symbols = (0..).zip(store.grammar().unwrap().symbols(part.positions.clone()));
            let expected: Vec<(u32, usize)> =
                symbols.filter_map(|(offset, symbol)| Some((offset, place(symbol)?))).collect();
            let found: Vec<Occurrence> = store.occurrences(part, names).unwrap();
            let found =
                Vec::from_iter(found.iter().map(|event| (event.offset, event.name as usize)));
            assert!(!expected.is_empty());
            assert_eq!(found, expected, "{}: {names:?}", store.name());
        }
    }
}

#[test]
fn a_block_of_names_that_does_not_exist_panics_in_every_version() {
    for store in stores() {
        let blocks: usize = store.name_blocks().unwrap();
        store.name_block(blocks - 1).unwrap();
        let panic =
            catch_unwind(AssertUnwindSafe(|| store.name_block(blocks).is_ok())).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("there is no block"));
    }
}
