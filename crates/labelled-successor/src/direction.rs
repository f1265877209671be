//! Lets one piece of code serve both successor and predecessor queries.

use slp::{Pair, RuleId, Slp};

pub(crate) const FORWARD: bool = true;
pub(crate) const BACKWARD: bool = false;

/// One occurrence of a rule in the derivation tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) rule: RuleId,
    /// The position at which its string begins.
    pub(crate) start: u64,
}

impl Place {
    /// The root of a binary grammar, and the position at which a search from
    /// `position` begins; `None` if there is nothing to search.
    #[inline]
    pub(crate) fn root<const AHEAD: bool>(slp: &Slp, position: u64) -> Option<(Place, u64)> {
        let root = Place { rule: *slp.start().first()?, start: 0 };
        let last: u64 = slp.len() - 1;
        (!AHEAD || position <= last).then_some((root, position.min(last)))
    }

    /// The children of this place, which holds `pair`, in the order of the search.
    #[inline]
    pub(crate) fn split<const AHEAD: bool>(self, slp: &Slp, pair: Pair) -> Split {
        let middle: u64 = self.start + slp.rule_len(pair.left);
        let left = Place { rule: pair.left, start: self.start };
        let right = Place { rule: pair.right, start: middle };
        let (near, far) = if AHEAD { (left, right) } else { (right, left) };
        Split { near, far, middle }
    }
}

/// The two children of a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    /// The child that the search meets first.
    pub(crate) near: Place,
    pub(crate) far: Place,
    middle: u64,
}

impl Split {
    /// Whether `position`, which lies in one of the two, lies in the near one.
    #[inline]
    pub(crate) fn is_near<const AHEAD: bool>(&self, position: u64) -> bool {
        (position < self.middle) == AHEAD
    }
}
