//! The numbers and strings that sections are made of.

/// Appends `value` seven bits to a byte, lowest first (LEB128).
pub(crate) fn put(bytes: &mut Vec<u8>, value: impl Into<u128>) {
    let mut value: u128 = value.into();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Appends the length of `string`, and then `string`.
pub(crate) fn put_string(bytes: &mut Vec<u8>, string: &[u8]) {
    put(bytes, string.len() as u64);
    bytes.extend_from_slice(string);
}

/// Maps 0, −1, 1, −2 … to 0, 1, 2, 3 …, so that small differences stay small.
pub(crate) fn zigzag(value: i128) -> u128 {
    ((value << 1) ^ (value >> 127)) as u128
}

/// The inverse of [`zigzag`].
pub(crate) fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

/// Reads what [`put`] and [`put_string`] wrote. `None` means that the bytes are malformed.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Cursor<'a> {
        Cursor { rest: bytes }
    }

    /// The bytes not yet read.
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// A number of up to 128 bits.
    #[inline]
    pub(crate) fn wide_number(&mut self) -> Option<u128> {
        // Lengths are too mixed to predict, so up to eight bytes are read with no loop.
        if let Some(bytes) = self.rest.first_chunk::<8>() {
            let word: u64 = u64::from_le_bytes(*bytes);
            let ends: u64 = !word & 0x8080_8080_8080_8080;
            if ends != 0 {
                self.rest = &self.rest[ends.trailing_zeros() as usize / 8 + 1..];
                return Some(u128::from(join_sevens(word & (ends ^ (ends - 1)))));
            }
        }
        let mut value: u128 = 0;
        for shift in (0..u128::BITS).step_by(7) {
            let byte: u8 = *self.rest.split_off_first()?;
            value |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return (shift < 126 || byte < 4).then_some(value);
            }
        }
        None
    }

    /// A number of up to 64 bits.
    #[inline]
    pub(crate) fn number(&mut self) -> Option<u64> {
        u64::try_from(self.wide_number()?).ok()
    }

    /// A count of items that follow, each of at least one byte. It is safe to allocate for.
    pub(crate) fn count(&mut self) -> Option<usize> {
        usize::try_from(self.number()?).ok().filter(|&count| count <= self.rest.len())
    }

    pub(crate) fn string(&mut self) -> Option<&'a [u8]> {
        let len: usize = self.count()?;
        self.rest.split_off(..len)
    }

    /// A string that is UTF-8.
    pub(crate) fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.string()?).ok()
    }

    /// Four bytes, lowest first.
    pub(crate) fn checksum(&mut self) -> Option<u32> {
        let (bytes, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(u32::from_le_bytes(*bytes))
    }

    /// `value`, if every byte has been read.
    pub(crate) fn finish<T>(self, value: T) -> Option<T> {
        self.rest.is_empty().then_some(value)
    }
}

/// The low seven bits of each byte of `word`, side by side.
#[inline]
fn join_sevens(word: u64) -> u64 {
    let pairs: u64 = (word & 0x007f_007f_007f_007f) | (word & 0x7f00_7f00_7f00_7f00) >> 1;
    let fours: u64 = (pairs & 0x0000_3fff_0000_3fff) | (pairs & 0x3fff_0000_3fff_0000) >> 2;
    (fours & 0x0fff_ffff) | (fours >> 32) << 28
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_at_every_width() {
        for value in (0..128).flat_map(|bit| [1 << bit, (1 << bit) - 1, u128::MAX >> bit]) {
            let mut bytes = Vec::new();
            put(&mut bytes, value);
            assert_eq!(Cursor::new(&bytes).wide_number(), Some(value));
            assert_eq!(Cursor::new(&bytes[..bytes.len() - 1]).wide_number(), None);
            assert_eq!(zigzag(unzigzag(value)), value);

            bytes.extend([0x55; 8]);
            let mut cursor = Cursor::new(&bytes);
            assert_eq!(cursor.number(), u64::try_from(value).ok());
            assert_eq!(cursor.rest(), [0x55; 8]);
        }
    }

    #[test]
    fn a_number_past_128_bits_is_malformed() {
        let mut bytes = [0xff; 20];
        assert_eq!(Cursor::new(&bytes).wide_number(), None);
        bytes[18] = 4;
        assert_eq!(Cursor::new(&bytes).wide_number(), None);
    }

    #[test]
    fn a_count_cannot_pass_the_bytes_left() {
        assert_eq!(Cursor::new(&[2, 7, 7]).count(), Some(2));
        assert_eq!(Cursor::new(&[3, 7, 7]).count(), None);
    }
}
