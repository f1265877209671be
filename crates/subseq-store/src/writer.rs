//! Writes an archive from front to back.

use std::fmt;
use std::io::Write;

use event_log::Layout;
use slp::{Slp, Symbol};

use crate::container::{ContainerWriter, Tag};
use crate::dictionary::DictionaryWriter;
use crate::parts::{Contents, Piece};
use crate::source::SourceWriter;
use crate::{Error, File, Keys, Manifest, NameEntry, SkeletonWriter, name_index};

/// Gives a dictionary its next string, and how many events have it.
pub type Push<'a> = &'a mut dyn FnMut(&str, u64) -> Result<(), Error>;

/// An archive that is being written. It never seeks, so the output may be a pipe.
///
/// A text needs only [`Writer::finish`]. FASTA calls [`Writer::begin`] and [`Writer::fasta`] before
/// that. A log calls `begin`, and then the methods from [`Writer::source`] to [`Writer::finish_log`]
/// in their order. Each method fails only if the output does.
pub struct Writer<'a> {
    out: ContainerWriter<'a>,
    memory: usize,
    source: Option<SourceWriter>,
    /// The entries of a log's pieces.
    entries: Vec<u8>,
    zone: Option<String>,
}

impl<'a> Writer<'a> {
    /// Nothing is written yet, so that a refused input leaves nothing in a pipe.
    pub fn new(output: &'a mut (dyn Write + Send)) -> Writer<'a> {
        Writer {
            out: ContainerWriter::new(output),
            memory: 0,
            source: None,
            entries: Vec::new(),
            zone: None,
        }
    }

    /// Chooses the version for `manifest`. Compressing a log's text will take about `memory` bytes.
    pub fn begin(&mut self, manifest: &Manifest, memory: usize) {
        (self.out.version, self.memory) = (manifest.version(), memory);
    }

    /// Notes the [zone](crate::Store::zone) of a log's times, at any point before the end.
    pub fn zone(&mut self, zone: &str) {
        self.zone = Some(zone.to_owned());
    }

    /// Adds `bytes` to the source of a log's present file, if the source is kept.
    pub fn source(&mut self, bytes: &[u8], layout: Layout) -> Result<(), Error> {
        let source = self.source.get_or_insert_with(|| SourceWriter::new(self.memory));
        source.push(bytes, layout, &mut self.out)
    }

    /// Ends the source of the present file, which may be empty.
    pub fn end_source(&mut self, layout: Layout) -> Result<(), Error> {
        let source = self.source.get_or_insert_with(|| SourceWriter::new(self.memory));
        source.end_frame(layout, &mut self.out)
    }

    /// Writes a log's names, which `list` gives in order.
    pub fn names<E: From<Error>>(
        &mut self,
        list: impl FnOnce(Push<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.source.take().map_or(Ok(()), |source| source.finish(&mut self.out))?;
        self.dictionary(Tag::NAMES, list)
    }

    /// Writes the index of so many `names`, which is worth it from [`NameEntry::MIN_NAMES`].
    pub fn name_index<E: From<Error>>(
        &mut self,
        names: Symbol,
        entries: impl Iterator<Item = Result<NameEntry, E>>,
    ) -> Result<(), E> {
        name_index::write(names, entries, self.memory, &mut self.out)
    }

    /// Writes a log's keys as it does its names, if it has keys. Their counts are not kept.
    pub fn keys<E: From<Error>>(
        &mut self,
        list: impl FnOnce(Push<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.dictionary(Tag::KEYS, list)
    }

    /// Writes the next part of a log, or the next segment of its grammar.
    pub fn piece(&mut self, piece: &Piece) -> Result<(), Error> {
        self.entries.extend_from_slice(&piece.entry);
        self.out.append(&piece.body)
    }

    /// Ends a log that has so many `names`, and returns the archive's length in bytes.
    pub fn finish_log(
        mut self,
        names: Symbol,
        has_times: bool,
        manifest: &Manifest,
        files: &[File],
    ) -> Result<u64, Error> {
        self.out.end_section(Tag::BODY);
        self.out.append(&Contents::head(names, has_times))?;
        self.out.section(Tag::PARTS, &self.entries)?;
        self.close(manifest, files)
    }

    /// Writes what stands beside the grammar of FASTA files.
    pub fn fasta(&mut self, records: &Keys, skeleton: SkeletonWriter) -> Result<(), Error> {
        skeleton.finish(&mut self.out)?;
        records.write(&mut self.out)
    }

    /// Ends a text or FASTA, and returns the archive's length in bytes.
    pub fn finish(
        mut self,
        grammar: &Slp,
        manifest: &Manifest,
        files: &[File],
    ) -> Result<u64, Error> {
        self.out.version = manifest.version();
        self.out.section(Tag::GRAMMAR, &slp_file::encode(grammar))?;
        self.close(manifest, files)
    }

    fn dictionary<E: From<Error>>(
        &mut self,
        tag: Tag,
        list: impl FnOnce(Push<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut dictionary = DictionaryWriter::new(tag, self.memory);
        list(&mut |string, count| dictionary.push(string, count, &mut self.out))?;
        Ok(dictionary.finish(&mut self.out)?)
    }

    fn close(mut self, manifest: &Manifest, files: &[File]) -> Result<u64, Error> {
        if let Some(zone) = &self.zone {
            self.out.section(Tag::ZONE, zone.as_bytes())?;
        }
        self.out.section(Tag::FILES, &File::encode_all(files))?;
        self.out.section(Tag::MANIFEST, &manifest.encode())?;
        self.out.finish()
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("version", &self.out.version).finish_non_exhaustive()
    }
}
