//! Sets of symbols.

use std::ops::{Range, RangeInclusive};

use slp::Symbol;
use smallvec::SmallVec;

/// The symbols that one step matches, or that no window may hold.
///
/// Make one from a symbol, a byte, a character or a range, or collect it from
/// any of those. It is stored as ranges, so a wide range costs no more than a symbol.
///
/// ```
/// use subseq_match::SymbolSet;
///
/// let word: SymbolSet = [b'a'..=b'z', b'0'..=b'9'].into_iter().collect();
/// assert!(word.contains(b'7'.into()) && !word.contains(b' '.into()));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolSet {
    /// In order, with a gap between any two.
    runs: SmallVec<[Run; 2]>,
}

/// The symbols from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Run {
    pub(crate) first: Symbol,
    pub(crate) last: Symbol,
}

impl SymbolSet {
    /// Whether `symbol` is in the set. Logarithmic in the number of its ranges.
    pub fn contains(&self, symbol: Symbol) -> bool {
        let index: usize = self.runs.partition_point(|run| run.last < symbol);
        self.runs.get(index).is_some_and(|run| run.first <= symbol)
    }

    /// Whether the set has no symbols. O(1).
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.runs
    }
}

impl<S: Into<Symbol>> From<RangeInclusive<S>> for SymbolSet {
    fn from(range: RangeInclusive<S>) -> SymbolSet {
        let (first, last) = range.into_inner();
        let run = Run { first: first.into(), last: last.into() };
        SymbolSet { runs: SmallVec::from_iter((run.first <= run.last).then_some(run)) }
    }
}

impl<S: Into<Symbol>> From<Range<S>> for SymbolSet {
    fn from(range: Range<S>) -> SymbolSet {
        let first: Symbol = range.start.into();
        range
            .end
            .into()
            .checked_sub(1)
            .map(|last| SymbolSet::from(first..=last))
            .unwrap_or_default()
    }
}

impl<S: Clone + Into<SymbolSet>> From<&S> for SymbolSet {
    fn from(set: &S) -> SymbolSet {
        set.clone().into()
    }
}

impl From<Symbol> for SymbolSet {
    fn from(symbol: Symbol) -> SymbolSet {
        SymbolSet::from(symbol..=symbol)
    }
}

impl From<u8> for SymbolSet {
    fn from(byte: u8) -> SymbolSet {
        SymbolSet::from(byte..=byte)
    }
}

/// A character stands for its code point.
impl From<char> for SymbolSet {
    fn from(character: char) -> SymbolSet {
        SymbolSet::from(character..=character)
    }
}

/// The union of the items.
impl<S: Into<SymbolSet>> FromIterator<S> for SymbolSet {
    fn from_iter<I: IntoIterator<Item = S>>(sets: I) -> SymbolSet {
        let mut runs: SmallVec<[Run; 2]> = sets.into_iter().flat_map(|s| s.into().runs).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let touches: bool = next.first <= kept.last.saturating_add(1);
            if touches {
                kept.last = kept.last.max(next.last);
            }
            touches
        });
        runs.shrink_to_fit();
        SymbolSet { runs }
    }
}
