//! The one grammar of a whole log: its segments, and new grammars for the parts that have only lists.

use slp::{Slp, Symbol};
use slp_compress::Method;

use crate::container::Tag;
use crate::parts::{self, Contents, Segment};
use crate::{Error, Part, Store};

/// A gap is compressed in stretches of about so many positions, which bounds the memory for each.
const STRETCH_LEN: u64 = 2 * Part::MAX_LEN as u64;
/// How many stretches are under way at once.
const DEPTH: usize = 4;

enum Stretch<'a> {
    Stored(&'a Segment),
    Listed(&'a [Part]),
}

impl Store {
    /// O(n) for what is stored, and as long as packing takes for the rest.
    pub(crate) fn read_log_grammar(&self, contents: &Contents) -> Result<Slp, Error> {
        let too_large = || self.container.malformed(Tag::GRAMMAR);
        let work = |stretch: Stretch<'_>| match stretch {
            Stretch::Stored(segment) => segment.read(&self.container, contents.symbol_count()),
            Stretch::Listed(parts) => {
                let mut symbols: Vec<Symbol> = Vec::new();
                for part in parts {
                    symbols.extend(self.listed_symbols(contents, part, None)?);
                }
                slp_compress::compress(&symbols, Method::Auto).map_err(|_| too_large())
            }
        };
        let stretches: Vec<Stretch<'_>> =
            stretches(contents).ok_or_else(|| self.container.malformed(Tag::PARTS))?;
        let depth: usize = if contents.segments.has_gaps { DEPTH.min(stretches.len()) } else { 1 };
        let mut grammars: Vec<Slp> = Vec::new();
        ordered_tasks::for_each(depth, stretches, work, |made| made.map(|one| grammars.push(one)))?;
        parts::join(grammars, contents.symbol_count()).ok_or_else(too_large)
    }

    /// The string of `part`, going by its lists and barriers. A position that they leave open is
    /// damage, unless there is a symbol to put there for the `unlisted`.
    pub(crate) fn listed_symbols(
        &self,
        contents: &Contents,
        part: &Part,
        unlisted: Option<Symbol>,
    ) -> Result<Vec<Symbol>, Error> {
        let (container, barrier) = (&self.container, contents.names);
        let barriers: Vec<u32> = part.barriers(container, barrier)?;
        let found = part.read_all_lists(container, barrier)?;
        let mut symbols: Vec<Symbol> = vec![Symbol::MAX; part.len() as usize];
        barriers.iter().for_each(|&offset| symbols[offset as usize] = barrier);
        let mut is_sound: bool = true;
        for posting in found.postings() {
            // Version 3 gives the number of the key, and version 2 the offset at which that starts.
            let before: &[u32] = &barriers[..barriers.partition_point(|&at| at < posting.offset)];
            let key_start: u32 = before.last().map_or(0, |last| last + 1);
            let key: u32 = if container.version < 3 { key_start } else { before.len() as u32 };
            let old: Symbol =
                std::mem::replace(&mut symbols[posting.offset as usize], posting.name);
            is_sound &= old == Symbol::MAX && posting.key == key;
        }
        for symbol in symbols.iter_mut().filter(|symbol| **symbol == Symbol::MAX) {
            is_sound &= unlisted.inspect(|&unlisted| *symbol = unlisted).is_some();
        }
        if is_sound { Ok(symbols) } else { Err(container.malformed(Tag::BODY)) }
    }
}

/// The segments and the gaps in order. `None` if a gap begins or ends inside a part.
fn stretches(contents: &Contents) -> Option<Vec<Stretch<'_>>> {
    let (mut all, mut position): (Vec<Stretch<'_>>, u64) = (Vec::new(), 0);
    while position < contents.len() {
        if let Some(segment) = contents.segments.at(position) {
            all.push(Stretch::Stored(segment));
            position =
                Some(segment.positions.end).filter(|_| segment.positions.start == position)?;
            continue;
        }
        let first = contents.parts.binary_search_by_key(&position, |part| part.positions.start);
        let later: &[Part] = &contents.parts[first.ok()?..];
        let is_taken = |part: &&Part| {
            part.positions.end <= position + STRETCH_LEN
                && contents.segments.at(part.positions.start).is_none()
        };
        let parts: &[Part] = &later[..later.iter().take_while(is_taken).count()];
        all.push(Stretch::Listed(parts));
        position = parts.last()?.positions.end;
    }
    Some(all)
}
