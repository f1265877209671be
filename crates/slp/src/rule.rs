//! The vocabulary of a grammar: symbols, rules and their identifiers.

use std::fmt;

/// One letter of a string: a byte, a character or the number of an event.
pub type Symbol = u32;

/// The number of a rule in its grammar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct RuleId(u32);

impl RuleId {
    /// The rule with this number.
    #[inline]
    pub const fn new(number: u32) -> RuleId {
        RuleId(number)
    }

    /// The rule's number.
    #[inline]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The rule's number, for indexing a table with an entry for each rule.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The caller has checked `index` against the limit on rules.
    #[inline]
    pub(crate) const fn from_index(index: usize) -> RuleId {
        RuleId(index as u32)
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A rule that derives the string of `left` followed by that of `right`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pair {
    /// The first part.
    pub left: RuleId,
    /// The second part.
    pub right: RuleId,
}

impl Pair {
    /// The rule `left right`.
    #[inline]
    pub const fn new(left: RuleId, right: RuleId) -> Pair {
        Pair { left, right }
    }
}

/// What a rule derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// One symbol.
    Terminal(Symbol),
    /// The strings of two earlier rules.
    Pair(Pair),
}

/// One place in a grammar's string that a rule derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    /// The rule.
    pub rule: RuleId,
    /// The position at which its string begins.
    pub start: u64,
}
