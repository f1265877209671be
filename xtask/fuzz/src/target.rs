//! The targets, by name.

use subseq_archive::Format;

use crate::{archives, compression, formats, grammars, several, times};

/// A reader to fuzz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Format(Format),
    Detect,
    Several,
    Decompress,
    Time,
    TimePattern,
    Archive,
    ForgedArchive,
    Grammar,
    RePair,
    Lzw,
}

impl Target {
    /// Those that have readers of ours. Parquet's is the `parquet` crate.
    pub(crate) fn formats() -> impl Iterator<Item = Format> {
        Format::ALL.iter().copied().filter(|&format| format != Format::Parquet)
    }

    pub(crate) fn all() -> impl Iterator<Item = Target> {
        Target::formats().map(Target::Format).chain([
            Target::Detect,
            Target::Several,
            Target::Decompress,
            Target::Time,
            Target::TimePattern,
            Target::Archive,
            Target::ForgedArchive,
            Target::Grammar,
            Target::RePair,
            Target::Lzw,
        ])
    }

    /// Also the name of its seeds' folder and of its dictionary.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Target::Format(format) => format.name(),
            Target::Detect => "detect",
            Target::Several => "several",
            Target::Decompress => "decompress",
            Target::Time => "time",
            Target::TimePattern => "time-pattern",
            Target::Archive => "archive",
            Target::ForgedArchive => "forged-archive",
            Target::Grammar => "grammar",
            Target::RePair => "repair",
            Target::Lzw => "lzw",
        }
    }

    /// Panics if `bytes` show a fault.
    pub(crate) fn run(self, bytes: &[u8]) {
        match self {
            Target::Format(format) => formats::check(Some(format), bytes),
            Target::Detect => formats::check(None, bytes),
            Target::Several => several::check(bytes),
            Target::Decompress => compression::check(bytes),
            Target::Time => times::check_unaided(bytes),
            Target::TimePattern => times::check_with_pattern(bytes),
            Target::Archive => archives::check(bytes),
            Target::ForgedArchive => archives::check_forged(bytes),
            Target::Grammar => grammars::check_own(bytes),
            Target::RePair => grammars::check_repair(bytes),
            Target::Lzw => grammars::check_lzw(bytes),
        }
    }
}
