//! The paper's three basic solutions.

mod full_table;
mod path_summaries;
mod transposed_matrix;

pub use full_table::FullTable;
pub use path_summaries::PathSummaries;
pub use transposed_matrix::TransposedMatrix;
