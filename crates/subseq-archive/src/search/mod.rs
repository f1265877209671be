//! The matchers of `subseq-match`, fitted to a request: [`GrammarSearch`] on a grammar, [`PartMatcher`] on parts.
//!
//! Both report each minimal window or, for a funnel, each *arrival*: a key's first window for a prefix of the steps.

mod arrivals;
mod delayed;
mod grammar;
mod labels;
mod parts;
mod path;
mod queues;
mod start_filter;
mod starts;

pub(crate) use grammar::GrammarSearch;
pub(crate) use labels::{Label, Labels};
pub(crate) use parts::{Match, PartMatcher};
