//! The output of `find`, and a funnel's lists of keys.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use serde::Serialize;
use subseq_archive::{Context, Found, Key, Step};

use crate::decimal::number;
use crate::terminal::{self, Role, Screen};
use crate::{escape, json};

/// Output is written once there is this much.
const BUFFER_LEN: usize = 60 << 10;

/// Prints windows or keys as they are found.
#[derive(Debug)]
pub(crate) struct Listing {
    screen: Screen,
    json: bool,
    out: Vec<u8>,
    windows: u64,
}

impl Listing {
    pub(crate) fn new(screen: Screen, json: bool) -> Listing {
        Listing { screen, json, out: Vec::new(), windows: 0 }
    }

    #[inline]
    pub(crate) fn push(&mut self, found: &Found<'_>) -> io::Result<()> {
        if self.json {
            json::line(&JsonWindow::from(found), &mut self.out);
        } else {
            self.plain(found);
        }
        // The first windows go out promptly, so that `head` can end a long search for rare ones.
        self.end_item(self.windows < 100)
    }

    #[inline]
    pub(crate) fn push_key(&mut self, key: Key<'_>) -> io::Result<()> {
        if self.json {
            json::line(&JsonKey::from(Some(key)), &mut self.out);
        } else {
            write_key(key, &mut self.out);
            self.out.push(b'\n');
        }
        self.end_item(false)
    }

    #[inline]
    fn end_item(&mut self, is_prompt: bool) -> io::Result<()> {
        self.windows += 1;
        let is_early: bool = is_prompt || self.windows.is_power_of_two();
        if self.out.len() >= BUFFER_LEN || is_early || self.screen.is_terminal {
            self.flush()?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let written: io::Result<()> = terminal::write_out(&self.out);
        self.out.clear();
        written
    }

    #[inline]
    fn plain(&mut self, found: &Found<'_>) {
        let (screen, out) = (self.screen, &mut self.out);
        if let Some(key) = found.key {
            screen.paint(Role::Key, out, |out| write_key(key, out));
            out.push(b'\t');
        }
        number(found.first, out);
        out.push(b'\t');
        number(found.last, out);
        for time in found.times.iter().flatten() {
            out.extend(format!("\t{time}").bytes());
        }
        match found.steps.first().map(|step| &step.context) {
            None => {}
            Some(Context::Gap { .. }) => show_text(found.steps, screen, out),
            Some(Context::Line { .. }) => show_lines(found, screen, out),
        }
        out.push(b'\n');
    }
}

#[inline]
fn write_key(key: Key<'_>, out: &mut Vec<u8>) {
    match key {
        Key::Name(name) => escape::field(name.as_bytes(), out),
        Key::Line(line) => number(line, out),
    }
}

/// Appends a step in colour, or else between brackets.
fn mark(screen: Screen, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    out.extend((!screen.has_color).then_some(b'['));
    screen.paint(Role::Step, out, write);
    out.extend((!screen.has_color).then_some(b']'));
}

/// The window itself, as one more field.
fn show_text(steps: &[Step], screen: Screen, out: &mut Vec<u8>) {
    out.push(b'\t');
    for step in steps {
        if let Context::Gap { head, omitted, tail, .. } = &step.context {
            escape::field(head, out);
            if *omitted > 0 {
                screen.paint(Role::Faint, out, |out| out.extend(omission(*omitted).bytes()));
            }
            escape::field(tail, out);
        }
        mark(screen, out, |out| escape::field(&step.event, out));
    }
}

fn omission(symbols: u64) -> String {
    format!("…({symbols} more)…")
}

/// An indented line for each step. The steps of a sequence share theirs.
fn show_lines(found: &Found<'_>, screen: Screen, out: &mut Vec<u8>) {
    let is_sequence: bool = matches!(found.key, Some(Key::Line(_)));
    let line = |step: &Step| match step.context {
        Context::Line { number, .. } => Some(number),
        Context::Gap { .. } => None,
    };
    for steps in found.steps.chunk_by(|a, b| is_sequence && line(a) == line(b)) {
        let Context::Line { number: line, text, .. } = &steps[0].context else { continue };
        out.extend_from_slice(b"\n  ");
        screen.paint(Role::Faint, out, |out| number(*line, out));
        out.push(b'\t');
        let mut shown: usize = 0;
        // Off a terminal, a line that needs no mark to make sense is left as it is.
        for step in steps.iter().filter(|_| screen.is_terminal || is_sequence) {
            if let Context::Line { event: Some(Range { start, end }), .. } = step.context {
                escape::prose(&text.as_bytes()[shown..start], out);
                mark(screen, out, |out| escape::prose(&text.as_bytes()[start..end], out));
                shown = end;
            }
        }
        escape::prose(&text.as_bytes()[shown..], out);
    }
}

#[derive(Serialize)]
struct JsonKey<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
}

impl<'a> From<Option<Key<'a>>> for JsonKey<'a> {
    #[inline]
    fn from(key: Option<Key<'a>>) -> JsonKey<'a> {
        match key {
            Some(Key::Name(name)) => JsonKey { key: Some(name), line: None },
            Some(Key::Line(line)) => JsonKey { key: None, line: Some(line) },
            None => JsonKey { key: None, line: None },
        }
    }
}

#[derive(Serialize)]
struct JsonWindow<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    first: u64,
    last: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    first_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    last_time: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steps: Vec<JsonStep<'a>>,
    #[serde(skip_serializing_if = "String::is_empty")]
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted: Option<u64>,
}

#[derive(Serialize)]
struct JsonStep<'a> {
    position: u64,
    event: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'a str>,
}

impl<'a> From<&Found<'a>> for JsonWindow<'a> {
    #[inline]
    fn from(found: &Found<'a>) -> JsonWindow<'a> {
        let JsonKey { key, line } = found.key.into();
        let [first_time, last_time] =
            [0, 1].map(|end| found.times.map(|times| times[end].to_string()));
        let (mut window, mut left_out): (Vec<u8>, u64) = (Vec::new(), 0);
        let mut steps: Vec<JsonStep<'a>> = Vec::new();
        for Step { position, event, context, .. } in found.steps {
            let source: Option<&str> = match context {
                Context::Line { text, .. } => Some(text),
                Context::Gap { head, omitted, tail, .. } => {
                    let gap: String = if *omitted > 0 { omission(*omitted) } else { String::new() };
                    window.extend([head, gap.as_bytes(), tail, event].concat());
                    left_out += omitted;
                    None
                }
            };
            steps.push(JsonStep {
                position: *position,
                event: String::from_utf8_lossy(event),
                source,
            });
        }
        let text: String = String::from_utf8_lossy(&window).into_owned();
        let omitted: Option<u64> = (left_out > 0).then_some(left_out);
        JsonWindow {
            key,
            line,
            first: found.first,
            last: found.last,
            first_time,
            last_time,
            steps,
            text,
            omitted,
        }
    }
}
