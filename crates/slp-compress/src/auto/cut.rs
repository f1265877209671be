//! Chooses where phrases end by their content, so that a repeat is cut alike wherever it stands.
//!
//! A phrase ends with a line, because that is where edits to a text begin and end, so
//! the cut costs the grammar nothing. Long lines are cut by a rolling hash.

use super::varint;

/// The bytes that the rolling hash covers. A phrase is longer, unless it is the last.
pub(super) const WINDOW: usize = 16;

/// How often the hash cuts. Longer phrases make for a slightly smaller grammar,
/// but then each edit adds more to the dictionary.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    /// The hashes above this cut.
    threshold: u64,
}

impl Rate {
    pub(super) const fn one_in(places: u64) -> Rate {
        Rate { threshold: u64::MAX - u64::MAX / places }
    }
}

/// No phrase is longer than this many bytes, and no cut depends on a byte beyond them.
pub(super) const MAX_LEN: usize = 4096;

/// The end of a phrase.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) len: u16,
    /// Whether any text that begins with this phrase is cut here, whatever follows.
    pub(super) is_certain: bool,
}

/// Where the first phrase of `text` ends, which is always between two symbols.
/// Either `text` has [`MAX_LEN`] bytes or more, or it is the end of the input.
pub(super) fn first_cut(text: &[u8], rate: Rate) -> Cut {
    let text: &[u8] = &text[..text.len().min(MAX_LEN)];
    let natural: Option<Place> = places(text, WINDOW).find(|place| {
        place.last == b'\n' || place.hash > rate.threshold && varint::ends_symbol(place.last)
    });
    let len: usize = match natural {
        Some(place) => place.len,
        None if text.len() < MAX_LEN => text.len(),
        // The text has few distinct windows, so it is probably periodic. To cut at
        // the highest hash keeps the phrases in step with the period.
        None => places(text, MAX_LEN / 2)
            .filter(|place| varint::ends_symbol(place.last))
            .max_by_key(|place| place.hash)
            .map_or(MAX_LEN, |place| place.len),
    };
    Cut { len: len as u16, is_certain: natural.is_some() || len == MAX_LEN }
}

/// A place between two bytes.
#[derive(Clone, Copy)]
struct Place {
    /// How many bytes come before it.
    len: usize,
    last: u8,
    hash: u64,
}

/// The places more than `skip` bytes into `text`.
#[inline]
fn places(text: &[u8], skip: usize) -> impl Iterator<Item = Place> {
    let roll = |window: u64, &byte: &u8| (window << (64 / WINDOW)).wrapping_add(byte.into());
    let (before, rest) = text.split_at(skip.min(text.len()));
    let mut window: u64 = before[before.len().saturating_sub(WINDOW)..].iter().fold(0, roll);
    rest.iter().enumerate().map(move |(index, byte)| {
        window = roll(window, byte);
        Place { len: skip + index + 1, last: *byte, hash: window.wrapping_mul(super::SCRAMBLE) }
    })
}
