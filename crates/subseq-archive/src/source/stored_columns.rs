//! The columns of an archive, which can be read at any position.

use std::ops::Range;

use event_log::Format;
use slp::{Slp, Symbol};
use subseq_match::Window;
use subseq_store::log::{Log, Lookup, Timeline};
use subseq_store::{Coding, FieldColumn, Finder, Keys, Occurrence, Part, Store};

use super::found::{Found, Key, MAX_GAP, Place, Step};
use super::part::Columns;
use crate::opened::OpenedLog;
use crate::query::Request;
use crate::{Damage, Error};

/// Those of a log. Each is opened only if the request needs it.
pub(crate) struct LogColumns<'a> {
    format: Format,
    store: &'a Store,
    log: &'a OpenedLog,
    /// The grammar, if it is loaded anyway. It tells the name at a position sooner than the lists do.
    grammar: Option<&'a Slp>,
    times: Option<Box<dyn Timeline + 'a>>,
    lines: Option<Lookup<'a, u64>>,
    keys: Option<Finder<'a>>,
    /// The names of events, and the text of the lines unless the log is a table.
    shown: Option<(Finder<'a>, Option<Lookup<'a, String>>)>,
    /// The part in which the last window ended, its barriers, and how many of those lay before that window.
    barriers: Option<(&'a Part, Vec<u32>, usize)>,
    /// The part in which the last step was shown, and its selected events.
    events: Option<(&'a Part, Vec<Occurrence>)>,
    /// The part in which the last value was asked for, and its column of those.
    values: Option<(&'a Part, FieldColumn<'a>)>,
}

impl<'a> LogColumns<'a> {
    pub(crate) fn new(
        request: &Request,
        log: &'a OpenedLog,
        grammar: Option<&'a Slp>,
    ) -> Result<LogColumns<'a>, Error> {
        let store: &Store = &log.archive.store;
        let source = || store.source_lines(request.memory.source());
        let shown = || -> Result<_, Error> {
            Ok((
                store.name_finder()?,
                (request.format != Format::Parquet).then(source).transpose()?,
            ))
        };
        Ok(LogColumns {
            format: request.format,
            store,
            log,
            grammar,
            shown: request.query.show.then(shown).transpose()?,
            times: if request.needs_times() { store.times()? } else { None },
            lines: if request.needs_lines() { store.lines()? } else { None },
            keys: if request.goal.needs().keys { store.key_finder()? } else { None },
            barriers: None,
            events: None,
            values: None,
        })
    }

    fn part_at(&self, position: u64) -> Result<&'a Part, Error> {
        let parts: &'a [Part] = self.store.parts()?;
        let part = parts.get(parts.partition_point(|part| part.positions.end <= position));
        part.ok_or_else(|| self.malformed())
    }

    /// The number of the key that `window` lies in, and the position at which that key starts.
    #[inline]
    fn key_of(&mut self, window: Window) -> Result<(u64, u64), Error> {
        let last: u64 = window.end - 1;
        let (part, barriers, passed) = match &mut self.barriers {
            Some(known) if known.0.positions.contains(&last) => known,
            _ => {
                let part: &Part = self.part_at(last)?;
                self.barriers.insert((part, self.store.barriers(part)?, 0))
            }
        };
        let offset = (last - part.positions.start) as u32;
        *passed += barriers[*passed..].iter().take_while(|&&barrier| barrier < offset).count();
        let after = |barrier: &u32| part.positions.start + u64::from(*barrier) + 1;
        Ok((
            part.keys.start + *passed as u64,
            barriers[..*passed].last().map_or(part.key_start, after),
        ))
    }

    #[inline]
    fn place(&mut self, position: u64, key_start: u64) -> Result<Place, Error> {
        let line: u64 = self.lines.as_mut().map_or(Ok(0), |lines| lines(position))?;
        Ok(Place { line, in_key: position.saturating_sub(key_start) + 1 })
    }

    fn name_at(&mut self, position: u64) -> Result<Symbol, Error> {
        if let Some(symbol) = self.grammar.and_then(|grammar| grammar.get(position)) {
            return Ok(symbol);
        }
        let (part, events) = match &mut self.events {
            Some(known) if known.0.positions.contains(&position) => known,
            _ => {
                let part: &Part = self.part_at(position)?;
                self.events.insert((part, self.log.selector.occurrences(part)?))
            }
        };
        let offset = (position - part.positions.start) as u32;
        match events.binary_search_by_key(&offset, |event| event.offset) {
            Ok(place) => Ok(self.log.selection.names[events[place].name as usize]),
            Err(_) => Err(self.malformed()),
        }
    }

    fn malformed(&self) -> Error {
        let damage = Damage::Malformed { section: "occurrences" };
        Error::Damaged { file: self.store.name().to_owned(), damage }
    }
}

impl Columns for LogColumns<'_> {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        Ok(self.times.as_mut().map_or(Ok(0), |times| times.time(position))?)
    }

    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        let times = self.times.as_mut().filter(|_| first != last);
        Ok(times.map_or(Ok(true), |times| times.is_within(first, last, most))?)
    }

    fn value(&mut self, position: u64) -> Result<&str, Error> {
        if !self.values.as_ref().is_some_and(|(part, _)| part.positions.contains(&position)) {
            let part: &Part = self.part_at(position)?;
            self.values = Some((part, self.store.field(part, self.log.columns[0])?));
        }
        let (part, column) = self.values.as_mut().expect("just opened");
        let code: u64 = column.code((position - part.positions.start) as u32)?;
        Ok(column.value(code)?)
    }

    fn locate(&mut self, window: Window) -> Result<Found<'_>, Error> {
        let (key, key_start): (u64, u64) = self.key_of(window)?;
        let ends: [Place; 2] =
            [self.place(window.start, key_start)?, self.place(window.end - 1, key_start)?];
        let name: Option<&str> = self.keys.as_mut().map(|keys| keys.get(key)).transpose()?;
        Ok(Found::in_log(self.format, name, ends))
    }

    fn steps(&mut self, window: Window, positions: &[u64]) -> Result<Vec<Step>, Error> {
        let (_, key_start): (u64, u64) = self.key_of(window)?;
        let mut steps: Vec<Step> = Vec::with_capacity(positions.len());
        for &position in positions {
            let (place, name): (Place, Symbol) =
                (self.place(position, key_start)?, self.name_at(position)?);
            let Some((names, source)) = &mut self.shown else { break };
            let event: &str = names.get(name.into())?;
            let text: String = source
                .as_mut()
                .map_or_else(|| Ok(event.to_owned()), |source| source(place.line))?;
            steps.push(Step::in_log(self.format, place, event, text));
        }
        Ok(steps)
    }
}

/// Those of a text, or of the records of FASTA or FASTQ, which are its `keys`.
pub(crate) struct TextColumns<'a> {
    coding: Coding,
    grammar: &'a Slp,
    keys: Option<&'a Keys>,
    /// The key of the last window.
    key: usize,
}

impl<'a> TextColumns<'a> {
    pub(crate) fn new(format: Format, grammar: &'a Slp, keys: Option<&'a Keys>) -> TextColumns<'a> {
        TextColumns { coding: Coding::of_names(format), grammar, keys, key: 0 }
    }

    /// The key that `window` lies in, and the position at which it starts.
    #[inline(always)]
    fn key_of(&mut self, window: Window) -> (Option<Key<'a>>, u64) {
        let Some(keys) = self.keys else { return (None, 0) };
        self.key = keys.owner(window.start, self.key);
        (Some(Key::Name(keys.names.get(self.key))), keys.positions(self.key).start)
    }
}

impl Columns for TextColumns<'_> {
    fn locate(&mut self, window: Window) -> Result<Found<'_>, Error> {
        let (key, key_start) = self.key_of(window);
        Ok(Found::in_text(key, window, key_start))
    }

    fn steps(&mut self, window: Window, positions: &[u64]) -> Result<Vec<Step>, Error> {
        let (_, key_start) = self.key_of(window);
        let TextColumns { coding, grammar, .. } = *self;
        if window.span() > MAX_GAP {
            return Ok(Step::in_text(positions, key_start, |range| {
                coding.encode_all(grammar.symbols(range))
            }));
        }
        // One descent serves the whole of a short window.
        let symbols: Vec<Symbol> = grammar.symbols(window.range()).collect();
        Ok(Step::in_text(positions, key_start, |Range { start, end }| {
            let within = (start - window.start) as usize..(end - window.start) as usize;
            coding.encode_all(symbols[within].iter().copied())
        }))
    }
}
