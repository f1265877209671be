//! The original bytes of an archive.

use std::io::{self, Read, Write};
use std::ops::{Range, RangeInclusive};

use slp::{Chunks, Slp, Symbol};

use crate::container::{Container, Tag};
use crate::restore::Restorer;
use crate::source::Source;
use crate::{Coding, Error, File, Store, log};

impl Store {
    /// Writes the bytes that were packed, one file after another.
    ///
    /// # Errors
    /// If the archive is damaged or holds events only, or `output` fails.
    pub fn unpack(&self, mut output: impl Write) -> Result<(), Error> {
        let files: Vec<File> = self.files()?;
        for FileRange { file, items } in file_ranges(&files) {
            self.original(&files, file, items.start, None)?.write_to(&mut output)?;
        }
        output.flush().map_err(Error::Output)
    }

    /// Writes the bytes of some symbols of a text, or some lines of a log or `fasta`, from 1.
    ///
    /// # Errors
    /// As for [`Store::unpack`], or if the range begins after the end.
    pub fn unpack_range(
        &self,
        range: RangeInclusive<u64>,
        mut output: impl Write,
    ) -> Result<(), Error> {
        let files: Vec<File> = self.files()?;
        let (first, last) = range.into_inner();
        let len: u64 = files.iter().map(|file| file.items).sum();
        if first > len.max(1) {
            let items: &str = if log::has_log(self.format()) { "lines" } else { "symbols" };
            return Err(Error::RangePastEnd { file: self.name().to_owned(), first, len, items });
        }
        for FileRange { file, items } in file_ranges(&files) {
            let within = |item: u64| item.clamp(items.start, items.end) - items.start;
            let wanted: Range<u64> = within(first.saturating_sub(1))..within(last);
            if !wanted.is_empty() {
                self.original(&files, file, items.start, Some(wanted))?.write_to(&mut output)?;
            }
        }
        output.flush().map_err(Error::Output)
    }

    /// A reader of each file that was packed. Each error of a read holds an [`Error`].
    ///
    /// # Errors
    /// If the archive is damaged or holds events only.
    pub fn originals(
        &self,
    ) -> Result<impl Iterator<Item = Result<impl Read + Send, Error>>, Error> {
        let files: Vec<File> = self.files()?;
        Ok(file_ranges(&files).into_iter().map(move |FileRange { file, items }| {
            let original: Original<'_> = self.original(&files, file, items.start, None)?;
            Ok(OriginalReader { original, piece: io::Cursor::default() })
        }))
    }

    /// Some items of a file, or all of it. `before` is the number of items in earlier files.
    fn original(
        &self,
        files: &[File],
        file: usize,
        before: u64,
        items: Option<Range<u64>>,
    ) -> Result<Original<'_>, Error> {
        if self.format().is_log() {
            let mut source = Source::open(&self.container, files, Source::IN_ORDER)?;
            let rest: Range<u64> = match items {
                Some(lines) => {
                    source.line_start(file, lines.start)?..source.line_start(file, lines.end)?
                }
                None => 0..files[file].len,
            };
            return Ok(Original::Log { source, file, rest });
        }
        let grammar: &Slp = self.grammar()?;
        if self.format().has_residues() {
            let restorer = Restorer::new(grammar, self.skeleton()?, file, items);
            return Ok(Original::Fasta(restorer, &self.container));
        }
        let coding = Coding::of(self.format(), files[file].layout);
        let has_mark: bool = files[file].has_mark && items.is_none();
        let Range { start, end } = items.unwrap_or(0..files[file].items);
        let range: Range<u64> = before + start..before + end;
        if !has_mark && grammar.terminals().iter().all(|&symbol| coding.is_own_byte(symbol)) {
            return Ok(Original::Bytes(grammar.chunks(range, |symbol| symbol as u8)));
        }
        let symbols: Chunks<'_, Symbol> = grammar.chunks(range, |symbol| symbol);
        Ok(Original::Text { symbols, coding, has_mark, bytes: Vec::new() })
    }
}

/// The symbols or lines that one file has, numbered from 0 through all the files.
struct FileRange {
    file: usize,
    items: Range<u64>,
}

fn file_ranges(files: &[File]) -> Vec<FileRange> {
    let mut end: u64 = 0;
    let file_range = |file: usize| {
        let items: Range<u64> = end..end + files[file].items;
        end = items.end;
        FileRange { file, items }
    };
    (0..files.len()).map(file_range).collect()
}

/// The bytes of one file, a piece at a time.
enum Original<'a> {
    Log { source: Source<'a>, file: usize, rest: Range<u64> },
    Bytes(Chunks<'a, u8>),
    Fasta(Restorer<'a>, &'a Container),
    Text { symbols: Chunks<'a, Symbol>, coding: Coding, has_mark: bool, bytes: Vec<u8> },
}

impl Original<'_> {
    /// The next piece, which is empty only at the end.
    fn next_piece(&mut self) -> Result<&[u8], Error> {
        match self {
            Original::Log { rest, .. } if rest.is_empty() => Ok(&[]),
            Original::Log { source, file, rest } => source.take(*file, rest),
            Original::Bytes(chunks) => Ok(chunks.next_chunk().unwrap_or_default()),
            Original::Fasta(restorer, container) => {
                restorer.next_piece().ok_or_else(|| container.malformed(Tag::SKELETON))
            }
            Original::Text { symbols, coding, has_mark, bytes } => {
                bytes.clear();
                if std::mem::take(has_mark) {
                    coding.encode(Coding::MARK, bytes);
                }
                coding.encode_slice(symbols.next_chunk().unwrap_or_default(), bytes);
                Ok(bytes)
            }
        }
    }

    fn write_to(mut self, output: &mut dyn Write) -> Result<(), Error> {
        if let Original::Log { source, file, rest } = self {
            return source.write(file, rest, output);
        }
        loop {
            match self.next_piece()? {
                [] => return Ok(()),
                piece => output.write_all(piece).map_err(Error::Output)?,
            }
        }
    }
}

struct OriginalReader<'a> {
    original: Original<'a>,
    piece: io::Cursor<Vec<u8>>,
}

impl Read for OriginalReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            self.original.next_piece().map_err(io::Error::other)?.clone_into(self.piece.get_mut());
            self.piece.set_position(0);
        }
        self.piece.read(buffer)
    }
}
