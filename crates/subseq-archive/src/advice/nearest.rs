//! The names that a step which matches nothing may have meant.

use std::path::Path;

use subseq_store::Strings;

use crate::Warning;

/// How many names are offered.
const OFFERED: usize = 3;
/// How many characters of a name are compared and shown.
const MAX_CHARS: usize = 100;
/// Roughly how many cells of edit distance one warning may cost.
const BUDGET: usize = 50_000_000;

struct Candidate<'a> {
    /// A name that holds the step scores above 1, and any other up to 1.
    score: f64,
    name: &'a str,
}

/// The warning for `step`. `is_exact` says that it is no regex, and `as_regexes` is what to advise
/// if it is part of a name.
pub(super) fn warning(step: &str, is_exact: bool, as_regexes: &str, names: &Strings) -> Warning {
    let wanted: String = shorten(step).to_lowercase();
    let mut best: Vec<Candidate<'_>> = Vec::new();
    let (mut spent, mut is_part): (usize, bool) = (0, false);
    for name in names.iter() {
        let holds_step: bool = !step.is_empty() && name.contains(step);
        is_part |= is_exact && holds_step;
        let score: f64 = if holds_step {
            1.0 + step.len() as f64 / name.len() as f64
        } else if spent < BUDGET {
            let name: String = shorten(name).to_lowercase();
            spent += (name.len() + 10) * (wanted.len() + 10);
            // A name that differs only in case is the likeliest of all.
            if name == wanted { 2.0 } else { strsim::normalized_levenshtein(&wanted, &name) }
        } else {
            continue;
        };
        best.insert(best.partition_point(|other| other.score >= score), Candidate { score, name });
        best.truncate(OFFERED);
    }
    let show = |Candidate { name, .. }| match shorten(name) {
        short if short.len() < name.len() => format!("{short}…"),
        whole => whole.to_owned(),
    };
    let nearest: Vec<String> = best.into_iter().map(show).collect();
    if !is_part && Path::new(step).is_file() {
        return Warning::StepIsFile { step: step.to_owned() };
    }
    let as_regexes: String = if is_part { as_regexes.to_owned() } else { String::new() };
    Warning::NoSuchEvent { step: step.to_owned(), nearest, is_part, as_regexes }
}

fn shorten(name: &str) -> &str {
    name.char_indices().nth(MAX_CHARS).map_or(name, |(end, _)| &name[..end])
}
