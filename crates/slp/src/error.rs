//! Why a grammar was refused.

use crate::RuleId;

/// The largest size of a grammar.
pub(crate) const MAX_SIZE: usize = u32::MAX as usize - 1;

/// Why a set of rules is not a straight-line program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A rule or the start sequence names a rule that does not exist.
    #[error("rule {rule} is used but not defined: the grammar has {rules} rules")]
    Dangling {
        /// The missing rule.
        rule: RuleId,
        /// How many rules there are.
        rules: usize,
    },
    /// A rule derives itself.
    #[error("rule {rule} derives itself: the grammar has a cycle")]
    Cycle {
        /// A rule on the cycle.
        rule: RuleId,
    },
    /// A rule or the whole string is longer than [`Slp::MAX_LEN`](crate::Slp::MAX_LEN).
    #[error("the grammar derives a string longer than the limit of 2^63 - 1 symbols")]
    TooLong,
    /// The grammar is larger than [`Slp::MAX_SIZE`](crate::Slp::MAX_SIZE).
    #[error("the grammar has more than the limit of {} rules", MAX_SIZE)]
    TooManyRules,
}
