//! A caller's table, as a stream of Arrow batches.

use std::sync::{Mutex, PoisonError};

use arrow_array::RecordBatchReader;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_schema::{DataType, SchemaRef};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use subseq_archive::{Input, Packer};

use crate::table::STREAM;

/// The name of a table in messages.
pub(crate) const TABLE: &str = "the table";

/// Lets another thread end the reading of a `Stream`.
#[pyclass(frozen, module = "subseq_archive._native")]
pub(crate) struct Interrupt(subseq_archive::Interrupt);

#[pymethods]
impl Interrupt {
    #[new]
    fn new() -> Interrupt {
        Interrupt(subseq_archive::Interrupt::default())
    }

    fn set(&self) {
        self.0.raise();
    }
}

/// Batches that can be packed once.
#[pyclass(frozen, module = "subseq_archive._native")]
pub(crate) struct Stream {
    schema: SchemaRef,
    batches: Mutex<Option<RecordBatchStreamReader>>,
    interrupt: subseq_archive::Interrupt,
}

#[pymethods]
impl Stream {
    /// `capsule` is from `__arrow_c_stream__`, which the Python half calls. That method may run
    /// Python code, and Python may end a daemon thread there by unwinding, which aborts in Rust.
    #[new]
    #[allow(unsafe_code)]
    fn new(capsule: &Bound<'_, PyCapsule>, interrupt: &Interrupt) -> PyResult<Stream> {
        let stream = capsule.pointer_checked(Some(STREAM))?.cast();
        // SAFETY: by Arrow's PyCapsule interface, a capsule of that name holds a valid stream, which
        // its consumer may move out. The capsule lives until this has done so.
        let batches = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr()) };
        let batches = batches.map_err(|cause| {
            PyValueError::new_err(format!("the source is no table of columns: {cause}"))
        })?;
        Ok(Stream {
            schema: batches.schema(),
            batches: Mutex::new(Some(batches)),
            interrupt: interrupt.0.clone(),
        })
    }

    #[getter]
    fn column_names(&self) -> Vec<String> {
        self.names_of(|_| true)
    }

    #[getter]
    fn fixed_size_binary_columns(&self) -> Vec<String> {
        self.names_of(|kind| matches!(kind, DataType::FixedSizeBinary(_)))
    }
}

impl Stream {
    /// The batches as an input for `packer`, which the stream's interrupt will then stop.
    pub(crate) fn hand_to(&self, packer: &mut Packer) -> PyResult<Input> {
        let batches = self.batches.lock().unwrap_or_else(PoisonError::into_inner).take();
        let batches = batches.ok_or_else(|| PyValueError::new_err("the stream has been read"))?;
        packer.interrupt = self.interrupt.clone();
        Ok(Input::arrow(TABLE, batches))
    }

    fn names_of(&self, is_wanted: fn(&DataType) -> bool) -> Vec<String> {
        let wanted = self.schema.fields().iter().filter(|field| is_wanted(field.data_type()));
        wanted.map(|field| field.name().clone()).collect()
    }
}
