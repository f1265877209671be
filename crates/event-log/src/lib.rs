//! Reads log files as records of event, key, time and line.

#![expect(dead_code, reason = "the readers of records are still to come")]

mod access;
mod compression;
mod encoding;
mod error;
mod format;
mod input;
mod layout;
mod options;

pub use compression::Compression;
pub use encoding::{CodePage, Encoding};
pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use layout::{Layout, MAX_LINE_LEN};
pub use options::Options;
