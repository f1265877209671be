//! Quoted values with backslash escapes, which several formats have.

use std::borrow::Cow;
use std::fmt::{self, Write};

use memchr::memchr2;
use serde::Deserializer as _;
use serde::de::{self, Visitor};
use serde_json::Deserializer;

pub(super) struct Quotation<'a> {
    pub(super) inside: &'a str,
    pub(super) after: &'a str,
}

/// Splits `text`, which follows an opening quote, at its first quote that no backslash escapes.
#[inline]
pub(super) fn split(text: &str) -> Option<Quotation<'_>> {
    let mut at: usize = 0;
    loop {
        at += memchr2(b'"', b'\\', text.as_bytes().get(at..)?)?;
        if text.as_bytes()[at] == b'"' {
            return Some(Quotation { inside: &text[..at], after: &text[at + 1..] });
        }
        at += 2;
    }
}

/// `inside` without the backslashes that stand before a quote or a backslash.
pub(super) fn without_backslashes(inside: &str) -> Cow<'_, str> {
    let mut text = String::with_capacity(inside.len());
    let mut chars = inside.chars().peekable();
    while let Some(c) = chars.next() {
        text.push(chars.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
    }
    Cow::Owned(text)
}

/// The content of `json`, if it is a JSON string.
#[inline]
pub(super) fn json_string(json: &str) -> Option<Cow<'_, str>> {
    let content: &str = json.strip_prefix('"')?.strip_suffix('"')?;
    if !content.as_bytes().contains(&b'\\') {
        return Some(Cow::Borrowed(content));
    }
    // As bytes, half a surrogate pair is no error.
    Deserializer::from_str(json).deserialize_bytes(Unescape).ok().map(Cow::Owned)
}

/// Takes a string's content. Half a surrogate pair stays an escape, so keys stay distinct.
struct Unescape;

impl Visitor<'_> for Unescape {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(self, content: &[u8]) -> Result<String, E> {
        let mut text = String::with_capacity(content.len());
        for chunk in content.utf8_chunks() {
            write!(text, "{}{}", chunk.valid(), chunk.invalid().escape_ascii())
                .map_err(E::custom)?;
        }
        Ok(text)
    }
}
