//! One index for many patterns.

use slp::{Slp, Symbol};

use crate::memory::index_memory;
use crate::successors::{Shared, Successors};
use crate::{Engine, Error, Options, Pattern, Search, many, plan, pool};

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
        pool::map(patterns, |pattern| Ok(question(&self.search(pattern)?))).into_iter().collect()
    }

    /// The [count](Search::count) of each pattern, in order. It is spread like a [batch](Index::batch).
    ///
    /// With the `auto` or the `packed` engine, patterns of 2 to 8 steps share a pass over the
    /// grammar, 256 of one length at a time, unless they are disjoint or have a span limit. Every
    /// other pattern is searched by itself. No more are under way at once than fit the [memory limit](Options::memory_limit) beside the index.
    ///
    /// ```
    /// # use subseq_match::{Index, Pattern};
    /// let text = slp::Slp::from_iter(*b"abracadabra");
    /// let pairs: Vec<Pattern> = (b'a'..=b'z').map(|last| Pattern::new([b'a', last])).collect::<Result<_, _>>()?;
    /// assert_eq!(Index::new(&text)?.counts(&pairs)?[..5], [4, 2, 1, 1, 0]);
    /// # Ok::<(), subseq_match::Error>(())
    /// ```
    ///
    /// # Errors
    /// If any of the searches is refused.
    pub fn counts(&self, patterns: &[Pattern]) -> Result<Vec<u64>, Error> {
        let room: u64 = self.options.memory_limit.saturating_sub(self.heap_size() as u64);
        let mut counts: Vec<Option<u64>> = match self.options.engine {
            Engine::Auto | Engine::Packed => many::counts(self.slp, patterns, room),
            _ => vec![None; patterns.len()],
        };
        let left: Vec<usize> =
            (0..patterns.len()).filter(|&place| counts[place].is_none()).collect();
        let mut most: u64 = 1;
        for &place in &left {
            most = most.max(self.search(&patterns[place])?.count_memory());
        }
        // With room for every thread, each pattern is a share of its own.
        let at_once: usize = match usize::try_from(room / most) {
            Ok(fitting) if fitting < pool::thread_count() => fitting.max(1),
            _ => left.len().max(1),
        };
        let shares: Vec<&[usize]> = left.chunks(left.len().div_ceil(at_once).max(1)).collect();
        let count = |&place: &usize| Ok((place, self.search(&patterns[place])?.count()));
        let found: Vec<Vec<Result<_, Error>>> =
            pool::map(&shares, |share| share.iter().map(count).collect());
        for outcome in found.into_iter().flatten() {
            let (place, count) = outcome?;
            counts[place] = Some(count);
        }
        Ok(counts.into_iter().flatten().collect())
    }

    /// Bytes held on the heap, not counting the grammar. O(1).
    pub fn heap_size(&self) -> usize {
        self.shared.as_ref().map_or(0, |shared| {
            shared.successors.index().heap_size() + shared.alphabet.capacity() * size_of::<Symbol>()
        })
    }
}
