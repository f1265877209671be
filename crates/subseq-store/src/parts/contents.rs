//! The section `PART`, which lists what is in the section `BODY`.

use std::ops::Range;

use slp::Symbol;

use super::chunk::Chunk;
use super::column::BLOCK_LEN;
use super::field::FieldChunks;
use super::grammar::Segments;
use super::part::{Chunks, Part};
use super::piece::entry;
use crate::Error;
use crate::container::{Container, Tag};
use crate::varint::{self, Cursor};

/// The table of contents of a log.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// How many names there are.
    pub(crate) names: Symbol,
    pub(crate) has_times: bool,
    /// The names of the fields that were kept.
    pub(crate) fields: Vec<String>,
    pub(crate) parts: Vec<Part>,
    pub(crate) segments: Segments,
    /// The chunks of entries whose kind is not known.
    unknown: Vec<Chunk>,
}

/// How far the entries have been read.
struct Progress {
    version: u32,
    /// Where in the file the next chunk is.
    at: u64,
    /// The position after the last barrier.
    key_start: u64,
    /// How many parts have their lists.
    listed: usize,
}

impl Contents {
    /// The header of the section, which the entries follow.
    pub(crate) fn head(names: Symbol, has_times: bool) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        varint::put(&mut bytes, names);
        varint::put(&mut bytes, has_times);
        bytes
    }

    pub(crate) fn read(container: &Container) -> Result<Contents, Error> {
        let body: Range<u64> = container.section(Tag::BODY)?.place.clone();
        let read_fields = || container.parse(Tag::KEPT, parse_fields);
        let fields: Vec<String> =
            container.has(Tag::KEPT).then(read_fields).transpose()?.unwrap_or_default();
        container.parse(Tag::PARTS, |bytes| {
            let mut cursor = Cursor::new(bytes);
            let (names, has_times) = (cursor.number()?.try_into().ok()?, cursor.flag()?);
            let mut contents = Contents { names, has_times, fields, ..Contents::default() };
            let mut read =
                Progress { version: container.version, at: body.start, key_start: 0, listed: 0 };
            while !cursor.rest().is_empty() {
                contents.parse_entry(&mut cursor, &mut read)?;
            }
            let is_sound: bool = read.at == body.end
                && read.listed == contents.parts.len()
                && contents
                    .parts
                    .iter()
                    .all(|part| part.chunks.fields.len() == contents.fields.len())
                && contents.segments.fit(&contents.parts)
                && contents.len() >= names.into()
                && (contents.key_count() > 0) == (container.has(Tag::KEYS) && contents.len() > 0);
            is_sound.then_some(contents)
        })
    }

    fn parse_entry(&mut self, cursor: &mut Cursor, read: &mut Progress) -> Option<()> {
        match cursor.byte()? {
            entry::PART => self.parse_part(cursor, read)?,
            entry::SEGMENT => self.segments.parse(cursor, read.version, &mut read.at)?,
            _ if read.version < 3 => return None,
            entry::GAP => self.segments.parse_gap(cursor)?,
            entry::LISTS => self.parse_lists(cursor, read)?,
            entry::FIELD => {
                let codes = Chunk::parse("fields", cursor, &mut read.at)?;
                let values = Chunk::parse("fields", cursor, &mut read.at)?;
                self.parts.last_mut()?.chunks.fields.push(FieldChunks { codes, values });
            }
            _ => {
                cursor.string()?;
                self.unknown.push(Chunk::parse("unknown", cursor, &mut read.at)?);
            }
        }
        Some(())
    }

    fn parse_part(&mut self, entry: &mut Cursor, read: &mut Progress) -> Option<()> {
        let len: u64 = entry.number().filter(|len| (1..=Part::MAX_LEN as u64).contains(len))?;
        let barriers: u64 = entry.number()?;
        let tail: u64 = entry.number().filter(|&tail| (barriers..=len).contains(&tail))?;
        let (start, first_key): (u64, u64) = (self.len(), read.key_start);
        read.key_start = if tail > 0 { start + tail } else { first_key };
        let keys: Range<u64> = self.key_count()..self.key_count() + barriers;
        let mut part = Part::new(start..start + len, keys, first_key..read.key_start);
        if read.version < 3 {
            part.chunks.lists = Chunk::parse("occurrences", entry, &mut read.at)?;
            read.listed += 1;
        } else if barriers > 0 {
            part.chunks.barriers = Chunk::parse("keys", entry, &mut read.at)?;
        }
        part.chunks.lines = Chunk::parse("lines", entry, &mut read.at)?;
        if self.has_times {
            part.chunks.times = Chunk::parse("times", entry, &mut read.at)?;
            part.times = Some(entry.signed()?..=entry.signed()?);
            if read.version >= 3 && barriers > 0 {
                part.chunks.margins = Chunk::parse("times", entry, &mut read.at)?;
            }
        }
        // Some queries visit every event, so a small file may not claim more than it can hold.
        let is_sound: bool = match read.version {
            ..3 => len / BLOCK_LEN as u64 <= part.chunks.lines.len(),
            _ => start + len <= u32::MAX.into(),
        };
        self.parts.push(part);
        is_sound.then_some(())
    }

    fn parse_lists(&mut self, entry: &mut Cursor, read: &mut Progress) -> Option<()> {
        let lists = Chunk::parse("occurrences", entry, &mut read.at)?;
        self.parts.get_mut(read.listed)?.chunks.lists = lists;
        read.listed += 1;
        Some(())
    }

    /// The length of the string.
    pub(crate) fn len(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.positions.end)
    }

    /// How many symbols occur in the string: the names, and the barrier if there are keys.
    pub(crate) fn symbol_count(&self) -> u64 {
        u64::from(self.names) + u64::from(self.key_count() > 0)
    }

    pub(crate) fn key_count(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.keys.end)
    }

    /// Whether any part has lists.
    pub(crate) fn has_lists(&self) -> bool {
        self.parts.iter().any(|part| part.chunks.lists.len() > 0)
    }

    /// The kind and the length of all that is in the section `BODY`.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let chunks = self.parts.iter().flat_map(|part| {
            let Chunks { lists, barriers, lines, times, margins, fields } = &part.chunks;
            let fields = fields.iter().flat_map(|field| [&field.codes, &field.values]);
            [lists, barriers, lines, times, margins].into_iter().chain(fields)
        });
        let all = chunks.chain(self.segments.chunks()).chain(&self.unknown);
        all.map(|chunk| (chunk.name, chunk.len())).filter(|&(_, len)| len > 0)
    }
}

fn parse_fields(bytes: &[u8]) -> Option<Vec<String>> {
    let (mut cursor, mut names) = (Cursor::new(bytes), Vec::new());
    while !cursor.rest().is_empty() {
        names.push(cursor.text()?.to_owned());
    }
    Some(names)
}
