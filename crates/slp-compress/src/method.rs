//! The choice of algorithm.

use std::fmt;

use slp::Slp;

/// How to find a grammar.
///
/// Every method takes any 32-bit symbols, sparse or dense. Its grammar depends on
/// the string alone: not on how that is cut into pieces, nor on the thread count.
/// A later release may find a different grammar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Keeps each distinct stretch of the input once, and runs Re-Pair on what is left.
    ///
    /// It streams in linear time, on the threads of the current rayon pool, in memory
    /// that follows the distinct content. Its grammars are about as small as Re-Pair's.
    /// If the global pool cannot start, the calling thread becomes a pool of one.
    #[default]
    Auto,
    /// Exact Re-Pair (Larsson and Moffat): replaces a most frequent pair of
    /// neighbours by a new rule, until no pair occurs twice.
    ///
    /// O(N) time, and about 15 bytes of memory a symbol.
    RePair,
    /// LZ78 (Ziv and Lempel): each phrase is an earlier phrase and one more symbol.
    ///
    /// It streams, in expected O(N) time and O(n) memory. Its grammars are large
    /// on repetitive text, as they have Ω(√N) rules.
    Lz78,
    /// The greedy LZ77 parse, turned into an AVL grammar by Rytter's method.
    ///
    /// For z phrases the grammar has O(z log N) rules, one root, and a height
    /// below 1.45 log₂ N. O(N + z log² N) time, and about 12 bytes of memory a symbol.
    Lz77,
}

impl Method {
    /// Every method, `Auto` first.
    pub const ALL: &[Method] = &[Method::Auto, Method::RePair, Method::Lz78, Method::Lz77];

    /// The name that it is shown and parsed by: `auto`, `repair`, `lz78` or `lz77`.
    pub const fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::RePair => "repair",
            Method::Lz78 => "lz78",
            Method::Lz77 => "lz77",
        }
    }

    pub(crate) fn names() -> String {
        Method::ALL.iter().map(|method| method.name()).collect::<Vec<&str>>().join(", ")
    }

    /// The most symbols that the method takes: 2^31 − 1 for those that hold the
    /// whole input in memory, and [`Slp::MAX_LEN`] for those that stream.
    pub const fn max_len(self) -> u64 {
        match self {
            Method::Auto | Method::Lz78 => Slp::MAX_LEN,
            Method::RePair | Method::Lz77 => i32::MAX as u64,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
