//! What is searched for.

use std::sync::Arc;

use crate::{Error, SymbolSet};

/// Steps that must occur in order, and which of their minimal windows count.
///
/// Each step takes a symbol of its own. A window is *minimal* when it holds the
/// steps in order and no smaller window inside it does. Minimal windows may
/// overlap but never nest, so their starts and their ends come in the same order.
///
/// ```
/// use subseq_match::Pattern;
///
/// // a, then b, then c, on one line and within 40 bytes.
/// let pattern = Pattern::new(b"abc")?.without(b'\n').max_span(40);
/// # Ok::<(), subseq_match::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub(crate) steps: Arc<[SymbolSet]>,
    pub(crate) barriers: SymbolSet,
    /// `u64::MAX` when there is no limit.
    pub(crate) max_span: u64,
    pub(crate) disjoint: bool,
}

impl Pattern {
    /// The most steps that a pattern may have.
    pub const MAX_STEPS: usize = crate::error::MAX_STEPS;

    /// A pattern of these steps: symbols, bytes, characters, ranges or [sets](SymbolSet). O(m).
    ///
    /// For a `str`, say which you mean: `text.bytes()` or `text.chars()`.
    ///
    /// # Errors
    /// If there are no steps, or more than [`Pattern::MAX_STEPS`].
    pub fn new(steps: impl IntoIterator<Item: Into<SymbolSet>>) -> Result<Pattern, Error> {
        let steps: Arc<[SymbolSet]> =
            steps.into_iter().take(Pattern::MAX_STEPS + 1).map(Into::into).collect();
        match steps.len() {
            0 => Err(Error::EmptyPattern),
            1..=Pattern::MAX_STEPS => {
                let barriers = SymbolSet::default();
                Ok(Pattern { steps, barriers, max_span: u64::MAX, disjoint: false })
            }
            _ => Err(Error::TooManySteps),
        }
    }

    /// Adds *barriers*: symbols that no window may hold, not even as a step.
    /// O(r log r) for r ranges.
    #[must_use]
    pub fn without(self, barriers: impl Into<SymbolSet>) -> Pattern {
        let mut barriers: SymbolSet = barriers.into();
        if !self.barriers.is_empty() {
            barriers = SymbolSet::from_iter([self.barriers, barriers]);
        }
        Pattern { barriers, ..self }
    }

    /// Keeps only the windows of at most `symbols` symbols. O(1).
    #[must_use]
    pub fn max_span(self, symbols: u64) -> Pattern {
        Pattern { max_span: symbols, ..self }
    }

    /// Of the windows that are left, keeps the first, then the first that does
    /// not overlap it, and so on. O(1).
    #[must_use]
    pub fn disjoint(self, disjoint: bool) -> Pattern {
        Pattern { disjoint, ..self }
    }

    /// The first `steps` steps, or all if there are fewer, with the same options. O(m).
    ///
    /// # Errors
    /// If `steps` is 0.
    pub fn prefix(&self, steps: usize) -> Result<Pattern, Error> {
        let Pattern { steps, .. } = Pattern::new(self.steps.iter().take(steps).cloned())?;
        Ok(Pattern { steps, ..self.clone() })
    }

    /// The pattern whose windows are this one's barriers, if it has any.
    pub(crate) fn of_barriers(&self) -> Option<Pattern> {
        Pattern::new([&self.barriers]).ok().filter(|_| !self.barriers.is_empty())
    }

    /// m, the number of steps. O(1).
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }
}
