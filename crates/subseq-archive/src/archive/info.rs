//! What an archive holds, in figures.

use std::cmp::Reverse;

use event_log::Format;
use slp::{Slp, Symbol};
use subseq_store::log::{self, Log};
use subseq_store::{Coding, Entries, File, Form, Store, fasta};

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
    /// Whether it has a grammar, lists of each name's events, or both.
    pub form: Form,
    /// n, the [size](Slp::size) of the grammar. A log may have only some of that, or none: see [`Info::form`].
    pub rules: u64,
    /// The [height](Slp::height) of the grammar.
    pub height: u32,
    /// The number of keys, in a log that has them.
    pub keys: Option<u64>,
    /// The number of lines, in a log or in `fasta`.
    pub lines: Option<u64>,
    /// The number of records that were left out.
    pub skipped: u64,
    /// The fields that were [kept](crate::Packer::keep) as columns.
    pub kept: Vec<String>,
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
    /// `grammar`, `occurrences`, `names`, `keys`, `times`, `lines`, `fields`, `source`, `manifest` or `unknown`.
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
    /// The archive's figures, with up to `commonest` of its events. O(n + σ log σ), but from
    /// version 2 a log reads only its names.
    ///
    /// # Errors
    /// If the grammar or the names cannot be read, or are damaged.
    pub fn info(&self, commonest: usize) -> Result<Info, Error> {
        let (store, format) = (&*self.store, self.format());
        let (files, (form, rules, height)): (Vec<File>, _) = (store.files()?, store.form()?);
        let mut census = Census { most: commonest, ..Census::default() };
        if format.is_log() {
            for block in 0..store.name_blocks()? {
                let Entries { strings, counts, .. } = store.counted_name_block(block)?;
                strings
                    .iter()
                    .zip(counts)
                    .for_each(|(name, count)| census.add(count, || name.into()));
            }
        } else {
            let barrier: Option<Symbol> = format.has_residues().then_some(fasta::BARRIER.into());
            let coding = Coding::of_names(format);
            for SymbolCount { symbol, count } in count_symbols(self.grammar()?) {
                if Some(symbol) != barrier {
                    census.add(count, || coding.encode_all([symbol]));
                }
            }
        }
        census.settle();
        Ok(Info {
            version: store.version(),
            format,
            method: store.manifest().method.clone(),
            events: census.events,
            distinct_events: census.distinct,
            form,
            rules,
            height,
            keys: store.has_keys().then_some(store.string_len()?.saturating_sub(census.events)),
            lines: log::has_log(format).then(|| files.iter().map(|file| file.items).sum()),
            skipped: store.manifest().skipped,
            kept: store.kept_fields()?.to_vec(),
            has_original: store.has_original(),
            original_len: files.iter().map(|file| file.len).sum(),
            archive_len: store.archive_len(),
            sections: section_sizes(store)?,
            commonest: census.commonest,
        })
    }
}

/// Counts events, and keeps the commonest names.
#[derive(Default)]
struct Census {
    events: u64,
    distinct: u64,
    most: usize,
    commonest: Vec<EventCount>,
    /// A later name must have more events than this to be among them.
    least: u64,
}

impl Census {
    fn add(&mut self, count: u64, name: impl FnOnce() -> Vec<u8>) {
        self.events = self.events.saturating_add(count);
        self.distinct += u64::from(count > 0);
        if count > self.least {
            self.commonest.push(EventCount { name: name(), count });
        }
        if self.commonest.len() / 2 > self.most {
            self.settle();
            self.least = self.commonest.last().map_or(u64::MAX, |last| last.count);
        }
    }

    fn settle(&mut self) {
        self.commonest.sort_by_key(|event| Reverse(event.count));
        self.commonest.truncate(self.most);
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

fn section_sizes(store: &Store) -> Result<Vec<SectionSize>, Error> {
    let mut sizes: Vec<SectionSize> = Vec::new();
    for (name, len) in store.sections()? {
        match sizes.iter_mut().find(|size| size.name == name) {
            Some(size) => size.len += len,
            None => sizes.push(SectionSize { name, len }),
        }
    }
    sizes.sort_by_key(|size| Reverse(size.len));
    Ok(sizes)
}
