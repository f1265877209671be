//! The matchers of `subseq-match`, fitted to a request: [`GrammarSearch`] on a grammar, [`PartMatcher`] on parts.
//!
//! Both report each minimal window or, for a funnel, each *arrival*: a key's first window for a prefix of the steps.

mod arrivals;
mod grammar;
mod parts;
mod path;
mod start_filter;

pub(crate) use grammar::GrammarSearch;
pub(crate) use parts::{Match, PartMatcher};
