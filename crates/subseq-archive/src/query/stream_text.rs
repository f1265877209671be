//! A query on a plain text or FASTA file, in bounded memory.

use std::ops::Range;

use slp::Symbol;
use subseq_match::{Engine, Event, Pattern, Scanner, Window};
use subseq_store::fasta;

use super::absent_residues::AbsentResidues;
use super::classes::Classes;
use super::follower::Timeless;
use super::found::MAX_GAP;
use super::online::{Match, Online};
use super::pager::Pager;
use super::steps::Steps;
use super::{Found, Goal, Job, Key, Query, Step, Stop, Tally};
use crate::gather::NO_CLASS;
use crate::stream::{Item, Stream};
use crate::text::Run;
use crate::{Error, Warning};

pub(super) fn run(
    query: &Query,
    steps: &Steps,
    stream: Stream<'_>,
    job: &mut Job<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Tally, Error> {
    let names = stream.has_keys().then(fasta::names);
    let symbols: Option<Vec<Symbol>> = match names {
        _ if query.show || job.goal() != Goal::Windows || query.option_on_hops().is_some() => None,
        Some(_) => Some((0..fasta::BARRIER.into()).collect()),
        None => steps.candidates(),
    };
    match symbols {
        Some(symbols) => {
            scan(query, steps, &steps.pattern(query, &symbols, names)?, stream, job, warnings)
        }
        None => follow(query, steps, stream, job, warnings),
    }
}

/// Hands the stream to `take`, until that has had enough.
fn read(
    stream: Stream<'_>,
    steps: &Steps,
    warnings: &mut Vec<Warning>,
    mut take: impl FnMut(Item<'_>) -> Result<(), Stop>,
) -> Result<(), Error> {
    let mut absent = AbsentResidues::new(steps, stream.format);
    let outcome: Result<(), Stop> = stream.read(warnings, |item| {
        if let Item::Run(run) = item {
            absent.see(run.iter());
        }
        take(item)
    });
    if Stop::settle(outcome)? {
        warnings.extend(absent.warnings());
    }
    Ok(())
}

/// The key that is being read, if there are keys, and the position of its first symbol.
#[derive(Default)]
struct Owner {
    name: Option<String>,
    start: u64,
}

impl Owner {
    /// The report of `window`.
    fn found<'a>(&'a self, Window { start, end }: Window, steps: &'a [Step]) -> Found<'a> {
        let key: Option<Key<'a>> = self.name.as_deref().map(Key::Name);
        Found { key, first: start - self.start + 1, last: end - self.start, steps, times: None }
    }
}

/// The fast way, for when the symbols that matter are known and positions are all that is asked.
fn scan(
    query: &Query,
    steps: &Steps,
    pattern: &Pattern,
    stream: Stream<'_>,
    job: &mut Job<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Tally, Error> {
    let (mut scanner, mut pager) = (Scanner::new(pattern), Pager::new(query));
    let (mut windows, mut owner, mut len): (Vec<Window>, Owner, u64) = Default::default();
    read(stream, steps, warnings, |item| {
        let run: Run<'_> = match item {
            Item::Key(name) => {
                owner = Owner { name: Some(name.to_owned()), start: len + 1 };
                Run::Bytes(&[fasta::BARRIER])
            }
            Item::Run(run) => run,
        };
        len += run.len() as u64;
        match run {
            Run::Bytes(bytes) => scanner.feed(bytes, |window| windows.push(window)),
            Run::Symbols(symbols) => scanner.feed(symbols, |window| windows.push(window)),
        }
        for window in windows.drain(..).filter(|&window| pager.admits(window)) {
            job.report(pattern.step_count(), &owner.found(window, &[]))?;
        }
        if pager.is_full() { Err(Stop::Enough) } else { Ok(()) }
    })?;
    Ok(Tally::of_count(Engine::Scan, pager.admitted))
}

/// The general way, which classifies each symbol when it first appears.
fn follow(
    query: &Query,
    steps: &Steps,
    stream: Stream<'_>,
    job: &mut Job<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Tally, Error> {
    let mut online: Online<'_, (), u64> = Online::new(query, steps, job.goal(), 0);
    let mut classes = Classes::new();
    // One more than each symbol's class, so that pages of symbols that never appear stay untouched.
    let mut known: Vec<u32> = vec![0; steps.coding.symbol_limit() as usize];
    let (mut history, mut owner, mut next): (History, Owner, u64) = Default::default();
    read(stream, steps, warnings, |item| {
        let run: Run<'_> = match item {
            Item::Key(name) => {
                owner = Owner { name: Some(name.to_owned()), start: next };
                online.end_key(next);
                return Ok(());
            }
            Item::Run(run) => run,
        };
        if query.show {
            history.push(run, online.marks());
        }
        let positions: Range<u64> = next..next + run.len() as u64;
        next = positions.end;
        for (position, symbol) in positions.zip(run.iter()) {
            let entry: &mut u32 = &mut known[symbol as usize];
            if *entry == 0 {
                *entry = 1 + classes.number(&steps.terms_of_symbol(symbol, None));
            }
            if *entry == 1 + NO_CLASS {
                continue;
            }
            let event =
                Event { position, group: owner.start, steps: classes.terms(*entry - 1), label: () };
            if let Some(Match { window, steps: count, marks, .. }) =
                online.push(event, || position, &mut Timeless)?
            {
                let fetch = |range: Range<u64>| steps.coding.encode_all(history.get(range));
                let shown: Vec<Step> = Step::in_text(marks, owner.start, fetch);
                job.report(count, &owner.found(window, &shown))?;
            }
        }
        if online.is_settled() { Err(Stop::Enough) } else { Ok(()) }
    })?;
    online.end_key(next);
    online.tally()
}

/// The parts of a text that a window may yet have to show.
#[derive(Debug, Default)]
struct History {
    /// In order. Each begins at a multiple of `PAGE_LEN`, and all but the last are full.
    pages: Vec<Page>,
    len: u64,
    /// How many pages there may be before those that are of no more use are dropped.
    room: usize,
}

#[derive(Debug)]
struct Page {
    start: u64,
    symbols: Vec<Symbol>,
}

impl History {
    const PAGE_LEN: u64 = 1 << 12;

    /// Adds `run`. Of what came before, only the end and the surroundings of `marks` need stay.
    fn push<'a>(&mut self, run: Run<'_>, marks: impl Iterator<Item = &'a u64>) {
        if self.pages.len() > self.room {
            let mut marks: Vec<u64> = marks.copied().chain([self.len]).collect();
            marks.sort_unstable();
            self.pages.retain(|page| {
                let near: usize = marks.partition_point(|&mark| mark + MAX_GAP < page.start);
                marks[near] <= page.start + History::PAGE_LEN + MAX_GAP
            });
            self.room = 2 * self.pages.len() + 64;
        }
        let mut symbols = run.iter();
        let end: u64 = self.len + run.len() as u64;
        while self.len < end {
            let used: u64 = self.len % History::PAGE_LEN;
            if used == 0 {
                let symbols: Vec<Symbol> = Vec::with_capacity(History::PAGE_LEN as usize);
                self.pages.push(Page { start: self.len, symbols });
            }
            let taken: u64 = (History::PAGE_LEN - used).min(end - self.len);
            let last: usize = self.pages.len() - 1;
            self.pages[last].symbols.extend(symbols.by_ref().take(taken as usize));
            self.len += taken;
        }
    }

    /// The symbols in `range`, which has been kept.
    fn get(&self, range: Range<u64>) -> impl Iterator<Item = Symbol> {
        let first: usize = self.pages.partition_point(|page| page.start <= range.start) - 1;
        let offset = (range.start - self.pages[first].start) as usize;
        let symbols = self.pages[first..].iter().flat_map(|page| &page.symbols);
        symbols.skip(offset).take((range.end - range.start) as usize).copied()
    }
}
