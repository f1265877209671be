//! Takes a few values out of a JSON object, and builds nothing for the rest.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

/// How many objects and arrays a path may pass through.
const MAX_DEPTH: usize = 128;

/// Puts the JSON of the values at `paths`, fewer than 64, in `found`, and gives the length of
/// the object that begins `text`. What is found before an error stays found.
///
/// Of equal names the last counts. A name in another case is taken only where there is no exact one.
#[inline]
pub(super) fn pick<'a>(
    text: &'a str,
    paths: &[impl AsRef<str>],
    found: &mut [Option<&'a str>],
) -> serde_json::Result<usize> {
    let mut json = Deserializer::from_str(text);
    json.deserialize_map(Picker { paths, is_exact: true, depth: 0, found })?;
    Ok(json.into_iter::<IgnoredAny>().byte_offset())
}

struct Picker<'p, 'de, P> {
    paths: &'p [P],
    /// Whether the names that led here were all exact.
    is_exact: bool,
    depth: usize,
    found: &'p mut [Option<&'de str>],
}

impl<'de, P: AsRef<str>> Picker<'_, 'de, P> {
    /// Takes `json`, whose name is the first `len` bytes of the path with this `number`.
    #[inline]
    fn follow(
        &mut self,
        number: usize,
        len: usize,
        is_exact: bool,
        json: &'de str,
    ) -> serde_json::Result<()> {
        let (found, is_exact) = (&mut self.found[number..=number], is_exact && self.is_exact);
        let Some(below) = self.paths[number].as_ref().get(len + 1..) else {
            found[0] = found[0].filter(|_| !is_exact).or(Some(json));
            return Ok(());
        };
        if !json.starts_with(['{', '[']) || self.depth == MAX_DEPTH {
            return Ok(());
        }
        // This recurses on the dots in an option, not on the depth of the data.
        let picker = Picker::<&str> { paths: &[below], is_exact, depth: self.depth + 1, found };
        Deserializer::from_str(json).deserialize_any(picker)
    }
}

impl<'de, P: AsRef<str>> Visitor<'de> for Picker<'_, 'de, P> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        // The paths whose value came from inside a field, which an equal field would replace.
        let mut nested: u64 = 0;
        while let Some(Name { len, mut fits, exact }) = object.next_key_seed(Follow(self.paths))? {
            if fits == 0 {
                object.next_value::<IgnoredAny>()?;
                continue;
            }
            let json: &'de str = object.next_value::<&RawValue>()?.get();
            while fits != 0 {
                let (number, bit) = (fits.trailing_zeros() as usize, fits & fits.wrapping_neg());
                fits ^= bit;
                let is_parent: bool = len < self.paths[number].as_ref().len();
                if is_parent && self.is_exact && nested & exact & bit != 0 {
                    self.found[number] = None;
                }
                let was_found: bool = self.found[number].is_some();
                self.follow(number, len, exact & bit != 0, json).map_err(de::Error::custom)?;
                nested = if is_parent && !was_found { nested | bit } else { nested & !bit };
            }
        }
        Ok(())
    }

    /// Only a path's later part leads here, so there is one path.
    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> Result<(), A::Error> {
        let digits: &str = self.paths[0].as_ref().split('.').next().unwrap_or_default();
        let (len, wanted): (usize, Option<usize>) = (digits.len(), digits.parse().ok());
        let mut place: usize = 0;
        while let Some(value) = array.next_element::<&RawValue>()? {
            if wanted == Some(place) {
                self.follow(0, len, true, value.get()).map_err(de::Error::custom)?;
            }
            place += 1;
        }
        Ok(())
    }
}

/// A field's name, as it lies on the paths.
struct Name {
    len: usize,
    /// A bit for each path that begins with it, case and stray spaces aside.
    fits: u64,
    /// Those that begin with it exactly.
    exact: u64,
}

/// Reads a field's name, and follows it along each path. A name may itself hold dots.
struct Follow<'p, P>(&'p [P]);

impl<'de, P: AsRef<str>> DeserializeSeed<'de> for Follow<'_, P> {
    type Value = Name;

    #[inline]
    fn deserialize<D: de::Deserializer<'de>>(self, name: D) -> Result<Name, D::Error> {
        name.deserialize_bytes(self)
    }
}

impl<P: AsRef<str>> Visitor<'_> for Follow<'_, P> {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field name")
    }

    #[inline]
    fn visit_bytes<E>(self, written: &[u8]) -> Result<Name, E> {
        let name: &[u8] = written.trim_ascii();
        let (mut fits, mut exact): (u64, u64) = (0, 0);
        for (number, path) in self.0.iter().enumerate() {
            if let Some((start, [] | [b'.', ..])) =
                path.as_ref().as_bytes().split_at_checked(name.len())
                && start.eq_ignore_ascii_case(name)
            {
                fits |= 1 << number;
                exact |= u64::from(start == written) << number;
            }
        }
        Ok(Name { len: name.len(), fits, exact })
    }
}
