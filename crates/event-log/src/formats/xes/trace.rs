//! The attributes of a trace and its events, as the fields of records.

use std::borrow::Cow;
use std::collections::HashSet;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use super::source::KeptLine;
use crate::fields::Wanted;
use crate::sink::{Sink, Stop};

/// The field that tells traces apart: a trace's name, with a number if it has none of its own.
pub(crate) const TRACE: &str = "trace";
/// What stands before the key of a trace's attribute, to make it a field of each event.
const OF_TRACE: &str = "case:";
/// The most keys of one element that are listed.
const MAX_LISTED: usize = 1000;

/// An attribute of XES, which is an element such as `<string key="k" value="v"/>`.
pub(super) struct Attribute<'a> {
    pub(super) key: Cow<'a, str>,
    /// `None` if it has none, or holds an entity that only a DTD could explain.
    pub(super) value: Option<Cow<'a, str>>,
}

pub(super) fn attribute<'a>(tag: &'a BytesStart<'_>) -> Option<Attribute<'a>> {
    let (mut key, mut value) = (None, None);
    // The check for equal names takes quadratic time.
    for found in tag.attributes().with_checks(false).map_while(Result::ok) {
        match found.key.as_ref() {
            "key" => key = found.normalized_value(XmlVersion::Implicit1_0).ok(),
            "value" => value = found.normalized_value(XmlVersion::Implicit1_0).ok(),
            _ => {}
        }
    }
    Some(Attribute { key: key?, value })
}

/// The fields of an event or a trace.
#[derive(Default)]
pub(super) struct Element {
    line: KeptLine,
    /// One for each name that is wanted.
    values: Vec<Option<String>>,
    /// The names of all its fields, while those are wanted.
    names: Vec<String>,
}

impl Element {
    pub(super) fn new(wanted: &Wanted, line: KeptLine) -> Element {
        Element { line, values: vec![None; wanted.names.len()], names: Vec::new() }
    }

    pub(super) fn set(&mut self, Attribute { key, value }: Attribute<'_>, wanted: &Wanted) {
        self.set_field(&key, value.as_deref(), wanted);
    }

    fn set_field(&mut self, key: &str, value: Option<&str>, wanted: &Wanted) {
        if wanted.is_surveying() && self.names.len() < MAX_LISTED {
            self.names.push(key.to_owned());
        }
        wanted.offer(key, &mut self.values, || value.map(str::to_owned));
    }
}

/// The trace that is open.
pub(super) struct Trace {
    own: Element,
    has_key: bool,
    /// Whether it may yet get attributes.
    is_open: bool,
    /// Events that wait for a field of the trace, which a few writers put after them.
    waiting: Vec<Element>,
}

impl Trace {
    pub(super) fn new(wanted: &Wanted) -> Trace {
        Trace { is_open: true, ..Trace::outside(wanted) }
    }

    /// Stands in for the trace of events that are in none.
    pub(super) fn outside(wanted: &Wanted) -> Trace {
        let own = Element::new(wanted, KeptLine::default());
        Trace { own, has_key: false, is_open: false, waiting: Vec::new() }
    }

    /// `keys` are those of the earlier traces.
    pub(super) fn set(
        &mut self,
        attribute: Option<Attribute<'_>>,
        wanted: &Wanted,
        keys: &mut HashSet<String>,
    ) {
        let Some(Attribute { key, value }) = attribute else { return };
        if let ("concept:name", Some(name), false) = (&*key, value.as_deref(), self.has_key) {
            self.name(name, wanted, keys);
        }
        self.own.set_field(&format!("{OF_TRACE}{key}"), value.as_deref(), wanted);
    }

    /// Gives it a key that no other trace has: `name`, or else that and its number from 1.
    fn name(&mut self, name: &str, wanted: &Wanted, keys: &mut HashSet<String>) {
        let mut key: String = name.to_owned();
        while key.is_empty() || keys.contains(&key) {
            key = format!("{key}#{}", keys.len() + 1);
        }
        self.own.set_field(TRACE, Some(&key), wanted);
        self.has_key = keys.insert(key);
    }

    pub(super) fn take(
        &mut self,
        event: Element,
        wanted: &mut Wanted,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let is_due = |field: usize| {
            let name: &str = &wanted.names[field];
            let is_of_trace: bool = name.eq_ignore_ascii_case(TRACE)
                || name.starts_with(OF_TRACE) && !name.contains(',');
            is_of_trace && self.own.values[field].is_none() && event.values[field].is_none()
        };
        if self.is_open && (!self.waiting.is_empty() || (0..wanted.names.len()).any(is_due)) {
            self.waiting.push(event);
            return Ok(());
        }
        self.record(event, wanted, sink)
    }

    pub(super) fn end(
        mut self,
        wanted: &mut Wanted,
        keys: &mut HashSet<String>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if !self.has_key {
            self.name("", wanted, keys);
        }
        std::mem::take(&mut self.waiting)
            .into_iter()
            .try_for_each(|event| self.record(event, wanted, sink))
    }

    fn record(&self, event: Element, wanted: &mut Wanted, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let both = event.values.iter().zip(&self.own.values);
        // An event may have an attribute that is called `trace` too.
        let is_trace = |field: usize| wanted.names[field].eq_ignore_ascii_case(TRACE);
        let values: Vec<Option<&str>> = both
            .enumerate()
            .map(|(field, (own, inherited))| {
                own.as_deref().filter(|_| !is_trace(field)).or(inherited.as_deref())
            })
            .collect();
        let all_names = || [&event.names[..], &self.own.names].concat();
        wanted.record(
            sink,
            event.line.get(),
            &values,
            |&value| Some(Cow::Borrowed(value)),
            all_names,
        )
    }
}
