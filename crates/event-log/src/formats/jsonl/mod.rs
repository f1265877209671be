//! JSON Lines: an object on each line.

mod pick;

use std::borrow::Cow;

use pick::pick;
use serde_json::Value as Json;
use smallvec::{SmallVec, smallvec};

use super::quoted;
use crate::fields::{Value, Wanted};
use crate::lines::Line;
use crate::sink::{Sink, Stop};

/// The most fields of one record that are listed.
const MAX_LISTED: usize = 1000;
/// The most places of one array that are listed.
const MAX_PLACES: usize = 3;
/// What may stand before and between the objects of a line.
const PUNCTUATION: [char; 6] = [' ', '\t', '\r', ',', '[', ']'];

/// Whether `line` begins with an object that has a field. It may be cut short.
pub(crate) fn is_record(line: &str) -> bool {
    let object: &str = line.trim_start_matches(PUNCTUATION);
    object.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
        && pick(object, &[""; 0], &mut []).err().is_none_or(|error| error.is_eof())
}

/// Whether the first object of `line` has the field, spelt just so.
pub(crate) fn has_field(line: &str, name: &str) -> bool {
    let mut found: [Option<&str>; 1] = [None];
    // What is found before an error is there all the same.
    let _ = pick(line.trim_start_matches(PUNCTUATION), &[name], &mut found);
    found[0].is_some()
        && name.split('.').all(|part| line.contains(part) || part.parse::<usize>().is_ok())
}

/// The string in the field `name` of the object that is `line`.
pub(super) fn string_field<'a>(line: &'a str, name: &str) -> Value<'a> {
    let mut found: [Option<&str>; 1] = [None];
    pick(line, &[name], &mut found).ok()?;
    quoted::json_string(found[0]?)
}

/// Reads each object on the line. Brackets and commas around them are passed over,
/// so an array with whole objects on its lines is read too.
#[inline]
pub(super) fn read(wanted: &mut Wanted, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut rest: &str = line.text;
    loop {
        rest = rest.trim_start_matches(PUNCTUATION);
        if rest.is_empty() {
            return Ok(());
        }
        if !rest.starts_with('{') {
            sink.skip(
                line.number,
                "it is not a JSON object; each must be on one line, as `jq -c` writes it",
            );
            return Ok(());
        }
        let mut found: SmallVec<[Option<&str>; 4]> = smallvec![None; wanted.names.len()];
        let len: usize = match pick(rest, &wanted.names, &mut found) {
            Ok(len) => len,
            Err(error) if error.is_eof() && wanted.is_met(|field| is_whole(found[field], rest)) => {
                rest.len()
            }
            Err(error) => {
                refuse(&error, line, sink);
                return Ok(());
            }
        };
        wanted.record(sink, line, &found, |json| text_of(json), || field_names(&rest[..len]))?;
        rest = &rest[len..];
    }
}

/// A string's content, nothing for null, and any other value as it is written.
#[inline]
fn text_of(json: &str) -> Value<'_> {
    match json.starts_with('"') {
        true => quoted::json_string(json),
        false => (json != "null").then_some(Cow::Borrowed(json)),
    }
}

/// Whether `json` is a whole value of `cut`. A number that runs up to the cut may have had more digits.
fn is_whole(json: Option<&str>, cut: &str) -> bool {
    let end = |text: &str| text.as_bytes().as_ptr_range().end;
    json.is_some_and(|json| json.ends_with('"') || end(json) != end(cut))
}

#[cold]
fn refuse(error: &serde_json::Error, line: Line<'_>, sink: &mut Sink<'_>) {
    const CUT: &str = "its JSON is cut short, or goes on in the next line; \
                       each object must be on one line, as `jq -c` writes it";
    const INVALID: &str = "it is not valid JSON";

    if error.is_eof() {
        return sink.skip(line.number, CUT);
    }
    sink.skip_with(line.number, INVALID, || {
        let message: String = error.to_string();
        format!(
            "{INVALID}: {}",
            message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause)
        )
    });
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
