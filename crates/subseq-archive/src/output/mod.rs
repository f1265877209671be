//! A file that appears whole or not at all.

#[cfg_attr(not(unix), path = "portable.rs")]
mod access;
#[cfg(unix)]
mod descriptor;
mod paths;
mod staging;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use self::access::Access;
use self::paths::folder;
use self::staging::Staging;
use crate::Error;

/// A file that takes its name only on [`OutputFile::commit`].
///
/// Until then, a file of that name is left as it was, and dropping this removes what was written.
/// On most of Linux's file systems not even a kill leaves anything behind; for the others, see
/// [`OutputFile::abandon_all`]. A device, a pipe, or an open descriptor such as `/dev/stdout`, is
/// written directly and keeps its permissions.
///
/// On Unix the file is private until the commit. It then gives its group and others no access
/// that one of its inputs denies them, or the file that it replaces. That file's owner and group
/// are kept where the system allows, and its setuid, setgid and sticky bits are not.
#[derive(Debug)]
pub struct OutputFile {
    name: String,
    file: File,
    /// `None` if the file is written in place.
    pending: Option<Pending>,
}

/// What is left to do at the commit.
#[derive(Debug)]
struct Pending {
    path: PathBuf,
    may_replace: bool,
    staging: Staging,
    access: Access,
}

impl OutputFile {
    /// Prepares to write `path`. A symbolic link is followed, and stays a link.
    /// Among `inputs`, `-` stands for standard input.
    ///
    /// # Errors
    /// If the file exists and not `may_replace`; if it is one of `inputs`, or standard
    /// input, under any name; or if its folder cannot be written.
    pub fn create(
        path: impl AsRef<Path>,
        may_replace: bool,
        inputs: &[PathBuf],
    ) -> Result<OutputFile, Error> {
        let path: &Path = path.as_ref();
        let name: String = path.display().to_string();
        let existing: Option<Metadata> = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let file: File = OpenOptions::new().write(true).open(path).map_err(Error::io(&name))?;
            return Ok(OutputFile { name, file, pending: None });
        }
        if existing.is_some() && is_among(path, inputs) {
            return Err(Error::OutputIsInput { file: name });
        }
        #[cfg(unix)]
        if let Some(file) = links(path).find_map(|link| descriptor::open(&link)) {
            return Ok(OutputFile { file: file.map_err(Error::io(&name))?, name, pending: None });
        }
        if !may_replace && path.symlink_metadata().is_ok() {
            return Err(Error::Exists { file: name });
        }
        let stage = || -> io::Result<(File, Pending)> {
            let path: PathBuf = (links(path).find(|link| !link.is_symlink()))
                .ok_or_else(|| io::Error::other("too many levels of symbolic links"))?;
            let access = Access::new(&path, inputs)?;
            let (file, staging) = Staging::create(folder(&path), staging::PRIVATE)?;
            Ok((file, Pending { path, may_replace, staging, access }))
        };
        let (file, pending) = stage().map_err(Error::io(&name))?;
        Ok(OutputFile { name, file, pending: Some(pending) })
    }

    /// Syncs the bytes to the disk, and then gives them the file's name in one step.
    ///
    /// # Errors
    /// If the disk fails or is full, or a file that may not be replaced has appeared meanwhile.
    pub fn commit(self) -> Result<(), Error> {
        let OutputFile { name, file, pending } = self;
        let Some(Pending { path, may_replace, staging, access }) = pending else { return Ok(()) };
        let commit = || -> io::Result<()> {
            access.grant(&file)?;
            file.sync_all()?;
            staging.rename(&path, may_replace)?;
            // Not every system can sync a folder, and the file is whole either way.
            let _ = File::open(folder(&path)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        commit().map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { file: name },
            _ => Error::Io { file: name, cause },
        })
    }

    /// Removes the temporary file of every output in this process, and then calls `exit`.
    ///
    /// It is for a program that was interrupted, and will run no destructors. While `exit` runs, no
    /// temporary file can be made or renamed, so `exit` must not use or drop an `OutputFile`.
    /// This takes a lock: call it from a thread, and not from a signal handler.
    pub fn abandon_all(exit: impl FnOnce()) {
        staging::remove_all(exit);
    }
}

/// Writes are not buffered. An error names the file.
impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let named = |cause: io::Error| io::Error::new(cause.kind(), Error::io(&self.name)(cause));
        self.file.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Whether the regular file at `path` is one of `inputs`, or standard input.
fn is_among(path: &Path, inputs: &[PathBuf]) -> bool {
    // Opening a pipe to compare it would disturb its writer.
    let files = inputs.iter().filter(|input| input.is_file()).map(Handle::from_path);
    let mut handles = files.chain([Handle::stdin()]).flatten();
    Handle::from_path(path).is_ok_and(|output| handles.any(|input| input == output))
}

/// `path`, and each place that it leads to in turn, whether or not a file is there yet.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS + 1)
}
