//! Counts many patterns on one input.

use std::time::{Duration, Instant};

use event_log::{Format, Options};
use foldhash::{HashMap, HashMapExt};
use slp::{Slp, Symbol};
use subseq_match::{Engine, Index, Pattern};
use subseq_store::log::{self, Log};
use subseq_store::{Store, Strings};

use crate::advice::{self, AbsentResidues, Observations};
use crate::answer::Count;
use crate::batch::Selection;
use crate::input::inputs::Inputs;
use crate::memory::Memory;
use crate::query::{Classifier, Goal, ON_HOPS, Steps};
use crate::{Answer, Archive, Error, Input, Plan, Query, Stats, Warning, opened, plan};

impl Query {
    /// The [count](Query::count) for each of `patterns`, which take the place of [`Query::steps`].
    ///
    /// Files are read once for each of a few patterns. Otherwise, unless the input is one archive,
    /// it is first packed into a temporary file. Short patterns
    /// then [share a pass](subseq_match::Index::counts) over its grammar. They are counted one by
    /// one if the query has a width, a named engine or a condition on times, hops or fields, or if a log has
    /// no grammar or that does not fit in [memory](Query::memory).
    ///
    /// # Errors
    /// As for [`Query::count`]. One that a single pattern causes comes as [`Error::InPattern`].
    pub fn count_each(
        &self,
        patterns: &[Vec<Vec<u8>>],
        input: Input,
        options: &Options,
    ) -> Result<Answer<Vec<u64>>, Error> {
        count(self, patterns, input, options).map_err(Error::downcast_io)
    }
}

fn count(
    query: &Query,
    patterns: &[Vec<Vec<u8>>],
    input: Input,
    options: &Options,
) -> Result<Answer<Vec<u64>>, Error> {
    let (began, mut warnings): (Instant, Vec<Warning>) = (Instant::now(), Vec::new());
    query.check_engine(query.width.map_or(Goal::Count, Goal::Stretches))?;
    let files: Vec<Input> = input.into_files(&mut warnings)?;
    let spares: Option<Vec<Input>> = files.iter().map(Input::try_clone).collect();
    let mut inputs: Inputs = query.open(Input::from_iter(files), options, false, &mut warnings)?;
    query.filters_for(None, &mut inputs)?;
    let labels = |(index, steps): (usize, &Vec<Vec<u8>>)| {
        Steps::labels(query, steps, &inputs.name, inputs.format)
            .map_err(|cause| in_pattern(index, cause))
    };
    let labels: Vec<Vec<Vec<u8>>> =
        patterns.iter().enumerate().map(labels).collect::<Result<_, _>>()?;
    let spares: Option<Vec<Input>> =
        spares.filter(|_| plan::rescans_for_each_pattern(query, inputs.format, patterns.len()));
    let (counted, load): (Counted, Duration);
    if let (Some(spares), None) = (spares, inputs.sole_archive()) {
        load = began.elapsed();
        let input = || spares.iter().filter_map(Input::try_clone).collect();
        counted = one_by_one(query, patterns, input, options, 1, &mut warnings)?;
    } else {
        // An archive may answer for other options than its own, as one of ASCII bytes does for text.
        let (archive, options): (&Archive, &Options) = match inputs.sole_archive() {
            Some(archive) => (&archive.clone(), &inputs.options),
            None => (&opened::pack(query, inputs, false, &mut warnings)?, &Options::default()),
        };
        load = began.elapsed();
        counted = if !patterns.is_empty() && plan::shares_a_pass(query, archive)? {
            let counts = together(query, labels, archive, options, &mut warnings);
            Counted::shared(counts.map_err(|error| blame_regex(error, patterns))?, Engine::Packed)
        } else {
            let depth: usize = plan::patterns_at_once(query, archive)?;
            one_by_one(query, patterns, || archive.into(), options, depth, &mut warnings)?
        };
    }
    advice::withdraw_regex_advice(&mut warnings);
    let Counted { counts: value, engine, plan } = counted;
    Ok(Answer {
        value,
        warnings,
        stats: Stats { engine, load, search: began.elapsed() - load, plan },
    })
}

/// The count of each pattern, and how the last was found.
struct Counted {
    counts: Vec<u64>,
    engine: Engine,
    plan: Plan,
}

impl Counted {
    fn shared(counts: Vec<u64>, engine: Engine) -> Counted {
        Counted { counts, engine, plan: Plan::SHARED_PASS }
    }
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

/// Up to `depth` patterns are under way at once, and share the memory.
fn one_by_one(
    query: &Query,
    patterns: &[Vec<Vec<u8>>],
    input: impl Fn() -> Input,
    options: &Options,
    depth: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Counted, Error> {
    let mut counted = Counted::shared(Vec::new(), Engine::Scan);
    let memory: Option<u64> = Some(Memory::new(query.memory).whole() / depth as u64);
    let count = |(index, input): (usize, Input)| {
        query.interrupt.check()?;
        let query = Query { steps: patterns[index].clone(), memory, ..query.clone() };
        query.count(input, options).map_err(|error| match error {
            Error::Condition { option, .. } if ON_HOPS.contains(&option) => {
                in_pattern(index, error)
            }
            Error::Match(_) => in_pattern(index, error),
            other => blame_regex(other, patterns),
        })
    };
    let tasks = (0..patterns.len()).map(|index| (index, input()));
    ordered_tasks::for_each(depth, tasks, count, |answer| {
        let answer: Answer<u64> = answer?;
        counted.counts.push(answer.value);
        (counted.engine, counted.plan) = (answer.stats.engine, answer.stats.plan);
        Warning::add_new(warnings, answer.warnings);
        Ok::<(), Error>(())
    })?;
    let is_unmatched = |warning: &mut Warning| matches!(warning, Warning::NoSuchEvent { .. });
    let mut unmatched: Vec<Warning> = warnings.extract_if(.., is_unmatched).collect();
    let more: Option<Warning> = advice::cut_unmatched(&mut unmatched);
    warnings.extend(unmatched.into_iter().chain(more));
    Ok(counted)
}

/// Each distinct label is tested on the names once, however many of the patterns have it.
fn together(
    query: &Query,
    labels: Vec<Vec<Vec<u8>>>,
    archive: &Archive,
    options: &Options,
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
    let format: Format = options.format.unwrap_or(archive.format());
    let (store, grammar): (&Store, &Slp) = (&archive.store, archive.grammar()?);
    let query = &Query { steps: distinct.clone(), ..query.clone() };
    let steps: &Steps = &Steps::with_labels(distinct, query, format, archive.options())?;
    warnings.extend(advice::long_regexes(query, format));
    Warning::add_new(
        warnings,
        Vec::from_iter(advice::not_utf8(archive.name(), format, archive.options(), grammar)),
    );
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
        let seen =
            Observations::of_store(query, None, steps, store, &selection, &classifier.classes())?;
        warnings.extend(seen.warnings(query, archive.options()));
    }
    query.interrupt.check()?;
    let (counts, paging) =
        (Index::with_options(grammar, options)?.counts(&patterns)?, Count::new(query));
    Ok(counts.into_iter().map(|count| paging.of(count)).collect())
}
