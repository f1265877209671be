//! A log's grammar, stored in *segments*. Each is the grammar of one stretch of the string, so that
//! packing takes bounded memory.

use slp::{Pair, RuleId, Slp, Symbol};

use super::chunk::{Chunk, PageReader};
use crate::Error;
use crate::container::{Container, Tag};
use crate::varint::Cursor;

#[derive(Debug, Default)]
pub(crate) struct Segments(Vec<Segment>);

#[derive(Debug)]
struct Segment {
    /// The position after its last symbol.
    end: u64,
    /// The pairs of its binary form.
    pairs: u32,
    height: u32,
    /// A chunk with no pages, whose index is the encoded grammar.
    chunk: Chunk,
}

impl Segments {
    /// Adds the segment that `entry` describes. `at` moves past it.
    pub(super) fn parse(&mut self, entry: &mut Cursor, at: &mut u64) -> Option<()> {
        let end: u64 = self.len().checked_add(entry.number().filter(|&len| len > 0)?)?;
        let (pairs, height) = (entry.number()?.try_into().ok()?, entry.number()?.try_into().ok()?);
        self.0.push(Segment { end, pairs, height, chunk: Chunk::parse("grammar", entry, at)? });
        Some(())
    }

    pub(super) fn len(&self) -> u64 {
        self.0.last().map_or(0, |last| last.end)
    }

    pub(super) fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.0.iter().map(|segment| &segment.chunk)
    }

    /// The size and the height of the joined grammar, if it has so many `symbols`.
    pub(crate) fn shape(&self, symbols: u64) -> (u64, u32) {
        let pairs: u64 = self.0.iter().map(|segment| u64::from(segment.pairs) + 1).sum();
        let mut heights: Vec<u32> = self.0.iter().map(|segment| segment.height).collect();
        while heights.len() > 1 {
            let join = |two: &[u32]| {
                two.iter().max().map_or(0, |&most| most.saturating_add(two.len() as u32 - 1))
            };
            heights = heights.chunks(2).map(join).collect();
        }
        (symbols + pairs.saturating_sub(1), heights.pop().unwrap_or(0))
    }

    /// The grammar of each segment, whose symbols must be below `symbols`.
    pub(crate) fn read(
        &self,
        container: &Container,
        symbols: u64,
    ) -> impl Iterator<Item = Result<Slp, Error>> {
        let mut start: u64 = 0;
        self.0.iter().map(move |Segment { end, chunk, .. }| {
            let grammar: Slp = slp_file::decode(PageReader::new(container).index(chunk)?)
                .map_err(|cause| Error::Grammar { file: container.name.clone(), cause })?;
            let is_sound: bool = grammar.len() == end - std::mem::replace(&mut start, *end)
                && grammar.terminals().iter().all(|&symbol| u64::from(symbol) < symbols);
            if is_sound { Ok(grammar) } else { Err(chunk.malformed(container)) }
        })
    }

    /// Joins the segments into one grammar. If there are several, each becomes one rule of its start sequence.
    pub(crate) fn join(&self, container: &Container, symbols: u64) -> Result<Slp, Error> {
        let mut grammars = self.read(container, symbols);
        if self.0.len() <= 1 {
            return grammars.next().unwrap_or_else(|| Ok(Slp::default()));
        }
        let (mut pairs, mut start): (Vec<Pair>, Vec<RuleId>) = Default::default();
        for grammar in grammars {
            let grammar: Slp = grammar?;
            let (binary, before): (&Slp, u64) = (grammar.binary(), symbols + pairs.len() as u64);
            if before + binary.pairs().len() as u64 > Slp::MAX_SIZE as u64 {
                return Err(container.malformed(Tag::GRAMMAR));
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
        Slp::from_parts((0..symbols).map(|symbol| symbol as Symbol).collect(), pairs, start)
            .map_err(|_| container.malformed(Tag::GRAMMAR))
    }
}
