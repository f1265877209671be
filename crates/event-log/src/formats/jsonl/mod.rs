//! JSON Lines: an object on each line.

mod pick;

use pick::{pick, text_of};
use serde_json::Value;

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
            let len: usize = match pick(rest, paths, &mut found) {
                Ok(len) => len,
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
