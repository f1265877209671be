//! The archive of a table, in a file with no name that forked processes may share.

use std::fs::File;
use std::io::{self, BufWriter, IntoInnerError, Read, Seek, SeekFrom};
use std::process;
use std::sync::Arc;

use subseq_archive::{Archive, Error, Input, Packed, Packer};

use crate::stream::TABLE;

#[derive(Clone)]
pub(crate) struct TemporaryArchive {
    file: FileCursor,
    /// It keeps what queries have decoded, for the process `opened_by`.
    archive: Archive,
    opened_by: u32,
}

impl TemporaryArchive {
    pub(crate) fn pack(packer: &Packer, table: Input) -> Result<(TemporaryArchive, Packed), Error> {
        let failed = |cause: io::Error| Error::Io { file: "a temporary file".into(), cause };
        let mut output = BufWriter::new(tempfile::tempfile().map_err(failed)?);
        let packed: Packed = packer.pack([table], &mut output)?;
        let file: File = output.into_inner().map_err(IntoInnerError::into_error).map_err(failed)?;
        let file = FileCursor { file: Arc::new(file), position: 0 };
        let archive = Archive::from_reader(TABLE, file.clone())?;
        Ok((TemporaryArchive { file, archive, opened_by: process::id() }, packed))
    }

    /// A forked process opens the archive anew. A thread of its parent may have held a lock of
    /// the open one at the fork, and that thread is not there to release it.
    pub(crate) fn input(self) -> Result<Input, Error> {
        if process::id() == self.opened_by {
            Ok(Input::from(&self.archive))
        } else {
            Ok(Input::from(&Archive::from_reader(TABLE, self.file)?))
        }
    }
}

/// Reads a file at a position of its own, since forked processes share the file's offset.
#[derive(Clone)]
struct FileCursor {
    file: Arc<File>,
    position: u64,
}

impl Read for FileCursor {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(&*self.file, bytes, self.position)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_read(&*self.file, bytes, self.position)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for FileCursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position: Option<u64> = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.file.metadata()?.len().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
