//! The symbols of `text` and `bytes`, to and from a file's bytes with nothing lost.

mod code_page;

use event_log::{Encoding, Format, Layout};
use slp::{Slp, Symbol};

pub use code_page::CodePage;

/// In `text`, the symbol of a byte that is not part of a character is this plus the byte.
const STRAY: Symbol = char::MAX as Symbol + 1;

/// How a file's bytes stand for symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// A symbol is a byte.
    Bytes,
    /// A symbol is a character, or stands for a byte that is part of none.
    Utf8,
    /// Likewise, in a legacy encoding.
    CodePage(&'static CodePage),
    /// An unpaired surrogate is a symbol of its own.
    Utf16 {
        /// Whether the high byte comes first.
        is_big_endian: bool,
    },
}

impl Coding {
    /// The character that a byte-order mark encodes.
    pub const MARK: Symbol = 0xfeff;

    /// The coding of a file in `format`, which is `text` or `bytes`.
    pub fn of(format: Format, layout: Layout) -> Coding {
        match (format, layout.encoding()) {
            (Format::Bytes, _) => Coding::Bytes,
            (_, Encoding::Utf16Le) => Coding::Utf16 { is_big_endian: false },
            (_, Encoding::Utf16Be) => Coding::Utf16 { is_big_endian: true },
            (_, legacy @ (Encoding::Windows1252 | Encoding::CodePage(_))) => {
                Coding::CodePage(CodePage::of(legacy))
            }
            _ => Coding::Utf8,
        }
    }

    /// The coding in which the steps of `format` are given, and its events are named.
    pub fn of_names(format: Format) -> Coding {
        if format == Format::Bytes { Coding::Bytes } else { Coding::Utf8 }
    }

    /// Whether most of a text's symbols past ASCII are bytes that make no character. O(n) if any are.
    pub fn has_mostly_strays(grammar: &Slp) -> bool {
        let count = |wanted: std::ops::Range<Symbol>| -> u64 {
            let counts = grammar.terminals().iter().zip(grammar.frequencies());
            counts.filter(|(symbol, _)| wanted.contains(symbol)).map(|(_, count)| count).sum()
        };
        grammar.terminals().iter().any(|&symbol| symbol >= STRAY)
            && count(STRAY..Symbol::MAX) > count(0x80..STRAY)
    }

    /// One more than the largest symbol.
    pub fn symbol_limit(self) -> Symbol {
        if self == Coding::Bytes { 256 } else { STRAY + 256 }
    }

    /// Whether `symbol` is a byte or a character in its own right, and no part of one.
    pub fn is_whole(symbol: Symbol) -> bool {
        char::from_u32(symbol).is_some()
    }

    /// The symbols that are half of a character in some encoding, and are all named U+FFFD.
    pub fn halves() -> impl Iterator<Item = Symbol> {
        (0xd800..0xe000).chain(STRAY..STRAY + 0x80)
    }

    /// Whether `symbol` is stored as the one byte of the same value.
    pub(crate) fn is_own_byte(self, symbol: Symbol) -> bool {
        match self {
            Coding::Bytes => true,
            Coding::Utf8 | Coding::CodePage(_) => symbol < 0x80,
            Coding::Utf16 { .. } => false,
        }
    }

    /// Appends the bytes of `symbol`.
    #[inline]
    pub fn encode(self, symbol: Symbol, bytes: &mut Vec<u8>) {
        match self {
            // Half of a character in another encoding. As its byte, it would be named like a letter.
            Coding::Utf8 if (STRAY..STRAY + 0x80).contains(&symbol) => {
                bytes.extend("\u{fffd}".bytes())
            }
            _ if self.is_own_byte(symbol) || symbol >= STRAY => bytes.push(symbol as u8),
            Coding::CodePage(page) => page.encode(symbol, bytes),
            Coding::Utf16 { is_big_endian } => {
                let mut units: [u16; 2] = [symbol as u16, 0];
                let len: usize =
                    char::from_u32(symbol).map_or(1, |c| c.encode_utf16(&mut units).len());
                for unit in &units[..len] {
                    bytes.extend(if is_big_endian {
                        unit.to_be_bytes()
                    } else {
                        unit.to_le_bytes()
                    });
                }
            }
            _ => {
                let character = char::from_u32(symbol).unwrap_or(char::REPLACEMENT_CHARACTER);
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }

    /// Appends the bytes of `symbols`, quickly where they are ASCII.
    pub(crate) fn encode_slice(self, symbols: &[Symbol], bytes: &mut Vec<u8>) {
        for block in symbols.chunks(64) {
            if self.is_own_byte(block.iter().fold(0, |union, symbol| union | symbol)) {
                bytes.extend(block.iter().map(|&symbol| symbol as u8));
            } else {
                block.iter().for_each(|&symbol| self.encode(symbol, bytes));
            }
        }
    }

    /// The bytes of `symbols`.
    pub fn encode_all(self, symbols: impl IntoIterator<Item = Symbol>) -> Vec<u8> {
        let symbols = symbols.into_iter();
        let mut bytes: Vec<u8> = Vec::with_capacity(symbols.size_hint().0);
        symbols.for_each(|symbol| self.encode(symbol, &mut bytes));
        bytes
    }

    /// The symbols of a whole string.
    pub fn decode_all(self, bytes: &[u8]) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = Vec::new();
        self.decode(bytes, &mut symbols);
        symbols
    }

    /// Appends the symbols of `bytes`, whose end is not inside a character that goes on.
    pub fn decode(self, bytes: &[u8], symbols: &mut Vec<Symbol>) {
        let stray = |&byte: &u8| STRAY + Symbol::from(byte);
        match self {
            Coding::Bytes => symbols.extend(bytes.iter().copied().map(Symbol::from)),
            Coding::CodePage(page) => {
                let mut rest: &[u8] = bytes;
                while !rest.is_empty() {
                    let (len, character) = page.first(rest);
                    let sequence: &[u8];
                    (sequence, rest) = rest.split_at(len.min(rest.len()));
                    match character {
                        Some(character) => symbols.push(character),
                        None => symbols.extend(sequence.iter().map(stray)),
                    }
                }
            }
            Coding::Utf8 => {
                for chunk in bytes.utf8_chunks() {
                    symbols.extend(chunk.valid().chars().map(Symbol::from));
                    symbols.extend(chunk.invalid().iter().map(stray));
                }
            }
            Coding::Utf16 { is_big_endian } => {
                let (pairs, odd) = bytes.as_chunks::<2>();
                let units = pairs.iter().map(|&pair| unit(pair, is_big_endian));
                symbols.extend(char::decode_utf16(units).map(|decoded| {
                    decoded.map_or_else(|error| error.unpaired_surrogate().into(), Symbol::from)
                }));
                symbols.extend(odd.iter().map(stray));
            }
        }
    }

    /// How many bytes at the end may belong to a character that the next bytes finish.
    pub fn unfinished_len(self, bytes: &[u8]) -> usize {
        match self {
            Coding::Bytes => 0,
            // Only a pass from the start tells a first byte from a second.
            Coding::CodePage(page) => {
                let mut rest: &[u8] = bytes;
                while let Some(later) = rest.get(page.first(rest).0..) {
                    rest = later;
                }
                rest.len()
            }
            Coding::Utf8 => {
                let lead: Option<usize> = bytes.iter().rev().take(3).position(|&byte| byte >= 0xc0);
                lead.map_or(0, |back| back + 1)
            }
            Coding::Utf16 { is_big_endian } => {
                let (pairs, odd) = bytes.as_chunks::<2>();
                let is_high =
                    |&pair: &[u8; 2]| (0xd800..0xdc00).contains(&unit(pair, is_big_endian));
                odd.len() + if pairs.last().is_some_and(is_high) { 2 } else { 0 }
            }
        }
    }
}

fn unit(pair: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}
