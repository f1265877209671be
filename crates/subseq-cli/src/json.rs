//! JSON that is also safe on a terminal.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

use crate::escape;

/// Appends `value`, and a line end.
pub(crate) fn line(value: &impl Serialize, out: &mut Vec<u8>) {
    value
        .serialize(&mut Serializer::with_formatter(&mut *out, Escaping))
        .expect("plain data always serialises into a vector");
    out.push(b'\n');
}

/// Escapes the characters that JSON allows and a terminal obeys.
struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W>(&mut self, writer: &mut W, mut fragment: &str) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        while let Some((at, character)) =
            fragment.char_indices().find(|&(_, c)| escape::is_unsafe(c))
        {
            write!(writer, "{}\\u{:04x}", &fragment[..at], u32::from(character))?;
            fragment = &fragment[at + character.len_utf8()..];
        }
        writer.write_all(fragment.as_bytes())
    }
}
