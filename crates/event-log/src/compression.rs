//! Tells gzip and zstd by their first bytes, and undoes them.

use std::fmt;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use flate2::bufread::GzDecoder;

/// Any source of bytes.
pub(crate) type Source<'a> = Box<dyn Read + Send + 'a>;

const BUFFER_LEN: usize = 128 << 10;
const MAGIC_LEN: u64 = 4;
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
}

impl Compression {
    /// The compression of a file whose first four bytes, or all if it is shorter, are `magic`.
    fn of(magic: &[u8]) -> Compression {
        match magic {
            [0x1f, 0x8b] | [0x1f, 0x8b, 8, ..] => Compression::Gzip,
            [0x28, 0xb5] | [0x28, 0xb5, 0x2f] | [0x28, 0xb5, 0x2f, 0xfd] => Compression::Zstd,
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
        })
    }
}

/// A file's bytes, with any compression undone.
pub(crate) struct Decompressed<'a> {
    pub(crate) compression: Compression,
    bytes: Source<'a>,
}

impl<'a> Decompressed<'a> {
    pub(crate) fn new(mut file: Source<'a>) -> io::Result<Decompressed<'a>> {
        let magic: Vec<u8> = read_magic(&mut file)?;
        let compression = Compression::of(&magic);
        let bytes: Source<'a> = match compression {
            Compression::Plain => Box::new(Cursor::new(magic).chain(file)),
            Compression::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(buffered(magic, file))))),
            Compression::Zstd => zstd_frames(magic, file).map_err(|e| compression.explain(e))?,
        };
        Ok(Decompressed { compression, bytes })
    }

    /// The bytes of `file` as they are, however they begin.
    pub(crate) fn plain(file: Source<'a>) -> Decompressed<'a> {
        Decompressed { compression: Compression::Plain, bytes: file }
    }
}

impl Read for Decompressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.compression {
            _ if buffer.is_empty() => Ok(0),
            Compression::Plain => self.bytes.read(buffer),
            compression => self.bytes.read(buffer).map_err(|error| compression.explain(error)),
        }
    }
}

fn read_magic(file: &mut Source<'_>) -> io::Result<Vec<u8>> {
    let mut magic: Vec<u8> = Vec::new();
    file.take(MAGIC_LEN).read_to_end(&mut magic)?;
    Ok(magic)
}

fn buffered<'a>(magic: Vec<u8>, rest: Source<'a>) -> impl BufRead + Send + 'a {
    BufReader::with_capacity(BUFFER_LEN, Cursor::new(magic).chain(rest))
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

/// Decodes all members. Like `gzip`, and unlike flate2's own reader of several
/// members, it accepts the zeros with which tapes and block devices pad a file.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len: usize = member.read(buffer)?;
            if len > 0 {
                return Ok(len);
            }
            let more: bool = skip_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| more).map(|done| GzDecoder::new(done.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zero bytes, and says whether anything follows them.
fn skip_zeros(file: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes: &[u8] = file.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => file.consume(zeros),
        }
    }
}

/// What a file that begins with `head` is, if that is something known and no log.
pub(crate) fn foreign_kind(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..] => "compressed with bzip2",
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "compressed with xz",
        [0x04, 0x22, 0x4d, 0x18, ..] => "compressed with lz4",
        [0x1f, 0x9d, ..] => "compressed with Unix compress",
        [0x1f, 0x8b, 8, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => "compressed twice",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive",
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Office document",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "a Parquet file",
        [0xff, 0xfe, 0, 0, _, _, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "in UTF-32",
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[99] == 0 => {
            "a tar archive"
        }
        _ => return None,
    })
}
