//! The rows of one batch as bytes, partitioned by the hash of their key.
//!
//! A header of offsets comes first, so that a shard can read its own rows and pass over the rest.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use subseq_store::varint::{self, Cursor};

use super::interner::Interner;
use super::row::Row;

/// How many shards there are.
pub(crate) const SHARDS: usize = 64;
/// The length of the header: the offset of each shard, and that of their end.
pub(super) const HEAD_LEN: usize = size_of::<u64>() * (SHARDS + 1);
/// The bytes of a time.
const TIME_LEN: usize = 9;

/// Says what is stored of a row beside its key and its class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShardFormat {
    pub(crate) has_times: bool,
    pub(crate) has_payloads: bool,
    /// Batches with fewer rows are joined first, since each shard must read every header.
    pub(crate) min_rows: usize,
}

/// Takes the keys and then the rows of a batch that has classes.
pub(crate) struct ShardedWriter {
    format: ShardFormat,
    shards: [ShardBuffer; SHARDS],
    /// The shard of each key, and its number in that shard.
    places: Vec<(u8, u32)>,
}

/// One shard's share of a batch.
#[derive(Default)]
struct ShardBuffer {
    /// The length of each key, and the keys.
    lens: Vec<u8>,
    text: Vec<u8>,
    keys: u32,
    /// For each row: its key's number less that of the row before, its class, and what the format asks for.
    rows: Vec<u8>,
    last_key: u32,
}

impl ShardedWriter {
    /// With room for about so many `rows`.
    pub(crate) fn new(format: ShardFormat, rows: usize) -> ShardedWriter {
        let room = |len: usize| Vec::with_capacity(len * rows / SHARDS);
        let row_len: usize = 3 + TIME_LEN * usize::from(format.has_times);
        let buffer = |_| ShardBuffer {
            lens: room(1),
            text: room(8),
            rows: room(row_len),
            ..ShardBuffer::default()
        };
        ShardedWriter {
            format,
            shards: std::array::from_fn(buffer),
            places: Vec::with_capacity(rows),
        }
    }

    #[inline]
    pub(crate) fn add_key(&mut self, key: &str) {
        let shard: usize = FixedState::default().hash_one(key.as_bytes()) as usize % SHARDS;
        let buffer: &mut ShardBuffer = &mut self.shards[shard];
        varint::put(&mut buffer.lens, key.len() as u64);
        buffer.text.extend_from_slice(key.as_bytes());
        self.places.push((shard as u8, buffer.keys));
        buffer.keys += 1;
    }

    #[inline(always)]
    pub(crate) fn add_row(&mut self, row: Row) {
        let (shard, key): (u8, u32) = self.places[row.key as usize];
        let ShardBuffer { rows, last_key, .. } = &mut self.shards[usize::from(shard)];
        match (key.wrapping_sub(std::mem::replace(last_key, key)), row.name) {
            (step @ ..0x80, class @ ..0x80) => rows.extend_from_slice(&[step as u8, class as u8]),
            (step, class) => [step, class].into_iter().for_each(|number| varint::put(rows, number)),
        }
        if self.format.has_times {
            rows.extend_from_slice(&row.time().to_le_bytes()[..TIME_LEN]);
        }
        if self.format.has_payloads {
            varint::put(rows, row.payload());
        }
    }

    /// The header and the shards.
    pub(crate) fn finish(self) -> Vec<u8> {
        let len = |ShardBuffer { lens, text, rows, .. }: &ShardBuffer| {
            lens.len() + text.len() + rows.len()
        };
        let mut bytes =
            Vec::with_capacity(2 * HEAD_LEN + self.shards.iter().map(len).sum::<usize>());
        bytes.extend((HEAD_LEN as u64).to_le_bytes());
        bytes.resize(HEAD_LEN, 0);
        for (next, buffer) in (1..).zip(&self.shards) {
            varint::put_string(&mut bytes, &buffer.lens);
            varint::put_string(&mut bytes, &buffer.text);
            bytes.extend_from_slice(&buffer.rows);
            let end = bytes.len() as u64;
            bytes.as_chunks_mut().0[next] = end.to_le_bytes();
        }
        bytes
    }
}

impl ShardFormat {
    /// Appends the rows of `buffer`, with the numbers that their keys have in `keys`.
    pub(super) fn decode(
        self,
        buffer: &[u8],
        keys: &mut Interner,
        rows: &mut Vec<Row>,
    ) -> Option<()> {
        let mut cursor = Cursor::new(buffer);
        let (mut lens, mut text) = (Cursor::new(cursor.string()?), cursor.text()?);
        let mut numbers: Vec<u32> = Vec::with_capacity(lens.rest().len());
        while let Some(len) = lens.number() {
            let key: &str;
            (key, text) = text.split_at_checked(len as usize)?;
            numbers.push(keys.number(key));
        }
        let mut key: u32 = 0;
        while let Some(step) = cursor.number() {
            key = key.wrapping_add(step as u32);
            let (class, mut time): (u64, i128) = (cursor.number()?, 0);
            if self.has_times {
                let (low, high) = cursor.bytes(TIME_LEN)?.split_first_chunk()?;
                time =
                    i128::from(high[0] as i8) << u64::BITS | i128::from(u64::from_le_bytes(*low));
            }
            let payload: u64 = if self.has_payloads { cursor.number()? } else { 0 };
            rows.push(Row::new(*numbers.get(key as usize)?, class as u32, time, payload));
        }
        Some(())
    }
}
