//! An open archive, and what can be done with one besides a query.

pub(crate) mod info;
mod reopened;
mod reread;
pub(crate) mod rules;
pub(crate) mod yearless;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use event_log::{Format, Options};
use slp::Slp;
use subseq_store::Store;

use self::reopened::ReopenedFile;
use crate::{Error, memory};

/// A packed text or log. To query it, make an [`Input`](crate::Input) from it.
///
/// The grammar, the names and the keys are read on first use and then kept.
/// Clones are cheap, and share them.
#[derive(Clone, Debug)]
pub struct Archive {
    pub(crate) store: Arc<Store>,
    /// Where it is, if it holds a regular file open.
    path: Option<Arc<Path>>,
}

impl Archive {
    /// Opens the archive that is the whole of `reader`. `name` is for messages.
    ///
    /// # Errors
    /// As for [`Archive::open`].
    pub fn from_reader(
        name: impl Into<String>,
        mut reader: impl Read + Seek + Send + 'static,
    ) -> Result<Archive, Error> {
        let name: String = name.into();
        let len: u64 = reader.seek(SeekFrom::End(0)).map_err(Error::io(&name))?;
        reader.rewind().map_err(Error::io(&name))?;
        if !subseq_store::is_archive(&mut reader, len).map_err(Error::io(&name))? {
            return Err(Error::NotAnArchive { file: name });
        }
        Ok(Archive { store: Arc::new(Store::open(name, reader, len)?), path: None })
    }

    /// Opens the archive in `file`, which is at `path` and has `len` bytes.
    pub(crate) fn from_file(
        name: String,
        path: &Path,
        file: File,
        len: u64,
    ) -> Result<Archive, Error> {
        Ok(Archive { store: Arc::new(Store::open_file(name, file, len)?), path: Some(path.into()) })
    }

    /// The same archive, to be kept in use beside so many `others`. After the first few,
    /// it opens its file anew for each read, since a process may hold only so many files open.
    pub(crate) fn kept_beside(&self, others: usize) -> Result<Archive, Error> {
        const KEPT_OPEN: usize = 8;
        let Some(path) = self.path.as_ref().filter(|_| others >= KEPT_OPEN) else {
            return Ok(self.clone());
        };
        let (name, file) = (self.name().to_owned(), ReopenedFile::new(path.to_path_buf()));
        Ok(Archive {
            store: Arc::new(Store::open(name, file, self.store.archive_len())?),
            path: None,
        })
    }

    /// What one event is. O(1).
    pub fn format(&self) -> Format {
        self.store.manifest().format
    }

    /// The options that the input was read with, defaults filled in. O(1).
    pub fn options(&self) -> &Options {
        &self.store.manifest().options
    }

    /// The grammar of the events. O(n) the first time, then O(1). Where a log has only
    /// [lists](crate::Form), the first call builds it from those, which takes about as long as packing.
    ///
    /// In `bytes` a symbol is a byte. In `text` it is a code point, or 0x110000 plus a byte
    /// that is not part of a character. A log's events are numbered in order of first
    /// appearance, and the next number is the barrier after each key. In `fasta` a symbol is a
    /// residue's byte, or 128 after each record.
    ///
    /// # Errors
    /// If it cannot be read, or is damaged.
    pub fn grammar(&self) -> Result<&Slp, Error> {
        Ok(self.store.grammar()?)
    }

    /// Checks every checksum, and decodes every section. Linear in the grammar, and in a log's
    /// events and source.
    ///
    /// # Errors
    /// If any part cannot be read, or is damaged.
    pub fn verify(&self) -> Result<(), Error> {
        Ok(self.store.verify()?)
    }

    /// Writes the bytes that were packed, decompressed, one file after another.
    ///
    /// Linear time. Memory follows the grammar, not the output.
    ///
    /// # Errors
    /// If the archive is damaged or holds events only, or `output` fails. What was
    /// written by then is right.
    pub fn unpack(&self, output: impl Write) -> Result<(), Error> {
        memory::keep_freed_pages(8 << 20);
        Ok(self.store.unpack(output)?)
    }

    /// Writes the original bytes of some symbols of a text, or some lines of a log or `fasta`.
    ///
    /// They count from 1, and the range is cut to those that there are. Only the
    /// rules or the frames of source that it touches are expanded; in `fasta`, all before it too.
    ///
    /// # Errors
    /// As for [`Archive::unpack`], or if the range begins after the end.
    pub fn unpack_range(
        &self,
        range: RangeInclusive<u64>,
        output: impl Write,
    ) -> Result<(), Error> {
        Ok(self.store.unpack_range(range, output)?)
    }

    /// How many bytes were packed, decompressed. In a text it reads the grammar.
    ///
    /// # Errors
    /// If the archive is damaged.
    pub fn original_len(&self) -> Result<u64, Error> {
        Ok(self.store.files()?.iter().map(|file| file.len).sum())
    }

    /// Bytes held on the heap by the sections that have been decoded and kept. O(1).
    pub fn heap_size(&self) -> usize {
        self.store.heap_size()
    }

    pub(crate) fn name(&self) -> &str {
        self.store.name()
    }

    /// Fails unless it holds the text of its lines.
    pub(crate) fn check_source(&self) -> Result<(), Error> {
        if self.store.has_original() {
            Ok(())
        } else {
            Err(Error::NoSource { file: self.name().to_owned() })
        }
    }

    /// The files that were packed, to be read again.
    pub(crate) fn originals(
        &self,
    ) -> Result<impl Iterator<Item = Result<event_log::Input<'_>, Error>>, Error> {
        Ok(self.store.originals()?.map(|file| Ok(event_log::Input::plain(self.name(), file?)?)))
    }
}
