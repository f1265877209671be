#![doc = include_str!("../README.md")]

mod bits;
mod compact;
mod error;
pub mod lzw;
pub mod repair;

#[doc(no_inline)]
pub use slp;

pub use compact::{decode, encode};
pub use error::Error;
