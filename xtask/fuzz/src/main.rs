//! All fuzz targets in one program, which `cargo xtask fuzz` builds and runs.
//!
//! `FUZZ_TARGET` names the target; without it, the program lists them. With `FUZZ_SEEDS`, it
//! writes the target's seeds to that folder and ends. Its arguments are libFuzzer's.

#![no_main]

mod archives;
mod case;
mod compression;
#[path = "../../../crates/subseq-archive/tests/it/forge.rs"]
mod forge;
mod formats;
mod grammars;
mod seeds;
mod several;
mod target;
mod times;

use std::path::Path;
use std::sync::LazyLock;
use std::{env, process};

use crate::target::Target;

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let Ok(name) = env::var("FUZZ_TARGET") else {
        Target::all().for_each(|target| println!("{}", target.name()));
        process::exit(0);
    };
    Target::all().find(|target| target.name() == name).expect("FUZZ_TARGET names a target")
});

fn start() {
    // On one thread, an input covers the same code each time.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("the first pool");
    let target: Target = *TARGET;
    if let Some(folder) = env::var_os("FUZZ_SEEDS") {
        seeds::write(target, Path::new(&folder)).expect("seeds to read, and a folder to write");
        process::exit(0);
    }
}

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| TARGET.run(bytes));
