//! The pieces of a log's body, which are made on any thread and written in order.

use slp::{Slp, Symbol};

use super::chunk::ChunkWriter;
use super::form::Unlisted;
use super::{column_writer, field, lists, margins};
use crate::{Error, Strings, varint};

/// The first byte of each kind of entry.
pub(super) mod entry {
    pub(crate) const PART: u8 = 0;
    pub(crate) const SEGMENT: u8 = 1;
    pub(crate) const GAP: u8 = 2;
    pub(crate) const LISTS: u8 = 3;
    pub(crate) const FIELD: u8 = 4;
}

/// What is stored of one position. A barrier repeats the time and the line before it.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// The number of its name, or the barrier.
    pub symbol: Symbol,
    /// Its line, from 1.
    pub line: u64,
    /// Nanoseconds since 1970, within ±2^99.
    pub time: i128,
}

/// A part of a log, or the grammar of some parts, ready for [`Writer::piece`](crate::Writer::piece).
#[derive(Debug)]
pub struct Piece {
    /// What it adds to the section `PART`.
    pub(crate) entry: Vec<u8>,
    pub(crate) body: Vec<u8>,
}

impl Piece {
    /// A part of from 1 to [`Part::MAX_LEN`](super::Part::MAX_LEN) `events`, with a list for each name. Linear time.
    pub fn part(
        events: impl DoubleEndedIterator<Item = Event> + ExactSizeIterator + Clone,
        barrier: Symbol,
        has_times: bool,
    ) -> Piece {
        let events: Vec<Event> = events.collect();
        let symbols: Vec<Symbol> = events.iter().map(|event| event.symbol).collect();
        let columns = Piece::columns(&events, |&event| event, barrier, has_times);
        columns.and(Piece::lists(&symbols, barrier, &Unlisted::None))
    }

    /// The grammar of the next stretch of the string, which is not empty. O(n).
    pub fn segment(grammar: &Slp) -> Piece {
        Piece::grammar(grammar, &Unlisted::None)
    }

    /// All of a part but its lists, for [`Writer::body`](crate::Writer::body). `event` makes one of each item.
    #[doc(hidden)]
    pub fn columns<T>(
        items: &[T],
        event: impl Fn(&T) -> Event,
        barrier: Symbol,
        has_times: bool,
    ) -> Piece {
        let mut piece = Piece::new(entry::PART);
        let is_barrier = |item: &T| event(item).symbol == barrier;
        let barriers: Vec<u32> =
            (0..).zip(items).filter(|(_, item)| is_barrier(item)).map(|(at, _)| at).collect();
        varint::put(&mut piece.entry, items.len() as u64);
        varint::put(&mut piece.entry, barriers.len() as u64);
        varint::put(&mut piece.entry, barriers.last().map_or(0, |last| last + 1));
        if !barriers.is_empty() {
            piece.add(column_writer::encode(&barriers, |&offset| offset.into(), |_| false));
        }
        piece.add(column_writer::encode(items, |item| event(item).line.into(), is_barrier));
        if has_times {
            let time = |item: &T| event(item).time;
            piece.add(column_writer::encode(items, time, is_barrier));
            let extent = |items: &[T]| {
                let widen =
                    |[early, late]: [i128; 2], time: i128| [early.min(time), late.max(time)];
                items.iter().map(time).fold([i128::MAX, i128::MIN], widen)
            };
            let whole: [i128; 2] = extent(items);
            whole.into_iter().for_each(|time| varint::put_signed(&mut piece.entry, time));
            let keys = items.split_inclusive(is_barrier).take(barriers.len());
            let codes: Vec<u8> = keys.map(|key| margins::code(extent(key), whole)).collect();
            if !codes.is_empty() {
                piece.add(margins::encode(&codes));
            }
        }
        piece
    }

    /// Adds the next [kept field](crate::Writer::keep) to the [columns](Piece::columns) of a part. For
    /// each position, `places` has 1 plus the place of its value among `values`, or 0 for none.
    #[doc(hidden)]
    pub fn add_field(&mut self, values: &Strings, places: &[u32]) -> Result<(), Error> {
        self.entry.push(entry::FIELD);
        field::encode(values, places)
            .map(|chunks| chunks.into_iter().for_each(|chunk| self.add(chunk)))
    }

    /// The lists of the first part that has none yet, whose string is `symbols`.
    pub(super) fn lists(symbols: &[Symbol], barrier: Symbol, unlisted: &Unlisted) -> Piece {
        let mut piece = Piece::new(entry::LISTS);
        piece.add(lists::encode(symbols, barrier, unlisted));
        piece
    }

    /// A segment whose parts have lists for all names but the `unlisted`.
    pub(super) fn grammar(grammar: &Slp, unlisted: &Unlisted) -> Piece {
        let mut piece = Piece::new(entry::SEGMENT);
        varint::put(&mut piece.entry, grammar.len());
        varint::put(&mut piece.entry, (grammar.size() - grammar.terminals().len()) as u64);
        varint::put(&mut piece.entry, grammar.height());
        let mut chunk = ChunkWriter::default();
        chunk.index = slp_file::encode(grammar);
        piece.add(chunk);
        unlisted.encode(&mut piece.entry);
        piece
    }

    /// The next `len` positions, which have no grammar.
    pub(super) fn gap(len: u64) -> Piece {
        let mut piece = Piece::new(entry::GAP);
        varint::put(&mut piece.entry, len);
        piece
    }

    fn new(kind: u8) -> Piece {
        Piece { entry: vec![kind], body: Vec::new() }
    }

    fn add(&mut self, chunk: ChunkWriter) {
        chunk.finish(&mut self.body, &mut self.entry);
    }

    fn and(mut self, next: Piece) -> Piece {
        self.entry.extend(next.entry);
        self.body.extend(next.body);
        self
    }
}
