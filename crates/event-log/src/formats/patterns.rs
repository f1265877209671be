//! Lines of any shape, whose fields are picked by regexes.

use std::borrow::Cow;

use regex::{CaptureLocations, Regex};

use crate::Error;
use crate::fields::{self, Picks, Unknown};
use crate::lines::{Line, Lines};
use crate::role::{ByRole, Role, given};
use crate::sink::{Sink, Stop};

/// A regex for each role. With none for the event, it is the whole line.
#[derive(Clone, Debug)]
pub(crate) struct Patterns {
    patterns: Box<ByRole<Pattern>>,
    /// Whether every key so far was the text of the key's regex. `None` before the first.
    key_is_literal: Option<bool>,
}

impl Patterns {
    pub(super) fn new(regexes: &ByRole<String>) -> Result<Patterns, Error> {
        let mut patterns: Box<ByRole<Pattern>> = Box::default();
        for (role, regex) in given(regexes) {
            patterns[role as usize] = Some(Pattern::new(role.option(), regex)?);
        }
        Ok(Patterns { patterns, key_is_literal: None })
    }

    #[inline]
    pub(super) fn read(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut fields: ByRole<&str> = [Some(line.text), None, None];
        for (field, pattern) in fields.iter_mut().zip(self.patterns.iter_mut()) {
            if let Some(pattern) = pattern {
                *field = pattern.pick(line.text);
            }
        }
        if self.key_is_literal != Some(false)
            && let (Some(key), Some(pattern)) =
                (fields[Role::Key as usize], &self.patterns[Role::Key as usize])
        {
            self.key_is_literal = Some(key == pattern.regex.as_str());
        }
        sink.record(line, fields, |role: Role| {
            format!(", since the regex of {} finds nothing in the line", role.option())
        })
    }

    pub(super) fn has_same_state(&self, other: &Patterns) -> bool {
        self.key_is_literal == other.key_is_literal
    }

    pub(super) fn key_is_literal(&self) -> bool {
        self.key_is_literal == Some(true)
    }
}

/// One regex, whose named groups are the fields. With none for the event, it is the whole line.
#[derive(Clone, Debug)]
pub(crate) struct Groups {
    pattern: Pattern,
    names: Vec<String>,
    picks: Picks,
}

/// In the place of a group's number.
const WHOLE_LINE: usize = usize::MAX;

impl Groups {
    pub(super) fn new(regex: &str, wanted: &ByRole<String>) -> Result<Groups, Error> {
        const OPTION: &str = "--fields";

        let pattern = Pattern::new(OPTION, regex)?;
        let named = pattern.regex.capture_names().enumerate();
        let (groups, names): (Vec<usize>, Vec<String>) =
            named.filter_map(|(group, name)| Some((group, name?.to_owned()))).unzip();
        if names.is_empty() {
            let problem: String = r"the regex has no named group, such as (?<user>\w+)".to_owned();
            return Err(Error::BadOption { option: OPTION, problem });
        }
        let picks = Picks::bind(wanted, |name| Some(groups[fields::position(&names, name)?]))
            .map_err(|unknown: Unknown<'_>| {
                unknown.in_format("the regex of --fields", &names, "")
            })?;
        Ok(Groups { pattern, names, picks: picks.or_event(WHOLE_LINE) })
    }

    pub(super) fn add(&mut self, option: &'static str, name: &str) -> Result<(), Error> {
        let own: &str =
            fields::position(&self.names, name).map(|place| &self.names[place]).ok_or_else(
                || Unknown { option, name }.in_format("the regex of --fields", &self.names, ""),
            )?;
        self.picks
            .extras
            .push(self.pattern.regex.capture_names().position(|group| group == Some(own)));
        Ok(())
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Groups { pattern: Pattern { regex, groups }, names, picks } = self;
        sink.stats.declare(names);
        lines.for_each(|line| {
            if regex.captures_read(groups, line.text).is_none() {
                sink.skip(line.number, "the regex of --fields does not match it");
                return Ok(());
            }
            let value = |group: usize| match group {
                WHOLE_LINE => Some(line.text),
                _ => groups.get(group).map(|(start, end)| &line.text[start..end]),
            };
            picks.record(
                sink,
                line,
                |group| value(group).map(Cow::Borrowed),
                |_| ", since its group is empty".to_owned(),
            )
        })
    }
}

#[derive(Clone, Debug)]
struct Pattern {
    regex: Regex,
    groups: CaptureLocations,
}

impl Pattern {
    fn new(option: &'static str, regex: &str) -> Result<Pattern, Error> {
        let regex = Regex::new(regex)
            .map_err(|error| Error::BadOption { option, problem: error.to_string() })?;
        Ok(Pattern { groups: regex.capture_locations(), regex })
    }

    /// The first group that takes part in the first match, or else the whole match.
    fn pick<'a>(&mut self, line: &'a str) -> Option<&'a str> {
        if self.groups.len() == 1 {
            return self.regex.find(line).map(|found| found.as_str());
        }
        let whole: &str = self.regex.captures_read(&mut self.groups, line)?.as_str();
        let group = (1..self.groups.len()).find_map(|group| self.groups.get(group));
        Some(group.map_or(whole, |(start, end)| &line[start..end]))
    }
}
