//! The pages of a streamed text that a window may yet have to show.

use std::ops::Range;

use slp::Symbol;

use super::found::MAX_GAP;
use crate::input::text::SymbolRun;

#[derive(Debug, Default)]
pub(super) struct History {
    /// In order. Each begins at a multiple of `PAGE_LEN`, and all but the last are full.
    pages: Vec<Page>,
    len: u64,
    /// How many pages there may be before those that are of no more use are dropped.
    max_pages: usize,
}

#[derive(Debug)]
struct Page {
    start: u64,
    symbols: Vec<Symbol>,
}

impl History {
    const PAGE_LEN: u64 = 1 << 12;

    /// Adds `run`. Of what came before, only the end and the surroundings of the `live` positions need stay.
    pub(super) fn push(&mut self, run: SymbolRun<'_>, live: impl FnOnce() -> Vec<u64>) {
        if self.pages.len() > self.max_pages {
            let mut live: Vec<u64> = live();
            live.push(self.len);
            live.sort_unstable();
            self.pages.retain(|page| {
                let near: usize = live.partition_point(|&position| position + MAX_GAP < page.start);
                live[near] <= page.start + History::PAGE_LEN + MAX_GAP
            });
            self.max_pages = 2 * self.pages.len() + 64;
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
    pub(super) fn get(&self, range: Range<u64>) -> impl Iterator<Item = Symbol> {
        let first: usize = self.pages.partition_point(|page| page.start <= range.start) - 1;
        let offset = (range.start - self.pages[first].start) as usize;
        let symbols = self.pages[first..].iter().flat_map(|page| &page.symbols);
        symbols.skip(offset).take((range.end - range.start) as usize).copied()
    }
}
