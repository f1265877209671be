//! Checks all of an archive.

use slp::{Slp, Symbol};

use crate::container::Tag;
use crate::log::{Log, Timeline};
use crate::parts::{FieldColumn, Margins, Segment};
use crate::{Error, Part, Store};

impl Store {
    /// Checks every checksum, and decodes every section. Linear in the grammar, and in a log's
    /// events and source.
    ///
    /// # Errors
    /// If any part cannot be read, or is damaged.
    pub fn verify(&self) -> Result<(), Error> {
        self.container.verify()?;
        self.string_len()?;
        self.files()?;
        self.zone()?;
        match self.format() {
            format if format.has_residues() => self.keys().and(self.skeleton()).map(drop),
            format if format.is_log() => self.verify_log(),
            _ => Ok(()),
        }
    }

    fn verify_log(&self) -> Result<(), Error> {
        (0..self.name_blocks()?).try_for_each(|block| self.name_block(block).map(drop))?;
        let (mut keys, mut times, mut lines) = (self.key_finder()?, self.times()?, self.lines()?);
        for part in self.parts()? {
            for key in part.keys.clone() {
                keys.as_mut().map(|keys| keys.get(key)).transpose()?;
            }
            times.as_mut().map(|times| self.verify_times(part, &mut **times)).transpose()?;
            for number in 0..self.kept_fields()?.len() {
                let mut field: FieldColumn<'_> = self.field(part, number)?;
                (0..part.len()).try_for_each(|at| {
                    field.code(at).and_then(|code| field.value(code).map(drop))
                })?;
            }
            for position in part.positions.clone() {
                lines.as_mut().map(|lines| lines(position)).transpose()?;
            }
        }
        self.verify_lists()?;
        if self.has_original() { self.unpack(std::io::sink()) } else { Ok(()) }
    }

    /// Checks that the times of `part` lie between its earliest and its latest, by each key's margin.
    fn verify_times(&self, part: &Part, times: &mut dyn Timeline) -> Result<(), Error> {
        let margins: Option<Margins> = Margins::read(&self.container, part)?;
        let (barriers, mut key): (Vec<u32>, usize) = (self.barriers(part)?, 0);
        for (offset, position) in (0..).zip(part.positions.clone()) {
            let time: i128 = times.time(position)?;
            let margin: i128 = margins.as_ref().map_or(0, |margins| margins.of(key as u32));
            let ends: [i128; 2] = [time.saturating_sub(margin), time.saturating_add(margin)];
            if part.times.as_ref().is_some_and(|all| !ends.iter().all(|end| all.contains(end))) {
                return Err(self.container.malformed(Tag::TIMES));
            }
            key += usize::from(barriers.get(key) == Some(&offset));
        }
        Ok(())
    }

    /// Checks that the lists and the barriers say what the grammar does, and that one of the two has each event.
    fn verify_lists(&self) -> Result<(), Error> {
        /// Stands for an event that no list has.
        const UNLISTED: Symbol = Symbol::MAX;
        let Some(contents) = self.contents()? else { return Ok(()) };
        let mut open: Option<(&Segment, Slp)> = None;
        for part in &contents.parts {
            let listed: Vec<Symbol> = self.listed_symbols(contents, part, Some(UNLISTED))?;
            let mut position: u64 = part.positions.start;
            while position < part.positions.end {
                let rest: &[Symbol] = &listed[(position - part.positions.start) as usize..];
                let Some(segment) = contents.segments.at(position) else {
                    if rest.contains(&UNLISTED) {
                        return Err(self.container.malformed(Tag::BODY));
                    }
                    break;
                };
                let (_, grammar) = match &open {
                    Some(known) if known.0.positions == segment.positions => known,
                    _ => open
                        .insert((segment, segment.read(&self.container, contents.symbol_count())?)),
                };
                let agrees = |(symbol, &listed): (Symbol, &Symbol)| match listed {
                    UNLISTED => symbol != contents.names && segment.unlisted.contains(symbol),
                    _ => symbol == listed,
                };
                if !grammar.symbols(position - segment.positions.start..).zip(rest).all(agrees) {
                    return Err(self.container.malformed(Tag::BODY));
                }
                position = segment.positions.end;
            }
        }
        Ok(())
    }
}
