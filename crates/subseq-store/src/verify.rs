//! Checks all of an archive.

use slp::Symbol;

use crate::container::Tag;
use crate::log::Log;
use crate::{Error, Occurrence, Part, Store};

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
        let mut names: Vec<Symbol> = Vec::new();
        for block in 0..self.name_blocks()? {
            let end: usize = names.len() + self.name_block(block)?.strings.len();
            names.extend(names.len() as Symbol..end as Symbol);
        }
        let (mut keys, mut times, mut lines) = (self.key_finder()?, self.times()?, self.lines()?);
        for part in self.parts()? {
            for key in part.keys.clone() {
                keys.as_mut().map(|keys| keys.get(key)).transpose()?;
            }
            for position in part.positions.clone() {
                times.as_mut().map(|times| times.time(position)).transpose()?;
                lines.as_mut().map(|lines| lines(position)).transpose()?;
            }
        }
        self.verify_lists(&names)?;
        if self.has_original() { self.unpack(std::io::sink()) } else { Ok(()) }
    }

    /// Checks that the lists of `names`, which are all, say what the grammar does.
    fn verify_lists(&self, names: &[Symbol]) -> Result<(), Error> {
        let Some(contents) = self.contents()? else { return Ok(()) };
        let malformed = || self.container.malformed(Tag::BODY);
        let mut parts = contents.parts.iter();
        let mut listed = Vec::new().into_iter();
        for grammar in contents.segments.read(&self.container, contents.symbol_count()) {
            for symbol in grammar?.symbols(..) {
                if listed.len() == 0 {
                    listed = self
                        .listed_symbols(parts.next().ok_or_else(malformed)?, names)?
                        .into_iter();
                }
                if listed.next() != Some(symbol) {
                    return Err(malformed());
                }
            }
        }
        Ok(())
    }

    /// The string of `part`, going by its lists.
    fn listed_symbols(&self, part: &Part, names: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        let (events, barriers): (Vec<Occurrence>, Vec<u32>) =
            (self.occurrences(part, names)?, self.barriers(part)?);
        let mut symbols: Vec<Symbol> = vec![Symbol::MAX; part.positions.clone().count()];
        events.iter().for_each(|event| symbols[event.offset as usize] = names[event.name as usize]);
        barriers.iter().for_each(|&offset| symbols[offset as usize] = names.len() as Symbol);
        let key_start = |offset: u32| {
            barriers[..barriers.partition_point(|&barrier| barrier < offset)]
                .last()
                .map_or(0, |last| last + 1)
        };
        let is_sound: bool = events.len() + barriers.len() == symbols.len()
            && events.iter().all(|event| event.key_start == key_start(event.offset));
        if is_sound { Ok(symbols) } else { Err(self.container.malformed(Tag::BODY)) }
    }
}
