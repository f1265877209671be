//! Straight-line programs: grammar-compressed strings with random access and balancing.

mod builder;
mod error;
mod expand;
mod grammar;
mod order;
mod rule;
mod symbols;

pub use builder::SlpBuilder;
pub use error::Error;
pub use expand::Chunks;
pub use grammar::Slp;
pub use rule::{Pair, Rule, RuleId, Symbol};
pub use symbols::Symbols;
