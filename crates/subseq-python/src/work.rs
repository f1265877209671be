//! Runs long work without the GIL, so that other threads go on and a signal ends it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;
use subseq_archive::{Error, Interrupt};

use crate::errors;

/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(50);
/// How long interrupted work is waited for. After that it ends by itself, at its next look at the flag.
pub(crate) const GRACE: Duration = Duration::from_secs(1);
/// For work that reads a table. That may call Python, which would abort if it were ending by then.
pub(crate) const TO_ITS_END: Duration = Duration::MAX;

/// Each call has threads of its own, so none is left over to be missed after a `fork`.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    (interrupt, grace): (Interrupt, Duration),
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    // A panic drops the sender. With no handler, it would end the interpreter.
    let pool =
        ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).panic_handler(drop).build();
    let pool =
        pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(work())));
    wait(py, receiver, &interrupt, grace)
}

/// A second signal ends the `grace`.
fn wait<T: Send>(
    py: Python<'_>,
    mut receiver: Receiver<Result<T, Error>>,
    interrupt: &Interrupt,
    grace: Duration,
) -> PyResult<T> {
    match next(py, &mut receiver, Duration::MAX) {
        Ok(Some(outcome)) => outcome.map_err(errors::exception),
        Ok(None) => Err(PyRuntimeError::new_err("the work ended with a panic")),
        Err(signal) => {
            interrupt.raise();
            next(py, &mut receiver, grace).and(Err(signal))
        }
    }
}

/// What is sent `within` that time, or what a signal raises.
///
/// The GIL is taken back by leaving `detach`, where a daemon thread stops for good if the
/// interpreter is exiting. `Python::attach` would panic then, and so abort the process.
fn next<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    within: Duration,
) -> PyResult<Option<T>> {
    let began = Instant::now();
    loop {
        // A receiver is not `Sync`, so only an exclusive borrow may enter `detach`.
        let receiver: &mut Receiver<T> = receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Err(RecvTimeoutError::Timeout) if began.elapsed() < within => py.check_signals()?,
            outcome => return Ok(outcome.ok()),
        }
    }
}
