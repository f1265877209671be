//! What a user should be told, though the work went on.

use std::fmt;

use event_log::{Skipped, Summary};

/// Something that may make an answer differ from what the user expects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Some records were left out.
    Skipped(Skipped),
    /// The log was read on an assumption.
    Assumed(event_log::Warning),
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
