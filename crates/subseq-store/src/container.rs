//! The outer layer: a header, checksummed sections, and a directory of them at the end.
//!
//! The directory comes last so that an archive can be written to a pipe.

use std::fmt;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::sync::Mutex;

use crate::storage::Storage;
use crate::{Damage, Error};

const MAGIC: [u8; 8] = *b"\x89SLP\r\n\x1a\n";
const END_MAGIC: [u8; 8] = *b"\x89SLP END";
/// The latest version that is read.
const VERSION: u32 = 3;
/// The length of the header, of an entry in the directory, and of the trailer.
const RECORD_LEN: usize = 16;
const MAX_SECTIONS: usize = 63;

/// What a section holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag([u8; 4]);

impl Tag {
    pub(crate) const MANIFEST: Tag = Tag(*b"META");
    pub(crate) const FILES: Tag = Tag(*b"FILE");
    pub(crate) const GRAMMAR: Tag = Tag(*b"GRAM");
    pub(crate) const NAMES: Tag = Tag(*b"NAME");
    pub(crate) const HASHES: Tag = Tag(*b"HASH");
    pub(crate) const KEYS: Tag = Tag(*b"KEYS");
    pub(crate) const TIMES: Tag = Tag(*b"TIME");
    pub(crate) const LINES: Tag = Tag(*b"LINE");
    pub(crate) const SOURCE: Tag = Tag(*b"SRCE");
    pub(crate) const BODY: Tag = Tag(*b"BODY");
    pub(crate) const PARTS: Tag = Tag(*b"PART");
    pub(crate) const SKELETON: Tag = Tag(*b"SKEL");
    pub(crate) const KEPT: Tag = Tag(*b"KEEP");
    pub(crate) const ZONE: Tag = Tag(*b"ZONE");

    /// The tag of the section that lists this one's frames.
    pub(crate) fn index(self) -> Tag {
        Tag(self.0.map(|letter| letter.to_ascii_lowercase()))
    }

    /// What users call the section, or the one that it is the index of.
    pub(crate) fn name(self) -> &'static str {
        match Tag(self.0.map(|letter| letter.to_ascii_uppercase())) {
            Tag::MANIFEST | Tag::FILES | Tag::PARTS | Tag::KEPT | Tag::ZONE => "manifest",
            Tag::GRAMMAR => "grammar",
            Tag::BODY => "events",
            Tag::NAMES | Tag::HASHES => "names",
            Tag::KEYS => "keys",
            Tag::TIMES => "times",
            Tag::LINES => "lines",
            Tag::SOURCE | Tag::SKELETON => "source",
            _ => "unknown",
        }
    }
}

/// An entry of the directory.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) tag: Tag,
    pub(crate) place: Range<u64>,
    checksum: u32,
}

impl Section {
    pub(crate) fn len(&self) -> u64 {
        self.place.end - self.place.start
    }
}

fn header(version: u32) -> Vec<u8> {
    let mut header: Vec<u8> = [&MAGIC[..], &version.to_le_bytes()].concat();
    header.extend(crc32fast::hash(&header).to_le_bytes());
    header
}

/// The version in the header at the start of `head`, if it passes its checksum. The magic may not.
fn version(head: &[u8]) -> Option<u32> {
    let fields: &[u8] = head.get(MAGIC.len()..RECORD_LEN)?;
    let version: u32 = u32::from_le_bytes(*fields.first_chunk()?);
    (header(version)[MAGIC.len()..] == *fields).then_some(version)
}

/// Whether either end of `file`, which has `len` bytes, is that of an archive, sound or not.
///
/// # Errors
/// If it cannot be read, or rewound afterwards.
pub fn is_archive(file: &mut (impl Read + Seek + Send), len: u64) -> io::Result<bool> {
    let mut head: Vec<u8> = Vec::with_capacity(RECORD_LEN);
    file.take(RECORD_LEN as u64).read_to_end(&mut head)?;
    // The kernel's own files give a length that they do not have.
    let is_archive: bool = head.starts_with(&MAGIC[..4])
        || version(&head).is_some()
        || read_directory(&Mutex::new(&mut *file), len).is_ok_and(|sections| sections.is_ok());
    file.rewind()?;
    Ok(is_archive)
}

/// Whether the whole of `file` could be an archive that was cut inside its magic bytes.
pub fn is_stump(file: &[u8]) -> bool {
    !file.is_empty() && MAGIC.starts_with(file)
}

fn read_directory(file: &dyn Storage, len: u64) -> io::Result<Result<Vec<Section>, Damage>> {
    let mut tail: Vec<u8> = Vec::new();
    file.read(len.saturating_sub(((MAX_SECTIONS + 1) * RECORD_LEN) as u64)..len, &mut tail)?;
    Ok(match tail.strip_suffix(&END_MAGIC) {
        Some(tail) => parse_directory(tail, len).ok_or(Damage::Directory),
        None => Err(Damage::CutShort),
    })
}

/// `tail` is the end of a file of `len` bytes, less the closing magic.
fn parse_directory(tail: &[u8], len: u64) -> Option<Vec<Section>> {
    let (covered, checksum) = tail.split_last_chunk::<4>()?;
    let (entries, count) = covered.split_last_chunk::<4>()?;
    let entries_len: usize = (u32::from_le_bytes(*count) as usize).checked_mul(RECORD_LEN)?;
    let first: usize = entries.len().checked_sub(entries_len)?;
    if crc32fast::hash(&covered[first..]) != u32::from_le_bytes(*checksum) {
        return None;
    }
    let mut end = RECORD_LEN as u64;
    let mut sections: Vec<Section> = Vec::new();
    for entry in entries[first..].as_chunks::<RECORD_LEN>().0 {
        let tag = Tag(*entry.first_chunk()?);
        let checksum: u32 = u32::from_le_bytes(*entry[4..].first_chunk()?);
        let start: u64 = end;
        end = start.checked_add(u64::from_le_bytes(*entry.last_chunk()?))?;
        if sections.iter().any(|section| section.tag == tag) {
            return None;
        }
        sections.push(Section { tag, place: start..end, checksum });
    }
    (end.checked_add((entries_len + RECORD_LEN) as u64)? == len).then_some(sections)
}

/// An open archive, as sections of bytes.
pub(crate) struct Container {
    pub(crate) name: String,
    pub(crate) version: u32,
    pub(crate) len: u64,
    pub(crate) sections: Vec<Section>,
    storage: Box<dyn Storage>,
}

impl Container {
    /// Checks the header, and reads the directory.
    pub(crate) fn open(
        name: String,
        storage: Box<dyn Storage>,
        len: u64,
    ) -> Result<Container, Error> {
        let mut head: Vec<u8> = Vec::new();
        storage.read(0..len.min(RECORD_LEN as u64), &mut head).map_err(Error::io(&name))?;
        let version: u32 = version(&head).unwrap_or(0);
        let sections: Result<Vec<Section>, Damage> = match version {
            _ if head.len() < RECORD_LEN => Err(Damage::CutShort),
            _ if !head.starts_with(&MAGIC) => Err(Damage::Header),
            0 => Err(Damage::Header),
            1..=VERSION => read_directory(&*storage, len).map_err(Error::io(&name))?,
            found => {
                return Err(Error::NewerVersion { file: name, found, supported: VERSION });
            }
        };
        match sections {
            Ok(sections) => Ok(Container { name, version, len, sections, storage }),
            Err(damage) => Err(Error::Damaged { file: name, damage }),
        }
    }

    pub(crate) fn has(&self, tag: Tag) -> bool {
        self.sections.iter().any(|section| section.tag == tag)
    }

    pub(crate) fn section(&self, tag: Tag) -> Result<&Section, Error> {
        let section: Option<&Section> = self.sections.iter().find(|section| section.tag == tag);
        section.ok_or_else(|| self.damaged(Damage::Missing { section: tag.name() }))
    }

    /// A whole section, checked against its checksum.
    pub(crate) fn read(&self, tag: Tag) -> Result<Vec<u8>, Error> {
        let section: &Section = self.section(tag)?;
        let mut bytes: Vec<u8> = Vec::new();
        self.read_part(tag, section.place.clone(), section.checksum, &mut bytes)?;
        Ok(bytes)
    }

    /// A whole section, as `parse` understands it.
    pub(crate) fn parse<T>(
        &self,
        tag: Tag,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, Error> {
        parse(&self.read(tag)?).ok_or_else(|| self.malformed(tag))
    }

    /// Fills `bytes` from a `place` within a section, and checks them.
    pub(crate) fn read_part(
        &self,
        tag: Tag,
        place: Range<u64>,
        checksum: u32,
        bytes: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.read_at(place.clone(), bytes)?;
        self.compare(tag, place, crc32fast::hash(bytes), checksum)
    }

    /// Checks the checksum of every section, in bounded memory.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        const STEP: usize = 1 << 18;
        let mut bytes: Vec<u8> = Vec::new();
        for Section { tag, place, checksum } in &self.sections {
            let mut hasher = crc32fast::Hasher::new();
            for start in place.clone().step_by(STEP) {
                self.read_at(start..place.end.min(start + STEP as u64), &mut bytes)?;
                hasher.update(&bytes);
            }
            self.compare(*tag, place.clone(), hasher.finalize(), *checksum)?;
        }
        Ok(())
    }

    /// The error for a section that passes its checksum and still makes no sense.
    pub(crate) fn malformed(&self, tag: Tag) -> Error {
        self.damaged(Damage::Malformed { section: tag.name() })
    }

    pub(crate) fn damaged(&self, damage: Damage) -> Error {
        Error::Damaged { file: self.name.clone(), damage }
    }

    fn compare(&self, tag: Tag, bytes: Range<u64>, found: u32, stored: u32) -> Result<(), Error> {
        if found == stored {
            return Ok(());
        }
        Err(self.damaged(Damage::Checksum { section: tag.name(), bytes }))
    }

    /// Fills `bytes` from `offset` on. They are not checked.
    pub(crate) fn fill(&self, bytes: &mut [u8], offset: u64) -> Result<(), Error> {
        self.storage.read_exact_at(bytes, offset).map_err(Error::io(&self.name))
    }

    fn read_at(&self, place: Range<u64>, bytes: &mut Vec<u8>) -> Result<(), Error> {
        self.storage.read(place, bytes).map_err(Error::io(&self.name))
    }
}

impl fmt::Debug for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Container")
            .field("name", &self.name)
            .field("sections", &self.sections)
            .finish_non_exhaustive()
    }
}

/// Writes sections from front to back.
pub(crate) struct ContainerWriter<'a> {
    output: &'a mut (dyn Write + Send),
    /// It may be set until the first byte is written.
    pub(crate) version: u32,
    directory: Vec<u8>,
    hasher: crc32fast::Hasher,
    section_len: u64,
    len: u64,
}

impl<'a> ContainerWriter<'a> {
    pub(crate) fn new(output: &'a mut (dyn Write + Send)) -> ContainerWriter<'a> {
        let hasher = crc32fast::Hasher::new();
        ContainerWriter {
            output,
            version: 1,
            directory: Vec::new(),
            hasher,
            section_len: 0,
            len: 0,
        }
    }

    /// Writes a whole section.
    pub(crate) fn section(&mut self, tag: Tag, bytes: &[u8]) -> Result<(), Error> {
        self.append(bytes)?;
        self.end_section(tag);
        Ok(())
    }

    /// Adds to the section that the next [`ContainerWriter::end_section`] names.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.len == 0 {
            self.write(&header(self.version))?;
        }
        self.hasher.update(bytes);
        self.section_len += bytes.len() as u64;
        self.write(bytes)
    }

    pub(crate) fn end_section(&mut self, tag: Tag) {
        self.directory.extend(tag.0);
        self.directory.extend(std::mem::take(&mut self.hasher).finalize().to_le_bytes());
        self.directory.extend(std::mem::take(&mut self.section_len).to_le_bytes());
    }

    /// Writes the directory and the trailer. Returns the length of the archive.
    pub(crate) fn finish(mut self) -> Result<u64, Error> {
        let mut tail: Vec<u8> = std::mem::take(&mut self.directory);
        tail.extend(((tail.len() / RECORD_LEN) as u32).to_le_bytes());
        tail.extend(crc32fast::hash(&tail).to_le_bytes());
        tail.extend(END_MAGIC);
        self.write(&tail)?;
        self.output.flush().map_err(Error::Output)?;
        Ok(self.len)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.len += bytes.len() as u64;
        self.output.write_all(bytes).map_err(Error::Output)
    }
}
