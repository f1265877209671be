//! Ends the command with status 2 and a message when the system refuses it memory.
//!
//! Rust aborts if an allocation fails, and C libraries and the start of a thread abort or panic.
//! The allocator cannot end the command itself, since some callers expect a refusal and recover.
//! So it only takes note, and an abort or a panic that follows a refusal is turned into an error.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, panic};

use subseq_archive::OutputFile;

const MESSAGE: &str = "subseq: out of memory; raise the limit on it, such as ulimit -v, \
                       or use less with --memory and --threads\n";

/// Whether an allocation has failed.
static WAS_REFUSED: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// The system's allocator, whose refusals set [`WAS_REFUSED`].
struct Watched;

#[inline]
fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        WAS_REFUSED.store(true, Ordering::Relaxed);
    }
    block
}

#[allow(unsafe_code, reason = "only an allocator sees that an allocation has failed")]
// SAFETY: each method gives its arguments to `System` and returns its result, both unchanged.
unsafe impl GlobalAlloc for Watched {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has made the promises that `System` needs.
        noted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, len: usize) -> *mut u8 {
        // SAFETY: as in `alloc`, and every block came from `System`.
        noted(unsafe { System.realloc(block, layout, len) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Starts to watch for aborts and panics. Those that follow no refusal keep their usual effect.
pub(crate) fn watch() {
    extern "C" fn on_abort(_: c_int) {
        end_if_refused();
    }
    handle(libc::SIGABRT, on_abort);
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        end_if_refused();
        usual(panic);
    }));
}

#[allow(unsafe_code, reason = "what is safe may allocate, or wait for a lock")]
fn end_if_refused() {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    extern "C" fn exit(_: c_int) {
        signal_hook::low_level::exit(2);
    }
    // What C code was refused shows only in this thread's `errno`.
    let has_enomem: bool = io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
    if !has_enomem && !WAS_REFUSED.load(Ordering::Relaxed) {
        return;
    }
    if !IS_ENDING.swap(true, Ordering::SeqCst) {
        // Removing the temporary files takes a lock, which a thread that has failed may hold.
        // An alarm then ends the wait.
        handle(libc::SIGALRM, exit);
        // SAFETY: `write` reads only the bytes of `MESSAGE`, and `alarm` takes no pointer.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::alarm(2);
        }
        OutputFile::abandon_all(|| exit(0));
    }
    loop {
        // SAFETY: it takes no argument, and only waits for the first thread to end the process.
        unsafe { libc::pause() };
    }
}

#[allow(unsafe_code, reason = "nothing safe runs a function when a signal comes")]
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: `handler` has the type that `signal` expects. Both handlers here either return at
    // once or end the process, so the code that they interrupt never sees what they have done.
    unsafe { libc::signal(signal, handler as libc::sighandler_t) };
}
