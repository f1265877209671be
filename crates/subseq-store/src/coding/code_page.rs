//! Legacy encodings, as tables that go both ways with nothing lost.

use std::sync::{Mutex, PoisonError};

use encoding_rs::{EUC_JP, Encoding, GB18030, GBK, SHIFT_JIS};
use foldhash::{HashMap, HashMapExt};
use slp::Symbol;

/// In the table of characters, a byte that is none by itself.
const NOT_A_CHARACTER: Symbol = 0;

/// The characters of one or two bytes in an encoding that extends ASCII.
///
/// Where several sequences mean one character, only the first is taken for it. The others, and
/// the rare characters of three or four bytes, are left as bytes, so that encoding undoes decoding.
#[derive(Debug)]
pub struct CodePage {
    codec: &'static Encoding,
    /// By a byte past ASCII, or by two bytes with the first one high.
    characters: Vec<Symbol>,
    sequences: HashMap<Symbol, u16>,
}

/// There is one of each.
impl PartialEq for CodePage {
    fn eq(&self, other: &CodePage) -> bool {
        self.codec == other.codec
    }
}

impl Eq for CodePage {}

impl CodePage {
    /// The tables of `encoding`, which are made once. It is neither UTF-8 nor UTF-16.
    pub(crate) fn of(encoding: event_log::Encoding) -> &'static CodePage {
        static MADE: Mutex<Vec<&'static CodePage>> = Mutex::new(Vec::new());

        let codec: &'static Encoding =
            Encoding::for_label(encoding.to_string().as_bytes()).expect("it is shown by a label");
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        made.iter().copied().find(|page| page.codec == codec).unwrap_or_else(|| {
            let page: &'static CodePage = Box::leak(Box::new(CodePage::new(codec)));
            made.push(page);
            page
        })
    }

    fn new(codec: &'static Encoding) -> CodePage {
        let mut page = CodePage {
            codec,
            characters: vec![NOT_A_CHARACTER; 1 << 16],
            sequences: HashMap::new(),
        };
        for sequence in (0x80..=0xff).chain((0x8000..=0xffff).filter(|_| !codec.is_single_byte())) {
            let bytes: [u8; 2] = u16::to_be_bytes(sequence);
            let text = codec.decode_without_bom_handling_and_without_replacement(
                &bytes[usize::from(sequence <= 0xff)..],
            );
            if let Some(character) =
                text.and_then(|text| text.parse::<char>().ok()).filter(|c| !c.is_ascii())
                && *page.sequences.entry(character.into()).or_insert(sequence) == sequence
            {
                page.characters[usize::from(sequence)] = character.into();
            }
        }
        page
    }

    /// Appends the bytes of a character past ASCII.
    pub(super) fn encode(&self, symbol: Symbol, bytes: &mut Vec<u8>) {
        let sequence: u16 = self.sequences.get(&symbol).copied().unwrap_or(b'?'.into());
        bytes.extend_from_slice(&sequence.to_be_bytes()[usize::from(sequence <= 0xff)..]);
    }

    /// How many bytes the first sequence of `bytes` has, and its character if it is one.
    /// If `bytes` end inside it, that length is more than theirs.
    #[inline]
    pub(super) fn first(&self, bytes: &[u8]) -> (usize, Option<Symbol>) {
        let character = |sequence: u16| {
            Some(self.characters[usize::from(sequence)]).filter(|&symbol| symbol != NOT_A_CHARACTER)
        };
        match *bytes {
            [byte @ ..=0x7f, ..] => (1, Some(byte.into())),
            [byte, ..] if self.codec.is_single_byte() || character(byte.into()).is_some() => {
                (1, character(byte.into()))
            }
            [lead, trail, ..]
                if let Some(symbol) = character(u16::from_be_bytes([lead, trail])) =>
            {
                (2, Some(symbol))
            }
            [0x81..=0xfe, b'0'..=b'9', ..] if self.codec == GBK || self.codec == GB18030 => {
                (4, None)
            }
            [0x8f, 0xa1..=0xfe, ..] if self.codec == EUC_JP => (3, None),
            // These begin no character, or none that goes on with a letter.
            [0x80 | 0xff, ..] => (1, None),
            [0xa0 | 0xfd | 0xfe, ..] if self.codec == SHIFT_JIS => (1, None),
            [_, ..=0x7f, ..] if self.codec == EUC_JP => (1, None),
            // A second byte that would pass for a letter belongs to its first.
            [_, 0x40..=0xfe, ..] | [_] => (2, None),
            _ => (1, None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An archive holds characters, so its bytes come back only while these tables stay as they are.
    /// If a new `encoding_rs` changes one, old archives need the old entries.
    #[test]
    fn the_tables_are_those_that_archives_were_packed_with() {
        let single = "ibm866 iso-8859-2 iso-8859-3 iso-8859-4 iso-8859-5 iso-8859-6 iso-8859-7 iso-8859-8 \
                      iso-8859-8-i iso-8859-10 iso-8859-13 iso-8859-14 iso-8859-15 iso-8859-16 koi8-r koi8-u \
                      macintosh windows-874 cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp1258 \
                      x-mac-cyrillic x-user-defined";
        let checksum = |labels: &str| {
            let pages = labels.split(' ').map(|label| CodePage::of(label.parse().unwrap()));
            let symbols = pages.flat_map(|page| &page.characters);
            crc32fast::hash(&symbols.flat_map(|symbol| symbol.to_le_bytes()).collect::<Vec<_>>())
        };
        let found =
            [single, "gbk", "gb18030", "big5", "euc-jp", "shift_jis", "euc-kr"].map(checksum);
        assert_eq!(
            found,
            [566830633, 2131941660, 2131941660, 1001905448, 1222466630, 235938537, 3535075529]
        );
    }
}
