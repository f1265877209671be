//! The rows of one batch as bytes, partitioned by the hash of their key.
//!
//! A header of offsets comes first, so that a shard can read its own rows and pass over the rest.
//! Each field of a row takes as many bytes as the largest in its batch needs. So all rows have one
//! length, and are written and read with no branch.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use subseq_store::Strings;
use subseq_store::varint::{self, Cursor};

use super::interner::Interner;
use super::row::Row;

/// How many shards there are.
pub(crate) const SHARDS: usize = 64;
/// The length of the header: the offset of each shard, and that of their end.
pub(super) const HEAD_LEN: usize = size_of::<u64>() * (SHARDS + 1);
/// A field is moved as a whole word, for which so many bytes follow a shard's last row.
const SLACK: usize = size_of::<u128>();

/// Says what is stored of a row beside its key and its class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShardFormat {
    pub(crate) has_times: bool,
    pub(crate) has_payloads: bool,
    /// Batches with fewer rows are joined first, since each shard must read every header.
    pub(crate) min_rows: usize,
}

/// How the rows of one batch are laid out: a *tag* of key and class, the time, and the payload.
#[derive(Clone, Copy)]
struct Layout {
    class_bits: u32,
    /// The bytes of each field.
    tag_len: usize,
    time_len: usize,
    payload_len: usize,
    /// Times are stored less this.
    earliest: i128,
}

impl Layout {
    fn new(format: ShardFormat, rows: &[Row], most_keys: u32) -> Layout {
        let bits = |most: u128| u128::BITS - most.leading_zeros();
        let class_bits: u32 = bits(rows.iter().fold(0, |all, row| all | row.name).into());
        let widen = |(early, late): (i128, i128), time: i128| (early.min(time), late.max(time));
        let (earliest, latest): (i128, i128) = match rows.first().filter(|_| format.has_times) {
            Some(first) => rows.iter().map(Row::time).fold((first.time(), first.time()), widen),
            None => (0, 0),
        };
        let payloads: &[Row] = if format.has_payloads { rows } else { &[] };
        let payload_bits: u32 =
            bits(payloads.iter().fold(0, |all, row| all | row.payload()).into());
        Layout {
            class_bits,
            tag_len: (bits(most_keys.into()) + class_bits).div_ceil(8).max(1) as usize,
            time_len: bits(latest.abs_diff(earliest)).div_ceil(8) as usize,
            payload_len: payload_bits.div_ceil(8) as usize,
            earliest,
        }
    }

    fn row_len(self) -> usize {
        self.tag_len + self.time_len + self.payload_len
    }

    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend(
            [self.class_bits as usize, self.tag_len, self.time_len, self.payload_len]
                .map(|n| n as u8),
        );
        varint::put_signed(bytes, self.earliest);
    }

    fn read(cursor: &mut Cursor) -> Option<Layout> {
        let [class_bits, tag_len, time_len, payload_len] =
            cursor.bytes(4)?.first_chunk()?.map(usize::from);
        let is_sound: bool =
            class_bits <= 32 && (1..=8).contains(&tag_len) && time_len < 16 && payload_len <= 8;
        let (class_bits, earliest) = (class_bits as u32, cursor.signed()?);
        is_sound.then_some(Layout { class_bits, tag_len, time_len, payload_len, earliest })
    }
}

/// One shard's share of a batch.
#[derive(Default)]
struct Share {
    /// Its keys, by their numbers in the batch.
    keys: Vec<u32>,
    rows: usize,
}

impl ShardFormat {
    /// The header and the shards for `rows`, which have classes and number these `keys`.
    pub(crate) fn encode(self, keys: &Strings, rows: &[Row]) -> Vec<u8> {
        let share = |_| Share { keys: Vec::with_capacity(keys.len() / (SHARDS / 2)), rows: 0 };
        let mut shares: [Share; SHARDS] = std::array::from_fn(share);
        // The shard of each key, and its number in that shard.
        let place = |key: usize| {
            let shard: usize = FixedState::default().hash_one(keys.bytes(key)) as usize % SHARDS;
            shares[shard].keys.push(key as u32);
            (shard as u8, shares[shard].keys.len() as u32 - 1)
        };
        let places: Vec<(u8, u32)> = (0..keys.len()).map(place).collect();
        rows.iter()
            .for_each(|row| shares[usize::from(places[row.key as usize].0) % SHARDS].rows += 1);
        let most_keys: usize = shares.iter().map(|share| share.keys.len()).max().unwrap_or(0);
        let layout = Layout::new(self, rows, most_keys as u32);

        let room: usize = keys.text_len() + keys.len() + rows.len() * layout.row_len();
        let mut bytes: Vec<u8> = Vec::with_capacity(HEAD_LEN + room + SHARDS * 3 * SLACK);
        bytes.extend((HEAD_LEN as u64).to_le_bytes());
        bytes.resize(HEAD_LEN, 0);
        // Where the next row of each shard goes.
        let mut next: [usize; SHARDS] = [0; SHARDS];
        for (shard, share) in shares.iter().enumerate() {
            layout.write(&mut bytes);
            varint::put(&mut bytes, share.keys.len() as u64);
            share
                .keys
                .iter()
                .for_each(|&key| varint::put_string(&mut bytes, keys.bytes(key as usize)));
            next[shard] = bytes.len();
            bytes.resize(bytes.len() + share.rows * layout.row_len() + SLACK, 0);
            let end = bytes.len() as u64;
            bytes.as_chunks_mut().0[shard + 1] = end.to_le_bytes();
        }
        let Layout { class_bits, tag_len, time_len, payload_len, earliest } = layout;
        for row in rows {
            let (shard, key): (u8, u32) = places[row.key as usize];
            let at: &mut usize = &mut next[usize::from(shard) % SHARDS];
            let tag: u64 = u64::from(key) << class_bits | u64::from(row.name);
            bytes[*at..][..8].copy_from_slice(&tag.to_le_bytes());
            if time_len > 0 {
                bytes[*at + tag_len..][..16]
                    .copy_from_slice(&(row.time() - earliest).to_le_bytes());
            }
            if payload_len > 0 {
                bytes[*at + tag_len + time_len..][..8]
                    .copy_from_slice(&row.payload().to_le_bytes());
            }
            *at += layout.row_len();
        }
        bytes
    }
}

/// Appends the rows of one shard's `share`, with the numbers that their keys have in `keys`.
pub(super) fn decode(share: &[u8], keys: &mut Interner, rows: &mut Vec<Row>) -> Option<()> {
    let mut cursor = Cursor::new(share);
    let layout @ Layout { class_bits, tag_len, time_len, payload_len, earliest } =
        Layout::read(&mut cursor)?;
    let count: usize = cursor.count()?;
    let mut numbers: Vec<u32> = Vec::with_capacity(count);
    for _ in 0..count {
        numbers.push(keys.number_of_bytes(cursor.string()?)?);
    }
    let bytes: &[u8] = cursor.rest();
    let count: usize = bytes.len().checked_sub(SLACK)? / layout.row_len();
    let [tag_mask, time_mask, payload_mask] =
        [tag_len, time_len, payload_len].map(|len| (1_u128 << (8 * len)) - 1);
    let field = |at: usize| u128::from_le_bytes(*bytes[at..].first_chunk().expect("the slack"));
    let mut is_sound: bool = true;
    rows.extend((0..count).map(|index| {
        let at: usize = index * layout.row_len();
        let tag: u64 = field(at) as u64 & tag_mask as u64;
        let key: Option<&u32> = numbers.get((tag >> class_bits) as usize);
        is_sound &= key.is_some();
        let time: i128 = earliest.wrapping_add((field(at + tag_len) & time_mask) as i128);
        let payload: u64 = field(at + tag_len + time_len) as u64 & payload_mask as u64;
        Row::new(*key.unwrap_or(&0), (tag & ((1 << class_bits) - 1)) as u32, time, payload)
    }));
    is_sound.then_some(())
}
