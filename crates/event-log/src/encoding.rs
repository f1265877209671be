//! Character encodings: which one a file is in, and its text as UTF-8.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// How characters are stored as bytes.
///
/// [`FromStr`] takes any label of the WHATWG Encoding Standard, such as `latin1` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8. In a log, a byte that is not part of a character is read as Windows-1252.
    Utf8,
    /// UTF-16 with the low byte first, as Windows writes it.
    Utf16Le,
    /// UTF-16 with the high byte first.
    Utf16Be,
    /// Windows-1252, which includes Latin-1. In a log, a line that is valid UTF-8 is read as that.
    Windows1252,
    /// Another code page. These are never detected.
    CodePage(CodePage),
}

/// A legacy encoding that extends ASCII, made by parsing an [`Encoding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodePage(&'static encoding_rs::Encoding);

impl Encoding {
    /// The length of this encoding's byte-order mark if `head` begins with it, or else 0. O(1).
    pub fn mark_len(self, head: &[u8]) -> usize {
        match encoding_rs::Encoding::for_bom(head) {
            Some((marked, len)) if marked == self.codec() => len,
            _ => 0,
        }
    }

    /// What a byte-order mark says, or else what the user said, or else what `head` suggests.
    pub(crate) fn detect(head: &[u8], given: Option<Encoding>) -> Encoding {
        encoding_rs::Encoding::for_bom(head)
            .map(|(marked, _)| Encoding::from_codec(marked))
            .or(given)
            .or_else(|| unmarked_utf16(head))
            .unwrap_or_else(|| utf8_or_windows_1252(head))
    }

    /// Appends the text of `bytes`, which are whole lines that end with `line_end`.
    ///
    /// Returns a position in `text` on the first line that took a guess or lost a character.
    pub(crate) fn decode(self, bytes: &[u8], line_end: u8, text: &mut String) -> Option<usize> {
        let start: usize = text.len();
        if !matches!(self, Encoding::Utf8 | Encoding::Windows1252) {
            let (decoded, is_malformed) = self.codec().decode_without_bom_handling(bytes);
            text.push_str(&decoded);
            return is_malformed.then(|| start + decoded.find('\u{fffd}').unwrap_or(0));
        }
        if let Ok(valid) = str::from_utf8(bytes) {
            text.push_str(valid);
            return None;
        }
        let mut first_guess: Option<usize> = None;
        for line in bytes.split_inclusive(|&byte| byte == line_end) {
            if let Ok(valid) = str::from_utf8(line) {
                text.push_str(valid);
                continue;
            }
            first_guess.get_or_insert(text.len());
            if self == Encoding::Windows1252 {
                text.push_str(&windows_1252(line));
                continue;
            }
            for chunk in line.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&windows_1252(chunk.invalid()));
            }
        }
        first_guess
    }

    fn codec(self) -> &'static encoding_rs::Encoding {
        match self {
            Encoding::Utf8 => UTF_8,
            Encoding::Utf16Le => UTF_16LE,
            Encoding::Utf16Be => UTF_16BE,
            Encoding::Windows1252 => WINDOWS_1252,
            Encoding::CodePage(CodePage(codec)) => codec,
        }
    }

    fn from_codec(codec: &'static encoding_rs::Encoding) -> Encoding {
        [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be, Encoding::Windows1252]
            .into_iter()
            .find(|encoding| encoding.codec() == codec)
            .unwrap_or(Encoding::CodePage(CodePage(codec)))
    }
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// UTF-16 that has no mark shows in its ASCII characters, whose zero bytes all lie on one side.
///
/// The NULs of a one-byte file lie on both sides, and its line feeds pair up
/// with their neighbours to make characters that real text seldom has.
fn unmarked_utf16(head: &[u8]) -> Option<Encoding> {
    const SHORT: usize = 64;
    if !head.contains(&0) || (head.len() < SHORT && head.len() % 2 == 1) {
        return None;
    }
    let is_text = |byte: u8| matches!(byte, b'\t' | b'\n' | b'\r' | 0x1b | b' '..=b'~');
    let passes_as_utf8: bool =
        is_utf8(head) && head.iter().all(|&byte| is_text(byte) || byte == 0 || !byte.is_ascii());
    let fits = |unit_of: fn([u8; 2]) -> u16| {
        let (mut ascii, mut other, mut unlikely): (usize, usize, usize) = (0, 0, 0);
        for &bytes in head.as_chunks::<2>().0 {
            match unit_of(bytes).to_be_bytes() {
                [0, 0] => {}
                [0, low] if is_text(low) => ascii += 1,
                [0, 0x01..=0x1f] | [b' '..=b'~', 0] | [b'\n', _] | [_, b'\n'] => unlikely += 1,
                _ => other += 1,
            }
        }
        ascii >= 2
            && if passes_as_utf8 {
                4 * (other + unlikely) <= ascii
            } else {
                other <= 8 * ascii && 3 * unlikely <= ascii
            }
    };
    if fits(u16::from_le_bytes) {
        Some(Encoding::Utf16Le)
    } else {
        fits(u16::from_be_bytes).then_some(Encoding::Utf16Be)
    }
}

/// Whether `head` is UTF-8, which may end in the middle of a character.
fn is_utf8(head: &[u8]) -> bool {
    str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none())
}

/// Windows-1252 if more of the characters past ASCII break the rules of UTF-8 than keep them.
fn utf8_or_windows_1252(head: &[u8]) -> Encoding {
    if is_utf8(head) {
        return Encoding::Utf8;
    }
    let (mut kept, mut broken): (usize, usize) = (0, 0);
    for chunk in head.utf8_chunks() {
        kept += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += chunk.invalid().len();
    }
    if broken > kept { Encoding::Windows1252 } else { Encoding::Utf8 }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.codec().name())
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Encoding, Error> {
        // Windows' numbers for its Asian code pages are not among the standard's labels.
        let standard: &str = match label.to_ascii_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            _ => label,
        };
        encoding_rs::Encoding::for_label(standard.as_bytes())
            // The others keep a state from line to line.
            .filter(|&codec| codec.is_ascii_compatible() || codec == UTF_16LE || codec == UTF_16BE)
            .map(Encoding::from_codec)
            .ok_or_else(|| Error::UnknownEncoding { name: label.to_owned() })
    }
}
