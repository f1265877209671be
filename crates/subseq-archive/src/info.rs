//! What an archive holds, in figures.

use std::cmp::Reverse;

use event_log::Format;
use slp::{Slp, Symbol};
use subseq_store::log::{self, Log};
use subseq_store::{Coding, File, Store, Strings};

use crate::{Archive, Error};

/// The figures of an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the archive's format.
    pub version: u32,
    /// What one event is.
    pub format: Format,
    /// What made the grammar.
    pub method: String,
    /// N, the number of events: a text's symbols, or a log's records.
    pub events: u64,
    /// σ, the number of distinct events.
    pub distinct_events: u64,
    /// n, the [size](Slp::size) of the grammar.
    pub rules: u64,
    /// The [height](Slp::height) of the grammar.
    pub height: u32,
    /// The number of keys, in a log that has them.
    pub keys: Option<u64>,
    /// The number of lines, in a log or in `fasta`.
    pub lines: Option<u64>,
    /// The number of records that were left out.
    pub skipped: u64,
    /// Whether it can be unpacked. A log that was packed with its events only cannot.
    pub has_original: bool,
    /// The length of the inputs in bytes, decompressed.
    pub original_len: u64,
    /// The length of the archive in bytes.
    pub archive_len: u64,
    /// What those bytes are spent on, largest first.
    pub sections: Vec<SectionSize>,
    /// The commonest events, commonest first.
    pub commonest: Vec<EventCount>,
}

/// The room that one kind of content takes in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SectionSize {
    /// `grammar`, `names`, `keys`, `times`, `lines`, `source`, `manifest` or `unknown`.
    pub name: &'static str,
    /// Its length in bytes, with its index.
    pub len: u64,
}

/// An event, and how often it occurs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventCount {
    /// The event's name, a character in UTF-8, or a byte.
    pub name: Vec<u8>,
    /// How often it occurs.
    pub count: u64,
}

#[derive(Clone, Copy)]
struct SymbolCount {
    symbol: Symbol,
    count: u64,
}

impl Archive {
    /// The archive's figures, with up to `commonest` of its events. O(n + σ log σ).
    ///
    /// # Errors
    /// If the grammar or the names cannot be read, or are damaged.
    pub fn info(&self, commonest: usize) -> Result<Info, Error> {
        let (store, grammar, format) = (&*self.store, self.grammar()?, self.format());
        let files: Vec<File> = store.files()?;
        let names: Option<&Strings> = log::has_log(format).then(|| store.names()).transpose()?;
        let mut counts: Vec<SymbolCount> = count_symbols(grammar);
        let barriers: u64 = counts
            .pop_if(|last| Some(last.symbol) == names.map(log::barrier))
            .map_or(0, |barrier| barrier.count);
        counts.sort_by_key(|event| Reverse(event.count));
        let name = |symbol: Symbol| match names {
            Some(names) => names.get(symbol as usize).as_bytes().to_vec(),
            None => Coding::of_names(format).encode_all([symbol]),
        };
        Ok(Info {
            version: store.version(),
            format,
            method: store.manifest().method.clone(),
            events: grammar.len() - barriers,
            distinct_events: counts.len() as u64,
            rules: grammar.size() as u64,
            height: grammar.height(),
            keys: store.has_keys().then_some(barriers),
            lines: log::has_log(format).then(|| files.iter().map(|file| file.items).sum()),
            skipped: store.manifest().skipped,
            has_original: store.has_original(),
            original_len: files.iter().map(|file| file.len).sum(),
            archive_len: store.archive_len(),
            sections: section_sizes(store),
            commonest: (counts.iter().take(commonest))
                .map(|&SymbolCount { symbol, count }| EventCount { name: name(symbol), count })
                .collect(),
        })
    }
}

/// The symbols that occur, in order. Several terminals may stand for one.
fn count_symbols(grammar: &Slp) -> Vec<SymbolCount> {
    let mut counts: Vec<SymbolCount> = (grammar.terminals().iter().zip(grammar.frequencies()))
        .filter(|&(_, &count)| count > 0)
        .map(|(&symbol, &count)| SymbolCount { symbol, count })
        .collect();
    counts.sort_unstable_by_key(|event| event.symbol);
    counts.dedup_by(|next, kept| {
        let is_same: bool = next.symbol == kept.symbol;
        kept.count += if is_same { next.count } else { 0 };
        is_same
    });
    counts
}

fn section_sizes(store: &Store) -> Vec<SectionSize> {
    let mut sizes: Vec<SectionSize> = Vec::new();
    for (name, len) in store.sections() {
        match sizes.iter_mut().find(|size| size.name == name) {
            Some(size) => size.len += len,
            None => sizes.push(SectionSize { name, len }),
        }
    }
    sizes.sort_by_key(|size| Reverse(size.len));
    sizes
}
