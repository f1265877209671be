//! Writes an archive from front to back.

use std::fmt;
use std::io::Write;

use event_log::Layout;
use slp::Slp;

use crate::container::{ContainerWriter, Tag};
use crate::source::SourceWriter;
use crate::{Error, File, Keys, Manifest, SkeletonWriter, Strings, column};

const SOURCE_ZSTD_LEVEL: i32 = 9;

/// An archive that is being written. It never seeks, so the output may be a pipe.
///
/// A log gives its source, if that is kept, and then calls [`Writer::log`]. FASTA calls
/// [`Writer::fasta`]. Both call [`Writer::begin`] first, and all end with [`Writer::finish`].
/// Each method fails only if the output does.
pub struct Writer<'a> {
    out: ContainerWriter<'a>,
    source: Option<SourceWriter>,
}

impl<'a> Writer<'a> {
    /// Nothing is written yet, so that a refused input leaves nothing in a pipe.
    pub fn new(output: &'a mut (dyn Write + Send)) -> Writer<'a> {
        Writer { out: ContainerWriter::new(output), source: None }
    }

    /// Chooses the earliest version of the format that can hold `manifest`.
    pub fn begin(&mut self, manifest: &Manifest) {
        self.out.version = manifest.version();
    }

    /// Adds `bytes` to the source of a log's present file.
    pub fn source(&mut self, bytes: &[u8], layout: Layout) -> Result<(), Error> {
        let source = self.source.get_or_insert_with(|| SourceWriter::new(SOURCE_ZSTD_LEVEL));
        source.push(bytes, layout, &mut self.out)
    }

    /// Ends the source of the present file, which may be empty.
    pub fn end_source(&mut self, layout: Layout) -> Result<(), Error> {
        let source = self.source.get_or_insert_with(|| SourceWriter::new(SOURCE_ZSTD_LEVEL));
        source.end_frame(layout, &mut self.out)
    }

    /// Writes what stands beside a log's grammar. There is a time and a line for each position.
    pub fn log(
        &mut self,
        names: &Strings,
        keys: Option<&Keys>,
        times: Option<impl Iterator<Item = i128>>,
        lines: impl Iterator<Item = i128>,
    ) -> Result<(), Error> {
        let Writer { out, source } = self;
        source.take().map_or(Ok(()), |source| source.finish(out))?;
        times.map_or(Ok(()), |times| column::write(Tag::TIMES, times, out))?;
        column::write(Tag::LINES, lines, out)?;
        keys.map_or(Ok(()), |keys| keys.write(out))?;
        names.write(Tag::NAMES, Vec::new(), out)
    }

    /// Writes what stands beside the grammar of FASTA files.
    pub fn fasta(&mut self, records: &Keys, skeleton: SkeletonWriter) -> Result<(), Error> {
        skeleton.finish(&mut self.out)?;
        records.write(&mut self.out)
    }

    /// Writes the sections that every archive has, and returns its length in bytes.
    pub fn finish(
        mut self,
        grammar: &Slp,
        manifest: &Manifest,
        files: &[File],
    ) -> Result<u64, Error> {
        self.begin(manifest);
        self.out.section(Tag::GRAMMAR, &slp_file::encode(grammar))?;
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
