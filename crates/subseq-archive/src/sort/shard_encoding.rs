//! The rows of one batch as bytes, partitioned by the hash of their key.
//!
//! A header of offsets comes first, so that a shard can read its own rows and pass over the rest.
//! Each field of a row takes as many bytes as the largest in its batch needs. So all rows have one
//! length, and are written and read with no branch.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use subseq_store::Strings;
use subseq_store::varint::{self, Cursor};

use super::key_table::{self, KeyTable, LONG, Word};
use super::row::Row;

/// How many shards there are.
pub(crate) const SHARDS: usize = 64;
/// The length of the header: the offset of each shard, and that of their end.
pub(super) const HEAD_LEN: usize = size_of::<u64>() * (SHARDS + 1);
/// A field is moved as a whole word, for which so many bytes follow a shard's last key and its last row.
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
    /// The bytes of each key's word.
    word_len: usize,
    class_bits: u32,
    /// The bytes of each field.
    tag_len: usize,
    time_len: usize,
    payload_len: usize,
    /// Times are stored less this.
    earliest: i128,
}

impl Layout {
    fn new(format: ShardFormat, rows: &[Row], most_keys: u32, all_words: Word) -> Layout {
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
            word_len: bits(all_words).div_ceil(8) as usize,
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
        let Layout { word_len, class_bits, tag_len, time_len, payload_len, earliest } = self;
        bytes.extend(
            [word_len, class_bits as usize, tag_len, time_len, payload_len].map(|n| n as u8),
        );
        varint::put_signed(bytes, earliest);
    }

    fn read(cursor: &mut Cursor) -> Option<Layout> {
        let [word_len, class_bits, tag_len, time_len, payload_len] =
            cursor.bytes(5)?.first_chunk()?.map(usize::from);
        let is_sound: bool = class_bits <= 32 && (1..=8).contains(&tag_len);
        let (class_bits, earliest) = (class_bits as u32, cursor.signed()?);
        is_sound.then_some(Layout {
            word_len,
            class_bits,
            tag_len,
            time_len,
            payload_len,
            earliest,
        })
    }
}

/// How much of a batch goes to one shard.
#[derive(Default)]
struct Share<'a> {
    keys: u32,
    long_keys: Vec<&'a str>,
    rows: usize,
    /// Where its next key goes, and its next row.
    next_key: usize,
    next_row: usize,
}

impl ShardFormat {
    /// The header and the shards for `rows`, which have classes and number these `keys`.
    pub(crate) fn encode(self, keys: &Strings, rows: &[Row]) -> Vec<u8> {
        let mut shares: [Share<'_>; SHARDS] = std::array::from_fn(|_| Share::default());
        let mut all_words: Word = 0;
        // The shard of each key, and its number in that shard.
        let place = |key: usize| {
            let (word, hasher): (Word, FixedState) =
                (key_table::word(keys, key), FixedState::default());
            let hash: u64 =
                if word == LONG { hasher.hash_one(keys.get(key)) } else { hasher.hash_one(word) };
            let share: &mut Share<'_> = &mut shares[hash as usize % SHARDS];
            if word == LONG {
                share.long_keys.push(keys.get(key));
            }
            (all_words, share.keys) = (all_words | word, share.keys + 1);
            (hash as u8, share.keys - 1)
        };
        let places: Vec<(u8, u32)> = (0..keys.len()).map(place).collect();
        rows.iter()
            .for_each(|row| shares[usize::from(places[row.key as usize].0) % SHARDS].rows += 1);
        let most_keys: u32 = shares.iter().map(|share| share.keys).max().unwrap_or(0);
        let layout = Layout::new(self, rows, most_keys, all_words);

        let mut bytes: Vec<u8> = allot(layout, &mut shares);
        for (key, &(shard, _)) in places.iter().enumerate() {
            let at: &mut usize = &mut shares[usize::from(shard) % SHARDS].next_key;
            bytes[*at..][..16].copy_from_slice(&key_table::word(keys, key).to_le_bytes());
            *at += layout.word_len;
        }
        let Layout { class_bits, tag_len, time_len, payload_len, earliest, .. } = layout;
        for row in rows {
            let (shard, key): (u8, u32) = places[row.key as usize];
            let at: &mut usize = &mut shares[usize::from(shard) % SHARDS].next_row;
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

/// The header, and for each of `shares` its layout, its long keys, and room for its words and its rows.
fn allot(layout: Layout, shares: &mut [Share<'_>; SHARDS]) -> Vec<u8> {
    let words_len = |share: &Share<'_>| share.keys as usize * layout.word_len + SLACK;
    let rows_len = |share: &Share<'_>| share.rows * layout.row_len() + SLACK;
    let room = |share: &Share<'_>| {
        let long: usize = share.long_keys.iter().map(|key| key.len() + 1).sum();
        2 * SLACK + long + words_len(share) + rows_len(share)
    };
    let mut bytes: Vec<u8> = Vec::with_capacity(HEAD_LEN + shares.iter().map(room).sum::<usize>());
    bytes.extend((HEAD_LEN as u64).to_le_bytes());
    bytes.resize(HEAD_LEN, 0);
    for (shard, share) in shares.iter_mut().enumerate() {
        layout.write(&mut bytes);
        varint::put(&mut bytes, share.keys);
        share.next_key = bytes.len();
        bytes.resize(bytes.len() + words_len(share), 0);
        share.long_keys.iter().for_each(|key| varint::put_string(&mut bytes, key.as_bytes()));
        share.next_row = bytes.len();
        bytes.resize(bytes.len() + rows_len(share), 0);
        let end = bytes.len() as u64;
        bytes.as_chunks_mut().0[shard + 1] = end.to_le_bytes();
    }
    bytes
}

/// Where the share of `shard` is in a batch with this `head`, and the length of that batch.
pub(super) fn place(head: &[u8; HEAD_LEN], shard: usize) -> (Range<u64>, u64) {
    let offset = |shard: usize| u64::from_le_bytes(head.as_chunks().0[shard]);
    (offset(shard)..offset(shard + 1), offset(SHARDS))
}

/// Appends the rows of one shard's `share`, with the numbers that their keys have in `keys`.
pub(super) fn decode(share: &[u8], keys: &mut KeyTable, rows: &mut Vec<Row>) -> Option<()> {
    let mut cursor = Cursor::new(share);
    let layout: Layout = Layout::read(&mut cursor)?;
    let Layout { word_len, class_bits, tag_len, time_len, payload_len, earliest } = layout;
    let [word_mask, tag_mask, time_mask, payload_mask] = [word_len, tag_len, time_len, payload_len]
        .map(|len| !u128::MAX.unbounded_shl(8 * len as u32));
    let field = |bytes: &[u8], at: usize| {
        u128::from_le_bytes(*bytes[at..].first_chunk().expect("the slack"))
    };

    let count: usize = cursor.count()?;
    let (words, mut numbers) = (cursor.bytes(count * word_len + SLACK)?, Vec::with_capacity(count));
    for index in 0..count {
        numbers.push(match field(words, index * word_len) & word_mask {
            word if word as u8 == LONG as u8 => keys.number_of_long(cursor.text()?),
            word => keys.number(word),
        });
    }
    let (bytes, mut is_sound): (&[u8], bool) = (cursor.rest(), true);
    rows.extend((0..bytes.len().checked_sub(SLACK)? / layout.row_len()).map(|index| {
        let at: usize = index * layout.row_len();
        let tag = (field(bytes, at) & tag_mask) as u64;
        let key: Option<&u32> = numbers.get((tag >> class_bits) as usize);
        is_sound &= key.is_some();
        let (key, class): (u32, u32) = (*key.unwrap_or(&0), (tag & ((1 << class_bits) - 1)) as u32);
        if time_len + payload_len == 0 {
            return Row::new(key, class, earliest, 0);
        }
        let time: i128 = earliest.wrapping_add((field(bytes, at + tag_len) & time_mask) as i128);
        Row::from_parts(
            key,
            class,
            time,
            (field(bytes, at + tag_len + time_len) & payload_mask) as u64,
        )
    }));
    is_sound.then_some(())
}
