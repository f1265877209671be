//! Items in a spool, which are written and read a chunk at a time.

use std::ops::Range;

use subseq_store::varint::{self, Cursor};

use super::spool::Spool;
use crate::Error;

/// What can be spilled and sorted.
pub(crate) trait Item: Default + Send {
    /// The bytes that it takes in memory.
    fn size(&self) -> usize {
        size_of::<Self>()
    }

    fn precedes(&self, other: &Self) -> bool;

    /// Appends it, perhaps as its difference from the one `before`.
    fn encode(&self, before: &Self, bytes: &mut Vec<u8>);

    fn decode(before: &Self, cursor: &mut Cursor<'_>) -> Option<Self>;

    /// A stable sort, which may take as much memory again.
    fn sort(items: &mut [Self]);
}

/// Numbers, of which equal ones cannot be told apart.
impl Item for u64 {
    fn precedes(&self, other: &u64) -> bool {
        self < other
    }

    fn encode(&self, before: &u64, bytes: &mut Vec<u8>) {
        varint::put(bytes, self.wrapping_sub(*before));
    }

    fn decode(before: &u64, cursor: &mut Cursor<'_>) -> Option<u64> {
        Some(before.wrapping_add(cursor.number()?))
    }

    fn sort(items: &mut [u64]) {
        items.sort_unstable();
    }
}

/// A stretch of a spool that holds chunks, each after its length.
#[derive(Debug)]
pub(crate) struct Run(pub(crate) Range<u64>);

impl Run {
    /// The memory that the items of one chunk take, unless one alone takes more.
    pub(super) const CHUNK_SIZE: usize = 64 << 10;

    /// Appends the chunks of `items`.
    pub(crate) fn encode<T: Item>(mut items: &[T], bytes: &mut Vec<u8>) {
        while !items.is_empty() {
            let (head, first) = (bytes.len(), T::default());
            let (mut before, mut size): (&T, usize) = (&first, 0);
            bytes.extend(0_u64.to_le_bytes());
            while size < Run::CHUNK_SIZE
                && let Some(item) = items.split_off_first()
            {
                item.encode(before, bytes);
                (before, size) = (item, size + item.size());
            }
            let len = (bytes.len() - head - size_of::<u64>()) as u64;
            bytes[head..][..size_of::<u64>()].copy_from_slice(&len.to_le_bytes());
        }
    }

    /// Makes `items` those of the next chunk, or none at the end. `bytes` is room to work in.
    pub(crate) fn read<T: Item>(
        &mut self,
        spool: &Spool,
        bytes: &mut Vec<u8>,
        items: &mut Vec<T>,
    ) -> Result<(), Error> {
        items.clear();
        if self.0.is_empty() {
            return Ok(());
        }
        spool.read(self.0.start, size_of::<u64>(), bytes)?;
        self.0.start += size_of::<u64>() as u64;
        let len: Option<u64> = bytes.first_chunk().copied().map(u64::from_le_bytes);
        let len: u64 =
            len.filter(|&len| len <= self.0.end - self.0.start).ok_or_else(Spool::changed)?;
        spool.read(self.0.start, len as usize, bytes)?;
        self.0.start += len;
        let (mut cursor, first) = (Cursor::new(bytes), T::default());
        while !cursor.rest().is_empty() {
            items.push(
                T::decode(items.last().unwrap_or(&first), &mut cursor)
                    .ok_or_else(Spool::changed)?,
            );
        }
        Ok(())
    }
}
