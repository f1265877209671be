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
pub(crate) fn for_each<T: Send>(
    steps: usize,
    tasks: impl Iterator<Item = T>,
    work: impl Fn(T) + Send + Sync,
) {
    for_each_with_scratch(steps, tasks, || (), |(), task| work(task));
}

/// The same, with scratch space that is handed on from one task to the next.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub(crate) fn for_each_with_scratch<T: Send, S>(
    steps: usize,
    tasks: impl Iterator<Item = T>,
    new_scratch: impl Fn() -> S + Send + Sync,
    work: impl Fn(&mut S, T) + Send + Sync,
) {
    let mut tasks = tasks.peekable();
    #[cfg(feature = "rayon")]
    if is_worth_sharing(steps) {
        /// Bounds the memory that the list of tasks takes.
        const AT_A_TIME: usize = 1 << 13;
        while tasks.peek().is_some() {
            let some: Vec<T> = tasks.by_ref().take(AT_A_TIME).collect();
            some.into_par_iter().for_each_init(&new_scratch, &work);
        }
    }
    if tasks.peek().is_some() {
        let mut scratch: S = new_scratch();
        tasks.for_each(|task| work(&mut scratch, task));
    }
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
