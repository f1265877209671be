//! One index for many patterns.

#[cfg(feature = "rayon")]
use rayon::prelude::*;
use slp::{Slp, Symbol};

use crate::memory::index_memory;
use crate::successors::{Shared, Successors};
use crate::{Engine, Error, Options, Pattern, Search, plan};

/// Beyond this, an index is too large to build unasked.
const MAX_AUTO_ALPHABET: usize = 1024;

/// A successor index over a grammar's whole alphabet, built once and shared by threads.
///
/// A [`Search`] on its own starts with a pass over the grammar. One made by an
/// `Index` need not: with few windows it costs a few queries for each. It takes
/// O(n + nσ/w) words, where σ is the number of different symbols.
///
/// ```
/// use subseq_match::{Index, Pattern};
///
/// let text = slp::Slp::from_iter(*b"abracadabra");
/// let index = Index::new(&text)?;
/// let patterns = [Pattern::new(*b"ar")?, Pattern::new(*b"cd")?];
/// assert_eq!(index.batch(&patterns, |search| search.count())?, [2, 1]);
/// # Ok::<(), subseq_match::Error>(())
/// ```
#[derive(Debug)]
pub struct Index<'a> {
    slp: &'a Slp,
    options: Options,
    shared: Option<Shared<'a>>,
}

impl<'a> Index<'a> {
    /// An index whose searches use [`Engine::Auto`]. See [`Index::with_options`] for the cost.
    ///
    /// # Errors
    /// If memory cannot be allocated.
    pub fn new(slp: &'a Slp) -> Result<Index<'a>, Error> {
        Index::with_options(slp, Options::new())
    }

    /// An index whose searches use `options`.
    ///
    /// It sorts the symbols, and then takes O(n + nσ/w) time, or O(n + (nσ/w) log w)
    /// for `heavy-const`.
    ///
    /// The `packed`, `tables` and `scan` engines have nothing to share but the
    /// grammar. Nor has `auto`, for more than 1,024 different symbols or past the memory limit.
    ///
    /// # Errors
    /// If the index of the engine asked for would pass the memory limit.
    pub fn with_options(slp: &'a Slp, options: Options) -> Result<Index<'a>, Error> {
        let mut alphabet: Vec<Symbol> = slp.terminals().to_vec();
        alphabet.sort_unstable();
        alphabet.dedup();
        let engine: Option<Engine> = match options.engine {
            Engine::Auto if alphabet.len() > MAX_AUTO_ALPHABET => None,
            Engine::Auto => plan::index_engine(slp, alphabet.len(), options),
            engine => engine.uses_successors().then_some(engine),
        };
        let Some(engine) = engine else { return Ok(Index { slp, options, shared: None }) };
        plan::check_memory(engine, index_memory(slp, engine, alphabet.len()), options)?;
        let label_of = |symbol: Symbol| alphabet.binary_search(&symbol).map(|place| place as u32);
        let successors = Successors::new(slp, engine, alphabet.len(), label_of)?;
        Ok(Index { slp, options, shared: Some(Shared { successors, alphabet }) })
    }

    /// Prepares a search. A step costs one query for each of its symbols that the string has.
    ///
    /// # Errors
    /// As for [`Search::with_options`].
    pub fn search(&self, pattern: &Pattern) -> Result<Search<'_>, Error> {
        Search::build(self.slp, pattern, self.options, self.shared.as_ref())
    }

    /// Asks `question` of the search for each pattern, and returns the answers in order.
    ///
    /// With the `rayon` feature, the patterns are spread over the current thread pool.
    /// If the global pool cannot start, the calling thread becomes a pool of one.
    ///
    /// # Errors
    /// If any of the searches is refused.
    pub fn batch<T: Send>(
        &self,
        patterns: &[Pattern],
        question: impl Fn(&Search<'_>) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        #[cfg(feature = "rayon")]
        let patterns = {
            crate::pool::ensure_pool();
            patterns.par_iter()
        };
        #[cfg(not(feature = "rayon"))]
        let patterns = patterns.iter();
        patterns.map(|pattern| Ok(question(&self.search(pattern)?))).collect()
    }

    /// Bytes held on the heap, not counting the grammar. O(1).
    pub fn heap_size(&self) -> usize {
        self.shared.as_ref().map_or(0, |shared| {
            shared.successors.index().heap_size() + shared.alphabet.capacity() * size_of::<Symbol>()
        })
    }
}
