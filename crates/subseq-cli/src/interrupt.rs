//! Removes temporary files when the command is interrupted, and then lets the signal end it.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once, mpsc};
use std::{io, mem, process, ptr, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};
use subseq_archive::OutputFile;

/// The signal that has come, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Starts to watch for signals. If no thread can start, they keep their usual effect.
pub(crate) fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (ready, wait) = mpsc::channel::<()>();
        let watcher = move || {
            let signals: io::Result<Signals> = catch();
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut all| all.forever().next()) {
                end(signal);
            }
        };
        if thread::Builder::new().spawn(watcher).is_ok() {
            let _ = wait.recv();
        }
    });
}

/// Ends the command if a signal has come, which the watcher may not have seen yet.
///
/// Ctrl-C also ends the program that feeds a pipe, and what it wrote must not pass for the whole.
pub(crate) fn check() {
    match RECEIVED.load(Ordering::SeqCst) {
        0 => {}
        signal => end(signal as c_int),
    }
}

fn catch() -> io::Result<Signals> {
    // Under `nohup`, and in a script's background, some signals are meant to have no effect.
    let wanted: Vec<c_int> =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)).collect();
    let signals = Signals::new(&wanted)?;
    for signal in wanted {
        flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize)?;
    }
    Ok(signals)
}

fn end(signal: c_int) {
    OutputFile::abandon_all(|| {
        let _ = low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    });
}

#[allow(unsafe_code, reason = "nothing safe tells how a signal is handled")]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zero bytes are a valid `sigaction`. With no new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
