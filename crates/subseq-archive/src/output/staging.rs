//! Where an output's bytes are until they take its name.
//!
//! The crate `atomic-write-file` always replaces its target, and cannot remove its files on a signal.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{Builder, TempPath};

use super::paths::folder;

/// The mode of a file that only its owner can use.
pub(super) const PRIVATE: u32 = 0o600;

/// The hidden files of this process; dropping one removes it. The lock is held whenever one is
/// made or renamed, so that [`remove_all`] misses none.
static HIDDEN: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

/// Dropping it removes the file.
#[derive(Debug)]
pub(super) enum Staging {
    /// A file with no name, which this path under `/proc` leads to.
    Unnamed(PathBuf),
    /// One of [`HIDDEN`], beside the target.
    Hidden(PathBuf),
}

impl Staging {
    /// An empty file in `folder`, with `mode` less the umask.
    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<(File, Staging)> {
        if let Some((file, handle)) = unnamed::create(folder, mode) {
            return Ok((file, Staging::Unnamed(handle)));
        }
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let mut hidden = lock();
        let (file, path) = namer().make_in(folder, |path| options.open(path))?.into_parts();
        let staging = Staging::Hidden(path.to_path_buf());
        hidden.push(path);
        Ok((file, staging))
    }

    /// Gives the file, which is still open, the name `path`.
    pub(super) fn rename(&self, path: &Path, may_replace: bool) -> io::Result<()> {
        let mut hidden = lock();
        let staged: TempPath = match self {
            Staging::Unnamed(handle) => {
                namer().make_in(folder(path), |to| unnamed::link(handle, to))?.into_temp_path()
            }
            Staging::Hidden(own) => {
                take(&mut hidden, own).ok_or_else(|| io::Error::other("it was abandoned"))?
            }
        };
        Ok(if may_replace { staged.persist(path) } else { staged.persist_noclobber(path) }?)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let Staging::Hidden(own) = self {
            let mut hidden = lock();
            drop(take(&mut hidden, own));
        }
    }
}

/// Removes all hidden files, and lets no other be made until `then` returns.
pub(super) fn remove_all(then: impl FnOnce()) {
    let mut hidden = lock();
    hidden.clear();
    then();
}

fn lock() -> MutexGuard<'static, Vec<TempPath>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take(hidden: &mut Vec<TempPath>, path: &Path) -> Option<TempPath> {
    let place: usize = hidden.iter().position(|other| **other == *path)?;
    Some(hidden.swap_remove(place))
}

fn namer() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".subseq-");
    builder
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    /// A file with no name in `folder`, and a path that leads to it, if the system has both.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<(File, PathBuf)> {
        // This lets the tests take the way of the systems that do not.
        if std::env::var_os("SUBSEQ_NO_TMPFILE").is_some() {
            return None;
        }
        let flags: OFlags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(mode)).ok()?);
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

    pub(super) fn create(_: &Path, _: u32) -> Option<(File, PathBuf)> {
        None
    }

    pub(super) fn link(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
