//! What is to be read: files, folders and archives, and the readers of formats that are not logs.

pub(crate) mod folder;
pub(crate) mod inputs;
mod managed;
pub(crate) mod residues;
pub(crate) mod symbols;
pub(crate) mod text;

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use event_log::Compression;
use subseq_store::{is_archive, is_stump};

use crate::{Archive, Damage, Error, Folder, Warning};

/// An archive, or a plain or compressed file: which, its content tells.
///
/// Nothing is opened until the input is used. An archive that is not a regular
/// file, or that is itself compressed, is read into memory.
///
/// Several inputs [collect](Input::from_iter) into one, which can be packed or queried.
pub struct Input {
    name: String,
    origin: Origin,
    watcher: Option<Box<dyn FnMut(u64) + Send>>,
}

enum Origin {
    Path(PathBuf),
    Reader(Box<dyn Read + Send>),
    Archive(Archive),
    #[cfg(feature = "parquet")]
    Table(Box<event_log::Input<'static>>),
    /// None of them is itself several.
    Several(Vec<Input>),
}

/// An input whose first bytes have been seen.
pub(crate) enum OpenedFile {
    Archive(Archive),
    Plain {
        file: Box<event_log::Input<'static>>,
        /// Its length, if it is a regular file and not compressed.
        len: Option<u64>,
    },
}

impl Input {
    /// The file at `path`, or the files of the [folder](Folder) there.
    pub fn file(path: impl AsRef<Path>) -> Input {
        let path: &Path = path.as_ref();
        Input::new(path.display().to_string(), Origin::Path(path.to_owned()))
    }

    /// What `reader` gives. `name` is for messages, and its extension may choose the format.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Input {
        Input::new(name.into(), Origin::Reader(Box::new(reader)))
    }

    /// The rows of `batches`, as a log in the format [`Parquet`](event_log::Format::Parquet). `name` is for messages.
    #[cfg(feature = "parquet")]
    pub fn arrow(
        name: impl Into<String>,
        batches: impl event_log::arrow_array::RecordBatchReader + Send + 'static,
    ) -> Input {
        let name: String = name.into();
        Input::new(name.clone(), Origin::Table(Box::new(event_log::Input::arrow(name, batches))))
    }

    /// Tells `watcher` how many more bytes each read has taken, before they are decompressed.
    /// An archive or a Parquet file that is read in place tells it nothing.
    #[must_use]
    pub fn watch(self, watcher: impl FnMut(u64) + Send + 'static) -> Input {
        Input { watcher: Some(Box::new(watcher)), ..self }
    }

    fn new(name: String, origin: Origin) -> Input {
        Input { name, origin, watcher: None }
    }

    /// The files that it stands for, with those of each folder in its place.
    pub(crate) fn into_files(self, warnings: &mut Vec<Warning>) -> Result<Vec<Input>, Error> {
        let mut files: Vec<Input> = Vec::new();
        for mut input in self.flatten() {
            if let Origin::Path(path) = &input.origin
                && path.is_dir()
            {
                let folder = Folder::list(path)?;
                warnings.extend(folder.warnings);
                input.origin = Origin::Several(folder.files.iter().map(Input::file).collect());
            }
            files.extend(input.flatten());
        }
        Ok(files)
    }

    /// The inputs that were collected into it, or else itself.
    fn flatten(self) -> Vec<Input> {
        let Origin::Several(inputs) = self.origin else { return vec![self] };
        let Some(watcher) = self.watcher else { return inputs };
        let watcher = Arc::new(Mutex::new(watcher));
        let share = |mut input: Input| {
            let (shared, mut own) = (Arc::clone(&watcher), input.watcher.take());
            input.watch(move |len| {
                own.iter_mut().for_each(|own| own(len));
                shared.lock().unwrap_or_else(PoisonError::into_inner)(len);
            })
        };
        inputs.into_iter().map(share).collect()
    }

    /// A second input for the same bytes, if they can be read twice. It has no watcher.
    pub(crate) fn try_clone(&self) -> Option<Input> {
        match &self.origin {
            Origin::Archive(archive) => Some(archive.into()),
            Origin::Path(path) if path.is_file() => Some(Input::file(path)),
            _ => None,
        }
    }

    /// Whether it is an archive that can be opened twice.
    pub(crate) fn is_archive(&self) -> bool {
        let is_one = |path: &Path| -> io::Result<bool> {
            let mut file: File = File::open(path)?;
            let len: u64 = file.metadata()?.len();
            is_archive(&mut file, len)
        };
        match &self.origin {
            Origin::Archive(_) => true,
            // Opening a pipe to look at it would disturb its writer.
            Origin::Path(path) => path.is_file() && is_one(path).unwrap_or(false),
            _ => false,
        }
    }

    /// Opens the input to be packed: only what is surely an archive is taken for one.
    pub(crate) fn open(self) -> Result<OpenedFile, Error> {
        let Input { name, origin, watcher } = self;
        let (mut len, mut again): (Option<u64>, Option<File>) = (None, None);
        let reader: Box<dyn Read + Send> = match origin {
            Origin::Archive(archive) => return Ok(OpenedFile::Archive(archive)),
            Origin::Several(inputs) if inputs.is_empty() => return Err(Error::NoInput),
            Origin::Several(_) => return Err(Error::SeveralInputs { file: name }),
            #[cfg(feature = "parquet")]
            Origin::Table(file) => return Ok(OpenedFile::Plain { file, len: None }),
            Origin::Reader(reader) => reader,
            Origin::Path(path) => {
                let mut file: File = File::open(&path).map_err(Error::io(&name))?;
                let metadata: Metadata = file.metadata().map_err(Error::io(&name))?;
                if metadata.is_file() {
                    if is_archive(&mut file, metadata.len()).map_err(Error::io(&name))? {
                        return Archive::from_file(name, &path, file, metadata.len())
                            .map(OpenedFile::Archive);
                    }
                    (len, again) = (Some(metadata.len()), file.try_clone().ok());
                }
                Box::new(file)
            }
        };
        let mut file = event_log::Input::new(&name, Watched { reader, watcher })?;
        if let Some(again) = again {
            file = file.in_place(again);
        }
        let head: &[u8] = file.head();
        if is_archive(&mut io::Cursor::new(head), head.len() as u64).unwrap_or(false) {
            let mut bytes: Vec<u8> = Vec::new();
            file.read_to_end(&mut bytes).map_err(Error::io(&name))?;
            return Archive::from_reader(name, io::Cursor::new(bytes)).map(OpenedFile::Archive);
        }
        len = len.filter(|_| file.compression() == Compression::Plain);
        Ok(OpenedFile::Plain { file: Box::new(file), len })
    }

    /// Opens the input to be searched, and refuses what may be the remains of an archive.
    pub(crate) fn open_for_search(self) -> Result<OpenedFile, Error> {
        let opened: OpenedFile = self.open()?;
        if let OpenedFile::Plain { file, .. } = &opened {
            let (name, head) = (file.name().to_owned(), file.head());
            let is_named_archive: bool = name.ends_with(".slp");
            if is_stump(head) || (is_named_archive && head.is_empty()) {
                return Err(Error::Damaged { file: name, damage: Damage::CutShort });
            } else if is_named_archive {
                return Err(Error::Damaged { file: name, damage: Damage::Header });
            }
        }
        Ok(opened)
    }

    /// Opens an input that must be an archive. It reads a few hundred bytes of a regular file.
    ///
    /// # Errors
    /// If it cannot be read, or is not an archive, or a damaged one, or one of a later version.
    pub fn into_archive(self) -> Result<Archive, Error> {
        match self.open()? {
            OpenedFile::Archive(archive) => Ok(archive),
            OpenedFile::Plain { file, .. } => {
                Err(Error::NotAnArchive { file: file.name().to_owned() })
            }
        }
    }
}

impl Archive {
    /// Opens the archive at `path`. See [`Input::into_archive`].
    ///
    /// # Errors
    /// If it cannot be read, or is not an archive, or a damaged one, or one of a later version.
    pub fn open(path: impl AsRef<Path>) -> Result<Archive, Error> {
        Input::file(path).into_archive()
    }
}

/// An archive that is already open. What it has read and decoded is shared, and not read again.
impl From<&Archive> for Input {
    fn from(archive: &Archive) -> Input {
        Input::new(archive.name().to_owned(), Origin::Archive(archive.clone()))
    }
}

/// Several inputs as one text or log, in this order. A query answers as it would on one archive
/// packed from them all: a window may cross from one to the next, and line numbers run on.
///
/// The first that is not empty decides how the plain files are read. An archive that was read
/// with other options is refused, unless those of the query settle the difference.
impl FromIterator<Input> for Input {
    fn from_iter<I: IntoIterator<Item = Input>>(inputs: I) -> Input {
        let inputs: Vec<Input> = inputs.into_iter().flat_map(Input::flatten).collect();
        match <[Input; 1]>::try_from(inputs) {
            Ok([only]) => only,
            Err(inputs) => {
                let name: String = inputs.first().map_or("", |first| &first.name).to_owned();
                Input::new(name, Origin::Several(inputs))
            }
        }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

struct Watched {
    reader: Box<dyn Read + Send>,
    watcher: Option<Box<dyn FnMut(u64) + Send>>,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len: usize = self.reader.read(buffer)?;
        self.watcher.iter_mut().for_each(|watcher| watcher(len as u64));
        Ok(len)
    }
}
