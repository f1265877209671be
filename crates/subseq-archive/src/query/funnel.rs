//! How many keys reach each step, on a grammar.

use std::ops::Range;

use slp::{Chunks, Slp};
use subseq_match::{Engine, Pattern, Search, Task, Window, Windows};
use subseq_store::{Keys, Strings};

use super::chain::Chain;
use super::grammar::{Clock, Subject};
use super::steps::{Classes, Steps};
use super::{Query, Tally, greedy};
use crate::Error;

pub(super) fn run(
    subject: Subject<'_>,
    query: &Query,
    steps: &mut Steps,
    clock: Option<Clock<'_>>,
) -> Result<Tally, Error> {
    let has_keys: bool = subject.log.is_some_and(|log| log.has_keys());
    // A genome is too long to be read event by event.
    let may_sweep: bool =
        subject.format.is_log() && matches!(query.engine, Engine::Auto | Engine::Scan);
    let has_conditions: bool =
        !query.without.is_empty() || query.max_span.is_some() || clock.is_some();
    let suits_tables: bool = has_keys && !has_conditions && steps.len() <= greedy::MAX_STEPS;
    match subject.names()? {
        Some(names) if query.engine == Engine::Auto && suits_tables => {
            let reached: Vec<u64> = greedy::keys_reaching(subject.grammar, names, steps);
            Ok(Tally::of_stages(Engine::Tables, steps.stages(|step| reached[step])))
        }
        Some(names) if may_sweep && (has_keys || clock.is_some()) => {
            sweep(subject.grammar, names, query, steps, clock)
        }
        _ => by_prefix(subject, query, steps, clock),
    }
}

/// One pass over the events, for all steps at once. Listing the windows of each prefix
/// would cost more, since nearly every key has some.
fn sweep(
    grammar: &Slp,
    names: &Strings,
    query: &Query,
    steps: &mut Steps,
    clock: Option<Clock<'_>>,
) -> Result<Tally, Error> {
    let mut classes = Classes::new();
    let mut class_of: Vec<u32> =
        names.iter().map(|name| classes.number(steps.classify(name.as_bytes()))).collect();
    // The symbol after the last name ends a key, and so does the number after the last class.
    class_of.push(classes.len());
    let mut sweep = Sweep {
        chain: Chain::new(steps.len()),
        max_span: query.max_span.unwrap_or(u64::MAX),
        clock,
        reached: 0,
        keys: vec![0; steps.len()],
    };
    if classes.len() <= u8::MAX.into() {
        sweep.read(grammar.chunks(.., |symbol| class_of[symbol as usize] as u8), &classes)?;
    } else {
        sweep.read(grammar.chunks(.., |symbol| class_of[symbol as usize]), &classes)?;
    }
    Ok(Tally::of_stages(Engine::Scan, steps.stages(|step| sweep.keys[step])))
}

struct Sweep<'a> {
    /// Each matcher is its start.
    chain: Chain<u64>,
    max_span: u64,
    clock: Option<Clock<'a>>,
    /// How many steps the current key has reached.
    reached: usize,
    /// How many keys have reached each step.
    keys: Vec<u64>,
}

impl Sweep<'_> {
    /// Reads the class of each event.
    fn read<T>(&mut self, mut chunks: Chunks<'_, T>, classes: &Classes) -> Result<(), Error>
    where
        T: Copy + Default + Into<u32>,
    {
        let mut next: u64 = 0;
        while let Some(chunk) = chunks.next_chunk() {
            for block in chunk.chunks(64) {
                // A mask of the events that matter saves a hard branch on each of the others.
                let matters = |&class: &T| u64::from(class.into() != Classes::NONE);
                let mut mask: u64 = block.iter().rfold(0, |mask, class| mask << 1 | matters(class));
                while mask != 0 {
                    let offset: u32 = mask.trailing_zeros();
                    mask &= mask - 1;
                    self.push(next + u64::from(offset), block[offset as usize].into(), classes)?;
                }
                next += block.len() as u64;
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, position: u64, class: u32, classes: &Classes) -> Result<(), Error> {
        let Sweep { chain, max_span, clock, reached, keys } = self;
        if class == classes.len() {
            chain.clear();
            *reached = 0;
            return Ok(());
        }
        // A window for some steps holds one for fewer, so a key reaches them one by one.
        let arrive = |step: usize, &mut start: &mut u64| -> Result<(), Error> {
            let window = Window { start, end: position + 1 };
            if step == *reached
                && window.span() <= *max_span
                && clock.as_mut().map_or(Ok(true), |clock| clock.allows(window))?
            {
                keys[step] += 1;
                *reached += 1;
            }
            Ok(())
        };
        chain.advance(classes.terms(class), || position, arrive).map(drop)
    }
}

/// A search by the chosen engine for each prefix of the steps.
fn by_prefix(
    subject: Subject<'_>,
    query: &Query,
    steps: &mut Steps,
    mut clock: Option<Clock<'_>>,
) -> Result<Tally, Error> {
    let pattern: Pattern = subject.pattern(query, steps)?;
    let keys: Option<&Keys> = subject.log.map_or(Ok(None), |log| log.keys())?;
    let mut engine: Engine = query.engine;
    let mut count_keys = |step: usize| -> Result<u64, Error> {
        let prefix: Pattern = pattern.prefix(step + 1)?;
        let search = Search::with_engine(subject.grammar, &prefix, query.engine)?;
        if keys.is_none() && clock.is_none() {
            engine = search.engine(Task::Count);
            return Ok(search.exists().into());
        }
        engine = search.engine(Task::List);
        keys_with_window(search.windows(), keys, clock.as_mut())
    };
    // Counts only fall from step to step, so between two that are equal there is no need to search.
    let last: usize = steps.len() - 1;
    let mut counts: Vec<u64> = vec![count_keys(last)?; last + 1];
    if last > 0 {
        counts[0] = count_keys(0)?;
    }
    let mut open: Vec<Range<usize>> = Vec::from_iter(Some(0..last));
    while let Some(Range { start, end }) = open.pop() {
        let (middle, count): (usize, u64) = (start.midpoint(end), counts[start]);
        if count == counts[end] {
            counts[start..end].fill(count);
        } else if middle > start {
            counts[middle] = count_keys(middle)?;
            open.extend([start..middle, middle..end]);
        }
    }
    Ok(Tally::of_stages(engine, steps.stages(|step| counts[step])))
}

fn keys_with_window(
    mut windows: Windows<'_>,
    keys: Option<&Keys>,
    mut clock: Option<&mut Clock<'_>>,
) -> Result<u64, Error> {
    let (mut count, mut key): (u64, usize) = (0, 0);
    while let Some(window) = windows.next() {
        if clock.as_mut().map_or(Ok(true), |clock| clock.allows(window))? {
            let Some(keys) = keys else { return Ok(1) };
            key = keys.owner(window.start, key);
            windows.seek(keys.positions(key).end);
            count += 1;
        }
    }
    Ok(count)
}
