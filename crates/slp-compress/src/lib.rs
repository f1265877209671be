//! Compressors that turn symbols into a straight-line program.
//!
//! ```
//! use slp_compress::{Method, compress_bytes};
//!
//! let text = "tick tock ".repeat(1000);
//! let grammar = compress_bytes(text.as_bytes(), Method::Auto)?;
//! assert_eq!(grammar.len(), 10_000);
//! assert!(grammar.size() < 40);
//! # Ok::<(), slp_compress::Error>(())
//! ```
//!
//! A [`Compressor`] takes its input a piece at a time. Each [`Method`] says what
//! it costs and when to choose it.

mod alphabet;
mod auto;
mod compressor;
mod error;
mod lz77;
mod lz78;
mod method;
mod repair;
mod rules;

pub use compressor::{Compressor, compress, compress_bytes};
pub use error::Error;
pub use method::Method;
