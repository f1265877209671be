//! Access to an output, on systems that have no modes, owners or groups.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::{Path, PathBuf};

/// The permissions of the file that is replaced, if there is one.
#[derive(Debug)]
pub(super) struct Access(Option<Permissions>);

impl Access {
    pub(super) fn new(path: &Path, _inputs: &[PathBuf]) -> io::Result<Access> {
        Ok(Access(fs::metadata(path).ok().map(|metadata| metadata.permissions())))
    }

    pub(super) fn grant(self, file: &File) -> io::Result<()> {
        self.0.map_or(Ok(()), |permissions| file.set_permissions(permissions))
    }
}
