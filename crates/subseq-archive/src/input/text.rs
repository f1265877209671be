//! Reads files as a stream of symbols.

use std::io::{self, Read};

use event_log::{Encoding, Format, Layout, Options};
use slp::Symbol;
use subseq_store::{Coding, File};

use crate::{Error, Warning};

/// How many bytes are read at a time.
const READ_LEN: usize = 1 << 16;

/// Some consecutive symbols. Bytes, the usual case, need no conversion.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SymbolRun<'a> {
    Bytes(&'a [u8]),
    Symbols(&'a [Symbol]),
}

impl<'a> SymbolRun<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            SymbolRun::Bytes(bytes) => bytes.len(),
            SymbolRun::Symbols(symbols) => symbols.len(),
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Symbol> + 'a {
        let (bytes, symbols): (&[u8], &[Symbol]) = match self {
            SymbolRun::Bytes(bytes) => (bytes, &[]),
            SymbolRun::Symbols(symbols) => (&[], symbols),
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
        refuse_log_options(name, format, options)?;
        let (options, buffer) = (options.clone(), vec![0; READ_LEN]);
        Ok(TextReader { format, options, files: Vec::new(), buffer, held: 0, symbols: Vec::new() })
    }

    /// Hands the symbols of one more file to `take`.
    pub(crate) fn read<E: From<Error>>(
        &mut self,
        mut input: event_log::Input<'_>,
        warnings: &mut Vec<Warning>,
        take: &mut impl FnMut(SymbolRun<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut layout: Layout = input.layout(&self.options);
        // A byte that is not UTF-8 stands for itself, unless the user says otherwise.
        if layout.encoding() == Encoding::Windows1252 && self.options.encoding.is_none() {
            let mut as_utf8 = Options::default();
            as_utf8.encoding = Some(Encoding::Utf8);
            layout = input.layout(&as_utf8);
        }
        let coding = Coding::of(self.format, layout);
        let mark_len: usize = match coding {
            Coding::Bytes => 0,
            _ => layout.encoding().mark_len(input.head()),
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
                Ok(0) => {
                    warnings.extend(Warning::of_end(&input));
                    return Ok(());
                }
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
        warnings: &mut Vec<Warning>,
        take: &mut impl FnMut(SymbolRun<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for file in files {
            self.read(file?, warnings, take)?;
        }
        self.finish(take).map(drop)
    }

    /// Hands over the last symbols, and says what it takes to write the files again.
    pub(crate) fn finish<E>(
        mut self,
        take: &mut impl FnMut(SymbolRun<'_>) -> Result<(), E>,
    ) -> Result<Vec<File>, E> {
        self.flush(self.held, 0, take)?;
        Ok(self.files)
    }

    /// Decodes the first `len` bytes of the buffer, and keeps the `held` that follow them.
    fn flush<E>(
        &mut self,
        len: usize,
        held: usize,
        take: &mut impl FnMut(SymbolRun<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(file) = self.files.last_mut() else { return Ok(()) };
        let coding = Coding::of(self.format, file.layout);
        let mut rest: &[u8] = &self.buffer[..len];
        while !rest.is_empty() {
            let run: SymbolRun<'_> = next_run(coding, &mut rest, &mut self.symbols);
            file.items += run.len() as u64;
            take(run)?;
        }
        file.len += len as u64;
        self.buffer.copy_within(len..len + held, 0);
        self.held = held;
        Ok(())
    }
}

/// Refuses the options that have no meaning in `format`, which is not a log's.
pub(crate) fn refuse_log_options(
    name: &str,
    format: Format,
    options: &Options,
) -> Result<(), Error> {
    let file: String = name.to_owned();
    let for_logs = [
        ("--event", options.event.is_some()),
        ("--by", options.by.is_some()),
        ("--time", options.time.is_some()),
        ("--time-format", options.time_format.is_some()),
        ("--time-zone", options.time_zone.is_some()),
        ("--fields", options.fields.is_some()),
        ("--no-header", options.no_header),
    ];
    if let Some(&(option, _)) = for_logs.iter().find(|&&(_, is_given)| is_given) {
        return Err(Error::NotALog { file, option, format });
    }
    match options.encoding {
        Some(encoding) if format != Format::Text => {
            Err(Error::TextEncoding { file, format, encoding })
        }
        _ => Ok(()),
    }
}

/// Takes a run off the front of `rest`. Blocks of ASCII bytes are not decoded.
fn next_run<'a, 'b: 'a>(
    coding: Coding,
    rest: &mut &'b [u8],
    symbols: &'a mut Vec<Symbol>,
) -> SymbolRun<'a> {
    const BLOCK: usize = 64;
    let is_bytes: bool = match coding {
        Coding::Bytes => true,
        Coding::CodePage(_) => rest.is_ascii(),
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
        return SymbolRun::Bytes(bytes);
    }
    symbols.clear();
    coding.decode(bytes, symbols);
    SymbolRun::Symbols(symbols)
}
