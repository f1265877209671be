//! What the first bytes of an input say about its format.

use crate::detect::{Start, has_group};
use crate::{Encoding, Format, Input, Options};

impl Input<'_> {
    /// The format in `options`, or else the one that the head, the name and the options suggest.
    /// Linear in the head.
    pub fn format(&self, options: &Options) -> Format {
        options
            .format
            .or(self.is_parquet().then_some(Format::Parquet))
            .unwrap_or_else(|| Start(&self.start_text(options)).format(self.name(), options))
    }

    /// `options` with what the head decides filled in: the [format](Input::format), another field
    /// or `none` for a default time that the file lacks, and the encoding that XES declares. Linear in the head.
    pub fn settle(&self, options: &Options) -> Options {
        let format: Format = self.format(options);
        let mut options = Options { format: Some(format), ..options.clone() };
        if matches!(format, Format::W3c | Format::Xes) {
            let text: String = self.start_text(&options);
            let declared: Option<Encoding> =
                Start(&text).declared_encoding().and_then(|label| label.parse().ok());
            // Unicode shows in the bytes, which are the better witness.
            let declared = declared
                .filter(|found| matches!(found, Encoding::Windows1252 | Encoding::CodePage(_)));
            options.encoding = options.encoding.or(declared);
            options.time = options.time.or(Start(&text).other_time(format).map(str::to_owned));
        }
        options
    }

    /// The format that the head looks like, if `options` leave the format open and the file is
    /// taken for text or lines. The user should be told. Linear in the head.
    pub fn likelier_format(&self, options: &Options) -> Option<Format> {
        let has_regex: bool = options.by_role().iter().flatten().any(|option| has_group(option));
        if options.format.is_some() || options.fields.is_some() || has_regex {
            return None;
        }
        let text: String = self.start_text(options);
        Start(&text).likelier_format(Start(&text).format(self.name(), options))
    }

    /// The format with fields that the head looks like, whatever the options.
    pub(crate) fn format_with_fields(&self, options: &Options) -> Option<Format> {
        Start(&self.start_text(options)).likelier_format(Format::Lines)
    }

    fn start_text(&self, options: &Options) -> String {
        let mut text = String::new();
        self.layout(options).decode(self.head(), &mut text);
        text
    }
}
