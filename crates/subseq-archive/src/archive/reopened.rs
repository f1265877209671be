//! A file that is opened for each read, so that any number can be in use at once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

pub(crate) struct ReopenedFile {
    path: PathBuf,
    position: u64,
}

impl ReopenedFile {
    pub(crate) fn new(path: PathBuf) -> ReopenedFile {
        ReopenedFile { path, position: 0 }
    }

    fn open(&self) -> io::Result<File> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.position)).map(|_| file)
    }
}

impl Read for ReopenedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len: usize = self.open()?.read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for ReopenedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            _ => self.open()?.seek(to)?,
        };
        Ok(self.position)
    }
}
