#![doc = include_str!("../README.md")]

mod batches;
mod blocks;
mod compression;
mod detect;
mod encoding;
mod error;
mod extras;
mod fields;
mod format;
mod formats;
mod head;
mod input;
mod layout;
mod lines;
mod options;
mod pass;
mod place;
mod reader;
mod record;
mod role;
mod sink;
mod statistics;
mod summary;
#[cfg(feature = "parquet")]
mod table;
mod time;

#[cfg(feature = "parquet")]
#[doc(no_inline)]
pub use arrow_array;

pub use batches::Batcher;
pub use compression::Compression;
pub use encoding::{CodePage, Encoding};
pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use layout::Layout;
pub use options::Options;
pub use place::{Place, Skipped};
pub use reader::Reader;
pub use record::Record;
pub use summary::{Assumption, Summary, Warning};
// For `subseq-archive`, which is pinned to this version.
#[doc(hidden)]
pub use time::Periods;
pub use time::{Time, Unit};
