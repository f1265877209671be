//! The symbols of `text` and `bytes`, to and from a file's bytes with nothing lost.

use std::io::{self, Read};

use event_log::{Encoding, Format, Layout, Options};
use slp::Symbol;

use crate::Error;
use crate::store::manifest::File;

/// In `text`, the symbol of a byte that is not part of a character is this plus the byte.
const STRAY: Symbol = char::MAX as Symbol + 1;
/// How many bytes are read at a time.
const READ_LEN: usize = 1 << 16;

/// How a file's bytes stand for symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    Bytes,
    Utf8,
    /// An unpaired surrogate is a symbol of its own.
    Utf16 {
        is_big_endian: bool,
    },
}

impl Coding {
    /// The character that a byte-order mark encodes.
    pub(crate) const MARK: Symbol = 0xfeff;

    /// The coding of a file in `format`, which is `text` or `bytes`.
    pub(crate) fn of(format: Format, layout: Layout) -> Coding {
        match (format, layout.encoding()) {
            (Format::Bytes, _) => Coding::Bytes,
            (_, Encoding::Utf16Le) => Coding::Utf16 { is_big_endian: false },
            (_, Encoding::Utf16Be) => Coding::Utf16 { is_big_endian: true },
            _ => Coding::Utf8,
        }
    }

    /// The coding in which the steps of `format` are given, and its events are named.
    pub(crate) fn of_names(format: Format) -> Coding {
        if format == Format::Bytes { Coding::Bytes } else { Coding::Utf8 }
    }

    /// One more than the largest symbol.
    pub(crate) fn symbol_limit(self) -> Symbol {
        if self == Coding::Bytes { 256 } else { STRAY + 256 }
    }

    /// Whether `symbol` is stored as the one byte of the same value.
    pub(crate) fn is_own_byte(self, symbol: Symbol) -> bool {
        self == Coding::Bytes || (self == Coding::Utf8 && symbol < 0x80)
    }

    /// Appends the bytes of `symbol`.
    #[inline]
    pub(crate) fn encode(self, symbol: Symbol, bytes: &mut Vec<u8>) {
        match self {
            _ if self.is_own_byte(symbol) || symbol >= STRAY => bytes.push(symbol as u8),
            Coding::Utf16 { is_big_endian } => {
                let mut units: [u16; 2] = [symbol as u16, 0];
                let len: usize =
                    char::from_u32(symbol).map_or(1, |c| c.encode_utf16(&mut units).len());
                for unit in &units[..len] {
                    bytes.extend(if is_big_endian {
                        unit.to_be_bytes()
                    } else {
                        unit.to_le_bytes()
                    });
                }
            }
            _ => {
                let character = char::from_u32(symbol).unwrap_or(char::REPLACEMENT_CHARACTER);
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }

    /// Appends the bytes of `symbols`, quickly where they are ASCII.
    pub(crate) fn encode_slice(self, symbols: &[Symbol], bytes: &mut Vec<u8>) {
        for block in symbols.chunks(64) {
            if self.is_own_byte(block.iter().fold(0, |union, symbol| union | symbol)) {
                bytes.extend(block.iter().map(|&symbol| symbol as u8));
            } else {
                block.iter().for_each(|&symbol| self.encode(symbol, bytes));
            }
        }
    }

    /// The bytes of `symbols`.
    pub(crate) fn encode_all(self, symbols: impl IntoIterator<Item = Symbol>) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        symbols.into_iter().for_each(|symbol| self.encode(symbol, &mut bytes));
        bytes
    }

    /// The symbols of a whole string.
    pub(crate) fn decode_all(self, bytes: &[u8]) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = Vec::new();
        self.decode(bytes, &mut symbols);
        symbols
    }

    /// Appends the symbols of `bytes`, whose end is not inside a character that goes on.
    fn decode(self, bytes: &[u8], symbols: &mut Vec<Symbol>) {
        let stray = |&byte: &u8| STRAY + Symbol::from(byte);
        match self {
            Coding::Bytes => symbols.extend(bytes.iter().copied().map(Symbol::from)),
            Coding::Utf8 => {
                for chunk in bytes.utf8_chunks() {
                    symbols.extend(chunk.valid().chars().map(Symbol::from));
                    symbols.extend(chunk.invalid().iter().map(stray));
                }
            }
            Coding::Utf16 { is_big_endian } => {
                let (pairs, odd) = bytes.as_chunks::<2>();
                let units = pairs.iter().map(|&pair| unit(pair, is_big_endian));
                symbols.extend(char::decode_utf16(units).map(|decoded| {
                    decoded.map_or_else(|error| error.unpaired_surrogate().into(), Symbol::from)
                }));
                symbols.extend(odd.iter().map(stray));
            }
        }
    }

    /// How many bytes at the end may belong to a character that the next bytes finish.
    fn unfinished_len(self, bytes: &[u8]) -> usize {
        match self {
            Coding::Bytes => 0,
            Coding::Utf8 => {
                let lead: Option<usize> = bytes.iter().rev().take(3).position(|&byte| byte >= 0xc0);
                lead.map_or(0, |back| back + 1)
            }
            Coding::Utf16 { is_big_endian } => {
                let (pairs, odd) = bytes.as_chunks::<2>();
                let is_high =
                    |&pair: &[u8; 2]| (0xd800..0xdc00).contains(&unit(pair, is_big_endian));
                odd.len() + if pairs.last().is_some_and(is_high) { 2 } else { 0 }
            }
        }
    }
}

fn unit(pair: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// Some consecutive symbols. Bytes, the usual case, need no conversion.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Run<'a> {
    Bytes(&'a [u8]),
    Symbols(&'a [Symbol]),
}

impl<'a> Run<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Run::Bytes(bytes) => bytes.len(),
            Run::Symbols(symbols) => symbols.len(),
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Symbol> + 'a {
        let (bytes, symbols): (&[u8], &[Symbol]) = match self {
            Run::Bytes(bytes) => (bytes, &[]),
            Run::Symbols(symbols) => (&[], symbols),
        };
        bytes.iter().copied().map(Symbol::from).chain(symbols.iter().copied())
    }
}

/// Reads files as one string of symbols, in bounded memory.
#[derive(Debug)]
pub(crate) struct TextReader {
    format: Format,
    options: Options,
    /// A file that has no mark and the same coding continues the one before it.
    files: Vec<File>,
    buffer: Vec<u8>,
    /// How many bytes at the start of `buffer` wait for the rest of their character.
    held: usize,
    symbols: Vec<Symbol>,
}

impl TextReader {
    /// A reader of `text` or `bytes`. `name` is that of the first file.
    pub(crate) fn new(name: &str, format: Format, options: &Options) -> Result<TextReader, Error> {
        let file: String = name.to_owned();
        let for_logs = [
            ("--event", &options.event),
            ("--by", &options.by),
            ("--time", &options.time),
            ("--time-format", &options.time_format),
            ("--time-zone", &options.time_zone),
        ];
        if let Some(&(option, _)) = for_logs.iter().find(|(_, value)| value.is_some()) {
            return Err(Error::NotALog { file, option, format });
        }
        match (format, options.encoding) {
            (_, None) => {}
            (Format::Text, Some(Encoding::Utf8 | Encoding::Utf16Le | Encoding::Utf16Be)) => {}
            (_, Some(encoding)) => return Err(Error::TextEncoding { file, format, encoding }),
        }
        let (options, buffer) = (options.clone(), vec![0; READ_LEN]);
        Ok(TextReader { format, options, files: Vec::new(), buffer, held: 0, symbols: Vec::new() })
    }

    /// Hands the symbols of one more file to `take`.
    pub(crate) fn read<E: From<Error>>(
        &mut self,
        mut input: event_log::Input<'_>,
        take: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let layout: Layout = input.layout(&self.options);
        let coding = Coding::of(self.format, layout);
        let mark_len: usize = match coding {
            Coding::Bytes => 0,
            Coding::Utf8 => Encoding::Utf8.mark_len(input.head()),
            Coding::Utf16 { .. } => layout.encoding().mark_len(input.head()),
        };
        let last: Option<Coding> =
            self.files.last().map(|file| Coding::of(self.format, file.layout));
        if mark_len > 0 || last != Some(coding) {
            self.flush(self.held, 0, take)?;
            self.files.push(File {
                len: mark_len as u64,
                items: 0,
                layout,
                has_mark: mark_len > 0,
            });
        }
        input.read_exact(&mut [0; 3][..mark_len]).map_err(Error::io(input.name()))?;
        loop {
            let len: usize = match input.read(&mut self.buffer[self.held..]) {
                Ok(0) => return Ok(()),
                Ok(len) => self.held + len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::io(input.name())(error).into()),
            };
            let unfinished: usize = coding.unfinished_len(&self.buffer[..len]);
            self.flush(len - unfinished, unfinished, take)?;
        }
    }

    /// Hands the symbols of all `files` to `take`.
    pub(crate) fn read_all<'a, E: From<Error>>(
        mut self,
        files: impl Iterator<Item = Result<event_log::Input<'a>, Error>>,
        take: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for file in files {
            self.read(file?, take)?;
        }
        self.finish(take).map(drop)
    }

    /// Hands over the last symbols, and says what it takes to write the files again.
    pub(crate) fn finish<E>(
        mut self,
        take: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<Vec<File>, E> {
        self.flush(self.held, 0, take)?;
        Ok(self.files)
    }

    /// Decodes the first `len` bytes of the buffer, and keeps the `held` that follow them.
    fn flush<E>(
        &mut self,
        len: usize,
        held: usize,
        take: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(file) = self.files.last_mut() else { return Ok(()) };
        let coding = Coding::of(self.format, file.layout);
        let mut rest: &[u8] = &self.buffer[..len];
        while !rest.is_empty() {
            let run: Run<'_> = next_run(coding, &mut rest, &mut self.symbols);
            file.items += run.len() as u64;
            take(run)?;
        }
        file.len += len as u64;
        self.buffer.copy_within(len..len + held, 0);
        self.held = held;
        Ok(())
    }
}

/// Takes a run off the front of `rest`. In UTF-8, only blocks that are not all ASCII are decoded.
fn next_run<'a, 'b: 'a>(
    coding: Coding,
    rest: &mut &'b [u8],
    symbols: &'a mut Vec<Symbol>,
) -> Run<'a> {
    const BLOCK: usize = 64;
    let is_bytes: bool = match coding {
        Coding::Bytes => true,
        Coding::Utf8 => rest[..BLOCK.min(rest.len())].is_ascii(),
        Coding::Utf16 { .. } => false,
    };
    let len: usize = match coding {
        // A run ends at the edge of an ASCII block, which is never inside a character.
        Coding::Utf8 => {
            rest.chunks(BLOCK).take_while(|block| block.is_ascii() == is_bytes).count() * BLOCK
        }
        _ => rest.len(),
    };
    let bytes: &[u8];
    (bytes, *rest) = rest.split_at(len.min(rest.len()));
    if is_bytes {
        return Run::Bytes(bytes);
    }
    symbols.clear();
    coding.decode(bytes, symbols);
    Run::Symbols(symbols)
}
