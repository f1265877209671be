//! An open archive, whose sections are read when they are first needed.

use std::io::{Read, Seek};
use std::sync::OnceLock;

use event_log::Format;
use slp::{Slp, Symbol};

use crate::column::{self, Column};
use crate::container::{Container, Tag};
use crate::log::{self, Log, Lookup};
use crate::skeleton::Skeleton;
use crate::source::Source;
use crate::{Coding, Error, File, Keys, Manifest, Strings, fasta};

/// An archive of any version. The grammar, the names and the keys are read on first use and kept.
#[derive(Debug)]
pub struct Store {
    pub(crate) container: Container,
    manifest: Manifest,
    grammar: OnceLock<Slp>,
    names: OnceLock<Strings>,
    keys: OnceLock<Keys>,
    skeleton: OnceLock<Skeleton>,
}

impl Store {
    /// Opens `file`, which has `len` bytes and is at its start. `name` is for messages.
    ///
    /// # Errors
    /// If it cannot be read, or is damaged, or of a later version.
    pub fn open(
        name: String,
        file: impl Read + Seek + Send + 'static,
        len: u64,
    ) -> Result<Store, Error> {
        let container = Container::open(name, Box::new(file), len)?;
        let manifest: Manifest =
            container.parse(Tag::MANIFEST, |bytes| Manifest::decode(bytes, container.version))?;
        let (grammar, names, keys, skeleton) = Default::default();
        Ok(Store { container, manifest, grammar, names, keys, skeleton })
    }

    /// The name that it was opened with.
    pub fn name(&self) -> &str {
        &self.container.name
    }

    /// The version of the archive's format.
    pub fn version(&self) -> u32 {
        self.container.version
    }

    /// The length of the archive in bytes.
    pub fn archive_len(&self) -> u64 {
        self.container.len
    }

    /// The kind of content and the length of each section. Several may be of one kind.
    pub fn sections(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.container.sections.iter().map(|section| (section.tag.name(), section.len()))
    }

    /// How the input was read.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Whether it can be unpacked.
    pub fn has_original(&self) -> bool {
        !self.format().is_log() || self.container.has(Tag::SOURCE)
    }

    pub(crate) fn format(&self) -> Format {
        self.manifest.format
    }

    /// The grammar of the events. O(n) the first time, then O(1).
    ///
    /// # Errors
    /// If it cannot be read, or is damaged.
    pub fn grammar(&self) -> Result<&Slp, Error> {
        cached(&self.grammar, || {
            let container: &Container = &self.container;
            let grammar: Slp = slp_file::decode(&container.read(Tag::GRAMMAR)?)
                .map_err(|cause| Error::Grammar { file: self.name().to_owned(), cause })?;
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
        let container: &Container = &self.container;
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
        if self.has_original() { self.unpack(std::io::sink()) } else { Ok(()) }
    }

    /// Bytes held on the heap by the sections that have been decoded and kept. O(1).
    pub fn heap_size(&self) -> usize {
        let Store { grammar, names, keys, skeleton, .. } = self;
        grammar.get().map_or(0, Slp::heap_size)
            + skeleton.get().map_or(0, Skeleton::heap_size)
            + names.get().map_or(0, Strings::heap_size)
            + keys.get().map_or(0, |keys| keys.names.heap_size() + size_of_val(&keys.ends[..]))
    }

    /// The files that were packed. In a text, their symbols add up to the grammar's.
    ///
    /// # Errors
    /// If they cannot be read, or are damaged.
    pub fn files(&self) -> Result<Vec<File>, Error> {
        let len: Option<u64> =
            if log::has_log(self.format()) { None } else { Some(self.grammar()?.len()) };
        self.container.parse(Tag::FILES, |bytes| {
            let files: Vec<File> = File::decode_all(bytes)?;
            let items: u64 = files.iter().map(|file| file.items).sum();
            len.is_none_or(|len| len == items).then_some(files)
        })
    }

    /// All of a `fasta` archive's files but their residues.
    pub(crate) fn skeleton(&self) -> Result<&Skeleton, Error> {
        cached(&self.skeleton, || {
            Skeleton::read(&self.container, &self.files()?, self.grammar()?.len())
        })
    }

    fn column(&self, tag: Tag) -> Result<Column<'_>, Error> {
        Column::open(&self.container, tag, self.grammar()?.len())
    }
}

impl Log for Store {
    fn names(&self) -> Result<&Strings, Error> {
        if self.format() == Format::Fasta {
            return Ok(fasta::names());
        }
        cached(&self.names, || {
            let names = Strings::read(&self.container, Tag::NAMES, |_| Some(()))?;
            let limit: Symbol = log::barrier(&names).saturating_add(self.has_keys().into());
            if !are_below(self.grammar()?, limit) {
                return Err(self.container.malformed(Tag::NAMES));
            }
            Ok(names)
        })
    }

    fn has_keys(&self) -> bool {
        self.container.has(Tag::KEYS)
    }

    fn keys(&self) -> Result<Option<&Keys>, Error> {
        let read = || Keys::read(&self.container, self.grammar()?.len());
        self.has_keys().then(|| cached(&self.keys, read)).transpose()
    }

    fn times(&self) -> Result<Option<Lookup<'_, i128>>, Error> {
        if !self.container.has(Tag::TIMES) {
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
        let mut source = Source::open(&self.container, &self.files()?, Source::SCATTERED)?;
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
