//! Project automation, run as `cargo xtask`.

mod bench;
mod cargo;
mod ci;

use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bench [FILTER] [--data DIR] [--quick] [--targets-only]
        Run the criterion benchmarks, then measure the speed and memory targets.
        FILTER           only the benchmarks and targets whose name contains it
        --data DIR       measure the targets on the real files in DIR
        --quick          small workloads and few runs
        --targets-only   leave out the criterion benchmarks

  ci    Run the tests, rustfmt, clippy, cargo check and rustdoc, denying warnings.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome: Result<(), String> = match words[..] {
        _ if words.iter().any(|word| matches!(*word, "help" | "-h" | "--help")) => {
            println!("{USAGE}");
            Ok(())
        }
        ["bench", ref options @ ..] => bench::run(options),
        ["ci"] => ci::run(),
        _ => Err(format!("expected `bench` or `ci`\n\n{USAGE}")),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}
