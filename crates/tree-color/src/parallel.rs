//! Shares work between threads when the `rayon` feature is on and the work repays it.
//!
//! `steps` is a rough count of the word operations in the whole job. A small job
//! stays on the calling thread, and never starts the thread pool.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

#[cfg(feature = "rayon")]
fn is_worth_sharing(steps: usize) -> bool {
    steps >= 1 << 16 && rayon::current_num_threads() > 1
}

/// Calls `work` on each of `tasks`, in any order.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub(crate) fn for_each<T: Send>(
    steps: usize,
    tasks: impl Iterator<Item = T>,
    work: impl Fn(T) + Send + Sync,
) {
    #[cfg(feature = "rayon")]
    if is_worth_sharing(steps) {
        return tasks.collect::<Vec<T>>().into_par_iter().for_each(work);
    }
    tasks.for_each(work);
}

/// The results of `first` and `second`, which may run side by side.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub(crate) fn join<A: Send, B: Send>(
    steps: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "rayon")]
    if is_worth_sharing(steps) {
        return rayon::join(first, second);
    }
    (first(), second())
}
