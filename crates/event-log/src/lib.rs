//! Reads log files as records of event, key, time and line.
//!
//! An [`Input`] undoes gzip or zstd and tells a file's [`Format`] and [`Layout`].
//! A [`Reader`] turns one or more inputs into [`Record`]s as they stream by, and
//! ends with a [`Summary`] of what it had to skip or assume.
//!
//! ```
//! use event_log::{Error, Input, Options, Reader};
//!
//! let file = "Order;State;When\r\n17;paid;2025-03-04 10:00:00+01:00\r\n18;;\r\n";
//! let input = Input::new("orders.csv", file.as_bytes())?;
//!
//! let mut options = Options::default();
//! options.event = Some("state".to_owned());
//! options.by = Some("order".to_owned());
//! options.time = Some("when".to_owned());
//!
//! let mut reader = Reader::new(input.format(&options), &options)?;
//! reader.read(input, |record| {
//!     assert_eq!((record.event, record.key, record.line), ("paid", Some("17"), 2));
//!     assert_eq!(record.time.unwrap().to_string(), "2025-03-04T09:00:00Z");
//!     Ok::<(), Error>(())
//! })?;
//!
//! let skipped = reader.finish()?.skipped.unwrap();
//! assert_eq!(skipped.to_string(), "skipped 1 record, at orders.csv:3: it has no event");
//! # Ok::<(), Error>(())
//! ```

mod compression;
mod encoding;
mod error;
mod format;
mod formats;
mod input;
mod layout;
mod lines;
mod options;
mod reader;
mod record;
mod sink;
mod summary;
mod time;

pub use compression::Compression;
pub use encoding::{CodePage, Encoding};
pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use layout::{Layout, MAX_LINE_LEN};
pub use options::Options;
pub use reader::Reader;
pub use record::Record;
pub use summary::{Assumption, Place, Skipped, Summary, Warning};
pub use time::Time;
