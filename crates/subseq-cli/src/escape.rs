//! Makes text from a file safe to print: it cannot drive a terminal, or break a line or a column.

use std::io::Write;

/// Whether `character` moves the cursor, begins a command or reorders what follows it.
pub(crate) fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Appends a key or a name. Backslashes are doubled, so no two look the same.
#[inline]
pub(crate) fn field(bytes: &[u8], out: &mut Vec<u8>) {
    append(bytes, br"\\", out);
}

/// Appends text that is only for reading. Backslashes stay as they are.
pub(crate) fn prose(bytes: &[u8], out: &mut Vec<u8>) {
    append(bytes, br"\", out);
}

/// What `escape` makes of `bytes`.
pub(crate) fn to_string(escape: fn(&[u8], &mut Vec<u8>), bytes: &[u8]) -> String {
    let mut out: Vec<u8> = Vec::new();
    escape(bytes, &mut out);
    String::from_utf8(out).expect("bytes that are not UTF-8 are escaped")
}

#[inline]
fn append(bytes: &[u8], backslash: &[u8], out: &mut Vec<u8>) {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && byte != b'\\';
    if bytes.iter().fold(true, |all, &byte| all & is_plain(byte)) {
        return out.extend_from_slice(bytes);
    }
    // Writing to a vector cannot fail.
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let _ = match character {
                '\\' => out.write_all(backslash),
                '\t' | '\n' | '\r' => write!(out, "{}", character.escape_default()),
                _ if character.is_ascii_control() => write!(out, "\\x{:02x}", character as u8),
                _ if is_unsafe(character) => write!(out, "{}", character.escape_unicode()),
                _ => out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes()),
            };
        }
        for byte in chunk.invalid() {
            let _ = write!(out, "\\x{byte:02x}");
        }
    }
}
