//! Project automation, run as `cargo xtask`.

mod bench;
mod cargo;
mod ci;
mod dist;
mod fuzz;
mod python;

use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bench [FILTER] [OPTIONS]
        Run the criterion benchmarks, draw the trade-offs and measure the targets,
        in under ten minutes. The report and the charts go to target/bench.
        FILTER           only what has this in its name: count, color, growth, ...
        --quick          tiny workloads, to see that everything runs
        --full           larger workloads and more runs, in about 45 minutes
        --data DIR       use the real files in DIR, not generated texts and logs
        --no-criterion   only the charts and the targets
        --input FILE --pattern P
                         instead, time every engine on the bytes of FILE

  fuzz [TARGET] [--seconds N]
        Fuzz every reader, or one, for N seconds each (60). It needs a C++ compiler.
        Corpora, logs and failing inputs go to target/fuzz/TARGET.

  python [PYTEST OPTIONS]
        Run ruff and mypy, and test the Python package, also on Spark, which needs
        Java 17. It makes its own environment in target/python.

  dist  Pack the binary, its man page and shell completions into target/dist,
        and build the Python wheel there.

  ci    Run the tests, rustfmt, clippy, cargo check and rustdoc, denying warnings,
        each benchmark once, and then `python`.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome: Result<(), String> = match words[..] {
        ["help" | "-h" | "--help"] | [_, "-h" | "--help"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["bench", ref options @ ..] => bench::run(options),
        ["fuzz", ref options @ ..] => fuzz::run(options),
        ["python", ref arguments @ ..] => python::run(arguments),
        ["ci"] => ci::run(),
        ["dist"] => dist::run(),
        _ => Err(format!("expected `bench`, `fuzz`, `python`, `dist` or `ci`\n\n{USAGE}")),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}
