//! What a user should be told, though the work went on.

use std::fmt;

use event_log::{Options, Skipped, Summary};

/// Something that may make an answer differ from what the user expects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Some records were left out.
    Skipped(Skipped),
    /// The log was read on an assumption.
    Assumed(event_log::Warning),
    /// The file was taken for `text` by default, and looks like something that should be unpacked.
    #[non_exhaustive]
    NotText {
        /// The file's name.
        file: String,
        /// What it is, in words.
        kind: &'static str,
    },
    /// A step is a character past ASCII, and the text's bytes past ASCII seem not to be UTF-8.
    #[non_exhaustive]
    NotUtf8 {
        /// The file's name.
        file: String,
    },
    /// A regex needs several symbols, and in `text` and `bytes` it is tried on one at a time.
    #[non_exhaustive]
    LongRegex {
        /// The step.
        step: String,
    },
    /// A step matches no event of the log.
    #[non_exhaustive]
    NoSuchEvent {
        /// The step.
        step: String,
        /// The few names that are most like it, nearest first. Long ones are cut.
        nearest: Vec<String>,
        /// Whether the step is an exact name, and occurs inside a longer one.
        is_part: bool,
    },
}

impl Warning {
    /// The warning for a text whose format the user left open, if it needs one.
    pub(crate) fn if_not_text(file: &event_log::Input, options: &Options) -> Option<Warning> {
        let kind: &str = file.foreign_kind().filter(|_| options.format.is_none())?;
        Some(Warning::NotText { file: file.name().to_owned(), kind })
    }

    pub(crate) fn from_summary(summary: Summary) -> Vec<Warning> {
        let assumed = summary.warnings.into_iter().map(Warning::Assumed);
        summary.skipped.into_iter().map(Warning::Skipped).chain(assumed).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Skipped(skipped) => skipped.fmt(f),
            Warning::Assumed(assumed) => assumed.fmt(f),
            Warning::NotText { file, kind } => {
                write!(f, "{file}: it is {kind}, and its bytes were read as text just as they are")
            }
            Warning::NotUtf8 { file } => write!(
                f,
                "{file}: the text is not UTF-8, so its accented letters match nothing; \
                 try --encoding windows-1252"
            ),
            Warning::LongRegex { step } => write!(
                f,
                "no event matches {step:?}, since an event here is one character or byte; \
                 give a regex for each step, or add --format lines"
            ),
            Warning::NoSuchEvent { step, nearest, is_part } => {
                write!(f, "no event matches {step:?}")?;
                for (index, name) in nearest.iter().enumerate() {
                    write!(f, "{} {name:?}", if index == 0 { "; nearest:" } else { "," })?;
                }
                f.write_str(if *is_part { "; -E matches part of a name" } else { "" })
            }
        }
    }
}
