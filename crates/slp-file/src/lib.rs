//! A compact encoding of straight-line programs, and other tools' grammar files.
//!
//! - [`encode`] and [`decode`] store an [`Slp`](slp::Slp) in about log n bits a rule,
//!   in a form that is made to be read quickly.
//! - [`repair`] reads and writes the `.R` and `.C` files of Re-Pair and BigRePair.
//! - [`lzw`] reads a Unix `.Z` file as a grammar, without expanding it.
//!
//! Every reader takes memory in proportion to the size of its input, whatever the
//! input claims, and answers a malformed one with an [`Error`].
//!
//! ```
//! // `abracadabra`, as Unix `compress` writes it.
//! let file = b"\x1f\x9d\x90\x61\xc4\xc8\x09\x33\x26\x0c\x99\x80\x03\x01";
//! let stored: Vec<u8> = slp_file::encode(&slp_file::lzw::read(file)?);
//!
//! let text = slp_file::decode(&stored)?;
//! assert!(text.symbols(..).eq("abracadabra".chars().map(u32::from)));
//! # Ok::<(), slp_file::Error>(())
//! ```

mod bits;
mod compact;
mod error;
pub mod lzw;
pub mod repair;

pub use compact::{decode, encode};
pub use error::Error;
