//! Shares work between threads when the `rayon` feature is on and the work repays it.
//!
//! `steps` is a rough count of the word operations in the whole job. A small job
//! stays on the calling thread, and never starts the thread pool. So does any job
//! if the pool cannot start.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

#[cfg(feature = "rayon")]
fn is_worth_sharing(steps: usize) -> bool {
    steps >= 1 << 16 && has_pool() && rayon::current_num_threads() > 1
}

/// Whether there are threads to share with. Rayon panics if it is left to start its
/// global pool and cannot, so that is tried here, with the same settings.
#[cfg(feature = "rayon")]
fn has_pool() -> bool {
    use std::error::Error;

    // Only the system's refusal has a source. The other error means that the pool is running.
    static HAS_GLOBAL_POOL: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        rayon::ThreadPoolBuilder::new()
            .build_global()
            .err()
            .is_none_or(|why| why.source().is_none())
    });
    // Where there are no threads at all, rayon makes do with the calling one, if it is left to.
    cfg!(target_family = "wasm") || rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL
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
