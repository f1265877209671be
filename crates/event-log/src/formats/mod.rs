//! Finds the event, key and time of each record, one module to a format.

pub(crate) mod access;
pub(crate) mod csv;
pub(crate) mod directives;
pub(crate) mod jsonl;
pub(crate) mod logfmt;
mod patterns;
mod quoted;
pub(crate) mod sequences;
pub(crate) mod syslog;
mod xes;

use crate::fields::Wanted;
use crate::lines::Lines;
use crate::role::{ByRole, Role, given};
use crate::sink::{Sink, Stop};
use crate::{Assumption, Error, Format, Options};

/// The value of `--by` or `--time` that turns a default off.
const NONE: &str = "none";

/// Fills in the defaults of `format`, and gives the fields that are then wanted.
pub(crate) fn fill_defaults(format: Format, options: &mut Options) -> ByRole<String> {
    let defaults: ByRole<&str> = match format {
        Format::Access => [Some("path"), Some("client"), Some("time")],
        Format::W3c => [Some("cs-uri-stem"), Some("c-ip"), Some("date,time")],
        Format::Syslog => [Some("message"), None, Some("time")],
        Format::Xes => [Some("concept:name"), Some(xes::TRACE), Some("time:timestamp")],
        _ => return options.by_role(),
    };
    for (option, default) in
        [&mut options.event, &mut options.by, &mut options.time].into_iter().zip(defaults)
    {
        *option = option.take().or(default.map(str::to_owned));
    }
    let mut wanted: ByRole<String> = options.by_role();
    for role in [Role::Key, Role::Time] {
        wanted[role as usize].take_if(|name| name.trim().eq_ignore_ascii_case(NONE));
    }
    wanted
}

/// A format, with the fields that are wanted from it.
#[derive(Clone, Debug)]
pub(crate) enum Parser {
    Access(access::Access),
    Csv(csv::Csv),
    Jsonl(Wanted),
    Lines(patterns::Patterns),
    Groups(patterns::Groups),
    Logfmt(Wanted),
    Sequences,
    Spmf,
    Syslog(syslog::Syslog),
    W3c(directives::Directives),
    Xes(xes::Xes),
    /// It has columns, and no lines to parse.
    Parquet,
}

impl Parser {
    /// Checks `options` against `format`.
    pub(crate) fn new(
        format: Format,
        options: &Options,
        wanted: ByRole<String>,
    ) -> Result<Parser, Error> {
        let refuse =
            |option: &'static str, problem: String| Err(Error::BadOption { option, problem });
        for (option, is_given, owner) in [
            ("--fields", options.fields.is_some(), Format::Lines),
            ("--no-header", options.no_header, Format::Csv),
        ] {
            if is_given && format != owner {
                return refuse(
                    option,
                    format!("it is for --format {owner}, and the format is {format}"),
                );
            }
        }
        Ok(match (format, &options.fields) {
            (Format::Access, _) => Parser::Access(access::Access::new(&wanted)?),
            (Format::Csv, _) => Parser::Csv(csv::Csv::new(wanted, !options.no_header)),
            (Format::Jsonl, _) => Parser::Jsonl(Wanted::new(format, wanted)?),
            (Format::Lines, None) => Parser::Lines(patterns::Patterns::new(&wanted)?),
            (Format::Lines, Some(regex)) => Parser::Groups(patterns::Groups::new(regex, &wanted)?),
            (Format::Logfmt, _) => Parser::Logfmt(Wanted::new(format, wanted)?),
            (Format::Syslog, _) => Parser::Syslog(syslog::Syslog::new(&wanted)?),
            (Format::W3c, _) => Parser::W3c(directives::Directives::new(format, wanted)),
            (Format::Xes, _) => Parser::Xes(xes::Xes::new(Wanted::new(format, wanted)?)),
            (Format::Parquet, _) => Parser::Parquet,
            (Format::Sequences | Format::Spmf, _) => match given(&wanted).next() {
                None if format == Format::Spmf => Parser::Spmf,
                None => Parser::Sequences,
                Some((role, _)) => {
                    let problem = "sequences have no fields: words are events, and lines are keys";
                    return refuse(role.option(), problem.into());
                }
            },
            (Format::Text | Format::Bytes | Format::Fasta | Format::Fastq, _) => {
                return refuse("--format", format!("{format} has no records; try --format lines"));
            }
        })
    }

    /// Looks for one more field, `name`, which `option` asks for. Says whether the format is known to have it.
    /// A format with headers looks for the names that the sink has.
    pub(crate) fn add_field(&mut self, option: &'static str, name: &str) -> Result<bool, Error> {
        let refuse = |problem: &str| Err(Error::BadOption { option, problem: problem.to_owned() });
        match self {
            Parser::Access(access) => access.add(option, name).map(|()| true),
            Parser::Syslog(syslog) => syslog.add(option, name).map(|()| true),
            Parser::Groups(groups) => groups.add(option, name).map(|()| true),
            Parser::Jsonl(wanted) | Parser::Logfmt(wanted) => {
                wanted.add(option, name).map(|()| false)
            }
            Parser::Xes(xes) => xes.wanted.add(option, name).map(|()| false),
            Parser::Csv(_) | Parser::W3c(_) | Parser::Parquet => Ok(false),
            Parser::Lines(_) => refuse(
                r"plain lines have no fields; --fields names some by a regex, as in 'user=(?<user>\w+)'",
            ),
            Parser::Sequences | Parser::Spmf => {
                refuse("sequences have no fields: words are events, and lines are keys")
            }
        }
    }

    /// Forgets the last file's header.
    pub(crate) fn begin_file(&mut self) {
        match self {
            Parser::Csv(csv) => csv.begin_file(),
            Parser::W3c(directives) => directives.begin_file(),
            _ => {}
        }
    }

    /// Whether this copy of `earlier` would still parse any lines as `earlier` would.
    pub(crate) fn has_same_state(&self, earlier: &Parser) -> bool {
        match (self, earlier) {
            (Parser::Csv(csv), Parser::Csv(earlier)) => csv.has_same_state(earlier),
            (Parser::Jsonl(wanted), Parser::Jsonl(earlier))
            | (Parser::Logfmt(wanted), Parser::Logfmt(earlier)) => wanted.has_same_state(earlier),
            (Parser::Lines(patterns), Parser::Lines(earlier)) => patterns.has_same_state(earlier),
            (Parser::W3c(directives), Parser::W3c(earlier)) => directives == earlier,
            (
                Parser::Access(_)
                | Parser::Groups(_)
                | Parser::Sequences
                | Parser::Spmf
                | Parser::Syslog(_),
                _,
            ) => true,
            _ => false,
        }
    }

    /// Reads the lines ahead, and more only if a record runs on into them. XES reads the whole file.
    pub(crate) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match self {
            Parser::Access(access) => access.read(lines, sink),
            Parser::Csv(csv) => csv.read(lines, sink),
            Parser::Jsonl(wanted) => jsonl::read(wanted, lines, sink),
            Parser::Lines(patterns) => lines.for_each(|line| patterns.read(line, sink)),
            Parser::Groups(groups) => groups.read(lines, sink),
            Parser::Logfmt(wanted) => lines.for_each(|line| logfmt::read(wanted, line, sink)),
            Parser::Sequences => sequences::read(lines, sink),
            Parser::Spmf => sequences::read_spmf(lines, sink),
            Parser::Syslog(syslog) => syslog.read(lines, sink),
            Parser::W3c(directives) => directives.read(lines, sink),
            Parser::Xes(xes) => xes.read(lines, sink),
            Parser::Parquet => {
                let problem: String =
                    "parquet needs a build with the Cargo feature of that name".into();
                Err(Error::BadOption { option: "--format", problem }.into())
            }
        }
    }

    /// The error for a field that no record had, in a format that has no header to check.
    pub(crate) fn absent_field(&self, known: Vec<String>) -> Option<Error> {
        match self {
            Parser::Jsonl(wanted) | Parser::Logfmt(wanted) => wanted.absent_field(known),
            Parser::Xes(xes) => xes.wanted.absent_field(known),
            _ => None,
        }
    }

    /// The assumption to warn of, among those that only the whole log can show.
    pub(crate) fn final_assumption(&self) -> Option<Assumption> {
        match self {
            Parser::Lines(patterns) => patterns.key_is_literal().then_some(Assumption::OneKey),
            _ => None,
        }
    }
}
