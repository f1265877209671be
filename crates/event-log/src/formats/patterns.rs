//! Lines of any shape, whose fields are picked by regexes.

use regex::{CaptureLocations, Regex};

use super::given;
use crate::Error;
use crate::lines::Line;
use crate::sink::{ByRole, Role, Sink, Stop};

/// The regex for each role. With none for the event, it is the whole line.
#[derive(Debug)]
pub(crate) struct Patterns(pub(super) ByRole<Pattern>);

impl Patterns {
    pub(super) fn new(regexes: &ByRole<String>) -> Result<Patterns, Error> {
        let mut patterns: ByRole<Pattern> = Default::default();
        for (role, regex) in given(regexes) {
            let regex = Regex::new(regex).map_err(|error| Error::BadOption {
                option: role.option(),
                problem: error.to_string(),
            })?;
            patterns[role as usize] = Some(Pattern { groups: regex.capture_locations(), regex });
        }
        Ok(Patterns(patterns))
    }

    #[inline]
    pub(super) fn read(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let mut fields: ByRole<&str> = [Some(line.text), None, None];
        for (field, pattern) in fields.iter_mut().zip(&mut self.0) {
            if let Some(pattern) = pattern {
                *field = pattern.pick(line.text);
            }
        }
        sink.record_or(line, fields, |role: Role| {
            format!(", since the regex of {} finds nothing in the line", role.option())
        })
    }
}

#[derive(Debug)]
pub(super) struct Pattern {
    regex: Regex,
    groups: CaptureLocations,
}

impl Pattern {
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
