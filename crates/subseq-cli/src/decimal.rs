//! Numbers in decimal, eight digits at a time.
//!
//! A long listing is little else. Formatting each into a buffer and copying it from there, as
//! `itoa` does, took nearly half of the whole run.

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Appends `value`.
#[inline]
pub(crate) fn number(value: u64, out: &mut Vec<u8>) {
    if value >= EIGHT_DIGITS {
        return long_number(value, out);
    }
    let digits: u64 = digits(value);
    let leading_zeros: u32 = (digits | 1 << 56).trailing_zeros() / 8;
    out.extend_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    out.truncate(out.len() - leading_zeros as usize);
}

fn long_number(value: u64, out: &mut Vec<u8>) {
    number(value / EIGHT_DIGITS, out);
    out.extend_from_slice(&(digits(value % EIGHT_DIGITS) | ZEROS).to_le_bytes());
}

/// The eight digits of `value`, one to a byte, the first in the lowest. Each round halves every
/// group of digits, and divides by multiplying.
#[inline]
fn digits(value: u64) -> u64 {
    let fours: u64 = (value / 10_000) | (value % 10_000) << 32;
    let hundreds: u64 = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos: u64 = hundreds | (fours - 100 * hundreds) << 16;
    let tens: u64 = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_written_as_the_standard_library_writes_them() {
        let groups = (0..10_000).flat_map(|group| [group, group * 10_001, group * 10_000 + 9999]);
        let edges = (0..20).flat_map(|power| [10_u64.pow(power), 10_u64.pow(power) - 1]);
        for value in groups.chain(edges).chain([u64::MAX]) {
            let mut out = b"x".to_vec();
            super::number(value, &mut out);
            assert_eq!(out, format!("x{value}").as_bytes());
        }
    }
}
