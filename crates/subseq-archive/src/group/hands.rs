//! The rows of one batch, dealt out by the hash of their key.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use subseq_store::varint::{self, Cursor};

use super::row::Row;
use crate::interner::Interner;

/// How many shards there are, and so how many hands a batch has.
pub(crate) const SHARDS: usize = 64;
/// The hands stand after the offset of each, and that of their end.
pub(super) const HEAD_LEN: usize = size_of::<u64>() * (SHARDS + 1);
/// The bytes of a time.
const TIME_LEN: usize = 9;

/// Says what is dealt of a row beside its key and its class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dealer {
    pub(crate) has_times: bool,
    pub(crate) has_payloads: bool,
    /// Batches with fewer rows are dealt together, since each shard must read every head.
    pub(crate) min_rows: usize,
}

/// Takes the keys and then the rows of a batch that has classes.
pub(crate) struct Hands {
    dealer: Dealer,
    hands: [Hand; SHARDS],
    /// The shard of each key, and its number in that hand.
    places: Vec<(u8, u32)>,
}

/// One shard's share of a batch.
#[derive(Default)]
struct Hand {
    /// The length of each key, and the keys.
    lens: Vec<u8>,
    text: Vec<u8>,
    keys: u32,
    /// Each is its key less that of the last, its class, and what the dealer asks for.
    rows: Vec<u8>,
    last_key: u32,
}

impl Hands {
    /// With room for about so many `rows`.
    pub(crate) fn new(dealer: Dealer, rows: usize) -> Hands {
        let room = |len: usize| Vec::with_capacity(len * rows / SHARDS);
        let row_len: usize = 3 + TIME_LEN * usize::from(dealer.has_times);
        let hand =
            |_| Hand { lens: room(1), text: room(8), rows: room(row_len), ..Hand::default() };
        Hands { dealer, hands: std::array::from_fn(hand), places: Vec::with_capacity(rows) }
    }

    #[inline]
    pub(crate) fn add_key(&mut self, key: &str) {
        let shard: usize = FixedState::default().hash_one(key.as_bytes()) as usize % SHARDS;
        let hand: &mut Hand = &mut self.hands[shard];
        varint::put(&mut hand.lens, key.len() as u64);
        hand.text.extend_from_slice(key.as_bytes());
        self.places.push((shard as u8, hand.keys));
        hand.keys += 1;
    }

    #[inline(always)]
    pub(crate) fn add_row(&mut self, row: Row) {
        let (shard, key): (u8, u32) = self.places[row.key as usize];
        let Hand { rows, last_key, .. } = &mut self.hands[usize::from(shard)];
        match (key.wrapping_sub(std::mem::replace(last_key, key)), row.name) {
            (step @ ..0x80, class @ ..0x80) => rows.extend_from_slice(&[step as u8, class as u8]),
            (step, class) => [step, class].into_iter().for_each(|number| varint::put(rows, number)),
        }
        if self.dealer.has_times {
            rows.extend_from_slice(&row.time().to_le_bytes()[..TIME_LEN]);
        }
        if self.dealer.has_payloads {
            varint::put(rows, row.payload());
        }
    }

    /// The head and the hands.
    pub(crate) fn finish(self) -> Vec<u8> {
        let len = |Hand { lens, text, rows, .. }: &Hand| lens.len() + text.len() + rows.len();
        let mut bytes =
            Vec::with_capacity(2 * HEAD_LEN + self.hands.iter().map(len).sum::<usize>());
        bytes.extend((HEAD_LEN as u64).to_le_bytes());
        bytes.resize(HEAD_LEN, 0);
        for (next, hand) in (1..).zip(&self.hands) {
            varint::put_string(&mut bytes, &hand.lens);
            varint::put_string(&mut bytes, &hand.text);
            bytes.extend_from_slice(&hand.rows);
            let end = bytes.len() as u64;
            bytes.as_chunks_mut().0[next] = end.to_le_bytes();
        }
        bytes
    }
}

impl Dealer {
    /// Appends the rows of `hand`, with the numbers that their keys have in `keys`.
    pub(super) fn take_up(
        self,
        hand: &[u8],
        keys: &mut Interner,
        rows: &mut Vec<Row>,
    ) -> Option<()> {
        let mut cursor = Cursor::new(hand);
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
