//! Runs long work without the GIL, so that other threads go on and a signal ends it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;
use subseq_archive::{Error, Interrupt};

use crate::errors;

/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(50);
/// How long interrupted work is waited for. After that it ends by itself, at its next look at the flag.
const GRACE: Duration = Duration::from_secs(1);

/// Each call has threads of its own, so none is left over to be missed after a `fork`.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    interrupt: Interrupt,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    // A panic drops the sender. With no handler, it would end the interpreter.
    let pool =
        ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).panic_handler(drop).build();
    let pool =
        pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(work())));
    py.detach(move || wait(&receiver, &interrupt))
}

fn wait<T>(receiver: &Receiver<Result<T, Error>>, interrupt: &Interrupt) -> PyResult<T> {
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(outcome) => return outcome.map_err(errors::exception),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the work ended with a panic"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(signal) = Python::attach(|py| py.check_signals()) {
            interrupt.raise();
            drop(receiver.recv_timeout(GRACE));
            return Err(signal);
        }
    }
}
