//! What an archive does with reading options other than those that it was packed with.

use event_log::{Format, Options, Reader};
use subseq_store::log::Log;
use subseq_store::{Coding, File, Part};

use super::yearless;
use crate::{Archive, Error};

impl Archive {
    /// The options with which to read the original again, given those of a user.
    ///
    /// They are laid over the stored ones, unless they ask for another format.
    pub(crate) fn merge_options(&self, given: &Options) -> Options {
        let mut options: Options = given.clone();
        let stored: &Options = self.options();
        let names_a_field = [&given.event, &given.by, &given.time].iter().any(|o| o.is_some());
        let keeps_format: bool = match given.format {
            Some(format) => format == self.format(),
            None if !names_a_field => true,
            None if self.format() == Format::Lines && stored.fields.is_none() => {
                !self.has_named_field(given)
            }
            None => self.format().is_log(),
        };
        // With these, the stored names of fields would mean something else.
        let renames: bool = (given.fields.is_some() && stored.fields.is_none())
            || (given.no_header && !stored.no_header);
        if !matches!(given.format, Some(Format::Bytes | Format::Fasta | Format::Fastq)) {
            options.encoding = given.encoding.or(stored.encoding);
        }
        if !keeps_format || renames {
            return options;
        }
        options.format = stored.format;
        options.fields = options.fields.or_else(|| stored.fields.clone());
        options.no_header = stored.no_header;
        options.event = options.event.or_else(|| stored.event.clone());
        options.by = options.by.or_else(|| stored.by.clone());
        // How times are written belongs to the field that they were in.
        if given.time.is_none() || given.time == stored.time {
            options.time = stored.time.clone();
            options.time_format = options.time_format.or_else(|| stored.time_format.clone());
            options.time_zone = options.time_zone.or_else(|| stored.time_zone.clone());
        }
        options
    }

    /// Whether reading the original with `options` would give the events that are stored.
    pub(crate) fn is_packed_as(&self, options: &Options) -> Result<bool, Error> {
        if options == self.options() {
            return Ok(true);
        }
        let mut bare = Options::default();
        bare.format = options.format;
        Ok(match options.format {
            Some(format) if format.is_log() => {
                Reader::new(format, options)?.options() == self.options()
            }
            // In plain ASCII, characters and bytes are the same. With NULs, it may be UTF-16.
            Some(Format::Text | Format::Bytes)
                if matches!(self.format(), Format::Text | Format::Bytes) && *options == bare =>
            {
                let is_plain = |file: &File| -> bool {
                    !file.has_mark && Coding::of(Format::Text, file.layout) == Coding::Utf8
                };
                self.grammar()?.terminals().iter().all(|symbol| (1..0x80).contains(symbol))
                    && self.store.files()?.iter().all(is_plain)
            }
            _ => false,
        })
    }

    /// Whether earlier files cannot change its events. They can in XES, which renames a trace whose
    /// name has been used, and where times have no year, which they then take from earlier lines.
    /// A damaged archive passes, so that reading its events reports the damage.
    pub(crate) fn is_self_contained(&self) -> bool {
        let Options { event, by, time, .. } = self.options();
        let is_trace = |field: &str| field.trim().eq_ignore_ascii_case("trace");
        if self.format() == Format::Xes
            && [event, by, time].into_iter().flatten().any(|all| all.split(',').any(is_trace))
        {
            return false;
        }
        let is_dated = |part: &Part| {
            part.times.as_ref().is_some_and(|times| !yearless::overlaps_default_year(times))
        };
        !yearless::may_lack_year(self.format(), self.options())
            || !self.store.times().is_ok_and(|times| times.is_some())
            || self.store.parts().ok().is_none_or(|parts| parts.iter().all(is_dated))
    }

    /// Whether `given` names a field of JSON or the like, in an archive of whole lines.
    /// To take that name for a regex would be as wrong as in the file itself.
    fn has_named_field(&self, given: &Options) -> bool {
        let first = self.originals().ok().and_then(|mut files| files.next()?.ok());
        first.is_some_and(|first| {
            matches!(
                first.format(given),
                Format::Jsonl | Format::Logfmt | Format::W3c | Format::Csv
            )
        })
    }
}
