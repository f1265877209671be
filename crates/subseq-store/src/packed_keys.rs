//! A frame of keys in which each can be read alone.
//!
//! Most keys are identifiers: short, alike in length, and made of a few characters. Without their
//! common prefix, and with a few bits for each character, they take about as much room as zstd
//! gives them. A query on several archives then decodes only the keys that have one of its steps.

use crate::varint::{self, Cursor};

/// The first byte of such a frame. That of a zstd frame is never 0.
pub(crate) const MARK: u8 = 0;
/// The most keys in a frame.
pub(crate) const MAX_KEYS: usize = 1 << 14;
/// The longest that the prefix may be, and likewise the rest of a key.
const MAX_LEN: usize = 64;
/// So many codes of up to 7 bits can be had from one load, at any bit of its first byte.
const GROUP_LEN: usize = 8;

/// The bits for a number up to `most`.
fn width(most: usize) -> usize {
    (usize::BITS - most.leading_zeros()) as usize
}

/// The frame for `keys`, if they are ASCII and short enough.
pub(crate) fn encode(keys: &[&[u8]]) -> Option<Vec<u8>> {
    let first: &[u8] = keys.first().filter(|_| keys.len() <= MAX_KEYS)?;
    let shared =
        |len: usize, key: &&[u8]| key.iter().zip(&first[..len]).take_while(|(a, b)| a == b).count();
    let prefix: &[u8] = &first[..keys.iter().fold(first.len().min(MAX_LEN), shared)];
    let rests = keys.iter().map(|key| &key[prefix.len()..]);
    let longest: usize = rests.clone().map(<[u8]>::len).max().filter(|&len| len <= MAX_LEN)?;
    let shortest: usize = rests.clone().map(<[u8]>::len).min()?;
    let mut is_used: [bool; 256] = [false; 256];
    rests.clone().flatten().for_each(|&byte| is_used[usize::from(byte)] = true);
    let alphabet: Vec<u8> = (0..=u8::MAX).filter(|&byte| is_used[usize::from(byte)]).collect();
    if !prefix.is_ascii() || !alphabet.is_ascii() {
        return None;
    }
    let mut codes: [u8; 128] = [0; 128];
    (0..).zip(&alphabet).for_each(|(code, &byte)| codes[usize::from(byte)] = code);

    let mut bytes: Vec<u8> = vec![MARK];
    varint::put_string(&mut bytes, prefix);
    varint::put_string(&mut bytes, &alphabet);
    bytes.extend([shortest as u8, longest as u8]);
    let (mut pending, mut pending_bits): (u32, usize) = (0, 0);
    let mut put = |field: u8, bits: usize| {
        (pending, pending_bits) = (pending | u32::from(field) << pending_bits, pending_bits + bits);
        if pending_bits >= 8 {
            bytes.push(pending as u8);
            (pending, pending_bits) = (pending >> 8, pending_bits - 8);
        }
    };
    let code_bits: usize = width(alphabet.len().saturating_sub(1));
    for rest in rests {
        put((rest.len() - shortest) as u8, width(longest - shortest));
        (0..longest).for_each(|at| {
            put(rest.get(at).map_or(0, |&byte| codes[usize::from(byte)]), code_bits)
        });
    }
    put(0, 7);
    Some(bytes)
}

/// A frame that has been read.
#[derive(Debug)]
pub(crate) struct PackedKeys {
    /// In groups, of which the last is padded.
    prefix: Vec<[u8; GROUP_LEN]>,
    prefix_len: usize,
    /// The character for each byte, going by the code in its lowest bits.
    alphabet: Box<[u8; 256]>,
    shortest: usize,
    longest: usize,
    len_bits: usize,
    code_bits: usize,
    /// The fields, and padding for the last load.
    bytes: Vec<u8>,
    /// The key that was asked for last.
    key: Vec<u8>,
}

impl PackedKeys {
    /// Reads a frame of `count` keys.
    pub(crate) fn parse(stored: &[u8], count: usize) -> Option<PackedKeys> {
        let mut cursor = Cursor::new(stored.strip_prefix(&[MARK])?);
        let (prefix, characters): (&[u8], &[u8]) = (cursor.string()?, cursor.string()?);
        let (shortest, longest) = (usize::from(cursor.byte()?), usize::from(cursor.byte()?));
        let len_bits: usize = width(longest.checked_sub(shortest)?);
        let code_bits: usize = width(characters.len().saturating_sub(1));
        let is_sound: bool = prefix.is_ascii()
            && characters.is_ascii()
            && prefix.len().max(longest) <= MAX_LEN
            && characters.len() <= 128
            && count <= MAX_KEYS
            && cursor.rest().len() == (count * (len_bits + longest * code_bits)).div_ceil(8);
        let or_zero = |bytes: &[u8], at: usize| bytes.get(at).copied().unwrap_or(0);
        let padded = |group: &[u8]| std::array::from_fn(|at| or_zero(group, at));
        is_sound.then(|| PackedKeys {
            prefix: prefix.chunks(GROUP_LEN).map(padded).collect(),
            prefix_len: prefix.len(),
            alphabet: Box::new(std::array::from_fn(|byte| {
                or_zero(characters, byte % (1 << code_bits))
            })),
            shortest,
            longest,
            len_bits,
            code_bits,
            bytes: [cursor.rest(), &[0; 8]].concat(),
            key: Vec::new(),
        })
    }

    /// The key at `index`, which must exist.
    pub(crate) fn get(&mut self, index: usize) -> &str {
        let mut key: Vec<u8> = std::mem::take(&mut self.key);
        key.clear();
        self.extend([index].into_iter(), &mut key, |_| ());
        self.key = key;
        str::from_utf8(&self.key).expect("ASCII")
    }

    /// Appends the keys at `indexes` to `text`, and tells `ended` where each ends.
    ///
    /// Whole groups are written, past the end of the prefix and of the key, which spares all branches on lengths.
    #[inline]
    pub(crate) fn extend(
        &self,
        indexes: impl ExactSizeIterator<Item = usize>,
        text: &mut Vec<u8>,
        mut ended: impl FnMut(usize),
    ) {
        let PackedKeys { prefix_len, shortest, longest, len_bits, code_bits, .. } = *self;
        let load = |bit: usize| {
            let word: &[u8; 8] = self.bytes[bit / 8..].first_chunk().expect("the padding");
            u64::from_le_bytes(*word) >> (bit % 8)
        };
        let mut end: usize = text.len();
        text.resize(end + indexes.len() * (prefix_len + longest) + GROUP_LEN, 0);
        for index in indexes {
            for (at, group) in (end..).step_by(GROUP_LEN).zip(&self.prefix) {
                text[at..][..GROUP_LEN].copy_from_slice(group);
            }
            end += prefix_len;
            let first: usize = index * (len_bits + longest * code_bits);
            for done in (0..longest).step_by(GROUP_LEN) {
                let mut codes: u64 = load(first + len_bits + done * code_bits);
                for character in &mut text[end + done..][..GROUP_LEN] {
                    *character = self.alphabet[usize::from(codes as u8)];
                    codes >>= code_bits;
                }
            }
            end += longest.min(shortest + (load(first) as usize & ((1 << len_bits) - 1)));
            ended(end);
        }
        text.truncate(end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_comes_back_at_every_width() {
        fn property(prefix: Vec<u8>, rests: Vec<Vec<u8>>, characters: u8, longest: u8) {
            let character = |byte: &u8| byte % (characters % 128 + 1);
            let key = |rest: &Vec<u8>| {
                Vec::from_iter(prefix.iter().chain(rest.iter().take(longest.into())).map(character))
            };
            let keys: Vec<Vec<u8>> = rests.iter().map(key).collect();
            let stored = encode(&Vec::from_iter(keys.iter().map(Vec::as_slice)));
            assert_eq!(stored.is_some(), !keys.is_empty());
            if let Some(stored) = stored {
                let mut packed = PackedKeys::parse(&stored, keys.len()).unwrap();
                assert!(
                    keys.iter()
                        .enumerate()
                        .rev()
                        .all(|(index, key)| packed.get(index).as_bytes() == key)
                );
            }
        }
        crate::testing::check(300, property as fn(_, _, _, _));
    }

    #[test]
    fn long_keys_and_those_beyond_ascii_are_left_to_zstd() {
        assert!(encode(&["é".as_bytes()]).is_none() && encode(&[b"", &[b'a'; 65]]).is_none());
        assert!(encode(&[&[b'a'; 128]]).is_some() && encode(&[&[b'a'; 129]]).is_none());
    }
}
