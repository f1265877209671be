//! Counts many patterns on one input.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError};
use std::time::{Duration, Instant};

use event_log::Options;
use foldhash::{HashMap, HashMapExt};
use slp::{Slp, Symbol};
use subseq_match::{Engine, Index, Pattern};
use subseq_store::Strings;
use subseq_store::log::{self, Log};

use super::absent_residues::AbsentResidues;
use super::classes::Classifier;
use super::doubts::{self, Doubts};
use super::pager::Pager;
use super::steps::{self, Steps};
use super::{Answer, Goal, Query, Stats, conditions, long_regex, plan};
use crate::gather::Selection;
use crate::memory::Memory;
use crate::series::Series;
use crate::{Archive, Error, Input, Packer, Warning};

pub(super) fn count(
    query: &Query,
    patterns: &[Vec<Vec<u8>>],
    input: Input,
    options: &Options,
) -> Result<Answer<Vec<u64>>, Error> {
    let (began, mut warnings): (Instant, Vec<Warning>) = (Instant::now(), Vec::new());
    plan::check_engine(query, query.width.map_or(Goal::Windows, Goal::Stretches))?;
    let parts: Vec<Input> = input.into_parts();
    let spares: Option<Vec<Input>> = parts.iter().map(Input::again).collect();
    let series = Series::open(Input::from_iter(parts), options, &mut warnings)?;
    let labels = |(index, steps): (usize, &Vec<Vec<u8>>)| {
        Steps::labels(query, steps, &series.name, series.format)
            .map_err(|cause| in_pattern(index, cause))
    };
    let labels: Vec<Vec<Vec<u8>>> =
        patterns.iter().enumerate().map(labels).collect::<Result<_, _>>()?;
    let spares: Option<Vec<Input>> =
        spares.filter(|_| plan::rereads(query, series.format, patterns.len()));
    let (value, engine, load): (Vec<u64>, Engine, Duration);
    if let (Some(spares), None) = (spares, series.sole_archive()) {
        load = began.elapsed();
        let input = || spares.iter().filter_map(Input::again).collect();
        (value, engine) = one_by_one(query, patterns, (input, options), &mut warnings)?;
    } else {
        let archive: &Archive = &match series.sole_archive() {
            Some(archive) => archive.clone(),
            None => packed(query, series, &mut warnings)?,
        };
        load = began.elapsed();
        (value, engine) = if !patterns.is_empty() && plan::shares_a_pass(query, archive)? {
            let counts = together(query, labels, archive, &mut warnings);
            (counts.map_err(|error| blame_regex(error, patterns))?, Engine::Packed)
        } else {
            one_by_one(query, patterns, (|| archive.into(), &Options::default()), &mut warnings)?
        };
    }
    doubts::settle_advice(&mut warnings);
    Ok(Answer { value, warnings, stats: Stats { engine, load, search: began.elapsed() - load } })
}

/// Names the first pattern that has the regex of `error`, if any has.
fn blame_regex(error: Error, patterns: &[Vec<Vec<u8>>]) -> Error {
    let Error::Regex { step, .. } = &error else { return error };
    let has_it =
        |steps: &Vec<Vec<u8>>| steps.iter().any(|own| String::from_utf8_lossy(own) == **step);
    match patterns.iter().position(has_it) {
        Some(index) => in_pattern(index, error),
        None => error,
    }
}

fn in_pattern(index: usize, cause: Error) -> Error {
    Error::InPattern { index, cause: Box::new(cause) }
}

/// An archive of `series` in a file with no name.
fn packed(query: &Query, series: Series, warnings: &mut Vec<Warning>) -> Result<Archive, Error> {
    let packer = Packer {
        events_only: series.format.is_log(),
        memory: query.memory,
        interrupt: query.interrupt.clone(),
        ..Packer::default()
    };
    let (name, mut file) =
        (series.name.clone(), BufWriter::new(tempfile::tempfile().map_err(Error::temporary)?));
    let packed =
        packer.pack_series(series, &mut file).map_err(|error| match error.unwrapped() {
            Error::Output(cause) => Error::temporary(cause),
            other => other,
        })?;
    add_new(warnings, packed.warnings);
    let file: File =
        file.into_inner().map_err(IntoInnerError::into_error).map_err(Error::temporary)?;
    Archive::from_reader(name, file)
}

fn add_new(warnings: &mut Vec<Warning>, more: Vec<Warning>) {
    for warning in more {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}

fn one_by_one(
    query: &Query,
    patterns: &[Vec<Vec<u8>>],
    (input, options): (impl Fn() -> Input, &Options),
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<u64>, Engine), Error> {
    let (mut counts, mut engine): (Vec<u64>, Engine) = (Vec::new(), Engine::Scan);
    for (index, steps) in patterns.iter().enumerate() {
        query.interrupt.check()?;
        let query = Query { steps: steps.clone(), ..query.clone() };
        let answer: Answer<u64> = query.count(input(), options).map_err(|error| match error {
            Error::Condition { option, .. } if conditions::ON_HOPS.contains(&option) => {
                in_pattern(index, error)
            }
            Error::Match(_) => in_pattern(index, error),
            other => blame_regex(other, patterns),
        })?;
        counts.push(answer.value);
        engine = answer.stats.engine;
        add_new(warnings, answer.warnings);
    }
    let is_unmatched = |warning: &mut Warning| matches!(warning, Warning::NoSuchEvent { .. });
    let mut unmatched: Vec<Warning> = warnings.extract_if(.., is_unmatched).collect();
    let more: Option<Warning> = steps::cut_unmatched(&mut unmatched);
    warnings.extend(unmatched.into_iter().chain(more));
    Ok((counts, engine))
}

/// Each distinct label is tested on the names once, however many of the patterns have it.
fn together(
    query: &Query,
    labels: Vec<Vec<Vec<u8>>>,
    archive: &Archive,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<u64>, Error> {
    let (mut distinct, mut places): (Vec<Vec<u8>>, HashMap<&[u8], usize>) =
        (Vec::new(), HashMap::new());
    for label in labels.iter().flatten() {
        places.entry(label).or_insert_with(|| {
            distinct.push(label.clone());
            distinct.len() - 1
        });
    }
    let (format, store, grammar): (_, _, &Slp) =
        (archive.format(), &*archive.store, archive.grammar()?);
    let query = &Query { steps: distinct.clone(), ..query.clone() };
    let steps: &Steps = &Steps::with_labels(distinct, query, format, archive.options())?;
    warnings.extend(long_regex::warnings(query, format));
    warnings.extend(AbsentResidues::in_grammar(steps, format, grammar));
    let names: Option<&Strings> = log::has_log(format).then(|| store.names()).transpose()?;
    let terms = |&symbol: &Symbol| (symbol, steps.terms_of_symbol(symbol, names));
    let (sets, barriers) =
        steps.sets(grammar.terminals().iter().map(terms), names.map(log::barrier));
    let pattern = |labels: &Vec<Vec<u8>>| {
        let pattern =
            Pattern::new(labels.iter().map(|label| &sets[places[&label[..]]]))?.without(&barriers);
        Ok(pattern.max_span(query.max_span.unwrap_or(u64::MAX)).disjoint(query.disjoint))
    };
    let patterns: Vec<Pattern> = labels.iter().map(pattern).collect::<Result<_, Error>>()?;

    let mut options = subseq_match::Options::new();
    if format.is_log() {
        options = options.memory_limit(Memory::new(query.memory).whole() / 2);
        let classifier = Classifier::new(steps);
        let selection = Selection::new(store, Some(&classifier), false)?;
        let doubts = Doubts::of_store(query, steps, store, (&selection, &classifier.classes()))?;
        warnings.extend(doubts.warnings(archive.options()));
    }
    let (counts, pager) =
        (Index::with_options(grammar, options)?.counts(&patterns)?, Pager::new(query));
    Ok(counts.into_iter().map(|count| pager.share_of(count)).collect())
}
