//! A log in memory, with its events grouped by key and sorted by time.

use event_log::{Format, Options, Reader, Record, Summary};
use slp::{RuleId, Slp, Symbol};
use subseq_store::log::{self, Log, Lookup};
use subseq_store::{Damage, Keys, Store, Strings};

use crate::Error;
use crate::interner::Interner;

/// The most events in a log. With a name and a key for each, its grammar is still not too large.
const MAX_EVENTS: usize = 1_400_000_000;

/// The number of a record, in file order.
type Row = u32;
/// Stands in the place of a row where a key ends.
const BARRIER: Row = Row::MAX;

/// Says of an event's name whether to keep its source lines.
pub(crate) type Keep<'a> = &'a mut dyn FnMut(&str) -> bool;

/// The fields of the records, in file order. A field that the log lacks is empty.
#[derive(Debug, Default)]
struct Columns {
    events: Vec<Symbol>,
    times: Vec<i128>,
    lines: Vec<u64>,
    /// The source lines that were kept, and their numbers.
    source: Strings,
    source_lines: Vec<u64>,
}

/// Collects the records of one or more files.
#[derive(Debug)]
pub(crate) struct TableBuilder {
    reader: Reader,
    names: Interner,
    /// For each name, whether its source lines are kept.
    is_kept: Vec<bool>,
    key_names: Interner,
    keys: Vec<u32>,
    columns: Columns,
    /// The lines so far that the reader has seen, and those of archives, which it has not.
    read_lines: u64,
    stored_lines: u64,
}

impl TableBuilder {
    pub(crate) fn new(reader: Reader) -> TableBuilder {
        TableBuilder {
            reader,
            names: Interner::default(),
            is_kept: Vec::new(),
            key_names: Interner::default(),
            keys: Vec::new(),
            columns: Columns::default(),
            read_lines: 0,
            stored_lines: 0,
        }
    }

    pub(crate) fn options(&self) -> &Options {
        self.reader.options()
    }

    /// Adds the records of `input`, and returns its number of lines.
    pub(crate) fn read(&mut self, input: event_log::Input<'_>, keep: Keep) -> Result<u64, Error> {
        let file: String = input.name().to_owned();
        let keys_are_lines: bool = self.options().format == Some(Format::Sequences);
        let TableBuilder { reader, names, is_kept, key_names, keys, columns, stored_lines, .. } =
            self;
        let lines: u64 = reader.read(input, |record: Record<'_>| {
            let line: u64 = record.line.saturating_add(*stored_lines);
            if columns.events.len() >= MAX_EVENTS {
                return Err(Error::TooManyEvents { file: file.clone(), limit: MAX_EVENTS as u64 });
            }
            let event: Symbol = names.number(record.event);
            if event as usize == is_kept.len() {
                is_kept.push(keep(record.event));
            }
            if is_kept[event as usize] && columns.source_lines.last() != Some(&line) {
                columns.source.push(record.source);
                columns.source_lines.push(line);
            }
            if keys_are_lines {
                let is_new: bool = columns.lines.last() != Some(&line);
                keys.push(keys.last().map_or(0, |last| last + u32::from(is_new)));
            } else if let Some(key) = record.key {
                keys.push(key_names.number(key));
            }
            columns.events.push(event);
            columns.times.extend(record.time.map(|time| time.nanos()));
            columns.lines.push(line);
            Ok(())
        })?;
        self.read_lines += lines;
        Ok(lines)
    }

    /// Adds the events of an archive that was packed with the reader's options.
    ///
    /// They come key by key, and not in file order. But the keys are in order of first appearance
    /// and ties are in file order, which is all that the order decides.
    pub(crate) fn add_stored(&mut self, store: &Store, keep: Keep) -> Result<(), Error> {
        let (file, grammar): (String, &Slp) = (store.name().to_owned(), store.grammar()?);
        let (keys, mut times) = (store.keys()?, store.times()?);
        let is_as_read: bool =
            keys.is_some() == self.reader.has_key() && times.is_some() == self.reader.has_time();
        let Some(mut lines) = store.lines()?.filter(|_| is_as_read) else {
            return Err(Error::Damaged { file, damage: Damage::Malformed { section: "manifest" } });
        };
        let event_count: u64 =
            grammar.len().saturating_sub(keys.map_or(0, |keys| keys.ends.len() as u64));
        if event_count > (MAX_EVENTS.saturating_sub(self.columns.events.len())) as u64 {
            return Err(Error::TooManyEvents { file, limit: MAX_EVENTS as u64 });
        }
        let events: Vec<Symbol> =
            store.names()?.iter().map(|name| self.names.number(name)).collect();
        let new_names = self.names.strings().iter().skip(self.is_kept.len());
        self.is_kept.extend(new_names.map(keep));

        let before: u64 = self.read_lines.saturating_add(self.stored_lines);
        let keys_are_lines: bool = self.options().format == Some(Format::Sequences);
        let (mut key, mut key_end, mut number): (usize, u64, u32) = Default::default();
        let mut kept: Vec<u64> = Vec::new();
        for (position, symbol) in (0..).zip(grammar.symbols(..)) {
            let Some(&event) = events.get(symbol as usize) else { continue };
            if let Some(keys) = keys {
                if position >= key_end {
                    key = keys.owner(position, key);
                    key_end = keys.positions(key).end;
                    number = if keys_are_lines {
                        self.keys.last().map_or(0, |last| last + 1)
                    } else {
                        self.key_names.number(keys.names.get(key))
                    };
                }
                self.keys.push(number);
            }
            let line: u64 = lines(position)?;
            kept.extend(self.is_kept[event as usize].then_some(line));
            self.columns.events.push(event);
            self.columns.times.extend(times.as_mut().map(|times| times(position)).transpose()?);
            self.columns.lines.push(before.saturating_add(line));
        }
        kept.sort_unstable();
        kept.dedup();
        if !kept.is_empty()
            && let Some(mut source) = store.source()?
        {
            for line in kept {
                self.columns.source.push(&source(line)?);
                self.columns.source_lines.push(before.saturating_add(line));
            }
        }
        let line_count: u64 = store.files()?.iter().map(|file| file.items).sum();
        self.stored_lines = self.stored_lines.saturating_add(line_count);
        Ok(())
    }

    /// Groups and sorts the events: O(N), and O(k log k) for a key whose k events are out of order.
    pub(crate) fn finish(self) -> Result<Table, Error> {
        let TableBuilder { reader, names, key_names, keys, columns, .. } = self;
        let (has_keys, has_times) = (reader.has_key(), reader.has_time());
        let summary: Summary = match reader.finish() {
            // The events are those of archives, which the reader has not seen.
            Err(event_log::Error::AllSkipped { skipped, .. }) if !columns.events.is_empty() => {
                let mut summary = Summary::default();
                summary.skipped = Some(skipped);
                summary
            }
            outcome => outcome?,
        };
        let (mut order, keys): (Vec<Row>, Option<Keys>) = if has_keys {
            let (order, keys) = group(&keys, key_names.into_strings());
            (order, Some(keys))
        } else {
            ((0..columns.events.len() as Row).collect(), None)
        };
        if has_times {
            for rows in order.split_mut(|&row| row == BARRIER) {
                rows.sort_by_key(|&row| columns.times[row as usize]);
            }
        }
        Ok(Table { names: names.into_strings(), keys, order, columns, has_times, summary })
    }
}

/// A counting sort of the rows by their `keys`. Keys that have no name are given an empty one.
fn group(keys: &[u32], mut names: Strings) -> (Vec<Row>, Keys) {
    let key_count: usize = keys.iter().max().map_or(0, |&last| last as usize + 1);
    (names.len()..key_count).for_each(|_| names.push(""));
    let mut next: Vec<u32> = vec![0; key_count];
    keys.iter().for_each(|&key| next[key as usize] += 1);
    let mut ends: Vec<u64> = Vec::with_capacity(key_count);
    let mut len: u32 = 0;
    for place in &mut next {
        len += std::mem::replace(place, len) + 1;
        ends.push(len.into());
    }
    let mut order: Vec<Row> = vec![BARRIER; len as usize];
    for (row, &key) in (0..).zip(keys) {
        let place: &mut u32 = &mut next[key as usize];
        order[*place as usize] = row;
        *place += 1;
    }
    (order, Keys { names, ends })
}

/// A whole log, in the order in which it is searched.
#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) names: Strings,
    pub(crate) keys: Option<Keys>,
    pub(crate) summary: Summary,
    /// The row at each position.
    order: Vec<Row>,
    columns: Columns,
    has_times: bool,
}

impl Table {
    /// The string that is searched: each key's events, and then a barrier.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let barrier: Symbol = log::barrier(&self.names);
        self.order
            .iter()
            .map(move |&row| *self.columns.events.get(row as usize).unwrap_or(&barrier))
    }

    /// That string as a grammar with no pairs. Compressing it would cost more than one search.
    pub(crate) fn flat_grammar(&self) -> Slp {
        let terminals: Vec<Symbol> = (0..=log::barrier(&self.names)).collect();
        Slp::from_parts(terminals, Vec::new(), self.symbols().map(RuleId::new).collect())
            .expect("the limit on events keeps within the limit on rules")
    }

    /// The time at each position, if the log has times.
    pub(crate) fn all_times(&self) -> Option<impl Iterator<Item = i128>> {
        self.has_times.then(|| self.in_order(&self.columns.times))
    }

    /// The line at each position.
    pub(crate) fn all_lines(&self) -> impl Iterator<Item = i128> {
        self.in_order(&self.columns.lines)
    }

    /// A barrier repeats the value before it, which is the cheapest to store.
    fn in_order<T: Copy + Into<i128>>(&self, column: &[T]) -> impl Iterator<Item = i128> {
        let mut value: i128 = 0;
        self.order.iter().map(move |&row| {
            value = column.get(row as usize).map_or(value, |&found| found.into());
            value
        })
    }

    fn lookup<'a, T: Copy>(&'a self, column: &'a [T]) -> Lookup<'a, T> {
        Box::new(|position| Ok(column[self.order[position as usize] as usize]))
    }
}

/// Lookups are only for the positions of events, and for source lines that were kept.
impl Log for Table {
    fn names(&self) -> Result<&Strings, subseq_store::Error> {
        Ok(&self.names)
    }

    fn has_keys(&self) -> bool {
        self.keys.is_some()
    }

    fn keys(&self) -> Result<Option<&Keys>, subseq_store::Error> {
        Ok(self.keys.as_ref())
    }

    fn times(&self) -> Result<Option<Lookup<'_, i128>>, subseq_store::Error> {
        Ok(self.has_times.then(|| self.lookup(&self.columns.times)))
    }

    fn lines(&self) -> Result<Option<Lookup<'_, u64>>, subseq_store::Error> {
        Ok(Some(self.lookup(&self.columns.lines)))
    }

    fn source(&self) -> Result<Option<Lookup<'_, String>>, subseq_store::Error> {
        let Columns { source, source_lines, .. } = &self.columns;
        Ok(Some(Box::new(|line| {
            Ok(source.get(source_lines.partition_point(|&kept| kept < line)).to_owned())
        })))
    }
}
