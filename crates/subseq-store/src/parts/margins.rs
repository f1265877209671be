//! For each key of a part, about how far its events lie from both ends of the part's times.
//!
//! Of consecutive archives, only a key near an end can have a short window that runs into the next.
//! Half a byte tells that, and spares a query on a folder of days most of its times.

use super::chunk::{ChunkWriter, PageReader};
use super::part::Part;
use crate::Error;
use crate::container::Container;

/// A key's code c says that it is at least the part's extent / 2^c from each end. 0 says nothing.
const MAX_CODE: u8 = 15;

/// The code for a key with these times, in a part with those.
pub(super) fn code([first, last]: [i128; 2], [earliest, latest]: [i128; 2]) -> u8 {
    let margin: i128 = first.saturating_sub(earliest).min(latest.saturating_sub(last));
    (1..=MAX_CODE).find(|&code| latest.saturating_sub(earliest) >> code <= margin).unwrap_or(0)
}

pub(super) fn encode(codes: &[u8]) -> ChunkWriter {
    let mut chunk = ChunkWriter::default();
    chunk.index.extend(codes.chunks(2).map(|two| two[0] | two.get(1).unwrap_or(&0) << 4));
    chunk
}

/// The margins of the keys of one part.
#[derive(Debug)]
pub struct Margins {
    /// Two codes to a byte.
    codes: Vec<u8>,
    extent: i128,
}

impl Margins {
    /// Those of `part`, if it has any.
    pub(crate) fn read(container: &Container, part: &Part) -> Result<Option<Margins>, Error> {
        let chunk = &part.chunks.margins;
        let Some(times) = part.times.as_ref().filter(|_| chunk.len() > 0) else { return Ok(None) };
        let mut codes: Vec<u8> = PageReader::new(container).index(chunk)?.to_vec();
        if codes.len() != part.barrier_count().div_ceil(2) as usize {
            return Err(chunk.malformed(container));
        }
        if part.key_start < part.positions.start {
            // The first key has more events in the part before.
            codes[0] &= !MAX_CODE;
        }
        Ok(Some(Margins { codes, extent: times.end().saturating_sub(*times.start()) }))
    }

    /// The least time between any event of `key`, which counts from the first of the part, and either end of the part's times.
    pub(crate) fn of(&self, key: u32) -> i128 {
        self.for_code(self.code(key))
    }

    /// A test of whether a key is known to lie more than `most` nanoseconds from both ends.
    pub fn exceed(&self, most: i128) -> impl Fn(u32) -> bool {
        let last = (1..=MAX_CODE).take_while(|&code| self.for_code(code) > most).count() as u8;
        move |key| self.code(key).wrapping_sub(1) < last
    }

    #[inline]
    fn code(&self, key: u32) -> u8 {
        self.codes.get(key as usize / 2).map_or(0, |two| two >> (key % 2 * 4) & MAX_CODE)
    }

    fn for_code(&self, code: u8) -> i128 {
        if code == 0 { 0 } else { self.extent >> code }
    }
}
