//! Bytes that stay in memory while they are few.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::Error;

/// Bytes that are added at the end, and read anywhere, by any thread.
///
/// Its file has no name and only its owner can read it, so the system removes it however the
/// process ends.
#[derive(Debug)]
pub(crate) struct Spool {
    file: Option<Mutex<File>>,
    /// How many bytes are in the file.
    written: u64,
    /// Those that follow.
    tail: Vec<u8>,
    max_bytes: usize,
}

impl Spool {
    /// A spool that keeps up to about `max_bytes` bytes in memory.
    pub(crate) fn new(max_bytes: usize) -> Spool {
        Spool { file: None, written: 0, tail: Vec::new(), max_bytes }
    }

    pub(crate) fn len(&self) -> u64 {
        self.written + self.tail.len() as u64
    }

    /// Lets `write` add to the end.
    pub(crate) fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), Error> {
        write(&mut self.tail);
        if self.tail.len() > self.max_bytes {
            self.flush(&[]).map_err(Error::temporary)
        } else {
            Ok(())
        }
    }

    /// Adds `bytes` to the end.
    pub(crate) fn extend(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.tail.len() + bytes.len() > self.max_bytes {
            return self.flush(bytes).map_err(Error::temporary);
        }
        self.append(|tail| tail.extend_from_slice(bytes))
    }

    /// Makes `bytes` the `len` that begin at `offset`, all of which were added at once.
    pub(crate) fn read(&self, offset: u64, len: usize, bytes: &mut Vec<u8>) -> Result<(), Error> {
        bytes.resize(len, 0);
        match self.file.as_ref().filter(|_| offset < self.written) {
            Some(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(bytes))
            }
            None => self
                .tail
                .get((offset - self.written) as usize..)
                .unwrap_or_default()
                .read_exact(bytes),
        }
        .map_err(Error::temporary)
    }

    /// The error for bytes that are not those that were written.
    pub(crate) fn changed() -> Error {
        Error::temporary(io::Error::other("it does not hold what was written"))
    }

    /// Writes the tail, and then `more`.
    fn flush(&mut self, more: &[u8]) -> io::Result<()> {
        let file: &mut Mutex<File> = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?.into()),
        };
        let file: &mut File = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.written))?;
        file.write_all(&self.tail)?;
        file.write_all(more)?;
        self.written += (self.tail.len() + more.len()) as u64;
        self.tail.clear();
        Ok(())
    }
}
