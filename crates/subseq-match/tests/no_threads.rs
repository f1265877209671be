//! A batch where no thread can start. It is a program of its own, since the pool is global.

#![cfg(all(feature = "rayon", target_os = "linux", target_pointer_width = "64"))]

use std::env;
use std::process::{Command, Output};

use subseq_match::{Index, Pattern};

/// Runs the test called `name` again where no thread can start, unless this is that run.
fn without_threads(name: &str, before: impl FnOnce()) {
    // No system grants a stack of this size.
    let stack: String = (1_u64 << 60).to_string();
    if env::var("RUST_MIN_STACK") != Ok(stack.clone()) {
        let mut again = Command::new(env::current_exe().unwrap());
        let output: Output =
            again.args([name, "--test-threads=1"]).env("RUST_MIN_STACK", stack).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        return;
    }
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());
    before();
    let text = slp::Slp::from_iter(*b"abracadabra");
    let patterns: [Pattern; 2] = [*b"ar", *b"cd"].map(|steps| Pattern::new(steps).unwrap());
    let counts = Index::new(&text).unwrap().batch(&patterns, |search| search.count());
    assert_eq!(counts, Ok(vec![2, 1]));
}

#[test]
fn a_batch_goes_on_without_its_pool() {
    without_threads("a_batch_goes_on_without_its_pool", || ());
}

#[test]
fn a_batch_goes_on_after_others_failed_to_start_the_pool() {
    without_threads("a_batch_goes_on_after_others_failed_to_start_the_pool", || {
        assert!(rayon::ThreadPoolBuilder::new().build_global().is_err());
    });
}
