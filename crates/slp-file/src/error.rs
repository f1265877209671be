//! Why a grammar could not be read or written.

use slp::Symbol;

/// Why a grammar could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ends too soon, or is too short for a count that it gives.
    #[error("{part} is cut short")]
    Truncated {
        /// What is incomplete.
        part: &'static str,
    },
    /// The input breaks a rule of its format.
    #[error("{part} is malformed at byte {offset}: {cause}")]
    Malformed {
        /// The file, or the part of it, that is wrong.
        part: &'static str,
        /// Where in the file the fault was noticed, from 0.
        offset: u64,
        /// What is wrong.
        cause: &'static str,
    },
    /// The encoding comes from a later release of this crate.
    #[error("the grammar is encoded in version {found}, newer than the supported {supported}")]
    NewerVersion {
        /// The version of the input.
        found: u8,
        /// The latest version that this release reads.
        supported: u8,
    },
    /// A Re-Pair file uses an id that it does not define.
    #[error("id {id} is used but not defined: the .R file defines {ids} ids")]
    Dangling {
        /// The missing id.
        id: u32,
        /// How many terminals and rules there are.
        ids: u64,
    },
    /// A rule of a Re-Pair file names itself or a later rule, as one in a cycle must.
    #[error("rule {rule} names rule {child}, which is not earlier: the rules may form a cycle")]
    ForwardReference {
        /// The id of the rule.
        rule: u32,
        /// The id that it names.
        child: u32,
    },
    /// A `.Z` file of 9-bit codes goes on after its dictionary is full.
    #[error("the .Z file fills a 9-bit dictionary, after which programs disagree on its meaning")]
    AmbiguousLzw,
    /// A symbol does not fit the layout that was asked for.
    #[error("symbol {symbol} is too large for this Re-Pair layout, which here allows up to {max}")]
    SymbolTooLarge {
        /// The grammar's largest symbol.
        symbol: Symbol,
        /// The largest that would fit.
        max: Symbol,
    },
    /// No Re-Pair layout has this name.
    #[error("there is no layout {name:?}: the layouts are mapped and unmapped")]
    UnknownLayout {
        /// The name given.
        name: String,
    },
    /// The file is well formed, but its grammar passes a limit.
    #[error(transparent)]
    Grammar(#[from] slp::Error),
}
