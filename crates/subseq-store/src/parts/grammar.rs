//! A log's grammar, stored in *segments*. Each is the grammar of one stretch of the string, so that
//! packing takes bounded memory. A stretch that has no grammar is a *gap*.

use std::ops::Range;

use slp::{Pair, RuleId, Slp, Symbol};

use super::chunk::{Chunk, PageReader};
use super::form::{Form, Unlisted};
use super::part::Part;
use crate::Error;
use crate::container::Container;
use crate::varint::Cursor;

#[derive(Debug, Default)]
pub(crate) struct Segments {
    pub(crate) all: Vec<Segment>,
    /// The position after the last segment or gap.
    end: u64,
    pub(crate) has_gaps: bool,
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub(crate) positions: Range<u64>,
    /// The pairs of its binary form.
    pub(crate) pairs: u32,
    height: u32,
    pub(crate) unlisted: Unlisted,
    /// A chunk with no pages, whose index is the encoded grammar.
    chunk: Chunk,
}

impl Segments {
    /// Adds the segment that `entry` describes. `at` moves past it.
    pub(super) fn parse(&mut self, entry: &mut Cursor, version: u32, at: &mut u64) -> Option<()> {
        let positions: Range<u64> = self.parse_positions(entry)?;
        let (pairs, height) = (entry.number()?.try_into().ok()?, entry.number()?.try_into().ok()?);
        let chunk = Chunk::parse("grammar", entry, at)?;
        let unlisted: Unlisted = if version < 3 { Unlisted::None } else { Unlisted::parse(entry)? };
        self.all.push(Segment { positions, pairs, height, unlisted, chunk });
        Some(())
    }

    pub(super) fn parse_gap(&mut self, entry: &mut Cursor) -> Option<()> {
        self.has_gaps = true;
        self.parse_positions(entry).map(drop)
    }

    fn parse_positions(&mut self, entry: &mut Cursor) -> Option<Range<u64>> {
        let end: u64 = self.end.checked_add(entry.number().filter(|&len| len > 0)?)?;
        Some(std::mem::replace(&mut self.end, end)..end)
    }

    /// Whether they end with `parts`, and no part lies half in a segment that it must be read from.
    pub(super) fn fit(&self, parts: &[Part]) -> bool {
        let is_cut = |position: u64| {
            position == self.end
                || parts.binary_search_by_key(&position, |part| part.positions.start).is_ok()
        };
        let fits = |Segment { positions, unlisted, .. }: &Segment| {
            *unlisted == Unlisted::None || (is_cut(positions.start) && is_cut(positions.end))
        };
        self.end == parts.last().map_or(0, |last| last.positions.end) && self.all.iter().all(fits)
    }

    /// The segment that holds `position`, unless that lies in a gap.
    pub(crate) fn at(&self, position: u64) -> Option<&Segment> {
        let place: usize = self.all.partition_point(|segment| segment.positions.end <= position);
        self.all.get(place).filter(|segment| segment.positions.start <= position)
    }

    pub(super) fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.all.iter().map(|segment| &segment.chunk)
    }

    pub(crate) fn form(&self, has_lists: bool) -> Form {
        match (self.has_gaps, has_lists) {
            (true, _) if self.all.is_empty() => Form::Lists,
            (true, _) => Form::Mixed,
            (false, false) => Form::Grammar,
            (false, true) if self.all.iter().all(|one| one.unlisted == Unlisted::None) => {
                Form::GrammarAndLists
            }
            (false, true) => Form::GrammarWithRareLists,
        }
    }

    /// The size and the height of their [joined](join) grammar, if it has so many `symbols`.
    pub(crate) fn shape(&self, symbols: u64) -> (u64, u32) {
        let pairs: u64 = self.all.iter().map(|segment| u64::from(segment.pairs) + 1).sum();
        let mut heights: Vec<u32> = self.all.iter().map(|segment| segment.height).collect();
        while heights.len() > 1 {
            let join = |two: &[u32]| {
                two.iter().max().map_or(0, |&most| most.saturating_add(two.len() as u32 - 1))
            };
            heights = heights.chunks(2).map(join).collect();
        }
        heights.pop().map_or((0, 0), |height| (symbols + pairs - 1, height))
    }
}

impl Segment {
    /// Its grammar, whose symbols must be below `symbols`.
    pub(crate) fn read(&self, container: &Container, symbols: u64) -> Result<Slp, Error> {
        let Segment { positions, chunk, .. } = self;
        let grammar: Slp = slp_file::decode(PageReader::new(container).index(chunk)?)
            .map_err(|cause| Error::Grammar { file: container.name.clone(), cause })?;
        let is_sound: bool = grammar.len() == positions.end - positions.start
            && grammar.terminals().iter().all(|&symbol| u64::from(symbol) < symbols);
        if is_sound { Ok(grammar) } else { Err(chunk.malformed(container)) }
    }
}

/// Joins `grammars` over so many `symbols` into one. If there are several, each becomes one rule of
/// its start sequence. `None` if that is too large.
pub(crate) fn join(mut grammars: Vec<Slp>, symbols: u64) -> Option<Slp> {
    if grammars.len() <= 1 {
        return Some(grammars.pop().unwrap_or_default());
    }
    let (mut pairs, mut start): (Vec<Pair>, Vec<RuleId>) = Default::default();
    for grammar in grammars {
        let (binary, before): (&Slp, u64) = (grammar.binary(), symbols + pairs.len() as u64);
        if before + binary.pairs().len() as u64 > Slp::MAX_SIZE as u64 {
            return None;
        }
        let terminals: &[Symbol] = binary.terminals();
        let moved = |rule: RuleId| match terminals.get(rule.index()) {
            Some(&symbol) => RuleId::new(symbol),
            None => RuleId::new(before as u32 + (rule.index() - terminals.len()) as u32),
        };
        pairs.extend(
            binary.pairs().iter().map(|pair| Pair::new(moved(pair.left), moved(pair.right))),
        );
        start.extend(binary.start().iter().copied().map(moved));
    }
    Slp::from_parts((0..symbols).map(|symbol| symbol as Symbol).collect(), pairs, start).ok()
}
