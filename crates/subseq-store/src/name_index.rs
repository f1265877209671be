//! A hash index of a log's names, so that a query need not decode them all to find a few.

use std::ops::Range;

use slp::Symbol;

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{self, Content, Frame, FrameReader, FrameWriter};
use crate::varint::{self, Cursor};

/// A frame has about 2^10 names, and so many bits of hash tell those apart.
const FRAME_BITS: u32 = 10;
const FINGERPRINT_BITS: u32 = 14;
/// An entry says only in which run of so many numbers its name is.
const RUN_LEN: u64 = 256;
/// The most bytes of an entry.
const MAX_ENTRY_LEN: usize = 6;

/// A name in the index: its hash, and then its number. Entries are written in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NameEntry(pub u64);

impl NameEntry {
    /// With fewer names, to look through all is as quick as an index.
    pub const MIN_NAMES: Symbol = 1 << 14;

    /// The entry of `name`, which has this `number`.
    pub fn new(name: &[u8], number: Symbol) -> NameEntry {
        NameEntry(u64::from(crc32fast::hash(name)) << u32::BITS | u64::from(number))
    }

    /// Its frame among 2^`bits`, and the next bits of its hash.
    fn place(self, bits: u32) -> (u64, u64) {
        let hash: u64 = self.0 >> u32::BITS << u32::BITS;
        (hash.unbounded_shr(u64::BITS - bits), hash << bits >> (u64::BITS - FINGERPRINT_BITS))
    }
}

/// Writes the `entries` of so many `names`. One that is out of order is an error, since no search
/// would find it.
pub(crate) fn write<E: From<Error>>(
    names: Symbol,
    entries: impl Iterator<Item = Result<NameEntry, E>>,
    memory: usize,
    out: &mut ContainerWriter,
) -> Result<(), E> {
    let mut frames = FrameWriter::new(|zstd, frame, _| frames::zstd(zstd, &frame.bytes, 1), memory);
    let bits: u32 = names.max(1).ilog2().saturating_sub(FRAME_BITS);
    let mut entries = entries.peekable();
    let unsorted =
        || Error::misuse("the entries of `Writer::name_index` are not in ascending order");
    for frame in 0..1 << bits {
        let (mut content, mut last) = (Content::default(), 0);
        let is_due =
            |entry: &Result<NameEntry, E>| entry.iter().all(|entry| entry.place(bits).0 == frame);
        while let Some(entry) = entries.next_if(is_due).transpose()? {
            let fingerprint: u64 = entry.place(bits).1;
            let gap: u64 = fingerprint
                .checked_sub(std::mem::replace(&mut last, fingerprint))
                .ok_or_else(unsorted)?;
            varint::put(&mut content.bytes, gap);
            varint::put(&mut content.bytes, u64::from(entry.0 as Symbol) / RUN_LEN);
            content.items += 1;
        }
        frames.push(content, out)?;
    }
    if entries.next().transpose()?.is_some() {
        return Err(unsorted().into());
    }
    Ok(frames.finish(Tag::HASHES, out)?)
}

/// The ranges of name numbers in which any of `wanted` may be, in a log that has so many `names`.
pub(crate) fn find(
    container: &Container,
    names: Symbol,
    wanted: &[Vec<u8>],
) -> Result<Vec<Range<u64>>, Error> {
    let frames: Vec<Frame> = frames::index(container, Tag::HASHES)?;
    let mut reader = FrameReader::new(container, Tag::HASHES);
    if !frames.len().is_power_of_two() || frames[frames.len() - 1].items.end != u64::from(names) {
        return Err(reader.malformed());
    }
    let (mut bytes, mut runs): (Vec<u8>, Vec<Range<u64>>) = Default::default();
    for name in wanted {
        let (frame, fingerprint) = NameEntry::new(name, 0).place(frames.len().ilog2());
        let frame: &Frame = &frames[frame as usize];
        reader.read(frame, frame.items.clone().count() * MAX_ENTRY_LEN, &mut bytes)?;
        let mut search = || {
            let (mut cursor, mut found) = (Cursor::new(&bytes), 0_u64);
            while !cursor.rest().is_empty() {
                found = found.checked_add(cursor.number()?)?;
                let start: u64 = cursor
                    .number()?
                    .checked_mul(RUN_LEN)
                    .filter(|&start| start < u64::from(names))?;
                runs.extend((found == fingerprint).then_some(start..start + RUN_LEN));
            }
            Some(())
        };
        search().ok_or_else(|| reader.malformed())?;
    }
    Ok(runs)
}
