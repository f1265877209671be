//! A file that appears whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::{Builder, TempPath};

use crate::Error;

/// A file that takes its name only on [`OutputFile::commit`].
///
/// Until then, a file of that name is left as it was, and dropping this removes what was written.
/// On Linux not even a kill leaves anything behind. A device or a pipe is written directly.
#[derive(Debug)]
pub struct OutputFile {
    name: String,
    path: PathBuf,
    may_replace: bool,
    file: File,
    staging: Staging,
}

/// Where the bytes are until the commit.
#[derive(Debug)]
enum Staging {
    /// In place: a device cannot be replaced.
    Direct,
    /// In a file with no name, which this path under `/proc` leads to.
    Unnamed(PathBuf),
    /// In a hidden file beside the target.
    Named(TempPath),
}

impl OutputFile {
    /// Prepares to write `path`. A symbolic link is followed, and stays a link.
    ///
    /// # Errors
    /// If the file exists and not `may_replace`; if it is one of `inputs`, or standard
    /// input, under any name; or if its folder cannot be written.
    pub fn create(
        path: impl AsRef<Path>,
        may_replace: bool,
        inputs: &[PathBuf],
    ) -> Result<OutputFile, Error> {
        let name: String = path.as_ref().display().to_string();
        let mut path: PathBuf = path.as_ref().to_owned();
        let existing: Option<Metadata> = fs::metadata(&path).ok();
        match &existing {
            Some(metadata) if !metadata.is_file() => {
                let file = OpenOptions::new().write(true).open(&path).map_err(Error::io(&name))?;
                return Ok(OutputFile { name, path, may_replace, file, staging: Staging::Direct });
            }
            Some(_) if is_among(&path, inputs) => return Err(Error::OutputIsInput { file: name }),
            _ if may_replace => path = follow_links(path).map_err(Error::io(&name))?,
            _ if path.symlink_metadata().is_ok() => return Err(Error::Exists { file: name }),
            _ => {}
        }
        let (file, staging) = stage(folder(&path)).map_err(Error::io(&name))?;
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions()).map_err(Error::io(&name))?;
        }
        Ok(OutputFile { name, path, may_replace, file, staging })
    }

    /// Syncs the bytes to the disk, and then gives them the file's name in one step.
    ///
    /// # Errors
    /// If the disk fails or is full, or a file that may not be replaced has appeared meanwhile.
    pub fn commit(self) -> Result<(), Error> {
        let OutputFile { name, path, may_replace, file, staging } = self;
        let commit = || -> io::Result<()> {
            let staged: TempPath = match staging {
                Staging::Direct => return Ok(()),
                Staging::Named(staged) => file.sync_all().map(|()| staged)?,
                Staging::Unnamed(handle) => {
                    file.sync_all()?;
                    hidden()
                        .make_in(folder(&path), |to| unnamed::link(&handle, to))?
                        .into_temp_path()
                }
            };
            if may_replace { staged.persist(&path) } else { staged.persist_noclobber(&path) }?;
            // Not every system can sync a folder, and the file is whole either way.
            let _ = File::open(folder(&path)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        commit().map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { file: name },
            _ => Error::Io { file: name, cause },
        })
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

/// Where `path` leads, whether or not a file is there yet.
fn follow_links(mut path: PathBuf) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    for _ in 0..=MAX_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".subseq-");
    builder
}

fn stage(folder: &Path) -> io::Result<(File, Staging)> {
    if let Some((file, handle)) = unnamed::create(folder) {
        return Ok((file, Staging::Unnamed(handle)));
    }
    let (file, path) = hidden().make_in(folder, |path| File::create_new(path))?.into_parts();
    Ok((file, Staging::Named(path)))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    /// A file with no name in `folder`, and a path that leads to it, if the system has both.
    pub(super) fn create(folder: &Path) -> Option<(File, PathBuf)> {
        let flags: OFlags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        let handle = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
        handle.exists().then_some((file, handle))
    }

    pub(super) fn link(handle: &Path, to: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle, CWD, to, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, PathBuf, io};

    pub(super) fn create(_: &Path) -> Option<(File, PathBuf)> {
        None
    }

    pub(super) fn link(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
