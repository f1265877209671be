//! What is packed or searched, and the calls that do so.

use std::io::{self, BufWriter, IntoInnerError};
use std::path::PathBuf;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use subseq_archive::{
    Answer, Archive, Cohort, Error, Folder, Input, Options, OutputFile, Packed, Packer, Query,
    Warning,
};

use crate::arguments::{Asking, Packing, Reading};
use crate::errors::with_keywords;
use crate::results::{self, Windows};
use crate::table::{STREAM, Table};
use crate::work;

/// An answer, and its warnings.
type Told<T> = PyResult<(T, Vec<String>)>;

#[derive(Clone)]
enum Origin {
    /// Files and folders.
    Paths(Vec<PathBuf>),
    Archive(Archive),
}

impl Origin {
    /// The input, and the files that it stands for now.
    fn open(self, warnings: &mut Vec<Warning>) -> Result<(Input, Vec<PathBuf>), Error> {
        let paths: Vec<PathBuf> = match self {
            Origin::Archive(archive) => return Ok((Input::from(&archive), Vec::new())),
            Origin::Paths(paths) => paths,
        };
        let mut files: Vec<PathBuf> = Vec::new();
        for path in paths {
            if path.is_dir() {
                let folder = Folder::list(path)?;
                files.extend(folder.files);
                warnings.extend(folder.warnings);
            } else {
                files.push(path);
            }
        }
        Ok((files.iter().map(Input::file).collect(), files))
    }
}

/// Inputs that can be searched any number of times.
#[pyclass(frozen, module = "subseq_archive._native")]
pub(crate) struct Source {
    origin: Origin,
    options: Options,
}

#[pymethods]
impl Source {
    #[new]
    fn new(paths: Vec<PathBuf>, reading: Reading) -> PyResult<Source> {
        Ok(Source { origin: Origin::Paths(paths), options: reading.into_options()? })
    }

    /// A stream can be read only once, so it is packed into a temporary file with no name.
    #[staticmethod]
    fn of_table(
        py: Python<'_>,
        table: &Bound<'_, PyAny>,
        reading: Reading,
        packing: Packing,
    ) -> Told<Source> {
        let (input, packer): (Input, Packer) =
            (arrow(table)?, packing.packer(reading.into_options()?)?);
        let (archive, packed) = work::run(
            py,
            packing.threads,
            (packer.interrupt.clone(), work::TO_ITS_END),
            move || {
                let failed =
                    |cause: io::Error| Error::Io { file: "a temporary file".into(), cause };
                let mut file = BufWriter::new(tempfile::tempfile().map_err(failed)?);
                let packed: Packed = packer.pack([input], &mut file)?;
                let file = file.into_inner().map_err(IntoInnerError::into_error).map_err(failed)?;
                Ok((Archive::from_reader(TABLE, file)?, packed))
            },
        )?;
        Ok((
            Source { origin: Origin::Archive(archive), options: Options::default() },
            told(&packed.warnings),
        ))
    }

    /// Packs paths or a table, and returns the archive's length.
    #[staticmethod]
    fn pack(
        py: Python<'_>,
        source: &Bound<'_, PyAny>,
        path: PathBuf,
        force: bool,
        reading: Reading,
        packing: Packing,
    ) -> Told<u64> {
        let packer: Packer = packing.packer(reading.into_options()?)?;
        let table: Option<Input> = source.hasattr(METHOD)?.then(|| arrow(source)).transpose()?;
        let paths: Vec<PathBuf> = if table.is_some() { Vec::new() } else { source.extract()? };
        let grace = if table.is_some() { work::TO_ITS_END } else { work::GRACE };
        work::run(py, packing.threads, (packer.interrupt.clone(), grace), move || {
            let mut warnings: Vec<Warning> = Vec::new();
            let (input, files) = Origin::Paths(paths).open(&mut warnings)?;
            let mut output = OutputFile::create(path, force, &files)?;
            let packed: Packed = packer.pack([table.unwrap_or(input)], &mut output)?;
            packer.interrupt.check()?;
            output.commit()?;
            warnings.extend(packed.warnings);
            Ok((packed.archive_len, told(&warnings)))
        })
    }

    fn count(&self, py: Python<'_>, asking: Asking) -> Told<u64> {
        self.ask(py, asking, |query, input, options| query.count(input, options).map(split))
    }

    fn count_each(
        &self,
        py: Python<'_>,
        patterns: Vec<Vec<Vec<u8>>>,
        asking: Asking,
    ) -> Told<Vec<u64>> {
        self.ask(py, asking, move |query, input, options| {
            query.count_each(&patterns, input, options).map(split)
        })
    }

    fn find(&self, py: Python<'_>, asking: Asking) -> Told<Table> {
        self.ask(py, asking, |query, input, options| {
            let mut windows = Windows::new(query);
            let answer: Answer<u64> = query.find(input, options, |found| {
                windows.push(found);
                Ok(())
            })?;
            Ok((windows.finish(), answer.warnings))
        })
    }

    fn funnel(&self, py: Python<'_>, asking: Asking) -> Told<Table> {
        self.ask(py, asking, |query, input, options| {
            let (stages, warnings) = query.funnel(input, options).map(split)?;
            Ok((results::funnel(&stages, query.times), warnings))
        })
    }

    fn keys(&self, py: Python<'_>, step: usize, dropped: bool, asking: Asking) -> Told<Table> {
        let cohort: Cohort = if dropped { Cohort::Dropped(step) } else { Cohort::Reached(step) };
        self.ask(py, asking, move |query, input, options| {
            let mut keys = results::Keys::default();
            let answer: Answer<u64> = query.keys(cohort, input, options, |key| {
                keys.push(Some(key));
                Ok(())
            })?;
            Ok((Table::new(vec![keys.finish()]), answer.warnings))
        })
    }
}

impl Source {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        asking: Asking,
        question: impl FnOnce(&Query, Input, &Options) -> Result<(T, Vec<Warning>), Error>
        + Send
        + 'static,
    ) -> Told<T> {
        let (threads, query): (Option<usize>, Query) = (asking.threads, asking.into_query()?);
        let (origin, options) = (self.origin.clone(), self.options.clone());
        work::run(py, threads, (query.interrupt.clone(), work::GRACE), move || {
            let mut warnings: Vec<Warning> = Vec::new();
            let (value, more) = question(&query, origin.open(&mut warnings)?.0, &options)?;
            warnings.extend(more);
            Ok((value, told(&warnings)))
        })
    }
}

const METHOD: &str = "__arrow_c_stream__";
/// The name of a table in messages.
const TABLE: &str = "the table";

#[allow(unsafe_code)]
fn arrow(table: &Bound<'_, PyAny>) -> PyResult<Input> {
    let capsule: Bound<'_, PyCapsule> = table.call_method0(METHOD)?.cast_into()?;
    let stream = capsule.pointer_checked(Some(STREAM))?.cast();
    // SAFETY: by Arrow's PyCapsule interface, a capsule of that name holds a valid stream, which
    // its consumer may move out. The capsule lives until this has done so.
    let batches = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr()) };
    let refuse =
        |cause| PyValueError::new_err(format!("the source is no table of columns: {cause}"));
    Ok(Input::arrow(TABLE, batches.map_err(refuse)?))
}

fn split<T>(answer: Answer<T>) -> (T, Vec<Warning>) {
    (answer.value, answer.warnings)
}

fn told(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|warning| with_keywords(&warning.to_string())).collect()
}
