//! Sets of symbols.

use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use slp::Symbol;
use smallvec::SmallVec;

/// The symbols that one step matches, or that no window may hold.
///
/// Make one from a symbol, a byte, a character or a range, or collect it from
/// any of those. It is stored as ranges, so a wide range costs no more than a symbol.
/// A clone shares them.
///
/// ```
/// use subseq_match::SymbolSet;
///
/// let word: SymbolSet = [b'a'..=b'z', b'0'..=b'9'].into_iter().collect();
/// assert!(word.contains(b'7'.into()) && !word.contains(b' '.into()));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct SymbolSet {
    runs: Runs,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Runs {
    #[default]
    None,
    One(Run),
    /// In order, with a gap between any two.
    Many(Arc<[Run]>),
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
        let runs: &[Run] = self.runs();
        runs.get(runs.partition_point(|run| run.last < symbol))
            .is_some_and(|run| run.first <= symbol)
    }

    /// Whether the set has no symbols. O(1).
    pub fn is_empty(&self) -> bool {
        self.runs().is_empty()
    }

    #[inline]
    pub(crate) fn runs(&self) -> &[Run] {
        match &self.runs {
            Runs::None => &[],
            Runs::One(run) => std::slice::from_ref(run),
            Runs::Many(runs) => runs,
        }
    }
}

impl fmt::Debug for SymbolSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SymbolSet").field("runs", &self.runs()).finish()
    }
}

impl<S: Into<Symbol>> From<RangeInclusive<S>> for SymbolSet {
    fn from(range: RangeInclusive<S>) -> SymbolSet {
        let (first, last) = range.into_inner();
        let run = Run { first: first.into(), last: last.into() };
        SymbolSet { runs: if run.first <= run.last { Runs::One(run) } else { Runs::None } }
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
        let mut runs: SmallVec<[Run; 2]> = SmallVec::new();
        sets.into_iter().for_each(|set| runs.extend_from_slice(set.into().runs()));
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let touches: bool = next.first <= kept.last.saturating_add(1);
            if touches {
                kept.last = kept.last.max(next.last);
            }
            touches
        });
        let runs: Runs = match runs[..] {
            [] => Runs::None,
            [run] => Runs::One(run),
            _ => Runs::Many(runs[..].into()),
        };
        SymbolSet { runs }
    }
}
