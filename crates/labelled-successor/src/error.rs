//! Why an index could not be built.

use slp::Symbol;

use crate::Label;

/// Why an index could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A symbol was given a label that is not below the number of labels.
    #[error("symbol {symbol} has label {label}, but labels must be below {labels}")]
    UnknownLabel {
        /// The symbol.
        symbol: Symbol,
        /// Its label.
        label: Label,
        /// The number of labels.
        labels: usize,
    },
    /// The index needs more memory than can be allocated.
    #[error("an index of {labels} labels on {rules} rules does not fit in memory")]
    OutOfMemory {
        /// The size of the grammar.
        rules: usize,
        /// The number of labels.
        labels: usize,
    },
}
