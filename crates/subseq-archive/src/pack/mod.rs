//! Makes an archive from texts or logs.

mod columns;
mod log;
mod parts;

use std::cell::OnceCell;
use std::io::{self, BufWriter, Write};

use event_log::{Format, Layout, Options, Reader};
use log::LogPacker;
use slp::Slp;
use slp_compress::{Compressor, Method};
use subseq_store::{File, Manifest, Writer};
use tempfile::SpooledTempFile;

use crate::batch::Field;
use crate::input::OpenedFile;
use crate::input::inputs::{Inputs, Member};
use crate::input::residues::RecordsBuilder;
use crate::input::text::{self, SymbolRun, TextReader};
use crate::memory::Memory;
use crate::{Archive, Error, Input, Interrupt, Warning};

/// How to make an archive. The [crate's front page](crate) has an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packer {
    /// How to read the inputs. The first that is not empty decides what is left open.
    pub options: Options,
    /// How to find the grammar. With the default, a log that hardly repeats is stored with none.
    pub method: Method,
    /// Leaves out a log's source text, without which it cannot be unpacked or shown. Parquet never has one.
    pub events_only: bool,
    /// Fields of a log to store as columns, so that [conditions on them](crate::Query::filters) need no source
    /// and are quick. If there are none and the first input is an archive, those that it has kept.
    pub keep: Vec<String>,
    /// The bytes of memory to pack a log in; 512 MiB if `None`. What does not fit goes to temporary
    /// files. Under 256 MiB the archive has shorter parts, and so is larger and slower to search.
    pub memory: Option<u64>,
    /// Ends the work early, from another thread.
    pub interrupt: Interrupt,
}

/// What was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packed {
    /// What one event is.
    pub format: Format,
    /// The length of the inputs in bytes, decompressed.
    pub original_len: u64,
    /// The length of the archive in bytes.
    pub archive_len: u64,
    /// What was skipped or assumed.
    pub warnings: Vec<Warning>,
}

impl Packer {
    /// Packs `inputs` as one text or log. An archive among them stands for its original.
    ///
    /// It runs on the current rayon pool, and the archive does not depend on the number of
    /// threads. A text streams through the [`Method`]. A log is grouped within [`Packer::memory`].
    /// If no source is to be kept, archives that have none can be joined too.
    ///
    /// # Errors
    /// If an input cannot be read, a limit is passed, or `output` or a temporary file fails.
    pub fn pack(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        mut output: impl Write + Send,
    ) -> Result<Packed, Error> {
        self.pack_all(&mut inputs.into_iter(), &mut output).map_err(Error::downcast_io)
    }

    fn keeps_source(&self, format: Format) -> bool {
        !self.events_only && format != Format::Parquet
    }

    /// The archive that `pack` writes, kept in memory while it is small and otherwise in a file with no name.
    pub(crate) fn pack_temporary(
        &self,
        name: &str,
        pack: impl FnOnce(&mut (dyn Write + Send)) -> Result<Packed, Error>,
    ) -> Result<(Archive, Vec<Warning>), Error> {
        let mut file = BufWriter::new(SpooledTempFile::new(Memory::new(self.memory).notes()));
        let packed: Packed = pack(&mut file).map_err(|error| match error.downcast_io() {
            Error::Output(cause) => Error::temporary(cause),
            other => other,
        })?;
        let file: SpooledTempFile =
            file.into_inner().map_err(|error| Error::temporary(error.into_error()))?;
        Ok((Archive::from_reader(name, file)?, packed.warnings))
    }

    /// Packs the inputs of a query, which has settled how they are read.
    pub(crate) fn pack_series(
        &self,
        inputs: Inputs,
        output: &mut (dyn Write + Send),
    ) -> Result<Packed, Error> {
        let packer = &Packer { options: inputs.options.clone(), ..self.clone() };
        let mut packing = Packing { kept: inputs.fields.clone(), ..Packing::new(packer, output) };
        for member in inputs {
            match member? {
                Member::Stored(archive) if self.events_only && archive.is_self_contained() => {
                    packing.add_stored(archive)?
                }
                other => other
                    .files(&OnceCell::new(), 0)?
                    .try_for_each(|file| packing.add(file?, None, &packer.options))?,
            }
        }
        packing.finish()
    }

    fn pack_all(
        &self,
        inputs: &mut dyn Iterator<Item = Input>,
        output: &mut (dyn Write + Send),
    ) -> Result<Packed, Error> {
        let mut packing = Packing::new(self, output);
        let mut warnings: Vec<Warning> = Vec::new();
        for input in inputs {
            input
                .into_files(&mut warnings)?
                .into_iter()
                .try_for_each(|file| packing.add_input(file))?;
        }
        let mut packed: Packed = packing.finish()?;
        packed.warnings.splice(..0, warnings);
        Ok(packed)
    }
}

/// An archive that is being written.
struct Packing<'a> {
    packer: &'a Packer,
    kept: Vec<Field>,
    out: Writer<'a>,
    started: Option<Started>,
    /// The first input, while all have been empty. They say little of the format.
    empty: Option<Empty>,
}

struct Empty {
    name: String,
    options: Options,
}

struct Started {
    /// The latest file.
    name: String,
    manifest: Manifest,
    compressor: Compressor,
    content: Content,
    warnings: Vec<Warning>,
}

enum Content {
    Text { reader: Box<TextReader>, known_len: u64 },
    Log(Box<LogPacker>),
    Fasta { records: Box<RecordsBuilder>, files: Vec<File> },
}

/// The distinct fields among `names`.
fn to_keep(names: &[String]) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for name in names.iter().map(|name| name.trim().to_owned()) {
        fields.extend(
            fields
                .iter()
                .all(|field| field.name != name)
                .then_some(Field { name, option: "--keep" }),
        );
    }
    fields
}

impl<'a> Packing<'a> {
    fn new(packer: &'a Packer, output: &'a mut (dyn Write + Send)) -> Packing<'a> {
        Packing {
            packer,
            kept: to_keep(&packer.keep),
            out: Writer::new(output),
            started: None,
            empty: None,
        }
    }

    fn add_input(&mut self, input: Input) -> Result<(), Error> {
        let (packer, opened): (&Packer, OpenedFile) = (self.packer, input.open()?);
        if let OpenedFile::Archive(archive) = &opened
            && self.started.is_none()
            && self.kept.is_empty()
            && archive.merge_options(&packer.options).format == Some(archive.format())
        {
            self.kept = to_keep(archive.store.kept_fields()?);
        }
        match opened {
            OpenedFile::Plain { file, len } => self.add(*file, len, &packer.options),
            OpenedFile::Archive(archive)
                if !packer.keeps_source(archive.format()) && !archive.store.has_original() =>
            {
                self.add_stored(archive)
            }
            OpenedFile::Archive(archive) => {
                let options: Options = archive.merge_options(&packer.options);
                archive.originals()?.try_for_each(|file| self.add(file?, None, &options))
            }
        }
    }

    /// Adds a file, whose length may be known. Only the first file's `options` count.
    fn add(
        &mut self,
        file: event_log::Input<'_>,
        len: Option<u64>,
        options: &Options,
    ) -> Result<(), Error> {
        if file.head().is_empty() {
            let empty = Empty { name: file.name().to_owned(), options: options.clone() };
            self.empty.get_or_insert(empty);
            return Ok(());
        }
        let started: &mut Started = match &mut self.started {
            Some(started) => started,
            none => none.insert(Started::new(self.packer, &self.kept, &file, options)?),
        };
        started.add(file, len, self.packer, &mut self.out)
    }

    /// Adds an archive that has only events, if they are those that its original would give.
    fn add_stored(&mut self, archive: Archive) -> Result<(), Error> {
        let (file, options) = (archive.name(), archive.merge_options(&self.packer.options));
        let nothing = event_log::Input::new(file, io::empty())?;
        if archive.original_len()? == 0 {
            return self.add(nothing, None, &options);
        }
        let started: &mut Started = match &mut self.started {
            Some(started) => started,
            none => none.insert(Started::new(self.packer, &self.kept, &nothing, &options)?),
        };
        self.out.begin(&started.manifest, Memory::new(self.packer.memory).source());
        match &mut started.content {
            Content::Log(log)
                if archive.is_self_contained() && archive.is_packed_as(log.options())? =>
            {
                log.add_stored(archive)
            }
            _ => Err(Error::NoSource { file: archive.name().to_owned() }),
        }
    }

    fn finish(mut self) -> Result<Packed, Error> {
        let started: Started = match (self.started, self.empty) {
            (Some(started), _) => started,
            (None, Some(Empty { name, options })) => {
                let file = event_log::Input::new(name, io::empty())?;
                let mut started = Started::new(self.packer, &self.kept, &file, &options)?;
                started.add(file, None, self.packer, &mut self.out)?;
                started
            }
            (None, None) => return Err(Error::NoInput),
        };
        started.finish(self.packer.method, self.out)
    }
}

impl Started {
    fn new(
        packer: &Packer,
        kept: &[Field],
        first: &event_log::Input,
        options: &Options,
    ) -> Result<Started, Error> {
        let (name, mut format) = (first.name().to_owned(), first.format(options));
        let mut warnings: Vec<Warning> = Vec::from_iter(Warning::of_format(first, options));
        let is_unasked: bool =
            *options == Options::default() && !packer.events_only && kept.is_empty();
        let mut options: Options = first.settle(options);
        if format == Format::Parquet && is_unasked {
            // With no column named, it is packed like any other file, and unpacks again.
            warnings.push(Warning::OtherFormat {
                file: name.clone(),
                chosen: Format::Text,
                likelier: format,
            });
            (format, options.format) = (Format::Text, Some(Format::Text));
        }
        warnings.extend(Warning::of_encoding(first, &options));
        let content: Content = if format.is_log() {
            let (reader, memory) = (Reader::new(format, &options)?, Memory::new(packer.memory));
            options = reader.options().clone();
            warnings.extend(
                (format == Format::Parquet && !packer.events_only).then_some(Warning::EventsOnly),
            );
            Content::Log(Box::new(LogPacker::new(
                &name,
                reader,
                packer.keeps_source(format),
                kept.to_vec(),
                memory,
                packer.interrupt.clone(),
            )?))
        } else if packer.events_only || !kept.is_empty() {
            let option: &str = if packer.events_only { "--events-only" } else { "--keep" };
            return Err(Error::NotALog { file: name, option, format });
        } else if format.has_residues() {
            text::refuse_log_options(&name, format, &options)?;
            Content::Fasta { records: Box::default(), files: Vec::new() }
        } else {
            let reader = Box::new(TextReader::new(&name, format, &options)?);
            Content::Text { reader, known_len: 0 }
        };
        let manifest = Manifest { format, options, method: packer.method.to_string(), skipped: 0 };
        Ok(Started {
            name,
            manifest,
            compressor: Compressor::new(packer.method),
            content,
            warnings,
        })
    }

    fn add(
        &mut self,
        file: event_log::Input<'_>,
        len: Option<u64>,
        &Packer { method, memory, ref interrupt, .. }: &Packer,
        out: &mut Writer,
    ) -> Result<(), Error> {
        self.name = file.name().to_owned();
        let file = file.tee(|_| interrupt.check().map_err(io::Error::other));
        out.begin(&self.manifest, Memory::new(memory).source());
        match &mut self.content {
            Content::Text { reader, known_len } => {
                *known_len = known_len.saturating_add(len.unwrap_or(0));
                if *known_len > method.max_len() {
                    let cause = slp_compress::Error::TooLong { method, limit: method.max_len() };
                    return Err(Error::compress(&self.name)(cause));
                }
                reader.read(file, &mut self.warnings, &mut |run| {
                    push(&mut self.compressor, run, &self.name)
                })
            }
            Content::Log(log) => log.add(file, len, out),
            Content::Fasta { records, files } => {
                let layout: Layout = file.layout(&self.manifest.options);
                let (len, items) = records.read(
                    self.manifest.format,
                    file,
                    &mut self.compressor,
                    &mut self.warnings,
                )?;
                files.push(File { len, items, layout, has_mark: false });
                Ok(())
            }
        }
    }

    fn finish(self, method: Method, mut out: Writer) -> Result<Packed, Error> {
        let Started { name, manifest, mut compressor, content, mut warnings } = self;
        let files: Vec<File> = match content {
            Content::Text { reader, .. } => {
                reader.finish(&mut |run| push(&mut compressor, run, &name))?
            }
            Content::Log(log) => {
                let format: Format = manifest.format;
                let (archive_len, original_len) =
                    log.finish(method, manifest, &mut warnings, out)?;
                return Ok(Packed { format, original_len, archive_len, warnings });
            }
            Content::Fasta { records, files } => {
                let (keys, skeleton) = records.finish();
                out.fasta(&keys, skeleton)?;
                files
            }
        };
        let grammar: Slp = compressor.finish().map_err(Error::compress(&name))?;
        Ok(Packed { warnings, ..write_rest(&grammar, &manifest, &files, out)? })
    }
}

fn push(compressor: &mut Compressor, run: SymbolRun<'_>, file: &str) -> Result<(), Error> {
    match run {
        SymbolRun::Bytes(bytes) => compressor.feed_bytes(bytes),
        SymbolRun::Symbols(symbols) => compressor.feed(symbols),
    }
    .map_err(Error::compress(file))
}

/// Writes the sections that every archive has, and ends it.
pub(crate) fn write_rest(
    grammar: &Slp,
    manifest: &Manifest,
    files: &[File],
    out: Writer,
) -> Result<Packed, Error> {
    Ok(Packed {
        format: manifest.format,
        original_len: files.iter().map(|file| file.len).sum(),
        archive_len: out.finish(grammar, manifest, files)?,
        warnings: Vec::new(),
    })
}
