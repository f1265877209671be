//! Why an archive could not be read or written.

use std::io;
use std::ops::Range;

/// Why an archive could not be read or written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The archive could not be read.
    #[error("{file}: {cause}")]
    Io {
        /// Its name.
        file: String,
        /// What went wrong.
        #[source]
        cause: io::Error,
    },
    /// The caller's writer failed; or, with the kind [`io::ErrorKind::InvalidInput`], a
    /// [`Writer`](crate::Writer) was used in a way that would give a damaged archive.
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    /// The archive is cut short or has been changed.
    #[error("{file}: damaged archive: {damage}")]
    Damaged {
        /// Its name.
        file: String,
        /// What is wrong with it.
        damage: Damage,
    },
    /// The archive comes from a later release.
    #[error("{file}: the archive is of version {found}, and only those up to {supported} are read")]
    NewerVersion {
        /// Its name.
        file: String,
        /// Its version.
        found: u32,
        /// The latest version that this release reads.
        supported: u32,
    },
    /// The log's source text is needed, and was left out.
    #[error("{file}: the archive holds no source text")]
    NoSource {
        /// The archive's name.
        file: String,
    },
    /// The stored grammar is not valid.
    #[error("{file}: {cause}")]
    Grammar {
        /// The archive's name.
        file: String,
        /// What is wrong.
        cause: slp_file::Error,
    },
    /// The range to unpack begins after the end.
    #[error("{file}: the range begins at {first}, and there are only {len} {items}")]
    RangePastEnd {
        /// The archive's name.
        file: String,
        /// The first symbol or line asked for, from 1.
        first: u64,
        /// How many there are.
        len: u64,
        /// `symbols` or `lines`.
        items: &'static str,
    },
}

impl Error {
    /// Turns a failure on `file` into an [`Error::Io`].
    pub(crate) fn io(file: &str) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io { file: file.to_owned(), cause }
    }

    /// A mistake of the program that writes an archive.
    pub(crate) fn misuse(message: impl Into<String>) -> Error {
        Error::Output(io::Error::new(io::ErrorKind::InvalidInput, message.into()))
    }
}

/// What is wrong with an archive.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The magic bytes or the version have been changed.
    #[error("the header, in its first 16 bytes, is wrong")]
    Header,
    /// The file does not end as an archive does.
    #[error("it is cut short, or its last bytes are wrong")]
    CutShort,
    /// The directory fails its checksum, or does not add up to the file's length.
    #[error("the directory at its end does not match the file")]
    Directory,
    /// Part of a section fails its checksum.
    #[error("bytes {} to {}, in the {section} section, fail their checksum", bytes.start, bytes.end)]
    Checksum {
        /// The section's name.
        section: &'static str,
        /// The offsets in the file that the checksum covers.
        bytes: Range<u64>,
    },
    /// A section that the archive must have is not there.
    #[error("the {section} section is missing")]
    Missing {
        /// The section's name.
        section: &'static str,
    },
    /// A section breaks a rule of the format, or contradicts another.
    #[error("the {section} section is malformed")]
    Malformed {
        /// The section's name.
        section: &'static str,
    },
}
