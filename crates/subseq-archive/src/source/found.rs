//! A window as it is reported, with the evidence for it.

use std::ops::Range;

use event_log::{Format, Time};
use subseq_match::Window;

/// In a text, a longer gap between two steps is shown by its ends alone.
pub(super) const MAX_GAP: u64 = 1000;
/// How many symbols are shown at each of those ends.
const GAP_END: u64 = 100;

/// A minimal window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found<'a> {
    /// Whose window it is, in a log that has keys.
    pub key: Option<Key<'a>>,
    /// Its first event, from 1: a symbol of a text, a residue of a record, a word of a sequence,
    /// or else a source line.
    pub first: u64,
    /// Its last event. In a log whose lines are out of time order, this may be the smaller.
    pub last: u64,
    /// An event for each step in turn, if the query asked to [show](crate::Query::show): the
    /// earliest that fit, or with conditions on hops those of the chain that takes each last.
    pub steps: &'a [Step],
    /// Those of its first and its last event, if the query asked for [times](crate::Query::times).
    pub times: Option<[Time; 2]>,
}

/// What a log's events are grouped by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key<'a> {
    /// The value of a field.
    Name(&'a str),
    /// The number of a line, in `sequences`.
    Line(u64),
}

/// The event that one step of a window took.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where it is, counted as [`Found::first`] is.
    pub position: u64,
    /// Its name, a character in UTF-8, or a byte.
    pub event: Vec<u8>,
    /// What surrounds it.
    pub context: Context,
}

/// What surrounds a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Context {
    /// In a log, the source line on which its record begins.
    #[non_exhaustive]
    Line {
        /// The line's number, from 1.
        number: u64,
        /// The line, without its end.
        text: String,
        /// The event's name within `text`, if it stands there as it is.
        event: Option<Range<usize>>,
    },
    /// In a text, what lies between the step before and this one, named as events are.
    #[non_exhaustive]
    Gap {
        /// The whole gap, or the first 100 symbols of one that has more than 1,000.
        head: Vec<u8>,
        /// How many symbols are left out after `head`.
        omitted: u64,
        /// The rest of the gap.
        tail: Vec<u8>,
    },
}

/// Where an event of a log is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) line: u64,
    /// Its number among the events of its key, from 1. It is shown where lines are keys.
    pub(super) in_key: u64,
}

impl<'a> Found<'a> {
    /// The window of a log in `format` from `first` to `last`.
    #[inline]
    pub(super) fn in_log(
        format: Format,
        key: Option<&'a str>,
        [first, last]: [Place; 2],
    ) -> Found<'a> {
        let (key, first, last): (Option<Key<'a>>, u64, u64) = match format.has_line_keys() {
            true => (Some(Key::Line(first.line)), first.in_key, last.in_key),
            false => (key.map(Key::Name), first.line, last.line),
        };
        Found { key, first, last, steps: &[], times: None }
    }

    /// A `window` of a text, counted from the position `origin`.
    #[inline]
    pub(super) fn in_text(key: Option<Key<'a>>, window: Window, origin: u64) -> Found<'a> {
        Found {
            key,
            first: window.start - origin + 1,
            last: window.end - origin,
            steps: &[],
            times: None,
        }
    }
}

impl Step {
    /// A step of a log in `format`, on a line with this `text`.
    pub(super) fn in_log(
        format: Format,
        Place { line, in_key }: Place,
        event: &str,
        text: String,
    ) -> Step {
        match format {
            _ if format.has_line_keys() => Step::on_word(format, line, in_key, event, text),
            _ => Step::on_line(line, event, text),
        }
    }

    /// A step of a log that is reported by its line.
    fn on_line(number: u64, event: &str, text: String) -> Step {
        // A name that stands alone is a likelier source than one inside a longer word or path.
        let is_joined = |next: Option<char>| next.is_some_and(|c| c.is_alphanumeric() || c == '_');
        let stands_alone = |place: &Range<usize>| {
            !is_joined(text[..place.start].chars().next_back())
                && !is_joined(text[place.end..].chars().next())
        };
        let places = || text.match_indices(event).map(|(at, _)| at..at + event.len());
        let place: Option<Range<usize>> = places().find(stands_alone).or_else(|| places().next());
        let context = Context::Line { number, text, event: place };
        Step { position: number, event: event.into(), context }
    }

    /// A step of `sequences` or `spmf`: the event with this number, from 1.
    fn on_word(format: Format, number: u64, word: u64, event: &str, text: String) -> Step {
        let is_set_number = |word: &str| {
            let digits = word.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
            digits.is_some_and(|digits| digits.parse::<u64>().is_ok())
        };
        let is_event =
            |word: &&str| format != Format::Spmf || (*word != "-1" && !is_set_number(word));
        let place = text
            .split_ascii_whitespace()
            .filter(is_event)
            .nth((word as usize).wrapping_sub(1))
            .map(|found| {
                let start: usize = found.as_ptr().addr() - text.as_ptr().addr();
                start..start + found.len()
            });
        let context = Context::Line { number, text, event: place };
        Step { position: word, event: event.into(), context }
    }

    /// The steps of a text at these `positions`, from 0, to be counted from `origin`. `fetch`
    /// names a range of symbols, and is never asked for one further than [`MAX_GAP`] from a step.
    pub(super) fn in_text(
        positions: &[u64],
        origin: u64,
        fetch: impl Fn(Range<u64>) -> Vec<u8>,
    ) -> Vec<Step> {
        let Some(mut next) = positions.first().copied() else { return Vec::new() };
        let step = |&position: &u64| {
            let start: u64 = std::mem::replace(&mut next, position + 1);
            let left_out: Range<u64> = match position - start {
                0..=MAX_GAP => position..position,
                _ => start + GAP_END..position - GAP_END,
            };
            let context = Context::Gap {
                head: fetch(start..left_out.start),
                omitted: left_out.end - left_out.start,
                tail: fetch(left_out.end..position),
            };
            Step { position: position - origin + 1, event: fetch(position..position + 1), context }
        };
        positions.iter().map(step).collect()
    }
}
