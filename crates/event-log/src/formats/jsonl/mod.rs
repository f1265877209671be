//! JSON objects: one on each line, indented, or in an array.

mod extent;
mod pick;
mod stream;

use std::borrow::Cow;

use pick::pick;
use serde_json::Value as Json;
pub(super) use stream::read;

use super::quoted;
use crate::fields::Value;

/// The most fields of one record that are listed.
const MAX_LISTED: usize = 1000;
/// The most places of one array that are listed.
const MAX_PLACES: usize = 3;

/// Whether `character` may stand between objects: as in an array, or as editors leave it.
#[inline]
fn is_punctuation(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r' | ',' | '[' | ']' | '\x1a' | '\u{feff}')
}

/// Whether `text` begins with an object that has a field. It may be cut short.
pub(crate) fn is_record(text: &str) -> bool {
    let object: &str = text.trim_start_matches(is_punctuation);
    object.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
        && pick(object, &[""; 0], &mut []).err().is_none_or(|error| error.is_eof())
}

/// Whether `text` begins with an object whose first line does not close it, and whose next begins with a name.
pub(crate) fn is_indented(text: &str) -> bool {
    let object: &str = text.trim_start_matches(is_punctuation);
    object.split_once('\n').is_some_and(|(first, rest)| {
        first.starts_with('{')
            && pick(first, &[""; 0], &mut []).is_err_and(|error| error.is_eof())
            && (rest.trim_start().starts_with('"') || is_record(object))
    })
}

/// Whether one of the objects that begin `text` has the field, spelt just so. It also counts in an
/// array of objects inside the first, where an error can then say how to reach it.
pub(crate) fn has_field(text: &str, name: &str) -> bool {
    const TRIED: usize = 100;

    let has_it = |mut rest: &str| {
        let mut found: [Option<&str>; 1] = [None];
        for _ in 0..TRIED {
            rest = rest.trim_start_matches(is_punctuation);
            // What is found before an error is there all the same.
            let Ok(len) = pick(rest, &[name], &mut found) else { break };
            rest = &rest[len..];
        }
        found[0].is_some()
    };
    let arrays = text.match_indices('[').take(TRIED).map(|(at, _)| text.split_at(at));
    let mut arrays = arrays.filter(|(before, _)| before.trim_ascii_end().ends_with(':'));
    name.split('.').all(|part| text.contains(part) || part.parse::<usize>().is_ok())
        && (has_it(text) || arrays.any(|(_, array)| has_it(array)))
}

/// The string in the field `name` of the object that is `line`.
pub(super) fn string_field<'a>(line: &'a str, name: &str) -> Value<'a> {
    let mut found: [Option<&str>; 1] = [None];
    pick(line, &[name], &mut found).ok()?;
    quoted::json_string(found[0]?)
}

/// A string's content, nothing for null, and any other value as it is written.
#[inline]
fn text_of(json: &str) -> Value<'_> {
    match json.starts_with('"') {
        true => quoted::json_string(json),
        false => (json != "null").then_some(Cow::Borrowed(json)),
    }
}

/// The dotted names of the values in `object`.
fn field_names(object: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut pending: Vec<(String, Json)> = Vec::new();
    pending.extend(serde_json::from_str(object).ok().map(|value| (String::new(), value)));
    while let Some((name, value)) = pending.pop().filter(|_| names.len() < MAX_LISTED) {
        let below: Vec<(String, Json)> = match value {
            Json::Object(fields) => fields.into_iter().take(MAX_LISTED).collect(),
            Json::Array(values) if !values.is_empty() => {
                (0..MAX_PLACES).map(|place| place.to_string()).zip(values).collect()
            }
            _ => {
                names.push(name);
                continue;
            }
        };
        let dot: &str = if name.is_empty() { "" } else { "." };
        pending.extend(
            below.into_iter().rev().map(|(field, value)| (format!("{name}{dot}{field}"), value)),
        );
    }
    names
}
