//! Bit rows: sets of small numbers, held in any slice of words.
//!
//! Bit `i` is bit `i % 64` of word `i / 64`, counting from the least significant.
//!
//! ```
//! use packed_bits::row;
//!
//! let mut bits = [0; 2];
//! row::set(&mut bits, 3, true);
//! row::set(&mut bits, 70, true);
//! assert_eq!(row::next_one(&bits, 4), Some(70));
//! assert_eq!(row::previous_one(&bits, 69), Some(3));
//! assert!(row::ones(&bits).eq([3, 70]));
//! ```

use std::iter::FusedIterator;

/// Bit `index`. O(1).
///
/// # Panics
/// If `index` is past the last word.
#[inline]
pub fn get(row: &[u64], index: usize) -> bool {
    row[index / 64] >> (index % 64) & 1 == 1
}

/// Makes bit `index` equal to `value`. O(1).
///
/// # Panics
/// If `index` is past the last word.
#[inline]
pub fn set(row: &mut [u64], index: usize, value: bool) {
    let word: &mut u64 = &mut row[index / 64];
    *word = *word & !(1 << (index % 64)) | u64::from(value) << (index % 64);
}

/// Sets in `row` every bit that is set in `other`. O(1) a word.
///
/// # Panics
/// If their lengths differ.
#[inline]
pub fn union_with(row: &mut [u64], other: &[u64]) {
    assert_eq!(row.len(), other.len(), "the rows differ in length");
    for (word, other) in row.iter_mut().zip(other) {
        *word |= other;
    }
}

/// The first set bit at or after `index`, which may be past the end. O(1) a word passed.
#[inline]
pub fn next_one(row: &[u64], index: usize) -> Option<usize> {
    let mut place: usize = index / 64;
    let mut word: u64 = row.get(place)? & !0 << (index % 64);
    while word == 0 {
        place += 1;
        word = *row.get(place)?;
    }
    Some(place * 64 + word.trailing_zeros() as usize)
}

/// The last set bit at or before `index`, which may be past the end. O(1) a word passed.
#[inline]
pub fn previous_one(row: &[u64], index: usize) -> Option<usize> {
    let index: usize = index.min((row.len() * 64).checked_sub(1)?);
    let mut place: usize = index / 64;
    let mut word: u64 = row[place] & !0 >> (63 - index % 64);
    while word == 0 {
        place = place.checked_sub(1)?;
        word = row[place];
    }
    Some(place * 64 + word.ilog2() as usize)
}

/// The set bits, in rising order. O(1) a word and O(1) a set bit.
#[inline]
pub fn ones(row: &[u64]) -> Ones<'_> {
    Ones { row, place: 0, word: row.first().copied().unwrap_or(0) }
}

/// The iterator that [`ones`] returns.
#[derive(Clone, Debug)]
pub struct Ones<'a> {
    row: &'a [u64],
    place: usize,
    /// The bits of `row[place]` that are still to come.
    word: u64,
}

impl Iterator for Ones<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.row.get(self.place + 1)?;
            self.place += 1;
        }
        let bit: usize = self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(self.place * 64 + bit)
    }
}

impl FusedIterator for Ones<'_> {}
