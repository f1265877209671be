//! Finds the event, key and time of each record, one module to a format.

pub(crate) mod access;
mod csv;
mod jsonl;
mod patterns;
mod sequences;

use crate::lines::Lines;
use crate::sink::{ByRole, Role, Sink, Stop};
use crate::{Error, Format, Options};

/// A format, with the fields that are wanted from it.
#[derive(Debug)]
pub(crate) enum Parser {
    Access(access::Access),
    Csv(ByRole<String>),
    Jsonl(jsonl::Jsonl),
    Lines(Box<patterns::Patterns>),
    Sequences,
}

impl Parser {
    /// Checks `options` against `format`, and fills in its defaults.
    pub(crate) fn new(format: Format, options: &mut Options) -> Result<Parser, Error> {
        if format == Format::Access {
            access::fill_defaults(options);
        }
        let names: ByRole<String> =
            [options.event.clone(), options.by.clone(), options.time.clone()];
        Ok(match format {
            Format::Access => Parser::Access(access::Access::new(&names)?),
            Format::Csv => Parser::Csv(names),
            Format::Jsonl => Parser::Jsonl(jsonl::Jsonl::new(names)),
            Format::Lines => Parser::Lines(Box::new(patterns::Patterns::new(&names)?)),
            Format::Sequences => match given(&names).next() {
                None => Parser::Sequences,
                Some((role, _)) => {
                    let problem = "sequences have no fields: words are events, and lines are keys";
                    return Err(Error::BadOption {
                        option: role.option(),
                        problem: problem.into(),
                    });
                }
            },
            Format::Text | Format::Bytes => {
                let problem: String = format!("{format} has no records; try --format lines");
                return Err(Error::BadOption { option: "--format", problem });
            }
        })
    }

    /// For each role, whether a field is wanted for it.
    pub(crate) fn roles(&self) -> [bool; 3] {
        fn are_some<T>(fields: &ByRole<T>) -> [bool; 3] {
            fields.each_ref().map(Option::is_some)
        }
        match self {
            Parser::Access(access) => are_some(&access.fields),
            Parser::Csv(names) => are_some(names),
            Parser::Jsonl(jsonl) => are_some(&jsonl.paths),
            Parser::Lines(patterns) => are_some(&patterns.0),
            Parser::Sequences => [true, true, false],
        }
    }

    pub(crate) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match self {
            Parser::Access(access) => lines.for_each(|line| access.read(line, sink)),
            Parser::Csv(names) => csv::read(names, lines, sink),
            Parser::Jsonl(jsonl) => lines.for_each(|line| jsonl.read(line, sink)),
            Parser::Lines(patterns) => lines.for_each(|line| patterns.read(line, sink)),
            Parser::Sequences => sequences::read(lines, sink),
        }
    }

    /// The error for a field that no record had, in a format that has no header to check.
    pub(crate) fn absent_field(self) -> Option<Error> {
        match self {
            Parser::Jsonl(jsonl) => jsonl.absent_field(),
            _ => None,
        }
    }
}

/// The roles that have a field, each with that field.
fn given<T>(fields: &ByRole<T>) -> impl Iterator<Item = (Role, &T)> {
    Role::ALL.into_iter().zip(fields).filter_map(|(role, field)| Some((role, field.as_ref()?)))
}
