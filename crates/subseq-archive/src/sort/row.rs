//! An event, as it is sorted.

use subseq_store::varint::{self, Cursor};

use super::spill::Item;

/// A time is within ±2^69 nanoseconds, which leaves so many of 128 bits.
const PAYLOAD_BITS: u32 = 58;
/// The highest of them is set in a [value row](super::values), and until then in a row that is to get some.
const VALUE_BIT: u64 = 1 << (PAYLOAD_BITS - 1);

/// The bytes that encoding a row may write to.
const ROOM: usize = 40;
/// The lowest 0, 1, 2, … bytes of a number.
pub(super) const MASKS: [u128; 16] = {
    let (mut masks, mut len) = ([0; 16], 0);
    while len < masks.len() {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

/// Rows are sorted by key and then by time, and otherwise keep their order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub(crate) key: u32,
    /// The number of its name, or its class.
    pub(crate) name: u32,
    /// The time, and below it the payload. Two halves need no padding.
    high: i64,
    low: u64,
}

impl Row {
    /// The bytes in a value row.
    pub(super) const VALUE_LEN: usize = 7;

    /// The row of an event.
    #[inline]
    pub(crate) fn new(key: u32, name: u32, time: i128, payload: u64) -> Row {
        let both: i128 = time << PAYLOAD_BITS | i128::from(payload % VALUE_BIT);
        Row { key, name, high: (both >> u64::BITS) as i64, low: both as u64 }
    }

    /// Any row, with its whole `payload`.
    #[inline]
    pub(super) fn from_parts(key: u32, name: u32, time: i128, payload: u64) -> Row {
        let row = Row::new(key, name, time, payload);
        Row { low: row.low | payload & VALUE_BIT, ..row }
    }

    /// A value row for this event, with up to [`Row::VALUE_LEN`] `bytes`.
    pub(crate) fn with_value(self, bytes: &[u8]) -> Row {
        let payload: u64 = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Row::from_parts(self.key, self.name, self.time(), VALUE_BIT | payload)
    }

    /// Its bytes, if it is a value row. Zeros follow the last.
    #[inline]
    pub(crate) fn value(&self) -> Option<[u8; Row::VALUE_LEN]> {
        let [bytes @ .., _] = self.low.to_le_bytes();
        (self.low & VALUE_BIT != 0).then_some(bytes)
    }

    /// Says that the event has values in its batch.
    pub(crate) fn mark(&mut self) {
        self.low |= VALUE_BIT;
    }

    pub(super) fn take_mark(&mut self) -> bool {
        let low: u64 = self.low;
        self.low &= !VALUE_BIT;
        low != self.low
    }

    /// Nanoseconds since 1970, or 0 where there is no need of a time.
    #[inline]
    pub(crate) fn time(&self) -> i128 {
        self.time_and_payload() >> PAYLOAD_BITS
    }

    #[inline]
    fn time_and_payload(&self) -> i128 {
        i128::from(self.high) << u64::BITS | i128::from(self.low)
    }

    /// Its line, unless the [`Projection`](crate::batch::Projection) says otherwise.
    #[inline]
    pub(crate) fn payload(&self) -> u64 {
        self.low % (1 << PAYLOAD_BITS)
    }
}

impl Item for Row {
    #[inline]
    fn precedes(&self, other: &Row) -> bool {
        (self.key, self.time()) < (other.key, other.time())
    }

    /// Four numbers, after their lengths in half a byte each. That needs no branch on a length.
    #[inline]
    fn encode(&self, before: &Row, bytes: &mut Vec<u8>) {
        let numbers: [u128; 4] = [
            self.key.wrapping_sub(before.key).into(),
            self.name.into(),
            varint::zigzag(i128::from(self.payload()) - i128::from(before.payload())),
            varint::zigzag(self.time() - before.time()),
        ];
        let (start, mut lens, mut at): (usize, u16, usize) = (bytes.len(), 0, size_of::<u16>());
        bytes.extend_from_slice(&[0; ROOM]);
        let room: &mut [u8] = &mut bytes[start..start + ROOM];
        for (number, shift) in numbers.into_iter().zip([0, 4, 8, 12]) {
            let len: u32 = (u128::BITS - number.leading_zeros()).div_ceil(8);
            room[at..at + 16].copy_from_slice(&number.to_le_bytes());
            (lens, at) = (lens | (len as u16) << shift, at + len as usize);
        }
        room[..size_of::<u16>()].copy_from_slice(&lens.to_le_bytes());
        bytes.truncate(start + at);
    }

    #[inline]
    fn decode(before: &Row, cursor: &mut Cursor<'_>) -> Option<Row> {
        let lens = u16::from_le_bytes(*cursor.bytes(size_of::<u16>())?.first_chunk()?);
        let mut number = |shift: u32| {
            let len: usize = usize::from(lens >> shift) % 16;
            let word: Option<u128> = cursor.rest().first_chunk().copied().map(u128::from_le_bytes);
            let bytes: &[u8] = cursor.bytes(len)?;
            Some(match word {
                Some(word) => word & MASKS[len],
                None => bytes.iter().rfold(0, |number, &byte| number << 8 | u128::from(byte)),
            })
        };
        let (key, name) = (before.key.wrapping_add(number(0)? as u32), number(4)? as u32);
        let payload: u64 = before.payload().wrapping_add(varint::unzigzag(number(8)?) as u64);
        Some(Row::from_parts(
            key,
            name,
            before.time().wrapping_add(varint::unzigzag(number(12)?)),
            payload,
        ))
    }

    /// A radix sort by key, nearly always in one pass. Most keys are then in time order already.
    fn sort(rows: &mut [Row]) {
        if !rows.is_sorted_by_key(|row| row.key) {
            let all: u32 = rows.iter().fold(0, |all, row| all | row.key);
            let digit_bits: u32 = (all.ilog2() + 1).min(rows.len().ilog2() + 1);
            let mut unsorted: Vec<Row> = Vec::new();
            for shift in (0..=all.ilog2()).step_by(digit_bits as usize) {
                rows.clone_into(&mut unsorted);
                let digit = |row: &Row| (row.key >> shift) as usize & ((1 << digit_bits) - 1);
                let mut next: Vec<u32> = vec![0; 1 << digit_bits];
                rows.iter().for_each(|row| next[digit(row)] += 1);
                next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
                for row in &unsorted {
                    rows[next[digit(row)] as usize] = *row;
                    next[digit(row)] += 1;
                }
            }
        }
        // A branch on where a key ends could not be predicted.
        let goes_back = |[row, next]: &[Row; 2]| {
            (row.key == next.key)
                & (next.time_and_payload() | ((1 << PAYLOAD_BITS) - 1) < row.time_and_payload())
        };
        if rows.array_windows().fold(false, |any, pair| any | goes_back(pair)) {
            rows.chunk_by_mut(|a, b| a.key == b.key).for_each(|rows| rows.sort_by_key(Row::time));
        }
    }
}
