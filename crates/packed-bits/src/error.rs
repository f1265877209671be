//! Why a matrix was refused.

/// Why a [`BitMatrix`](crate::BitMatrix) could not be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix needs more memory than can be allocated.
    #[error("a matrix of {rows} by {columns} bits does not fit in memory")]
    OutOfMemory {
        /// The rows asked for.
        rows: usize,
        /// The columns asked for.
        columns: usize,
    },
    /// The words given are not as many as the rows take.
    #[error("{words} words do not make {rows} rows of {columns} bits, each padded to whole words")]
    WordCount {
        /// How many words were given.
        words: usize,
        /// The rows asked for.
        rows: usize,
        /// The columns asked for.
        columns: usize,
    },
}
