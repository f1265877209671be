//! Takes a few values out of a JSON object, and builds nothing for the rest.

use std::fmt::{self, Write};

use serde::Deserializer as _;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use crate::sink::ByRole;

/// Puts the JSON of the values at `paths` in `found`, and gives the length of the object
/// that begins `text`. What is found before an error stays found.
///
/// A name in another case is taken only where there is no exact one.
#[inline]
pub(super) fn pick<'a>(
    text: &'a str,
    paths: ByRole<&str>,
    found: &mut ByRole<&'a str>,
) -> serde_json::Result<usize> {
    let mut json = Deserializer::from_str(text);
    json.deserialize_map(Picker { paths, fit: Fit::Exact, found })?;
    Ok(json.into_iter::<IgnoredAny>().byte_offset())
}

/// A string's content, nothing for null, and any other value as it is written.
#[inline]
pub(super) fn text_of<'a>(json: &'a str, room: &'a mut String) -> Option<&'a str> {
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

/// How well a field's name fits the start of a path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Not,
    /// But for case and stray spaces.
    Loose,
    Exact,
}

struct Picker<'p, 'de> {
    paths: ByRole<&'p str>,
    /// The worst fit of the names that led to this object.
    fit: Fit,
    found: &'p mut ByRole<&'de str>,
}

impl<'de> Visitor<'de> for Picker<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(Name { len, fits }) = object.next_key_seed(Follow(&self.paths))? {
            if fits == [Fit::Not; 3] {
                object.next_value::<IgnoredAny>()?;
                continue;
            }
            let json: &'de str = object.next_value::<&RawValue>()?.get();
            for (role, path) in self.paths.into_iter().enumerate() {
                let fit: Fit = fits[role].min(self.fit);
                let Some(path) = path.filter(|_| fit != Fit::Not) else { continue };
                match path.get(len + 1..) {
                    None if fit == Fit::Exact || self.found[role].is_none() => {
                        self.found[role] = Some(json);
                    }
                    // This recurses on the dots in an option, not on the depth of the data.
                    Some(below) if json.starts_with('{') => {
                        let mut paths: ByRole<&str> = [None; 3];
                        paths[role] = Some(below);
                        Deserializer::from_str(json)
                            .deserialize_map(Picker { paths, fit, found: self.found })
                            .map_err(de::Error::custom)?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// A field's name, as it lies on each path.
struct Name {
    len: usize,
    fits: [Fit; 3],
}

/// Reads a field's name, and follows it along each path. A name may itself hold dots.
struct Follow<'p>(&'p ByRole<&'p str>);

impl<'de> DeserializeSeed<'de> for Follow<'_> {
    type Value = Name;

    #[inline]
    fn deserialize<D: de::Deserializer<'de>>(self, name: D) -> Result<Name, D::Error> {
        name.deserialize_bytes(self)
    }
}

impl Visitor<'_> for Follow<'_> {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field name")
    }

    #[inline]
    fn visit_bytes<E>(self, written: &[u8]) -> Result<Name, E> {
        let name: &[u8] = written.trim_ascii();
        let mut fits: [Fit; 3] = [Fit::Not; 3];
        for (fit, path) in fits.iter_mut().zip(self.0) {
            let parts = path.and_then(|path| path.as_bytes().split_at_checked(name.len()));
            if let Some((start, [] | [b'.', ..])) = parts {
                if start == written {
                    *fit = Fit::Exact;
                } else if start.eq_ignore_ascii_case(name) {
                    *fit = Fit::Loose;
                }
            }
        }
        Ok(Name { len: name.len(), fits })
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
