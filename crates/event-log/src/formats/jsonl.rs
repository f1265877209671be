//! JSON Lines: an object on each line.

use std::fmt::{self, Write};

use serde::Deserializer as _;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Deserializer, Value};

use super::given;
use crate::error::Quoted;
use crate::lines::Line;
use crate::sink::{ByRole, Role, Sink, Stop};
use crate::{Error, Format, Place};

/// The most fields of one record that an error lists.
const MAX_LISTED: usize = 1000;

#[derive(Debug)]
pub(crate) struct Jsonl {
    /// Dotted field names.
    pub(super) paths: ByRole<String>,
    /// Room for the strings that have escapes.
    unescaped: [String; 3],
    /// For each role, whether any record had its field.
    was_found: [bool; 3],
    first: Option<FirstRecord>,
}

#[derive(Debug)]
struct FirstRecord {
    place: Place,
    fields: Vec<String>,
}

impl Jsonl {
    pub(super) fn new(paths: ByRole<String>) -> Jsonl {
        let paths: ByRole<String> = paths.map(|path| Some(path?.trim().to_owned()));
        Jsonl { paths, unescaped: Default::default(), was_found: [false; 3], first: None }
    }

    /// Reads each object on the line. Brackets and commas around them are passed over,
    /// so an array with whole objects on its lines is read too.
    pub(super) fn read(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut rest: &str = line.text;
        loop {
            rest = rest.trim_start_matches([' ', '\t', '\r', ',', '[', ']']);
            if rest.is_empty() {
                return Ok(());
            }
            if !rest.starts_with('{') {
                sink.skip(line.number, || "it is not a JSON object".to_owned());
                return Ok(());
            }
            let mut found: ByRole<&str> = [None; 3];
            let paths: ByRole<&str> = self.paths.each_ref().map(Option::as_deref);
            let mut json = Deserializer::from_str(rest);
            let outcome = json.deserialize_map(Picker { paths, is_exact: true, found: &mut found });
            let len: usize = match outcome {
                Ok(()) => json.into_iter::<IgnoredAny>().byte_offset(),
                Err(error) if error.is_eof() && self.has_all(&found, rest) => rest.len(),
                Err(error) => {
                    sink.skip(line.number, || explain(&error));
                    return Ok(());
                }
            };
            if self.first.is_none() {
                self.note_first(&rest[..len], sink.place(line.number))?;
            }
            self.hand_on(line, found, sink)?;
            rest = &rest[len..];
        }
    }

    /// The error for a field that no record had.
    pub(super) fn absent_field(self) -> Option<Error> {
        let FirstRecord { place, fields: known } = self.first?;
        let (role, name) = given(&self.paths).find(|&(role, _)| !self.was_found[role as usize])?;
        let (format, option) = (Format::Jsonl, role.option());
        Some(Error::NoSuchField { place, format, option, name: name.clone(), known })
    }

    /// Whether `cut`, an object that is cut short, has all that is wanted of it.
    fn has_all(&self, found: &ByRole<&str>, cut: &str) -> bool {
        // A number that runs up to the cut may have had more digits.
        let is_whole = |json: &str| {
            json.ends_with('"')
                || json.as_bytes().as_ptr_range().end != cut.as_bytes().as_ptr_range().end
        };
        self.paths[Role::Event as usize].is_some()
            && given(&self.paths).all(|(role, _)| found[role as usize].is_some_and(is_whole))
    }

    #[cold]
    fn note_first(&mut self, object: &str, place: Place) -> Result<(), Error> {
        let fields: Vec<String> = field_names(object);
        if self.paths[Role::Event as usize].is_none() {
            return Err(Error::NoEventField { place, format: Format::Jsonl, known: fields });
        }
        self.first = Some(FirstRecord { place, fields });
        Ok(())
    }

    #[inline]
    fn hand_on(
        &mut self,
        line: Line<'_>,
        found: ByRole<&str>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let mut fields: ByRole<&str> = [None; 3];
        for (role, room) in self.unescaped.iter_mut().enumerate() {
            if let Some(json) = found[role] {
                self.was_found[role] = true;
                fields[role] = text_of(json, room);
            }
        }
        sink.record_or(line, fields, |role: Role| {
            let path: &str = self.paths[role as usize].as_deref().unwrap_or_default();
            format!(", since the field {} is missing, null or empty", Quoted(path))
        })
    }
}

fn explain(error: &serde_json::Error) -> String {
    if error.is_eof() {
        return "its JSON is cut short, or goes on in the next line; \
                each object must be on one line, as `jq -c` writes it"
            .to_owned();
    }
    let message: String = error.to_string();
    let cause: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
    format!("it is not valid JSON: {cause}")
}

/// The dotted names of the values in `object`.
fn field_names(object: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut pending: Vec<(String, Value)> = Vec::new();
    pending.extend(serde_json::from_str(object).ok().map(|value| (String::new(), value)));
    while let Some((name, value)) = pending.pop().filter(|_| names.len() < MAX_LISTED) {
        let Value::Object(fields) = value else {
            names.push(name);
            continue;
        };
        let dot: &str = if name.is_empty() { "" } else { "." };
        let fields = fields.into_iter().take(MAX_LISTED).rev();
        pending.extend(fields.map(|(field, value)| (format!("{name}{dot}{field}"), value)));
    }
    names
}

/// A string's content, nothing for null, and any other value as it is written.
#[inline]
fn text_of<'a>(json: &'a str, room: &'a mut String) -> Option<&'a str> {
    let Some(content) = json.strip_prefix('"').and_then(|json| json.strip_suffix('"')) else {
        return (json != "null").then_some(json);
    };
    if !content.as_bytes().contains(&b'\\') {
        return Some(content);
    }
    room.clear();
    // As bytes, half a surrogate pair is no error.
    Deserializer::from_str(json).deserialize_bytes(Unescape(room)).ok()?;
    Some(room)
}

/// Picks the values at `paths` out of an object, and passes over the rest.
/// A name in another case is taken only where there is no exact one.
struct Picker<'p, 'de> {
    paths: ByRole<&'p str>,
    /// Whether the names that led to this object were exact.
    is_exact: bool,
    found: &'p mut ByRole<&'de str>,
}

impl<'de> Visitor<'de> for Picker<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(steps) = object.next_key_seed(Follow(&self.paths))? {
            if steps.iter().all(Option::is_none) {
                object.next_value::<IgnoredAny>()?;
                continue;
            }
            let json: &'de str = object.next_value::<&RawValue>()?.get();
            for (role, step) in steps.into_iter().enumerate() {
                let Some(Step { below, is_exact }) = step else { continue };
                let is_exact: bool = is_exact && self.is_exact;
                if below.is_none() {
                    if is_exact || self.found[role].is_none() {
                        self.found[role] = Some(json);
                    }
                } else if json.starts_with('{') {
                    // This recurses on the dots in an option, not on the depth of the data.
                    let mut paths: ByRole<&str> = [None; 3];
                    paths[role] = below;
                    Deserializer::from_str(json)
                        .deserialize_map(Picker { paths, is_exact, found: self.found })
                        .map_err(de::Error::custom)?;
                }
            }
        }
        Ok(())
    }
}

/// How a field's name lies on a wanted path.
struct Step<'p> {
    /// The rest of the path, if this is not its end.
    below: Option<&'p str>,
    is_exact: bool,
}

/// Reads a field's name, and follows it along each path. A name may itself hold dots.
struct Follow<'a, 'p>(&'a ByRole<&'p str>);

impl<'de, 'p> DeserializeSeed<'de> for Follow<'_, 'p> {
    type Value = ByRole<Step<'p>>;

    #[inline]
    fn deserialize<D: de::Deserializer<'de>>(self, name: D) -> Result<Self::Value, D::Error> {
        name.deserialize_bytes(self)
    }
}

impl<'p> Visitor<'_> for Follow<'_, 'p> {
    type Value = ByRole<Step<'p>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field name")
    }

    #[inline]
    fn visit_bytes<E>(self, written: &[u8]) -> Result<Self::Value, E> {
        let name: &[u8] = written.trim_ascii();
        let follow = |path: Option<&'p str>| -> Option<Step<'p>> {
            let (head, rest) = path?.split_at_checked(name.len())?;
            let below: Option<&str> =
                if rest.is_empty() { None } else { Some(rest.strip_prefix('.')?) };
            let head: &[u8] = head.as_bytes();
            head.eq_ignore_ascii_case(name).then(|| Step { below, is_exact: head == written })
        };
        let &[event, key, time] = self.0;
        Ok([follow(event), follow(key), follow(time)])
    }
}

/// Appends a string's content. Half a surrogate pair stays an escape, so keys stay distinct.
struct Unescape<'a>(&'a mut String);

impl Visitor<'_> for Unescape<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(self, content: &[u8]) -> Result<(), E> {
        for chunk in content.utf8_chunks() {
            self.0.extend(chunk.valid().split('\0'));
            write!(self.0, "{}", chunk.invalid().escape_ascii()).map_err(E::custom)?;
        }
        Ok(())
    }
}
