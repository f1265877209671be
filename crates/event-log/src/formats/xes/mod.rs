//! Process logs in XES (IEEE 1849), read as a stream.
//!
//! ```text
//! <log> <trace> <string key="concept:name" value="17"/>
//!               <event> <string key="concept:name" value="paid"/> </event> </trace> </log>
//! ```
//!
//! Only XML's own five entities and character numbers are expanded. A DTD is passed over.

mod source;
mod trace;

use std::collections::HashSet;
use std::sync::Arc;

use quick_xml::events::Event as Xml;
use source::{KeptLine, Source};
pub(super) use trace::TRACE;
use trace::{Attribute, Element, Trace, attribute};

use crate::fields::{self, Wanted};
use crate::lines::Lines;
use crate::sink::{Sink, Stop};
use crate::{Assumption, Error};

/// How deep elements may nest.
const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Xes {
    pub(super) wanted: Wanted,
    /// The keys of the traces so far, in all files.
    keys: HashSet<String>,
    /// Whether an event has been the start of an activity, and whether one has been a completion.
    transitions: [bool; 2],
}

/// What an open element is to us.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Log,
    Trace,
    Event,
    Other,
}

impl Xes {
    pub(super) fn new(wanted: Wanted) -> Xes {
        Xes { wanted, keys: HashSet::new(), transitions: [false; 2] }
    }

    /// Warns once both ends of activities have been seen, unless the options tell them apart.
    fn note_transition(&mut self, attribute: &Attribute<'_>, line: u64, sink: &mut Sink<'_>) {
        const TRANSITION: &str = "lifecycle:transition";
        let Some(value) = attribute.value.as_deref().filter(|_| attribute.key == TRANSITION) else {
            return;
        };
        if let Some(end) = fields::position(&["start", "complete"], value) {
            self.transitions[end] = true;
        }
        if self.transitions == [true; 2]
            && fields::position(&self.wanted.names, TRANSITION).is_none()
        {
            sink.warn(line, Assumption::Lifecycle);
        }
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut xml = quick_xml::Reader::from_reader(Source::new(lines));
        xml.config_mut().expand_empty_elements = true;
        xml.config_mut().allow_dangling_amp = true;
        let (mut buffer, mut open): (Vec<u8>, Vec<Open>) = Default::default();
        let (mut trace, mut event) = (Trace::outside(&self.wanted), Element::default());
        loop {
            buffer.clear();
            let line: KeptLine = xml.get_mut().mark();
            // The first tag has no line until it has been read.
            let malformed = |sink: &Sink<'_>, problem: String| Error::Malformed {
                place: sink.place(line.get().number.max(1)),
                problem,
            };
            match xml.read_event_into(&mut buffer) {
                Ok(Xml::Start(_)) if open.len() == MAX_DEPTH => {
                    return Err(malformed(
                        sink,
                        format!("elements nest deeper than the limit of {MAX_DEPTH}"),
                    )
                    .into());
                }
                Ok(Xml::Start(tag)) => {
                    let kind: Open = match (open.last(), tag.local_name().as_ref()) {
                        (None, "log") => Open::Log,
                        (None, _) => return Err(malformed(sink, NOT_XES.to_owned()).into()),
                        (Some(Open::Log), "trace") => Open::Trace,
                        (Some(Open::Log | Open::Trace), "event") => Open::Event,
                        _ => Open::Other,
                    };
                    match (open.last(), kind) {
                        (_, Open::Trace) => trace = Trace::new(&self.wanted),
                        (_, Open::Event) => event = Element::new(&self.wanted, line),
                        (Some(Open::Trace), _) => {
                            trace.set(attribute(&tag), &self.wanted, &mut self.keys)
                        }
                        (Some(Open::Event), _) => {
                            if let Some(attribute) = attribute(&tag) {
                                self.note_transition(&attribute, line.get().number, sink);
                                event.set(attribute, &self.wanted);
                            }
                        }
                        _ => {}
                    }
                    open.push(kind);
                }
                Ok(Xml::End(_)) => match open.pop() {
                    Some(Open::Event) => {
                        trace.take(std::mem::take(&mut event), &mut self.wanted, sink)?
                    }
                    Some(Open::Trace) => {
                        std::mem::replace(&mut trace, Trace::outside(&self.wanted)).end(
                            &mut self.wanted,
                            &mut self.keys,
                            sink,
                        )?;
                    }
                    _ => {}
                },
                Ok(Xml::Text(text))
                    if open.is_empty() && !text.trim_matches(is_padding).is_empty() =>
                {
                    return Err(malformed(sink, NOT_XES.to_owned()).into());
                }
                Ok(Xml::Eof) if open.is_empty() => return Ok(()),
                Ok(Xml::Eof) => {
                    return Err(malformed(sink, "the file ends before </log>".to_owned()).into());
                }
                Ok(_) => {}
                Err(quick_xml::Error::Io(cause)) => {
                    let problem: String = cause.to_string();
                    let own: Option<Error> =
                        Arc::into_inner(cause).and_then(|cause| cause.downcast().ok());
                    return Err(own.unwrap_or_else(|| malformed(sink, problem)).into());
                }
                Err(error) => {
                    return Err(malformed(
                        sink,
                        format!("the XML is malformed or cut short: {error}"),
                    )
                    .into());
                }
            }
        }
    }
}

const NOT_XES: &str = "it is not XES, in which all stands inside <log>";

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a')
}
