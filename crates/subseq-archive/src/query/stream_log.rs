//! A query on a plain log that has no keys and no times, in bounded memory.

use event_log::{Reader, Record};

use super::online::{Online, Trail};
use super::steps::{Steps, Term};
use super::{Found, Job, Query, Step, Stop, Tally};
use crate::interner::Interner;
use crate::stream::Files;
use crate::{Error, Warning};

/// How many names are remembered, to suggest in the place of a step that matches none.
const MAX_SAMPLED: usize = 20_000;
/// How many bytes those may take.
const MAX_SAMPLED_LEN: usize = 2 << 20;

pub(super) fn run(
    query: &Query,
    mut steps: Steps,
    mut reader: Reader,
    mut files: Files<'_>,
    mut job: Job<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Tally, Error> {
    let mut online: Online<Step> = Online::new(query, &steps);
    let mut sample = Interner::default();
    let mut position: u64 = 0;
    let mut visit = |Record { event, line, source, .. }: Record<'_>| -> Result<(), Stop> {
        let terms: &[Term] = steps.classify(event.as_bytes());
        let mark = || Step::on_line(line, event, source.to_owned());
        if let Some(Trail { first, marks, .. }) = online.push(position, line, terms, mark) {
            job.report(&Found { key: None, first, last: line, steps: &marks })?;
        }
        position += 1;
        if sample.strings().len() < MAX_SAMPLED
            && sample.strings().text_len() + event.len() <= MAX_SAMPLED_LEN
            && !steps.have_all_matched()
        {
            sample.number(event);
        }
        if online.is_settled() { Err(Stop::Enough) } else { Ok(()) }
    };
    let outcome: Result<(), Stop> =
        files.try_for_each(|file| reader.read(file?, &mut visit).map(drop));
    let unmatched: Vec<Warning> = match outcome {
        Ok(()) => steps.unmatched(sample.strings()),
        Err(Stop::Enough) => Vec::new(),
        Err(Stop::Failed(error)) => return Err(error),
    };
    warnings.extend(Warning::from_summary(reader.finish()?).into_iter().chain(unmatched));
    Ok(online.tally(&steps))
}
