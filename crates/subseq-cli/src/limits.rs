//! Fits the threads to a limit on the address space, such as `ulimit -v` sets.
//!
//! A thread reserves much that it never uses: a stack, and under glibc an arena to allocate from.
//! That is free with no limit. Under one, it can leave no room for the work.

use std::num::NonZero;
use std::{env, thread};

/// How much of the limit there must be for each thread. Its stack takes 2 MiB, and a compressor's
/// tables and the tasks under way take the rest.
const BYTES_PER_THREAD: u64 = 32 << 20;
/// The same for each arena, of which glibc reserves 64 MiB.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
const BYTES_PER_ARENA: u64 = 512 << 20;
/// Rayon reads this when its pool starts, unless `--threads` has started that.
const THREADS_VARIABLE: &str = "RAYON_NUM_THREADS";

/// Lowers the numbers of threads and of arenas to what the limit has room for, if there is one.
///
/// # Safety
/// No other thread may have started, since this changes the environment.
#[allow(unsafe_code, reason = "the pool must not start yet, and only the environment can size it")]
pub(crate) unsafe fn fit_threads() {
    let Some(limit) = address_space() else { return };
    let asked: Option<NonZero<usize>> =
        env::var(THREADS_VARIABLE).ok().and_then(|number| number.parse().ok());
    let wanted: usize =
        asked.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let threads: u64 = (limit / BYTES_PER_THREAD).clamp(1, wanted as u64);
    // SAFETY: the caller promises that no other thread can be reading the environment.
    unsafe { env::set_var(THREADS_VARIABLE, threads.to_string()) };
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Ok(arenas) = (limit / BYTES_PER_ARENA).max(1).try_into() {
        // SAFETY: it takes no pointer, and no other thread is allocating.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas) };
    }
}

/// The lower of the limits on all mappings and on writable ones, in bytes. Stacks count in both.
#[allow(unsafe_code, reason = "the standard library does not tell the limits")]
#[allow(clippy::unnecessary_cast, reason = "`rlim_t` is another type on some systems")]
fn address_space() -> Option<u64> {
    let soft_limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only fills in `limit`.
        let is_known: bool = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(soft_limit).min()
}
