//! Chooses a file's format, and says when its content suggests another.
//!
//! The choice goes by few signs, so that a command line that has an answer keeps it.
//! All other signs only lead to advice.

use crate::formats::{access, csv, directives, jsonl, logfmt, sequences, syslog};
use crate::layout::trim_line;
use crate::lines::is_blank;
use crate::role::{ByRole, given};
use crate::{Format, Options, fields, time};

/// How many lines of a file are asked what it is.
const SAMPLE_LINES: usize = 32;
/// Extensions that say how a file is packed, and nothing of what is in it.
const PACKINGS: [&str; 7] = ["gz", "gzip", "zst", "zstd", "bz2", "xz", "lz4"];

/// The start of a file, as text. Its last line may be cut.
#[derive(Clone, Copy)]
pub(crate) struct Start<'a>(pub(crate) &'a str);

impl<'a> Start<'a> {
    /// The format of the file called `name`.
    pub(crate) fn format(self, name: &str, options: &Options) -> Format {
        let (name, wanted) = (name.to_ascii_lowercase(), options.by_role());
        let by_name: Option<Format> = match extension(&name) {
            Some("csv" | "tsv") => Some(Format::Csv),
            Some("jsonl" | "ndjson") => Some(Format::Jsonl),
            Some("log") => Some(Format::Lines),
            _ => given(&wanted).next().map(|_| Format::Lines),
        };
        if options.fields.is_some() {
            Format::Lines
        } else if options.no_header {
            Format::Csv
        } else if self.is_mostly(access::is_request) {
            Format::Access
        } else {
            self.format_with_field(&wanted, by_name)
                .or_else(|| self.has_column(&wanted).then_some(Format::Csv))
                .or(by_name)
                .unwrap_or(Format::Text)
        }
    }

    /// Whether it is a table with a column that one of the options names exactly.
    fn has_column(self, wanted: &ByRole<String>) -> bool {
        let is_regex = |option: &str| has_group(option) && !self.0.contains(option);
        given(wanted).next().is_some()
            && !given(wanted).any(|(_, option)| is_regex(option))
            && !self.is_json()
            && directives::header(self.0).is_none()
            && csv::has_column(self.0, wanted)
    }

    fn is_json(self) -> bool {
        self.is_mostly(jsonl::is_record) || jsonl::is_indented(self.0)
    }

    /// The format in which the content has a field that one of the options names exactly.
    fn format_with_field(self, wanted: &ByRole<String>, by_name: Option<Format>) -> Option<Format> {
        given(wanted).next()?;
        let format: Format = self.format_with_names()?;
        let has = |name: &str| match format {
            Format::Jsonl => self.lines().chain([self.0]).any(|text| jsonl::has_field(text, name)),
            Format::Logfmt => self.lines().any(|line| logfmt::has_field(line, name)),
            _ => directives::header(self.0).is_some_and(|(_, names)| names.contains(&name)),
        };
        // A table's rows may hold pairs, but its header does not.
        let is_table: bool = by_name == Some(Format::Csv)
            && format == Format::Logfmt
            && !self.lines().take(1).all(logfmt::is_record);
        let is_named: bool =
            given(wanted).flat_map(|(_, option)| fields::candidates(option)).any(has);
        let has_regex: bool = given(wanted)
            .any(|(_, option)| has_group(option) && !fields::candidates(option).any(has));
        (is_named && !is_table && !has_regex).then_some(format)
    }

    /// The format, if the content is of one that names its own fields.
    fn format_with_names(self) -> Option<Format> {
        let by_header: Option<Format> = directives::header(self.0).map(|(format, _)| format);
        by_header
            .or_else(|| self.is_json().then_some(Format::Jsonl))
            .or_else(|| self.is_mostly(logfmt::is_record).then_some(Format::Logfmt))
    }

    /// The format that the content looks like, if the file was taken for text or lines.
    pub(crate) fn likelier_format(self, chosen: Format) -> Option<Format> {
        let is_text: bool = chosen == Format::Text;
        if !is_text && chosen != Format::Lines {
            return None;
        }
        let signs: [(Format, bool); 5] = [
            (Format::Xes, self.is_xes()),
            (Format::Fasta, self.is_fasta()),
            (Format::Fastq, self.is_fastq()),
            (Format::Spmf, self.is_spmf()),
            (Format::Access, self.has_requests()),
        ];
        let first_sign =
            |signs: &[(Format, bool)]| signs.iter().find(|sign| sign.1).map(|sign| sign.0);
        // An indented object alone is more often a document than a log.
        let is_document: bool = is_text && self.0.starts_with('{') && jsonl::is_indented(self.0);
        first_sign(&signs).or_else(|| self.format_with_names().filter(|_| !is_document)).or_else(
            || {
                first_sign(&[
                    (
                        Format::Syslog,
                        self.is_mostly(|line| syslog::is_record(line) || syslog::is_remark(line))
                            && self.sample().any(syslog::is_record),
                    ),
                    (Format::Csv, is_text && self.is_table()),
                    (Format::Lines, is_text && self.is_mostly(time::has_clock_near_start)),
                ])
            },
        )
    }

    /// Whether requests, perhaps wrapped, are half of the lines from the first of them on.
    /// A server's messages at its start may come before them, but not a page of prose.
    fn has_requests(self) -> bool {
        let Some(first) = self.lines().position(access::holds_request) else { return false };
        let (requests, rest) =
            (self.lines().filter(|line| access::holds_request(line)), self.lines().skip(first));
        let requests: usize = requests.count();
        2 * requests >= rest.count()
            && (requests > 1 || first == 0 || self.is_mostly(time::has_clock_near_start))
    }

    fn is_xes(self) -> bool {
        let has_tag = |name: &str| {
            self.0.split(name).skip(1).any(|rest| rest.starts_with([' ', '>', '\t', '\r', '\n']))
        };
        self.lines().next().is_some_and(|line| line.trim_start().starts_with('<'))
            && has_tag("<log")
            && (has_tag("<trace") || self.0.contains("xes.version") || self.0.contains(" key="))
    }

    /// Whether it has a header and then residues, which unlike a quoted letter have no spaces.
    fn is_fasta(self) -> bool {
        let is_residues = |line: &str| {
            line.trim_end()
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"*-.".contains(&byte))
        };
        let mut rest = self.sample().filter(|line| !line.starts_with(['>', ';'])).peekable();
        self.lines().next().is_some_and(|line| line.starts_with('>'))
            && rest.peek().is_some()
            && rest.all(is_residues)
    }

    /// Whether it begins with a read: `@`, residues, `+` and qualities. A long read's may be past the head.
    fn is_fastq(self) -> bool {
        let mut lines = self.lines();
        let is_residues =
            |line: &&str| line.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'.');
        let has_name: bool = lines.next().is_some_and(|line| line.starts_with('@'));
        let mut lines = lines.peekable();
        let residues: usize = std::iter::from_fn(|| lines.next_if(is_residues)).map(str::len).sum();
        has_name
            && residues > 0
            && lines.next().map_or(residues > 1000, |line| line.starts_with('+'))
    }

    fn is_spmf(self) -> bool {
        self.lines().find(|line| !sequences::is_spmf_remark(line)).is_some_and(sequences::is_spmf)
    }

    /// Whether three or more lines all have the same number of one separator.
    fn is_table(self) -> bool {
        let fits = |separator: char| {
            let width = |line: &str| {
                line.split('"').step_by(2).map(|bare| bare.matches(separator).count()).sum()
            };
            let widths: Vec<usize> = self.sample().map(width).collect();
            // A comma with a space after it is prose.
            let is_prose: bool =
                self.sample().take(1).any(|line| line.contains(&format!("{separator} ")));
            widths.len() >= 3
                && widths[0] > 0
                && !is_prose
                && widths.iter().all(|&other| other == widths[0])
        };
        [',', ';', '\t'].into_iter().any(fits) && !self.0.starts_with('\t')
    }

    /// Whether at least half of the first lines pass `test`.
    fn is_mostly(self, test: impl Fn(&str) -> bool) -> bool {
        let passed: usize = self.sample().filter(|line| test(line)).count();
        passed > 0 && 2 * passed >= self.sample().count()
    }

    fn sample(self) -> impl Iterator<Item = &'a str> {
        self.lines().take(SAMPLE_LINES)
    }

    fn lines(self) -> impl Iterator<Item = &'a str> {
        self.0.lines().map(trim_line).filter(|line| !is_blank(line))
    }

    /// Where the times of a log in `format` are, if it shows that it lacks the default field.
    pub(crate) fn other_time(self, format: Format) -> Option<&'static str> {
        if format == Format::Xes {
            let (_, events) = self.0.split_once("<event")?;
            return (events.contains("</event>") && !events.contains("time:timestamp"))
                .then_some("none");
        }
        let (_, names) = directives::header(self.0)?;
        let has = |name: &str| fields::position(&names, name).is_some();
        let others = ["date-local,time-local", "date-time", "datetime"].into_iter();
        (!has("date") && !has("time"))
            .then(|| others.clone().find(|fields| fields.split(',').all(has)).unwrap_or("none"))
    }

    /// The label of the encoding that an XML declaration gives.
    pub(crate) fn declared_encoding(self) -> Option<&'a str> {
        let (declaration, _) = self.0.strip_prefix("<?xml")?.split_once("?>")?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    }
}

/// Whether `option` is surely meant as a regex, by someone who has looked at the lines.
pub(crate) fn has_group(option: &str) -> bool {
    option.contains('(')
}

/// The extension under any packing and rotation: `log` in `app.log-20250304.2.gz`.
fn extension(path: &str) -> Option<&str> {
    let file: &str = path.rsplit(std::path::is_separator).next()?;
    let (_, extensions) = file.split_once('.')?;
    extensions
        .rsplit('.')
        .filter(|part| !PACKINGS.contains(part))
        .map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '_'))
        .find(|part| !part.is_empty())
}
