//! Reads JSON objects one after another, wherever the lines end.
//!
//! Brackets and commas between objects are passed over. So JSON Lines, arrays and indented
//! objects are all read alike, and none need be held whole.

use smallvec::{SmallVec, smallvec};

use super::pick::pick;
use super::{extent, field_names, is_punctuation, text_of};
use crate::Error;
use crate::error::MAX_LINE_LEN;
use crate::fields::Wanted;
use crate::layout::trim_line;
use crate::lines::{Line, Lines};
use crate::sink::{Sink, Stop};

/// Reads the objects ahead, and goes on until one ends a block.
pub(crate) fn read(
    wanted: &mut Wanted,
    lines: &mut Lines<'_>,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut stream =
        Stream { wanted, at: 0, line_len: None, is_long: false, is_last: false, invalid_until: 0 };
    while !lines.ahead().is_empty() && !lines.needs_next_block {
        let text: &str = lines.ahead();
        let line_len: usize = *stream.line_len.get_or_insert_with(|| first_line_len(text));
        stream.is_long |= line_len == text.len() || line_len > MAX_LINE_LEN;
        let rest: &str = text[stream.at..line_len].trim_start_matches(is_punctuation);
        stream.at = line_len - rest.len();
        if rest.is_empty() && line_len < text.len() {
            lines.consume(line_len + 1, 1);
            (stream.at, stream.line_len, stream.is_long) = (0, None, false);
            continue;
        }
        let number: u64 = lines.consumed() + 1;
        let Some(len) = stream.read_value(text, line_len, number, sink)? else {
            stream.look_ahead(lines, sink)?;
            continue;
        };
        stream.at += len;
        if stream.at > line_len {
            let start: usize = text[..stream.at].rfind('\n').map_or(0, |end| end + 1);
            let count: usize =
                memchr::memchr_iter(b'\n', &text.as_bytes()[line_len..start]).count();
            lines.consume(start, count as u64);
            (stream.at, stream.line_len, stream.is_long) = (stream.at - start, None, false);
        }
    }
    Ok(())
}

/// Where reading is within the text ahead, which begins with the present line.
struct Stream<'a> {
    wanted: &'a mut Wanted,
    /// The offset of the next value.
    at: usize,
    /// The length of the line, as far as it has been decoded.
    line_len: Option<usize>,
    /// Whether the line is too long to hold, so that the text ahead is only a piece of it.
    is_long: bool,
    /// Whether the text ahead reaches the end of the file.
    is_last: bool,
    /// The line on which an object last turned out invalid. Those that begin before it are not
    /// parsed that far again, which would take quadratic time.
    invalid_until: u64,
}

impl Stream<'_> {
    /// Takes or skips the next value, and returns its length. `None` if more text is needed.
    #[inline]
    fn read_value(
        &mut self,
        text: &str,
        line_len: usize,
        number: u64,
        sink: &mut Sink<'_>,
    ) -> Result<Option<usize>, Stop> {
        let (line, rest): (&str, &str) = (&text[..line_len], &text[self.at..]);
        if !rest.starts_with('{') {
            return Ok(self.skip_other(line, line_len < text.len(), number, sink));
        }
        let mut found: SmallVec<[Option<&str>; 4]> = smallvec![None; self.wanted.names.len()];
        let parsed: Option<serde_json::Result<usize>> =
            (number >= self.invalid_until).then(|| pick(rest, &self.wanted.names, &mut found));
        let spanned: usize = match &parsed {
            Some(Ok(len)) => *len,
            Some(Err(error)) if error.is_eof() && rest.len() > MAX_LINE_LEN => MAX_LINE_LEN,
            _ => 0,
        };
        if self.at + spanned > line_len
            && self.wraps_records(&rest[..rest.floor_char_boundary(spanned)], &found)
        {
            self.invalid_until =
                number + memchr::memchr_iter(b'\n', &rest.as_bytes()[..spanned]).count() as u64;
            sink.skip(number, "it only opens an object around the records");
            return Ok(Some(line_len - self.at));
        }
        let len: usize = match parsed {
            Some(Ok(len)) => len,
            Some(Err(error)) if error.is_eof() && !self.is_last => return Ok(None),
            invalid => {
                let end: Option<usize> = extent::of_object(rest, &line[..self.at]);
                let Some(len) = end.or(self.is_last.then_some(rest.len())) else { return Ok(None) };
                if let Some(Err(error)) = invalid {
                    self.invalid_until = number + (error.line() as u64).saturating_sub(1);
                }
                let object: &str = rest[..len].trim_ascii_end();
                found.fill(None);
                match pick(object, &self.wanted.names, &mut found) {
                    Ok(_) => {}
                    Err(error)
                        if error.is_eof()
                            && self.wanted.is_met(|field| is_whole(found[field], object)) => {}
                    Err(error) => {
                        refuse(&error, number, sink);
                        return Ok(Some(object.len()));
                    }
                }
                object.len()
            }
        };
        if len > MAX_LINE_LEN {
            return Err(too_long(number, sink).into());
        }
        let object: &str = &rest[..len];
        let source: &str = if self.is_long { &object[..first_line_len(object)] } else { line };
        let line = Line { number, text: trim_line(source) };
        self.wanted.record(sink, line, &found, |json| text_of(json), || field_names(object))?;
        Ok(Some(len))
    }

    /// Whether `object`, in which only these fields were `found`, is no record but has one on a line of its own.
    fn wraps_records(&self, object: &str, found: &[Option<&str>]) -> bool {
        let is_record = |line: &str| {
            let mut found: SmallVec<[Option<&str>; 4]> = smallvec![None; self.wanted.names.len()];
            let line: &str = line.trim_start_matches(is_punctuation);
            line.starts_with('{')
                && pick(line, &self.wanted.names, &mut found).is_ok()
                && self.wanted.is_met(|field| found[field].is_some())
        };
        found.iter().all(Option::is_none) && object.lines().skip(1).any(is_record)
    }

    /// Skips an element of an array that is no object, or else the rest of the `line`.
    #[cold]
    fn skip_other(
        &self,
        line: &str,
        is_whole: bool,
        number: u64,
        sink: &mut Sink<'_>,
    ) -> Option<usize> {
        let (before, rest) = line.split_at(self.at);
        let follows_object: bool =
            self.is_long || before.trim_end_matches(is_punctuation).ends_with('}');
        // A line of other text may have commas and objects too.
        let is_in_array = |&len: &usize| {
            self.is_long
                || !before.trim_ascii_end().is_empty()
                || rest[len..].trim_start_matches(is_punctuation).starts_with('{')
        };
        let element: Option<usize> = extent::of_scalar(rest)
            .filter(is_in_array)
            .or_else(|| follows_object.then(|| rest.find('{'))?);
        let len: usize = element.or(is_whole.then_some(rest.len()))?;
        sink.skip(
            number,
            if element.is_none() && rest.contains('{') {
                "it is not a JSON object, so the rest of its line was left out"
            } else {
                "it is not a JSON object"
            },
        );
        Some(len)
    }

    /// Doubles the text from the next value on, which keeps the work linear however long that is.
    #[cold]
    fn look_ahead(&mut self, lines: &mut Lines<'_>, sink: &Sink<'_>) -> Result<(), Error> {
        if self.is_long {
            lines.consume(std::mem::take(&mut self.at), 0);
        }
        let len: usize = lines.ahead().len() - self.at;
        if len > MAX_LINE_LEN {
            return Err(too_long(lines.consumed() + 1, sink));
        }
        self.is_last = !lines.look_ahead(self.at + (2 * len).clamp(1, MAX_LINE_LEN + 1))?;
        self.line_len = None;
        Ok(())
    }
}

#[inline]
fn first_line_len(text: &str) -> usize {
    memchr::memchr(b'\n', text.as_bytes()).unwrap_or(text.len())
}

/// Whether `json` is a whole value of `cut`. A number that runs up to the cut may have had more digits.
fn is_whole(json: Option<&str>, cut: &str) -> bool {
    let end = |text: &str| text.as_bytes().as_ptr_range().end;
    json.is_some_and(|json| json.ends_with('"') || end(json) != end(cut))
}

fn too_long(line: u64, sink: &Sink<'_>) -> Error {
    let problem: String = format!(
        "the JSON value is longer than the limit of {} MiB; if the records are an array inside it, \
         pass the file through a filter such as jq -c '.Records[]'",
        MAX_LINE_LEN >> 20
    );
    Error::Malformed { place: sink.place(line), problem }
}

#[cold]
fn refuse(error: &serde_json::Error, line: u64, sink: &mut Sink<'_>) {
    const INVALID: &str = "it is not valid JSON";

    if error.is_eof() {
        return sink.skip(line, "its JSON is cut short");
    }
    sink.skip_with(line, INVALID, || {
        let message: String = error.to_string();
        let cause: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
        format!("{INVALID}: {cause}")
    });
}
