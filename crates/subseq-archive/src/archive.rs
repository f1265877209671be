//! An open archive, whose sections are read when they are first needed.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use event_log::{Format, Options};
use slp::{Slp, Symbol};

use crate::input::archive_head;
use crate::log::{self, Log, Lookup};
use crate::store::column::{self, Column};
use crate::store::container::{Container, Tag};
use crate::store::keys::Keys;
use crate::store::manifest::{File, Manifest};
use crate::store::skeleton::Skeleton;
use crate::store::source::Source;
use crate::store::strings::Strings;
use crate::text::Coding;
use crate::{Error, Input, fasta};

/// A packed text or log. To query it, make an [`Input`] from it.
///
/// The grammar, the names and the keys are read on first use and then kept.
/// Clones are cheap, and share them.
#[derive(Clone, Debug)]
pub struct Archive(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    container: Container,
    manifest: Manifest,
    grammar: OnceLock<Slp>,
    names: OnceLock<Strings>,
    keys: OnceLock<Keys>,
    skeleton: OnceLock<Skeleton>,
}

impl Archive {
    /// Opens the archive at `path`. See [`Input::into_archive`].
    ///
    /// # Errors
    /// If it cannot be read, or is not an archive, or a damaged one, or one of a later version.
    pub fn open(path: impl AsRef<Path>) -> Result<Archive, Error> {
        Input::file(path).into_archive()
    }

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
        match archive_head(&mut reader, len).map_err(Error::io(&name))? {
            Some(head) => Archive::new(Container::open(name, &head, Box::new(reader), len)?),
            None => Err(Error::NotAnArchive { file: name }),
        }
    }

    pub(crate) fn new(container: Container) -> Result<Archive, Error> {
        let manifest: Manifest =
            container.parse(Tag::MANIFEST, |bytes| Manifest::decode(bytes, container.version))?;
        let (grammar, names, keys, skeleton) = Default::default();
        Ok(Archive(Arc::new(Shared { container, manifest, grammar, names, keys, skeleton })))
    }

    /// What one event is. O(1).
    pub fn format(&self) -> Format {
        self.manifest().format
    }

    /// The options that the input was read with, defaults filled in. O(1).
    pub fn options(&self) -> &Options {
        &self.manifest().options
    }

    /// The grammar of the events. O(n) the first time, then O(1).
    ///
    /// In `bytes` a symbol is a byte. In `text` it is a code point, or 0x110000 plus a byte
    /// that is not part of a character. A log's events are numbered in order of first
    /// appearance, and the next number is the barrier after each key. In `fasta` a symbol is a
    /// residue's byte, or 128 after each record.
    ///
    /// # Errors
    /// If it cannot be read, or is damaged.
    pub fn grammar(&self) -> Result<&Slp, Error> {
        cached(&self.0.grammar, || {
            let container: &Container = self.container();
            let grammar: Slp = slp_file::decode(&container.read(Tag::GRAMMAR)?)
                .map_err(Error::grammar(self.name()))?;
            let is_sound: bool = if self.format().is_log() {
                // Some queries visit every event, so a small file may not claim very many.
                grammar.len() / column::BLOCK_LEN as u64 <= container.section(Tag::LINES)?.len()
            } else if self.format() == Format::Fasta {
                self.has_keys() && are_below(&grammar, Symbol::from(fasta::BARRIER) + 1)
            } else {
                are_below(&grammar, Coding::of_names(self.format()).symbol_limit())
            };
            if is_sound { Ok(grammar) } else { Err(container.malformed(Tag::GRAMMAR)) }
        })
    }

    /// Checks every checksum, and decodes every section. Linear in the grammar and a log's source.
    ///
    /// # Errors
    /// If any part cannot be read, or is damaged.
    pub fn verify(&self) -> Result<(), Error> {
        let container: &Container = self.container();
        container.verify()?;
        self.grammar()?;
        self.files()?;
        if !log::has_log(self.format()) {
            return Ok(());
        }
        self.names()?;
        self.keys()?;
        for tag in [Tag::TIMES, Tag::LINES].into_iter().filter(|&tag| container.has(tag)) {
            self.column(tag)?.verify()?;
        }
        if self.format() == Format::Fasta {
            return self.skeleton().map(drop);
        }
        if container.has(Tag::SOURCE) { self.unpack(std::io::sink()) } else { Ok(()) }
    }

    /// Bytes held on the heap by the sections that have been decoded and kept. O(1).
    pub fn heap_size(&self) -> usize {
        let Shared { grammar, names, keys, skeleton, .. } = &*self.0;
        grammar.get().map_or(0, Slp::heap_size)
            + skeleton.get().map_or(0, Skeleton::heap_size)
            + names.get().map_or(0, Strings::heap_size)
            + keys.get().map_or(0, |keys| keys.names.heap_size() + size_of_val(&keys.ends[..]))
    }

    pub(crate) fn name(&self) -> &str {
        &self.container().name
    }

    pub(crate) fn container(&self) -> &Container {
        &self.0.container
    }

    pub(crate) fn manifest(&self) -> &Manifest {
        &self.0.manifest
    }

    /// The files that were packed. In a text, their symbols add up to the grammar's.
    pub(crate) fn files(&self) -> Result<Vec<File>, Error> {
        let len: Option<u64> =
            if log::has_log(self.format()) { None } else { Some(self.grammar()?.len()) };
        self.container().parse(Tag::FILES, |bytes| {
            let files: Vec<File> = File::decode_all(bytes)?;
            let items: u64 = files.iter().map(|file| file.items).sum();
            len.is_none_or(|len| len == items).then_some(files)
        })
    }

    /// All of a `fasta` archive's files but their residues.
    pub(crate) fn skeleton(&self) -> Result<&Skeleton, Error> {
        cached(&self.0.skeleton, || {
            Skeleton::read(self.container(), &self.files()?, self.grammar()?.len())
        })
    }

    fn column(&self, tag: Tag) -> Result<Column<'_>, Error> {
        Column::open(self.container(), tag, self.grammar()?.len())
    }
}

impl Log for Archive {
    fn names(&self) -> Result<&Strings, Error> {
        if self.format() == Format::Fasta {
            return Ok(fasta::names());
        }
        cached(&self.0.names, || {
            let names = Strings::read(self.container(), Tag::NAMES, |_| Some(()))?;
            let limit: Symbol = log::barrier(&names).saturating_add(self.has_keys().into());
            if !are_below(self.grammar()?, limit) {
                return Err(self.container().malformed(Tag::NAMES));
            }
            Ok(names)
        })
    }

    fn has_keys(&self) -> bool {
        self.container().has(Tag::KEYS)
    }

    fn keys(&self) -> Result<Option<&Keys>, Error> {
        let read = || Keys::read(self.container(), self.grammar()?.len());
        self.has_keys().then(|| cached(&self.0.keys, read)).transpose()
    }

    fn times(&self) -> Result<Option<Lookup<'_, i128>>, Error> {
        if !self.container().has(Tag::TIMES) {
            return Ok(None);
        }
        let mut times: Column<'_> = self.column(Tag::TIMES)?;
        Ok(Some(Box::new(move |position| times.get(position))))
    }

    fn lines(&self) -> Result<Option<Lookup<'_, u64>>, Error> {
        if !self.format().is_log() {
            return Ok(None);
        }
        let mut lines: Column<'_> = self.column(Tag::LINES)?;
        Ok(Some(Box::new(move |position| Ok(lines.get(position)? as u64))))
    }

    fn source(&self) -> Result<Option<Lookup<'_, String>>, Error> {
        if !self.format().is_log() {
            return Ok(None);
        }
        let mut source = Source::open(self.container(), &self.files()?, Source::SCATTERED)?;
        Ok(Some(Box::new(move |line| source.line(line))))
    }
}

fn are_below(grammar: &Slp, limit: Symbol) -> bool {
    grammar.terminals().iter().all(|&symbol| symbol < limit)
}

/// The value in `cell`, which `read` fills if it is empty. A failure is not kept.
fn cached<T>(cell: &OnceLock<T>, read: impl FnOnce() -> Result<T, Error>) -> Result<&T, Error> {
    match cell.get() {
        Some(value) => Ok(value),
        None => read().map(|value| cell.get_or_init(|| value)),
    }
}
