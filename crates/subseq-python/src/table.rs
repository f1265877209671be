//! A result, which any library of data frames can take with no copy.

use std::ffi::CStr;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, Int64Array, RecordBatch, RecordBatchIterator};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{ArrowError, DataType, TimeUnit};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyDict, PyList, PyType};

/// The name of a capsule that holds a stream.
pub(crate) const STREAM: &CStr = c"arrow_array_stream";

pub(crate) type Column = (&'static str, ArrayRef);

/// Columns in Arrow's form. Give it to `pyarrow.table`, `polars.DataFrame` or `pandas.DataFrame.from_arrow`.
#[pyclass(frozen, module = "subseq_archive")]
pub(crate) struct Table(RecordBatch);

impl Table {
    pub(crate) fn new(columns: Vec<Column>) -> Table {
        let columns = columns.into_iter().map(|(name, array)| (name, array, true));
        Table(
            RecordBatch::try_from_iter_with_nullable(columns).expect("the columns have one length"),
        )
    }
}

#[pymethods]
impl Table {
    /// A new stream of all the rows. A requested schema is not followed, as the interface allows.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let batches = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), STREAM)
    }

    /// The names of the columns.
    #[getter]
    fn column_names(&self) -> Vec<String> {
        self.0.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    /// A list for each column. Times are cut to microseconds, as Python's are.
    fn to_pydict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let columns = PyDict::new(py);
        for (name, array) in self.column_names().into_iter().zip(self.0.columns()) {
            columns.set_item(name, list(py, array)?)?;
        }
        Ok(columns)
    }

    /// A table is pickled in Arrow's IPC format, which keeps its types and its nanoseconds.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        let write = || -> Result<Vec<u8>, ArrowError> {
            let mut writer = StreamWriter::try_new(Vec::new(), &self.0.schema())?;
            writer.write(&self.0)?;
            writer.into_inner()
        };
        let bytes: Vec<u8> = write().map_err(|cause| {
            PyValueError::new_err(format!("the table cannot be pickled: {cause}"))
        })?;
        Ok((py.get_type::<Table>().getattr("_unpickle")?, (PyBytes::new(py, &bytes),)))
    }

    /// Stored pickles call this by its name, which must therefore stay.
    #[classmethod]
    fn _unpickle(_class: &Bound<'_, PyType>, bytes: &[u8]) -> PyResult<Table> {
        let batch = StreamReader::try_new(bytes, None).ok().and_then(|mut all| all.next()?.ok());
        batch.map(Table).ok_or_else(|| PyValueError::new_err("the pickled table is damaged"))
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        const SHOWN: usize = 10;
        let head = Table(self.0.slice(0, self.0.num_rows().min(SHOWN)));
        let mut text: String = format!("Table of {} rows", self.0.num_rows());
        for (name, values) in head.to_pydict(py)? {
            text += &format!(
                "\n  {name}: {values}{}",
                if self.0.num_rows() > SHOWN { " ..." } else { "" }
            );
        }
        Ok(text)
    }
}

/// `array` is of a kind that results have.
fn list<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Bound<'py, PyAny>> {
    match array.data_type() {
        DataType::Int64 => {
            array.as_primitive::<Int64Type>().iter().collect::<Vec<_>>().into_bound_py_any(py)
        }
        DataType::LargeUtf8 => {
            array.as_string::<i64>().iter().collect::<Vec<_>>().into_bound_py_any(py)
        }
        DataType::LargeList(_) => {
            let lists = array.as_list::<i64>().iter().flatten().map(|items| list(py, &items));
            PyList::new(py, lists.collect::<PyResult<Vec<_>>>()?).map(Bound::into_any)
        }
        kind => {
            let is_fine: bool = matches!(
                kind,
                DataType::Timestamp(TimeUnit::Nanosecond, _)
                    | DataType::Duration(TimeUnit::Nanosecond)
            );
            let counts = Int64Array::new(array.to_data().buffers()[0].clone().into(), None);
            let module = py.import("datetime")?;
            let utc = module.getattr("timezone")?.getattr("utc")?;
            let epoch = module.getattr("datetime")?.call_method1("fromtimestamp", (0, utc))?;
            let value = |row: usize| {
                let micros: i64 =
                    counts.value(array.offset() + row).div_euclid(if is_fine { 1000 } else { 1 });
                let duration = module.call_method1("timedelta", (0, 0, micros))?;
                if matches!(kind, DataType::Timestamp(..)) {
                    epoch.add(duration)
                } else {
                    Ok(duration)
                }
            };
            let values =
                (0..array.len()).map(|row| array.is_valid(row).then(|| value(row)).transpose());
            values.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
    }
}
