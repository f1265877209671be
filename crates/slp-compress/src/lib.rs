#![doc = include_str!("../README.md")]

mod alphabet;
mod auto;
mod compressor;
mod error;
mod lz77;
mod lz78;
mod method;
mod pool;
mod repair;
mod rules;

#[doc(no_inline)]
pub use slp;

pub use compressor::{Compressor, compress, compress_bytes};
pub use error::Error;
pub use method::Method;
// For `subseq-archive`, which is pinned to this version and shares the pool.
#[doc(hidden)]
pub use pool::ensure_pool;
