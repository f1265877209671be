//! Streams of bits, packed from the lowest bit of each byte upwards.

/// How many bits of [`Bits::window`] are always valid.
pub(crate) const WINDOW: u32 = 56;

/// A word with its low `width` bits set, for a width below 64.
#[inline]
pub(crate) const fn low_bits(width: u32) -> u64 {
    (1 << width) - 1
}

/// Bytes that can be read at any bit position. Past their end, all bits are 0.
#[derive(Clone, Copy)]
pub(crate) struct Bits<'a> {
    bytes: &'a [u8],
    /// A word can be loaded at each byte before this one.
    tail_start: usize,
    /// The bytes from there on.
    tail: u64,
}

impl<'a> Bits<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Bits<'a> {
        let tail_start: usize = bytes.len().saturating_sub(7);
        let tail: u64 =
            bytes[tail_start..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Bits { bytes, tail_start, tail }
    }

    #[inline]
    pub(crate) fn len(self) -> u64 {
        self.bytes.len() as u64 * 8
    }

    /// At least [`WINDOW`] bits, from `position` on.
    #[inline]
    pub(crate) fn window(self, position: u64) -> u64 {
        let byte = (position / 8) as usize;
        match self.bytes.get(byte..byte + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_le_bytes(word) >> (position % 8),
            None => {
                std::hint::cold_path();
                self.tail >> (position - self.tail_start as u64 * 8).min(63)
            }
        }
    }

    /// The number in the `width` bits at `position`, for a width up to 32.
    #[inline]
    pub(crate) fn field(self, position: u64, width: u32) -> u32 {
        (self.window(position) & low_bits(width)) as u32
    }

    /// Appends to `out` what `convert` makes of `count` fields from `position` on.
    #[inline(never)]
    pub(crate) fn unpack<T>(
        self,
        position: u64,
        count: u32,
        width: u32,
        out: &mut Vec<T>,
        convert: impl Fn(u32) -> T,
    ) {
        let item =
            move |index: u64| convert(self.field(position + index * u64::from(width), width));
        out.extend((0..u64::from(count)).map(item));
    }
}

/// Appends bits to a buffer.
#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    /// Fewer than 32 bits that are not yet in `bytes`.
    pending: u64,
    pending_len: u32,
}

impl BitWriter {
    /// Writes `value`, which fits in `width` bits.
    pub(crate) fn field(&mut self, value: u32, width: u32) {
        self.pending |= u64::from(value) << self.pending_len;
        self.pending_len += width;
        if self.pending_len >= u32::BITS {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= u32::BITS;
            self.pending_len -= u32::BITS;
        }
    }

    /// Writes `value` zeros, then a one.
    pub(crate) fn unary(&mut self, value: u32) {
        for _ in 0..value / u32::BITS {
            self.field(0, u32::BITS);
        }
        self.field(1 << (value % u32::BITS), value % u32::BITS + 1);
    }

    /// Writes Elias's gamma code of `value + 1`.
    pub(crate) fn gamma(&mut self, value: u32) {
        let code: u64 = u64::from(value) + 1;
        let width: u32 = code.ilog2();
        self.unary(width);
        self.field((code & low_bits(width)) as u32, width);
    }

    /// The bytes written, the last of them filled up with zeros.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        let len = self.pending_len.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..len]);
        self.bytes
    }
}
