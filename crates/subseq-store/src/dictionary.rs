//! The names or the keys of a log from version 2, in blocks that are read alone.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use zstd::bulk::Compressor;
use zstd::zstd_safe::CParameter;

use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{self, Content, Frame, FrameReader, FrameWriter, LruCache};
use crate::packed_keys::{self, PackedKeys};
use crate::varint::{self, Cursor};
use crate::{Error, NameEntry, Strings};

/// A block ends once it has this many bytes.
const BLOCK_LEN: usize = 16 << 10;
/// A log with more names than this has a hash index to find their blocks, which can therefore be
/// longer and compress better.
const MANY_NAMES: u64 = NameEntry::MIN_NAMES as u64;
const LONG_BLOCK_LEN: usize = 128 << 10;

fn compress_names(
    zstd: &mut Compressor<'static>,
    block: &Content,
    _: usize,
) -> io::Result<Vec<u8>> {
    frames::zstd(zstd, &block.bytes, 6)
}

/// A query on several archives reads many keys, so a frame is [packed](packed_keys) unless zstd is
/// much smaller. Short matches would save zstd little, and are slow to decode.
fn compress_keys(zstd: &mut Compressor<'static>, block: &Content, _: usize) -> io::Result<Vec<u8>> {
    zstd.set_parameter(CParameter::MinMatch(7))?;
    let compressed: Vec<u8> = frames::zstd(zstd, &block.bytes, 1)?;
    let keys = Strings::parse(block.bytes.clone(), |_| Some(block.items as usize), |_| Some(()));
    let packed =
        keys.and_then(|keys| packed_keys::encode(&Vec::from_iter(keys.iter().map(str::as_bytes))));
    Ok(packed.filter(|packed| 2 * packed.len() <= 3 * compressed.len()).unwrap_or(compressed))
}

/// Strings that follow one another in a dictionary.
#[derive(Clone, Debug, Default)]
pub struct Entries<'a> {
    /// The number of the first.
    pub first: u64,
    /// The strings.
    pub strings: Cow<'a, Strings>,
    /// How many events have each name, where that is known.
    pub counts: Vec<u64>,
}

/// Writes a dictionary as its strings come.
pub(crate) struct DictionaryWriter {
    tag: Tag,
    frames: FrameWriter,
    /// How many strings there are so far.
    len: u64,
    /// How many of them are in the open block.
    items: u64,
    lens: Vec<u8>,
    counts: Vec<u8>,
    text: Vec<u8>,
}

impl DictionaryWriter {
    pub(crate) fn new(tag: Tag, memory: usize) -> DictionaryWriter {
        let frames =
            FrameWriter::new(if tag == Tag::KEYS { compress_keys } else { compress_names }, memory);
        let (lens, counts, text) = Default::default();
        DictionaryWriter { tag, frames, len: 0, items: 0, lens, counts, text }
    }

    /// Adds a name with its `count`, or a key.
    pub(crate) fn push(
        &mut self,
        string: &str,
        count: u64,
        out: &mut ContainerWriter,
    ) -> Result<(), Error> {
        (self.len, self.items) = (self.len + 1, self.items + 1);
        varint::put(&mut self.lens, string.len() as u64);
        if self.tag == Tag::NAMES {
            varint::put(&mut self.counts, count);
        }
        self.text.extend_from_slice(string.as_bytes());
        let is_long: bool = self.tag == Tag::NAMES && self.len > MANY_NAMES;
        if self.lens.len() + self.text.len() >= if is_long { LONG_BLOCK_LEN } else { BLOCK_LEN } {
            self.end_block(out)
        } else {
            Ok(())
        }
    }

    pub(crate) fn finish(mut self, out: &mut ContainerWriter) -> Result<(), Error> {
        if self.items > 0 {
            self.end_block(out)?;
        }
        self.frames.finish(self.tag, out)
    }

    fn end_block(&mut self, out: &mut ContainerWriter) -> Result<(), Error> {
        let mut bytes: Vec<u8> = Vec::new();
        for field in [&mut self.lens, &mut self.counts, &mut self.text] {
            bytes.append(field);
        }
        self.frames.push(Content { bytes, items: std::mem::take(&mut self.items) }, out)
    }
}

/// The blocks of a dictionary.
#[derive(Debug)]
pub(crate) struct Dictionary {
    tag: Tag,
    pub(crate) frames: Vec<Frame>,
}

impl Dictionary {
    /// Opens the section `tag`, which must have `len` strings.
    pub(crate) fn open(container: &Container, tag: Tag, len: u64) -> Result<Dictionary, Error> {
        let frames: Vec<Frame> = frames::index(container, tag)?;
        if frames.last().map_or(0, |last| last.items.end) != len {
            return Err(container.malformed(tag));
        }
        Ok(Dictionary { tag, frames })
    }

    pub(crate) fn read(
        &self,
        reader: &mut FrameReader,
        block: usize,
    ) -> Result<Entries<'static>, Error> {
        let frame: &Frame = &self.frames[block];
        reader.decode(frame, |stored| self.parse(stored, frame.items.clone()))
    }

    /// The strings of a block, to be read one by one.
    fn open_block(&self, reader: &mut FrameReader, block: usize) -> Result<Block<'static>, Error> {
        let Frame { items, .. } = &self.frames[block];
        reader.decode(&self.frames[block], |stored| match stored.first() {
            Some(&packed_keys::MARK) if self.tag == Tag::KEYS => {
                let count: usize = (items.end - items.start).try_into().ok()?;
                PackedKeys::parse(stored, count).map(Block::Packed)
            }
            _ => Some(Block::Decoded(self.parse(stored, items.clone())?.strings)),
        })
    }

    /// All the strings.
    pub(crate) fn read_all(&self, container: &Container) -> Result<Strings, Error> {
        let (mut reader, mut all) = (FrameReader::new(container, self.tag), Strings::default());
        for block in 0..self.frames.len() {
            let mut strings: Block = self.open_block(&mut reader, block)?;
            (0..self.frames[block].items.clone().count())
                .for_each(|index| all.push(strings.get(index)));
        }
        Ok(all)
    }

    fn parse(&self, stored: &[u8], items: Range<u64>) -> Option<Entries<'static>> {
        let mut entries = Entries { first: items.start, ..Entries::default() };
        let bytes: Vec<u8> = frames::unzstd_sized(stored)?;
        let count: usize =
            (items.end - items.start).try_into().ok().filter(|&count| count <= bytes.len())?;
        let strings: Strings = Strings::parse(
            bytes,
            |_| Some(count),
            |cursor: &mut Cursor| {
                if self.tag == Tag::NAMES {
                    entries.counts.resize(count, 0);
                    entries
                        .counts
                        .iter_mut()
                        .try_for_each(|count| cursor.number().map(|n| *count = n))?;
                }
                Some(())
            },
        )?;
        Some(Entries { strings: Cow::Owned(strings), ..entries })
    }
}

enum Block<'a> {
    Decoded(Cow<'a, Strings>),
    Packed(PackedKeys),
}

impl Default for Block<'_> {
    fn default() -> Self {
        Block::Decoded(Cow::default())
    }
}

impl Block<'_> {
    #[inline]
    fn get(&mut self, index: usize) -> &str {
        match self {
            Block::Decoded(strings) => strings.get(index),
            Block::Packed(keys) => keys.get(index),
        }
    }
}

/// Finds a name or a key by its number. Nearby numbers are cheapest.
pub struct Finder<'a>(Place<'a>);

enum Place<'a> {
    InMemory {
        container: &'a Container,
        tag: Tag,
        block: Block<'a>,
        len: u64,
    },
    InBlocks {
        dictionary: &'a Dictionary,
        reader: FrameReader<'a>,
        blocks: LruCache<Block<'a>>,
        /// The numbers of the strings in `block`, the block that was used last.
        items: Range<u64>,
        block: usize,
    },
}

impl<'a> Finder<'a> {
    /// How many blocks of names are kept decoded. Keys are asked for in order, and need one.
    const KEPT: usize = 64;

    pub(crate) fn in_memory(
        container: &'a Container,
        tag: Tag,
        strings: &'a Strings,
    ) -> Finder<'a> {
        let (block, len) = (Block::Decoded(Cow::Borrowed(strings)), strings.len() as u64);
        Finder(Place::InMemory { container, tag, block, len })
    }

    pub(crate) fn in_blocks(container: &'a Container, dictionary: &'a Dictionary) -> Finder<'a> {
        let reader = FrameReader::new(container, dictionary.tag);
        Finder(Place::InBlocks {
            dictionary,
            reader,
            blocks: LruCache::new(if dictionary.tag == Tag::KEYS { 1 } else { Finder::KEPT }),
            items: 0..0,
            block: 0,
        })
    }

    /// The string with this `number`.
    ///
    /// # Errors
    /// If it cannot be read, or there is none.
    #[inline]
    pub fn get(&mut self, number: u64) -> Result<&str, Error> {
        let (block, items): (&mut Block<'a>, Range<u64>) = self.block_with(number)?;
        Ok(block.get((number - items.start) as usize))
    }

    /// The strings with the numbers `first` plus each of `offsets`, which is quicker than one by one.
    #[doc(hidden)]
    pub fn get_all(&mut self, first: u64, mut offsets: &[u32]) -> Result<Strings, Error> {
        let (mut text, mut ends): (Vec<u8>, Vec<usize>) =
            (Vec::new(), Vec::with_capacity(offsets.len()));
        let number = |&offset: &u32| first + u64::from(offset);
        while let Some(next) = offsets.first() {
            let (block, items): (&mut Block<'a>, Range<u64>) = self.block_with(number(next))?;
            let some: &[u32];
            (some, offsets) = offsets
                .split_at(offsets.iter().take_while(|at| items.contains(&number(at))).count());
            let indexes = some.iter().map(|at| (number(at) - items.start) as usize);
            match block {
                Block::Packed(keys) => keys.extend(indexes, &mut text, |end| ends.push(end)),
                Block::Decoded(strings) => ends.extend(indexes.map(|index| {
                    text.extend_from_slice(strings.bytes(index));
                    text.len()
                })),
            }
        }
        Ok(Strings::from_parts(text, ends).expect("whole strings"))
    }

    /// The block that has the string with this `number`, and the numbers of all that it has.
    #[inline]
    fn block_with(&mut self, number: u64) -> Result<(&mut Block<'a>, Range<u64>), Error> {
        match &mut self.0 {
            Place::InMemory { block, len, .. } if number < *len => Ok((block, 0..*len)),
            Place::InMemory { container, tag, .. } => Err(container.malformed(*tag)),
            Place::InBlocks { dictionary, reader, blocks, items, block } => {
                if !items.contains(&number) {
                    let found: usize =
                        dictionary.frames.partition_point(|frame| frame.items.end <= number);
                    let frame: &Frame =
                        dictionary.frames.get(found).ok_or_else(|| reader.malformed())?;
                    (*items, *block) = (frame.items.clone(), found);
                }
                let read = |strings: &mut Block<'a>| {
                    dictionary.open_block(reader, *block).map(|read| *strings = read)
                };
                Ok((blocks.get(*block, read)?, items.clone()))
            }
        }
    }
}

impl std::fmt::Debug for Finder<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Finder").finish_non_exhaustive()
    }
}
