//! The numbers and strings that sections are made of.

/// Appends `value` seven bits to a byte, lowest first (LEB128).
pub(crate) fn put(bytes: &mut Vec<u8>, value: impl Into<u64>) {
    let mut value: u64 = value.into();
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

    #[inline]
    pub(crate) fn number(&mut self) -> Option<u64> {
        let mut value: u64 = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte: u8 = *self.rest.split_off_first()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return (shift < 63 || byte <= 1).then_some(value);
            }
        }
        None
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_at_every_width() {
        for value in (0..64).flat_map(|bit| [1 << bit, (1 << bit) - 1, u64::MAX >> bit]) {
            let mut bytes = Vec::new();
            put(&mut bytes, value);
            assert_eq!(Cursor::new(&bytes).number(), Some(value));
            assert_eq!(Cursor::new(&bytes[..bytes.len() - 1]).number(), None);
        }
    }

    #[test]
    fn a_number_past_64_bits_is_malformed() {
        let mut bytes = [0xff; 11];
        assert_eq!(Cursor::new(&bytes).number(), None);
        bytes[9] = 2;
        assert_eq!(Cursor::new(&bytes).number(), None);
    }

    #[test]
    fn a_count_cannot_pass_the_bytes_left() {
        assert_eq!(Cursor::new(&[2, 7, 7]).count(), Some(2));
        assert_eq!(Cursor::new(&[3, 7, 7]).count(), None);
    }
}
