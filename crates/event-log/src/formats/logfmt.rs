//! logfmt: `key=value` pairs with spaces between them, and quotes around values that need them.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::quoted::{self, Quotation};
use crate::fields::{Value, Wanted};
use crate::lines::Line;
use crate::sink::{Sink, Stop};

/// A word of a line: a pair, or anything else that stands between them.
enum Word<'a> {
    /// The value keeps its quotes. It is `None` if they never close.
    Pair(&'a str, Option<&'a str>),
    Other,
}

fn words(line: &str) -> impl Iterator<Item = Word<'_>> {
    let bare_len = |text: &str| memchr::memchr2(b' ', b'\t', text.as_bytes()).unwrap_or(text.len());
    // Pairs inside a quotation belong to it.
    let quoted_len =
        |text: &str| quoted::split(&text[1..]).map(|Quotation { inside, .. }| inside.len() + 2);
    let mut rest: &str = line;
    std::iter::from_fn(move || {
        rest = Some(rest.trim_ascii_start()).filter(|rest| !rest.is_empty())?;
        let key_len: Option<usize> = if rest.starts_with('"') {
            quoted_len(rest)
        } else {
            rest.bytes().position(|byte| matches!(byte, b'=' | b' ' | b'\t' | b'"'))
        };
        let key: Option<&str> = key_len
            .filter(|&len| len > 0 && rest.as_bytes().get(len) == Some(&b'='))
            .map(|len| &rest[..len]);
        let value: &str = &rest[key.map_or(0, |key| key.len() + 1)..];
        let key: Option<&str> =
            key.map(|key| key.strip_prefix('"').map_or(key, |open| &open[..open.len() - 1]));
        let len: Option<usize> =
            if value.starts_with('"') { quoted_len(value) } else { Some(bare_len(value)) };
        rest = &value[len.unwrap_or(value.len())..];
        Some(key.map_or(Word::Other, |key| Word::Pair(key, len.map(|len| &value[..len]))))
    })
}

fn pairs(line: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    words(line).filter_map(|word| match word {
        Word::Pair(key, value) => Some((key, value)),
        Word::Other => None,
    })
}

/// Whether `line` has two or more pairs with plain keys, and no more other words than those.
pub(crate) fn is_record(line: &str) -> bool {
    let is_plain = |key: &str| key.chars().all(|c| c.is_alphanumeric() || "_-./@:#".contains(c));
    let plain: usize = pairs(line).filter(|(key, _)| is_plain(key)).count();
    plain >= 2 && 2 * plain >= words(line).count() && !line.trim_start().starts_with('<')
}

pub(crate) fn has_field(line: &str, name: &str) -> bool {
    pairs(line).any(|(key, _)| key == name)
}

#[inline]
pub(super) fn read(wanted: &mut Wanted, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut found: SmallVec<[Option<&str>; 4]> = smallvec![None; wanted.names.len()];
    let mut has_pair: bool = false;
    for (key, value) in pairs(line.text) {
        has_pair = true;
        wanted.offer(key, &mut found, || value);
    }
    if !has_pair {
        sink.skip(line.number, "it has no key=value pair");
        return Ok(());
    }
    let all_names = || pairs(line.text).map(|(key, _)| key.to_owned()).collect();
    wanted.record(sink, line, &found, |value| text_of(value), all_names)
}

#[inline]
fn text_of(value: &str) -> Value<'_> {
    let Some(inside) = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return Some(Cow::Borrowed(value));
    };
    // Writers escape as JSON does, or as Go does, whose further escapes are kept as they are.
    Some(quoted::json_string(value).unwrap_or_else(|| quoted::without_backslashes(inside)))
}
