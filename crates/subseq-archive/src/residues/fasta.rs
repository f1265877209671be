//! Splits a FASTA file into names, residues and all else, in bounded memory.

use std::io::{self, Read};

use event_log::{Encoding, Options, Reader};

use crate::{Error, Warning};

/// How many bytes are read at a time.
const READ_LEN: usize = 1 << 16;

/// What a file is made of. The bytes of its pieces, in order, are the file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece<'a> {
    /// A record begins. This is the first word of its header, whose bytes have come as `Other`.
    Record(&'a str),
    /// One or more.
    Residues(&'a [u8]),
    Other(&'a [u8]),
}

/// Letters, and marks such as `*` and `-`. Digits only number the residues.
#[inline]
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_graphic() & !byte.is_ascii_digit() & (byte != b'>') & (byte != b';')
}

/// Spaces, digits, and what editors leave: NUL, Ctrl-Z and the bytes of a byte-order mark.
#[inline]
fn is_filler(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ' | b'0'..=b'9' | 0 | 0x1a | 0xef | 0xbb | 0xbf)
}

/// How many residues `bytes` begins with. Whole blocks are tested without a branch.
#[inline]
fn residues_len(bytes: &[u8]) -> usize {
    let is_whole = |block: &&[u8; 16]| block.iter().fold(true, |all, &byte| all & is_residue(byte));
    let len: usize = 16 * bytes.as_chunks::<16>().0.iter().take_while(is_whole).count();
    len + bytes[len..].iter().take_while(|&&byte| is_residue(byte)).count()
}

/// What the reader is inside.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Sequence,
    /// A header, up to the end of its first word.
    Name,
    /// The rest of a header, or a comment.
    Remark,
}

struct Splitter<'a> {
    file: &'a str,
    state: State,
    name: Vec<u8>,
    has_record: bool,
    line_feeds: u64,
}

/// Hands the pieces of `input` to `take`, and returns its number of lines.
pub(crate) fn read<E: From<Error>>(
    mut input: event_log::Input<'_>,
    warnings: &mut Vec<Warning>,
    take: &mut impl FnMut(Piece<'_>) -> Result<(), E>,
) -> Result<u64, E> {
    let file: &str = &String::from(input.name());
    let mut splitter = Splitter {
        file,
        state: State::Sequence,
        name: Vec::new(),
        has_record: false,
        line_feeds: 0,
    };
    if matches!(input.layout(&Options::default()).encoding(), Encoding::Utf16Le | Encoding::Utf16Be)
    {
        return Err(splitter.refuse("it is in UTF-16, and FASTA must be in ASCII or UTF-8").into());
    }
    let (mut buffer, mut is_line_open): (Vec<u8>, bool) = (vec![0; READ_LEN], false);
    loop {
        let mut rest: &[u8] = match input.read(&mut buffer) {
            Ok(0) => break,
            Ok(len) => &buffer[..len],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(Error::io(file)(error).into()),
        };
        is_line_open = !rest.ends_with(b"\n");
        while !rest.is_empty() {
            rest = &rest[splitter.step(rest, take)?..];
        }
    }
    if splitter.state == State::Name {
        splitter.begin_record(take)?;
    }
    warnings.extend(Warning::of_end(&input));
    Ok(splitter.line_feeds + u64::from(is_line_open))
}

impl Splitter<'_> {
    /// Takes some bytes from the front of `rest`, or changes its state, and says how many.
    #[inline]
    fn step<E: From<Error>>(
        &mut self,
        rest: &[u8],
        take: &mut impl FnMut(Piece<'_>) -> Result<(), E>,
    ) -> Result<usize, E> {
        let len_of = |is_in: fn(u8) -> bool| rest.iter().take_while(|&&byte| is_in(byte)).count();
        let len: usize = match (self.state, rest[0]) {
            (State::Sequence, first) if is_residue(first) => {
                if !self.has_record {
                    return Err(self
                        .refuse("it is not FASTA, in which a header that begins with > comes first")
                        .into());
                }
                let len: usize = residues_len(rest);
                return take(Piece::Residues(&rest[..len])).map(|()| len);
            }
            // Even inside a line, as where files with no last line end were joined.
            (State::Sequence, mark @ (b'>' | b';')) => {
                self.state = if mark == b'>' { State::Name } else { State::Remark };
                1
            }
            (State::Sequence, first) if is_filler(first) => len_of(is_filler),
            (State::Sequence, _) => {
                return Err(self.refuse("a residue must be a character of ASCII").into());
            }
            (State::Name, b' ' | b'\t') if self.name.is_empty() => 1,
            (State::Name, first) if first.is_ascii_whitespace() => {
                return self.begin_record(take).map(|()| 0);
            }
            (State::Name, _) => {
                let len: usize = len_of(|byte| !byte.is_ascii_whitespace());
                self.name.extend_from_slice(&rest[..len]);
                if self.name.len() > Reader::MAX_LINE_LEN {
                    return Err(self
                        .refuse("the record's name is longer than the limit of 64 MiB")
                        .into());
                }
                len
            }
            (State::Remark, b'\n' | b'\r') => {
                self.state = State::Sequence;
                return Ok(0);
            }
            (State::Remark, _) => len_of(|byte| byte != b'\n' && byte != b'\r'),
        };
        self.line_feeds += rest[..len].iter().filter(|&&byte| byte == b'\n').count() as u64;
        take(Piece::Other(&rest[..len])).map(|()| len)
    }

    fn begin_record<E>(
        &mut self,
        take: &mut impl FnMut(Piece<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        (self.state, self.has_record) = (State::Remark, true);
        let name: Vec<u8> = std::mem::take(&mut self.name);
        match str::from_utf8(&name) {
            Ok(name) => take(Piece::Record(name)),
            Err(_) => {
                take(Piece::Record(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(&name).0))
            }
        }
    }

    fn refuse(&self, problem: &'static str) -> Error {
        Error::NotFasta { file: self.file.to_owned(), line: self.line_feeds + 1, problem }
    }
}
