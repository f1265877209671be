//! Tells gzip, zstd, bzip2 and xz by their first bytes, and undoes them.

use std::fmt;
use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

/// Any source of bytes.
pub(crate) type Source<'a> = Box<dyn Read + Send + 'a>;

/// How a Parquet file begins: its magic, and the first byte of a page or of its footer.
pub(crate) const PARQUET: &[u8] = b"PAR1\x15";

const BUFFER_LEN: usize = 128 << 10;
const MAGIC_LEN: u64 = 4;
/// Enough to tell bzip2, whose first bytes are letters, from text.
const LONG_MAGIC_LEN: u64 = 10;
/// The most memory that an xz file may ask for. `xz -9` needs 65 MiB.
const MAX_XZ_MEMORY: u64 = 2 << 30;
/// The window of `zstd --long=31`, or of `--long=30` where addresses have 32 bits.
const MAX_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// How a file is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    Plain,
    /// With gzip, in one member or several.
    Gzip,
    /// With Zstandard, in one frame or several.
    Zstd,
    /// With bzip2, in one stream or several.
    Bzip2,
    /// With xz, in one stream or several.
    Xz,
}

impl Compression {
    /// The compression of a file that begins with `magic`.
    fn of(magic: &[u8]) -> Compression {
        match magic {
            [0x1f, 0x8b] | [0x1f, 0x8b, 8, ..] => Compression::Gzip,
            [0x28, 0xb5] | [0x28, 0xb5, 0x2f] | [0x28, 0xb5, 0x2f, 0xfd] => Compression::Zstd,
            [b'B', b'Z', b'h', b'1'..=b'9', block @ ..]
                if block.starts_with(b"1AY&") || block.starts_with(b"\x17rE8") =>
            {
                Compression::Bzip2
            }
            [0xfd, b'7', b'z', b'X', ..] => Compression::Xz,
            _ if is_skippable(magic) => Compression::Zstd,
            _ => Compression::Plain,
        }
    }

    /// Puts a decoder's complaint in plain words. Errors of the system pass unchanged.
    fn explain(self, error: io::Error) -> io::Error {
        match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            ErrorKind::UnexpectedEof => {
                io::Error::new(ErrorKind::UnexpectedEof, format!("the {self} data is cut short"))
            }
            ErrorKind::InvalidInput | ErrorKind::InvalidData | ErrorKind::Other => io::Error::new(
                ErrorKind::InvalidData,
                format!("it begins as {self} data, but is damaged or is something else: {error}"),
            ),
            _ => error,
        }
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Compression::Plain => "plain",
            Compression::Gzip => "gzip",
            Compression::Zstd => "zstd",
            Compression::Bzip2 => "bzip2",
            Compression::Xz => "xz",
        })
    }
}

/// A file's bytes, with any compression undone.
pub(crate) struct Decompressed<'a> {
    pub(crate) compression: Compression,
    bytes: Bytes<'a>,
}

/// The magic bytes that have been read, and then the rest of the file.
type Buffered<'a> = Chain<Cursor<Vec<u8>>, BufReader<Source<'a>>>;

enum Bytes<'a> {
    Stream(Source<'a>),
    Members(Box<Members<'a>>),
}

impl<'a> Decompressed<'a> {
    pub(crate) fn new(mut file: Source<'a>) -> io::Result<Decompressed<'a>> {
        let mut magic: Vec<u8> = read_magic(&mut file)?;
        if magic.starts_with(b"BZh") && magic.len() as u64 == MAGIC_LEN {
            file.by_ref().take(LONG_MAGIC_LEN - MAGIC_LEN).read_to_end(&mut magic)?;
        }
        let compression = Compression::of(&magic);
        let bytes: Bytes<'a> = match compression {
            Compression::Plain => Bytes::Stream(Box::new(Cursor::new(magic).chain(file))),
            Compression::Gzip | Compression::Bzip2 => {
                let member: Option<Member<'a>> =
                    Some(Member::new(compression, buffered(magic, file)));
                Bytes::Members(Box::new(Members { compression, member, has_trailing_bytes: false }))
            }
            Compression::Zstd => {
                Bytes::Stream(zstd_frames(magic, file).map_err(|e| compression.explain(e))?)
            }
            Compression::Xz => {
                let stream = Stream::new_stream_decoder(MAX_XZ_MEMORY, CONCATENATED)?;
                Bytes::Stream(Box::new(XzDecoder::new_stream(buffered(magic, file), stream)))
            }
        };
        Ok(Decompressed { compression, bytes })
    }

    /// The bytes of `file` as they are, however they begin.
    pub(crate) fn plain(file: Source<'a>) -> Decompressed<'a> {
        Decompressed { compression: Compression::Plain, bytes: Bytes::Stream(file) }
    }

    pub(crate) fn has_trailing_bytes(&self) -> bool {
        matches!(&self.bytes, Bytes::Members(members) if members.has_trailing_bytes)
    }
}

impl Read for Decompressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read: io::Result<usize> = match &mut self.bytes {
            _ if buffer.is_empty() => Ok(0),
            Bytes::Stream(stream) => stream.read(buffer),
            Bytes::Members(members) => members.read(buffer),
        };
        match self.compression {
            Compression::Plain => read,
            compression => read.map_err(|error| compression.explain(error)),
        }
    }
}

fn read_magic(file: &mut Source<'_>) -> io::Result<Vec<u8>> {
    let mut magic: Vec<u8> = Vec::new();
    file.take(MAGIC_LEN).read_to_end(&mut magic)?;
    Ok(magic)
}

fn buffered<'a>(magic: Vec<u8>, rest: Source<'a>) -> Buffered<'a> {
    Cursor::new(magic).chain(BufReader::with_capacity(BUFFER_LEN, rest))
}

fn is_skippable(magic: &[u8]) -> bool {
    matches!(magic, [0x50..=0x5f, 0x2a, 0x4d, 0x18])
}

/// Decodes all frames. One must be a real frame: a skippable frame begins with
/// `P*M`, so a file that is not zstd could otherwise be read as empty.
fn zstd_frames<'a>(mut magic: Vec<u8>, mut file: Source<'a>) -> io::Result<Source<'a>> {
    while is_skippable(&magic) {
        let mut len: [u8; 4] = [0; 4];
        file.read_exact(&mut len)?;
        io::copy(&mut file.by_ref().take(u32::from_le_bytes(len).into()), &mut io::sink())?;
        magic = read_magic(&mut file)?;
    }
    if magic.is_empty() {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    let mut decoder = zstd::Decoder::with_buffer(buffered(magic, file))?;
    decoder.window_log_max(MAX_WINDOW_LOG)?;
    Ok(Box::new(decoder))
}

/// One member of a gzip file, or one stream of a bzip2 file.
enum Member<'a> {
    Gzip(Box<GzDecoder<Buffered<'a>>>),
    Bzip2(BzDecoder<Buffered<'a>>),
}

impl<'a> Member<'a> {
    fn new(compression: Compression, file: Buffered<'a>) -> Member<'a> {
        match compression {
            Compression::Gzip => Member::Gzip(Box::new(GzDecoder::new(file))),
            _ => Member::Bzip2(BzDecoder::new(file)),
        }
    }

    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Member::Gzip(decoder) => decoder,
            Member::Bzip2(decoder) => decoder,
        }
    }

    /// What follows the member. It is longer than its magic, so none of that is left.
    fn rest(&mut self) -> &mut BufReader<Source<'a>> {
        match self {
            Member::Gzip(decoder) => decoder.get_mut().get_mut().1,
            Member::Bzip2(decoder) => decoder.get_mut().get_mut().1,
        }
    }

    fn into_rest(self) -> BufReader<Source<'a>> {
        match self {
            Member::Gzip(decoder) => decoder.into_inner().into_inner().1,
            Member::Bzip2(decoder) => decoder.into_inner().into_inner().1,
        }
    }
}

/// Decodes all members. Like the commands, and unlike the crates' own readers of several,
/// it accepts the zeros with which tapes and block devices pad a file, and stops at other bytes.
struct Members<'a> {
    compression: Compression,
    member: Option<Member<'a>>,
    has_trailing_bytes: bool,
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let magic: &[u8] = if self.compression == Compression::Gzip { b"\x1f\x8b" } else { b"BZh" };
        while let Some(member) = &mut self.member {
            let len: usize = member.decoder().read(buffer)?;
            if len > 0 {
                return Ok(len);
            }
            let next: Vec<u8> = after_zeros(member.rest(), magic.len())?;
            self.has_trailing_bytes = !magic.starts_with(&next);
            let goes_on: bool = !next.is_empty() && !self.has_trailing_bytes;
            self.member = self.member.take().filter(|_| goes_on).map(|done| {
                Member::new(self.compression, Cursor::new(next).chain(done.into_rest()))
            });
        }
        Ok(0)
    }
}

/// Skips zero bytes, and takes the `len` that follow them, or as many as there are.
fn after_zeros(file: &mut impl BufRead, len: usize) -> io::Result<Vec<u8>> {
    while let zeros @ 1.. = file.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
        file.consume(zeros);
    }
    let mut next: Vec<u8> = Vec::new();
    file.take(len as u64).read_to_end(&mut next)?;
    Ok(next)
}

/// What a file that begins with `head` is, if that is something known and no log.
pub(crate) fn foreign_kind(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [0x04, 0x22, 0x4d, 0x18, ..] => "compressed with lz4",
        [0x1f, 0x9d, ..] => "compressed with Unix compress",
        [0x1f, 0x8b, 8, ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..]
        | [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "compressed twice",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive",
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Office document",
        _ if head.starts_with(PARQUET) => "a Parquet file",
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..]
        | [b'F', b'E', b'A', b'1', 0, 0, 0, 0, ..]
        | [0xff, 0xff, 0xff, 0xff, _, _, _, 0, _, 0, 0, 0, ..] => "an Arrow or Feather table",
        [b'O', b'b', b'j', 1, ..] => "an Avro file",
        [b'O', b'R', b'C', 0..=8 | 0x0a | 0x0e..=0x1f | 0x80.., ..] if head.contains(&0) => {
            "an ORC table"
        }
        _ if head.starts_with(b"SQLite format 3\0") => "an SQLite database",
        _ if head.starts_with(b"\x89HDF\r\n\x1a\n") => "an HDF5 file",
        _ if head.starts_with(b"ElfFile\0") => "a Windows event log",
        _ if head.starts_with(b"LPKSHHRH") => "a systemd journal",
        [0xff, 0xfe, 0, 0, _, _, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "in UTF-32",
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[99] == 0 => {
            "a tar archive"
        }
        _ => return None,
    })
}
