//! The pieces of a log's body, which are made on any thread and written in order.

use slp::{Slp, Symbol};

use super::chunk::ChunkWriter;
use super::{column, lists};
use crate::varint;

/// The first byte of each kind of entry.
pub(super) const PART: u8 = 0;
pub(super) const SEGMENT: u8 = 1;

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
    /// A part of from 1 to [`Part::MAX_LEN`](super::Part::MAX_LEN) `events`. Linear time.
    pub fn part(
        events: impl DoubleEndedIterator<Item = Event> + ExactSizeIterator + Clone,
        barrier: Symbol,
        has_times: bool,
    ) -> Piece {
        let (mut entry, mut body): (Vec<u8>, Vec<u8>) = (vec![PART], Vec::new());
        let symbols = events.clone().map(|event| event.symbol);
        varint::put(&mut entry, events.len() as u64);
        varint::put(&mut entry, symbols.clone().filter(|&symbol| symbol == barrier).count() as u64);
        varint::put(
            &mut entry,
            symbols.clone().rposition(|symbol| symbol == barrier).map_or(0, |last| last as u64 + 1),
        );
        lists::encode(symbols, barrier).finish(&mut body, &mut entry);
        column::encode(events.clone().map(|event| event.line.into())).finish(&mut body, &mut entry);
        if has_times {
            let times = events.map(|event| event.time);
            column::encode(times.clone()).finish(&mut body, &mut entry);
            let widen = |(early, late): (i128, i128), time: i128| (early.min(time), late.max(time));
            let (earliest, latest) = times.fold((i128::MAX, i128::MIN), widen);
            varint::put_signed(&mut entry, earliest);
            varint::put_signed(&mut entry, latest);
        }
        Piece { entry, body }
    }

    /// The grammar of the next stretch of the string, which is not empty. O(n).
    pub fn segment(grammar: &Slp) -> Piece {
        let (mut entry, mut body): (Vec<u8>, Vec<u8>) = (vec![SEGMENT], Vec::new());
        varint::put(&mut entry, grammar.len());
        varint::put(&mut entry, (grammar.size() - grammar.terminals().len()) as u64);
        varint::put(&mut entry, grammar.height());
        let mut chunk = ChunkWriter::default();
        chunk.index = slp_file::encode(grammar);
        chunk.finish(&mut body, &mut entry);
        Piece { entry, body }
    }
}
