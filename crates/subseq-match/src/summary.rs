//! Counts over pieces of a text that add up exactly.

use slp::{Slp, Symbol};

use crate::classes::Classes;
use crate::packed::{self, Effect};
use crate::tables::Ends;
use crate::{Engine, Error, Options, Pattern, plan};

/// The windows in a piece of text, and what it takes to count those that cross its ends.
///
/// Joining is associative, so chunks or files can be summarised apart, on any
/// threads, and joined in order. A summary is four words for up to 64 steps
/// with no span limit, and O(m) words otherwise.
///
/// ```
/// use subseq_match::{Pattern, Summary};
///
/// let pattern = Pattern::new(*b"abc")?;
/// let monday = Summary::of_symbols(*b"abcxa", &pattern)?;
/// let tuesday = Summary::of_symbols(*b"bxc", &pattern)?;
/// assert_eq!((monday.count(), tuesday.count()), (1, 0));
/// assert_eq!(monday.join(&tuesday)?.count(), 2);
/// # Ok::<(), subseq_match::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    pattern: Pattern,
    len: u64,
    state: State,
}

#[derive(Clone, Debug)]
enum State {
    Packed(Effect),
    Tables(Ends),
}

impl Summary {
    /// Summarises a grammar's string: O(n) for up to 64 steps with no span limit, else O(nm).
    ///
    /// # Errors
    /// If the pattern asks for disjoint windows, or the default memory limit is too low.
    pub fn of(slp: &Slp, pattern: &Pattern) -> Result<Summary, Error> {
        let classes: Classes = classes_of(pattern)?;
        let state: State = if is_packed(pattern) {
            State::Packed(packed::effect_of(slp, &classes))
        } else {
            let cells = 2 * (pattern.step_count() as u64 + 2) * slp.rule_count() as u64;
            plan::check_memory(Engine::Tables, 8 * cells, Options::new())?;
            State::Tables(Ends::of(slp, &classes, pattern.max_span))
        };
        Ok(Summary { pattern: pattern.clone(), len: slp.len(), state })
    }

    /// Summarises plain symbols: O(1) each for up to 64 steps with no span limit, else O(m).
    ///
    /// # Errors
    /// If the pattern asks for disjoint windows.
    pub fn of_symbols(
        symbols: impl IntoIterator<Item: Into<Symbol>>,
        pattern: &Pattern,
    ) -> Result<Summary, Error> {
        let classes: Classes = classes_of(pattern)?;
        let (state, len) = if is_packed(pattern) {
            let (effect, len) = packed::effect_of_symbols(symbols.into_iter(), &classes);
            (State::Packed(effect), len)
        } else {
            let ends =
                Ends::of_symbols(symbols.into_iter().map(Into::into), &classes, pattern.max_span);
            let len: u64 = ends.len;
            (State::Tables(ends), len)
        };
        Ok(Summary { pattern: pattern.clone(), len, state })
    }

    /// The summary of this piece followed by `next`. O(m).
    ///
    /// # Errors
    /// If the two are of different patterns, or together too long.
    pub fn join(&self, next: &Summary) -> Result<Summary, Error> {
        let len: u64 = self.len + next.len;
        if len > Slp::MAX_LEN {
            return Err(Error::TooLong);
        }
        let state: State = match (self.state.clone(), &next.state) {
            (State::Packed(first), &State::Packed(second)) if self.pattern == next.pattern => {
                State::Packed(packed::joined(first, std::iter::once(second)))
            }
            (State::Tables(mut ends), State::Tables(second)) if self.pattern == next.pattern => {
                ends.append(second);
                State::Tables(ends)
            }
            _ => return Err(Error::DifferentPatterns),
        };
        Ok(Summary { pattern: self.pattern.clone(), len, state })
    }

    /// How many windows lie in the piece. O(1).
    pub fn count(&self) -> u64 {
        match &self.state {
            State::Packed(effect) => effect.count,
            State::Tables(ends) => ends.count,
        }
    }
}

fn is_packed(pattern: &Pattern) -> bool {
    pattern.step_count() <= packed::MAX_STEPS && pattern.max_span == u64::MAX
}

fn classes_of(pattern: &Pattern) -> Result<Classes, Error> {
    if pattern.disjoint { Err(Error::DisjointSummary) } else { Ok(Classes::new(pattern)) }
}
