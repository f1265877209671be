//! Symbols as bytes, so that one parser serves every alphabet and text stays small.
//!
//! The code is LEB128: seven bits to a byte, with the top bit set on all but the last.

use slp::Symbol;

const MORE: u8 = 0x80;
const PAYLOAD_BITS: u32 = 7;

/// Whether `byte` is the last of a symbol.
#[inline]
pub(super) fn ends_symbol(byte: u8) -> bool {
    byte < MORE
}

/// The number of symbols in `bytes`.
pub(super) fn count(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| ends_symbol(byte)).count()
}

/// Appends the codes of `symbols` to `out`.
pub(super) fn encode(symbols: &[Symbol], out: &mut Vec<u8>) {
    for block in symbols.chunks(32) {
        if block.iter().fold(0, |all, symbol| all | symbol) < MORE.into() {
            out.extend(block.iter().map(|&symbol| symbol as u8));
            continue;
        }
        for mut symbol in block.iter().copied() {
            while symbol >= MORE.into() {
                out.push(symbol as u8 | MORE);
                symbol >>= PAYLOAD_BITS;
            }
            out.push(symbol as u8);
        }
    }
}

/// The same as [`encode`], for symbols that are bytes.
pub(super) fn encode_bytes(symbols: &[u8], out: &mut Vec<u8>) {
    const BLOCK: usize = 128;
    for block in symbols.chunks(BLOCK) {
        if block.is_ascii() {
            out.extend_from_slice(block);
            continue;
        }
        // A byte with its top bit set is its own first byte, and its second is 1.
        let mut codes = [1u8; 2 * BLOCK];
        let mut len: usize = 0;
        for &byte in block {
            codes[len] = byte;
            len += 1 + usize::from(byte >> PAYLOAD_BITS);
        }
        out.extend_from_slice(&codes[..len]);
    }
}

/// Appends the symbols of `bytes` to `out`.
pub(super) fn decode(bytes: &[u8], out: &mut Vec<Symbol>) {
    if bytes.is_ascii() {
        return out.extend(bytes.iter().map(|&byte| Symbol::from(byte)));
    }
    let mut len: usize = out.len();
    out.resize(len + bytes.len(), 0);
    let (mut symbol, mut shift): (Symbol, u32) = (0, 0);
    for &byte in bytes {
        symbol |= Symbol::from(byte & !MORE) << shift;
        out[len] = symbol;
        len += usize::from(ends_symbol(byte));
        let keep: u32 = u32::from(byte >> PAYLOAD_BITS).wrapping_neg();
        (symbol, shift) = (symbol & keep, (shift + PAYLOAD_BITS) & keep);
    }
    out.truncate(len);
}
