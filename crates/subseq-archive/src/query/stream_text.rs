//! A query on a plain text, in bounded memory.

use std::ops::Range;

use slp::Symbol;
use subseq_match::{Engine, Pattern, Scanner, Window};

use super::chain::{Online, Trail};
use super::found::MAX_GAP;
use super::pager::Pager;
use super::steps::{Classes, Steps};
use super::{Files, Found, Job, Query, Step, Stop, Tally};
use crate::Error;
use crate::text::{Run, TextReader};

pub(super) fn run(
    query: &Query,
    mut steps: Steps,
    reader: TextReader,
    files: Files<'_>,
    job: Job<'_>,
) -> Result<Tally, Error> {
    match steps.candidates().filter(|_| !query.show && !matches!(job, Job::Funnel)) {
        Some(symbols) => scan(query, &steps.pattern(query, &symbols, None)?, reader, files, job),
        None => follow(query, steps, reader, files, job),
    }
}

/// Hands the text to `take`, until that has had enough.
fn read(
    reader: TextReader,
    files: Files<'_>,
    mut take: impl FnMut(Run<'_>) -> Result<(), Stop>,
) -> Result<(), Error> {
    match reader.read_all(files, &mut take) {
        Err(Stop::Failed(error)) => Err(error),
        Ok(()) | Err(Stop::Enough) => Ok(()),
    }
}

/// The fast way, for when the symbols that matter are known and positions are all that is asked.
fn scan(
    query: &Query,
    pattern: &Pattern,
    reader: TextReader,
    files: Files<'_>,
    mut job: Job<'_>,
) -> Result<Tally, Error> {
    let (mut scanner, mut pager) = (Scanner::new(pattern), Pager::new(query));
    let mut windows: Vec<Window> = Vec::new();
    read(reader, files, |run| {
        match run {
            Run::Bytes(bytes) => scanner.feed(bytes, |window| windows.push(window)),
            Run::Symbols(symbols) => scanner.feed(symbols, |window| windows.push(window)),
        }
        for Window { start, end } in windows.drain(..).filter(|&window| pager.admits(window)) {
            job.report(&Found { key: None, first: start + 1, last: end, steps: &[] })?;
        }
        if pager.is_full() { Err(Stop::Enough) } else { Ok(()) }
    })?;
    Ok(Tally::of_windows(Engine::Scan, pager.admitted))
}

/// The general way, which classifies each symbol when it first appears.
fn follow(
    query: &Query,
    mut steps: Steps,
    reader: TextReader,
    files: Files<'_>,
    mut job: Job<'_>,
) -> Result<Tally, Error> {
    let mut online: Online<u64> = Online::new(query, &steps);
    let mut classes = Classes::new();
    // One more than each symbol's class, so that pages of symbols that never appear stay untouched.
    let mut known: Vec<u32> = vec![0; steps.coding.symbol_limit() as usize];
    let mut history = History::default();
    let mut next: u64 = 0;
    read(reader, files, |run| {
        if query.show {
            history.push(run, online.marks());
        }
        let positions: Range<u64> = next..next + run.len() as u64;
        next = positions.end;
        for (position, symbol) in positions.zip(run.iter()) {
            let entry: &mut u32 = &mut known[symbol as usize];
            if *entry == 0 {
                *entry = 1 + classes.number(steps.classify_symbol(symbol, None));
            }
            if *entry == 1 + Classes::NONE {
                continue;
            }
            let (terms, last) = (classes.terms(*entry - 1), position + 1);
            if let Some(Trail { first, marks, .. }) =
                online.push(position, last, terms, || position)
            {
                let fetch = |range: Range<u64>| steps.coding.encode_all(history.get(range));
                job.report(&Found {
                    key: None,
                    first,
                    last,
                    steps: &Step::in_text(&marks, fetch),
                })?;
            }
        }
        if online.is_settled() { Err(Stop::Enough) } else { Ok(()) }
    })?;
    Ok(online.tally(&steps))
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
