//! Reads one or more files as one log.

use std::ops::ControlFlow;

use crate::formats::{self, Parser};
use crate::lines::Lines;
use crate::role::ByRole;
use crate::sink::{Ledger, Sink, Stop};
use crate::time::TimeParser;
use crate::{
    Assumption, Encoding, Error, Format, Input, Layout, Options, Record, Summary, Warning,
};

/// Reads one or more files as one log. The [crate's front page](crate) has an example.
///
/// Line numbers run on from file to file. Each file has its own compression,
/// [`Layout`] and header.
#[derive(Debug)]
pub struct Reader {
    format: Format,
    options: Options,
    parser: Parser,
    has_key: bool,
    times: Option<TimeParser>,
    ledger: Ledger,
    /// What a file that is read by regexes looks like, in case they find nothing.
    likelier: Option<Format>,
}

impl Reader {
    /// The longest line that is read: 64 MiB of the file, not counting the line end.
    pub const MAX_LINE_LEN: usize = crate::error::MAX_LINE_LEN;

    /// A reader of logs in `format`, which takes the place of any format in `options`.
    ///
    /// # Errors
    /// If `format` is not [a log's](Format::is_log), or an option is malformed or
    /// has no meaning in it.
    pub fn new(format: Format, options: &Options) -> Result<Reader, Error> {
        let mut options = Options { format: Some(format), ..options.clone() };
        let wanted: ByRole<String> = formats::fill_defaults(format, &mut options);
        let [_, has_key, has_time] = wanted.each_ref().map(Option::is_some);
        let has_key: bool = has_key || format == Format::Sequences;
        let parser = Parser::new(format, &options, wanted)?;
        let times: Option<TimeParser> = has_time.then(|| TimeParser::new(&options)).transpose()?;
        for (option, value) in
            [("--time-format", &options.time_format), ("--time-zone", &options.time_zone)]
        {
            if value.is_some() && !has_time {
                let problem: String =
                    "there are no times to read; --time says where they are".into();
                return Err(Error::BadOption { option, problem });
            }
        }
        Ok(Reader {
            format,
            options,
            parser,
            has_key,
            times,
            ledger: Ledger::default(),
            likelier: None,
        })
    }

    /// The options with the format and its defaults filled in. They make the same reader again.
    /// O(1).
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Whether every record has a key. If not, none has. O(1).
    pub fn has_key(&self) -> bool {
        self.has_key
    }

    /// Whether every record has a time. If not, none has. O(1).
    pub fn has_time(&self) -> bool {
        self.times.is_some()
    }

    /// Calls `visit` with each record of `input`, in file order, and returns the file's
    /// number of lines.
    ///
    /// Linear time. Memory follows the longest record, not the file, except that records wait
    /// (up to 256 MiB of them) while dates such as 03/04/2025 leave the order of day and month open.
    ///
    /// # Errors
    /// If the file cannot be read, lacks a column, has too long a line or is ambiguous; or the
    /// first error from `visit`. Some records may have been visited by then.
    pub fn read<E: From<Error>>(
        &mut self,
        input: Input<'_>,
        mut visit: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<u64, E> {
        let mut failure: Option<E> = None;
        let outcome: Result<u64, Stop> = self.read_until_asked(input, &mut |record| {
            visit(*record).map_or_else(
                |error| {
                    failure = Some(error);
                    ControlFlow::Break(())
                },
                ControlFlow::Continue,
            )
        });
        outcome.map_err(|stop| match stop {
            Stop::Failed(error) => E::from(*error),
            Stop::Asked => failure.expect("only a failure asks to stop"),
        })
    }

    /// Ends the log. O(1).
    ///
    /// # Errors
    /// If there were records, and all were skipped.
    pub fn finish(self) -> Result<Summary, Error> {
        let Reader { format, parser, times, ledger, likelier, .. } = self;
        let (skipped, Ledger { mut summary, first, .. }) = (ledger.skipped(), ledger);
        summary.skipped = skipped;
        if let (0, Some(mut skipped)) = (summary.records, summary.skipped.clone()) {
            let advice = likelier.map(|other| {
                format!("; with --format {other}, which it looks like, options name fields")
            });
            skipped.commonest.iter_mut().for_each(|most| most.reason.extend(advice.clone()));
            skipped.reason.extend(advice);
            return Err(parser
                .absent_field(summary.fields)
                .unwrap_or(Error::AllSkipped { format, skipped }));
        }
        let doubts = [parser.doubt(), times.and_then(|times| times.doubt())].into_iter().flatten();
        let warn = |assumption: Assumption| Some(Warning { place: first.clone()?, assumption });
        summary.warnings.extend(doubts.filter_map(warn));
        Ok(summary)
    }

    /// The part of [`Reader::read`] that is compiled once, whatever the closure.
    fn read_until_asked(
        &mut self,
        input: Input<'_>,
        visit: &mut dyn FnMut(&Record<'_>) -> ControlFlow<()>,
    ) -> Result<u64, Stop> {
        let file: String = input.name().to_owned();
        if let Some(kind) = input.foreign_kind() {
            return Err(Error::NotALog { file, kind }.into());
        }
        if self.format == Format::Lines
            && self.ledger.first.is_none()
            && self.options.by_role().iter().any(Option::is_some)
        {
            self.likelier = input.format_with_fields(&self.options);
        }
        let layout: Layout = input.layout(&self.options);
        let mut lines = Lines::new(input, layout);
        let mut sink = Sink::new(file, self.has_key, self.times.as_mut(), &mut self.ledger, visit);
        self.parser.read(&mut lines, &mut sink)?;
        match (lines.first_unsound(), layout.encoding()) {
            (None, _) => {}
            (Some(_), Encoding::Windows1252) if self.options.encoding.is_some() => {}
            (Some(line), Encoding::Utf8 | Encoding::Windows1252) => {
                sink.warn(line, Assumption::Windows1252);
            }
            (Some(line), encoding) => sink.warn(line, Assumption::Replacement(encoding)),
        }
        if let Some(line) = lines.first_stray_feed() {
            sink.warn(line, Assumption::CarriageReturns);
        }
        if lines.has_trailing_bytes() {
            sink.warn(lines.consumed().max(1), Assumption::TrailingBytes);
        }
        sink.finish(lines.consumed())?;
        Ok(lines.consumed())
    }
}
