//! Why a file could not be read.

use std::io;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened or read, or its compressed data is damaged or cut short.
    #[error("{file}: {cause}")]
    Io {
        /// The file's name.
        file: String,
        /// What went wrong.
        cause: io::Error,
    },
    /// No format has this name.
    #[error(
        "there is no format {name:?}: \
         the formats are access, csv, jsonl, lines, sequences, text and bytes"
    )]
    UnknownFormat {
        /// The name given.
        name: String,
    },
    /// No encoding that can be read has this name.
    #[error("cannot read the encoding {name:?}: try a name such as utf-16le, cp1251 or shift_jis")]
    UnknownEncoding {
        /// The name given.
        name: String,
    },
}
