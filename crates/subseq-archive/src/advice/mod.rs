//! Warnings about queries whose answer is right, but probably not to the question that was meant.

mod absent_residues;
mod encoding;
mod long_regex;
mod nearest;
mod observations;
mod unmatched;

pub(crate) use absent_residues::AbsentResidues;
pub(crate) use encoding::not_utf8;
pub(crate) use long_regex::long_regexes;
pub(crate) use observations::{Observations, needs_clock};
pub(crate) use unmatched::{cut_unmatched, withdraw_regex_advice};
