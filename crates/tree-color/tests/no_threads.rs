//! A build where no thread can start. It is a program of its own, since the pool is global.

#![cfg(feature = "rayon")]

use std::env;
use std::process::Command;

use tree_color::*;

const NAME: &str = "a_large_build_goes_on_without_its_pool";

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn a_large_build_goes_on_without_its_pool() {
    // No system grants a stack of this size.
    let stack = (1_u64 << 60).to_string();
    if env::var("RUST_MIN_STACK") != Ok(stack.clone()) {
        let mut again = Command::new(env::current_exe().unwrap());
        let output =
            again.args([NAME, "--test-threads=1"]).env("RUST_MIN_STACK", stack).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        return;
    }
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());
    let forest = Forest::from_parents((0..100_000_u32).map(|node| node.checked_sub(1))).unwrap();
    let index = ColorIndex::from_pairs(&forest, 100, [(5, 0)]).unwrap();
    let answers = index.first_colors(&[FirstQuery { node: 9, color: 0 }; 10_000]);
    assert_eq!(answers, [Some(5); 10_000]);
}
