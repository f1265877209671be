//! How many keys reach each step, on a grammar.

use slp::Symbol;
use subseq_match::{Engine, Funnel, Pattern, Search, Task, Window, Windows};
use subseq_store::{Keys, log};

use super::durations::Durations;
use super::steps::Steps;
use super::subject::{Clock, Subject};
use super::totals::Totals;
use super::windows::Places;
use super::{Cohort, Goal, Job, Query, Tally, plan};
use crate::Error;
use crate::memory::Memory;

pub(super) fn run(
    subject: Subject<'_>,
    query: &Query,
    steps: &Steps,
    pattern: &Pattern,
) -> Result<Tally, Error> {
    if query.times {
        return timed(subject, query, steps, pattern);
    }
    let barrier: Option<Symbol> = subject.names()?.filter(|_| subject.has_keys()).map(log::barrier);
    let funnel = Funnel::new(subject.grammar, pattern, barrier);
    let (counts, engine): (Vec<u64>, Engine) = if plan::tries_rules(query, subject.has_keys())
        && let Some(counts) = funnel.by_rules()
    {
        (counts, Engine::Tables)
    } else {
        let is_brief =
            Clock::new(query, subject)?.map(|mut clock| move |window: Window| clock.allows(window));
        funnel.by_prefixes(query.engine, key_ends(subject.keys()?), is_brief)?
    };
    Totals { counts, durations: None }.tally(engine, Goal::Funnel, steps)
}

fn timed(
    subject: Subject<'_>,
    query: &Query,
    steps: &Steps,
    pattern: &Pattern,
) -> Result<Tally, Error> {
    let mut durations = Durations::new(steps.len(), Memory::new(query.memory).durations());
    let (mut counts, mut times, mut engine) =
        (vec![0; steps.len()], subject.times()?, query.engine);
    for (step, count) in counts.iter_mut().enumerate() {
        let search =
            Search::with_engine(subject.grammar, &pattern.prefix(step + 1)?, query.engine)?;
        engine = search.engine(Task::List);
        for window in first_windows(subject, query, search.windows())? {
            let Window { start, end } = window?;
            *count += 1;
            if let Some(times) = times.as_mut().filter(|_| step > 0) {
                let first: i128 = times.time(start)?;
                durations.push(step, times.time(end - 1)?.saturating_sub(first))?;
            }
        }
    }
    Totals { counts, durations: Some(durations) }.tally(engine, Goal::Funnel, steps)
}

/// Tells `job` of the arrivals that decide which keys are in `cohort`.
pub(super) fn arrivals(
    subject: Subject<'_>,
    query: &Query,
    pattern: &Pattern,
    cohort: Cohort,
    job: &mut Job<'_>,
) -> Result<Tally, Error> {
    let search =
        |steps: usize| Search::with_engine(subject.grammar, &pattern.prefix(steps)?, query.engine);
    let (reached, further) = (cohort.reached(), cohort.decisive());
    let (shorter, longer) =
        (search(reached)?, (further > reached).then(|| search(further)).transpose()?);
    let later = longer
        .as_ref()
        .map(|longer| first_windows(subject, query, longer.windows()))
        .transpose()?;
    let (mut later, mut key_end) =
        (later.into_iter().flatten().peekable(), key_ends(subject.keys()?));
    if let Some(mut places) = Places::new(subject, query, job)? {
        for window in first_windows(subject, query, shorter.windows())? {
            let (window, end): (Window, u64) =
                window.map(|window| (window, key_end(window.start)))?;
            places.report(reached, window, &[], job)?;
            if let Some(next) =
                later.next_if(|next| !next.as_ref().is_ok_and(|next| next.start >= end))
            {
                places.report(further, next?, &[], job)?;
            }
        }
    }
    Ok(Tally::of_count(shorter.engine(Task::List), 0))
}

/// Of `windows`, each key's first that is in time.
fn first_windows<'a>(
    subject: Subject<'a>,
    query: &Query,
    mut windows: Windows<'a>,
) -> Result<impl Iterator<Item = Result<Window, Error>> + use<'a>, Error> {
    let (mut clock, mut key_end) = (Clock::new(query, subject)?, key_ends(subject.keys()?));
    Ok(std::iter::from_fn(move || {
        loop {
            let window: Window = windows.next()?;
            match clock.as_mut().map_or(Ok(true), |clock| clock.allows(window)) {
                Ok(false) => {}
                outcome => {
                    windows.seek(key_end(window.start));
                    return Some(outcome.map(|_| window));
                }
            }
        }
    }))
}

/// Gives the position after the key that owns a position. It is quickest for those that rise.
fn key_ends(keys: Option<&Keys>) -> impl FnMut(u64) -> u64 {
    let mut key: usize = 0;
    move |position| {
        let Some(keys) = keys else { return u64::MAX };
        let from: usize = if keys.positions(key).start <= position { key } else { 0 };
        key = keys.owner(position, from);
        keys.positions(key).end
    }
}
