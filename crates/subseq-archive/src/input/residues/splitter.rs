//! What FASTA and FASTQ have in common: named records of residues, among other bytes.

use event_log::Reader;

use crate::Error;

/// What a file is made of. The bytes of its pieces, in order, are the file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece<'a> {
    /// A record begins. This is the first word of its header, whose bytes have come as `Other`.
    Record(&'a str),
    /// One or more.
    Residues(&'a [u8]),
    Other(&'a [u8]),
}

/// The grammar of one of the two formats, as a state machine.
pub(super) trait Syntax {
    /// Takes some bytes from the front of `rest`, or changes its state, and says how many.
    fn step<E: From<Error>>(
        &mut self,
        rest: &[u8],
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<usize, E>;

    /// Ends the file.
    fn finish<E: From<Error>>(
        self,
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<(), E>;
}

/// Hands on the pieces that a [`Syntax`] finds, and counts the lines.
pub(super) struct Splitter<'a, F> {
    pub(super) file: &'a str,
    pub(super) take: F,
    /// The first word of the present header, so far.
    pub(super) name: Vec<u8>,
    pub(super) line_feeds: u64,
}

impl<E: From<Error>, F: FnMut(Piece<'_>) -> Result<(), E>> Splitter<'_, F> {
    /// Hands on `bytes`, and returns their number.
    #[inline]
    pub(super) fn residues(&mut self, bytes: &[u8]) -> Result<usize, E> {
        (self.take)(Piece::Residues(bytes)).map(|()| bytes.len())
    }

    /// The same for bytes that are no residues.
    #[inline]
    pub(super) fn other(&mut self, bytes: &[u8]) -> Result<usize, E> {
        self.line_feeds += bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        (self.take)(Piece::Other(bytes)).map(|()| bytes.len())
    }

    /// Takes some of a header's first word from the front of `rest`. `None` once the word has ended.
    pub(super) fn name(&mut self, rest: &[u8]) -> Result<Option<usize>, E> {
        let len: usize = match rest[0] {
            b' ' | b'\t' if self.name.is_empty() => return self.other(&rest[..1]).map(Some),
            first if first.is_ascii_whitespace() => return self.begin_record().map(|()| None),
            _ => len_of(rest, |byte| !byte.is_ascii_whitespace()),
        };
        self.name.extend_from_slice(&rest[..len]);
        if self.name.len() > Reader::MAX_LINE_LEN {
            return Err(self.refuse("the record's name is longer than the limit of 64 MiB"));
        }
        self.other(&rest[..len]).map(Some)
    }

    pub(super) fn begin_record(&mut self) -> Result<(), E> {
        let outcome: Result<(), E> = match str::from_utf8(&self.name) {
            Ok(name) => (self.take)(Piece::Record(name)),
            Err(_) => (self.take)(Piece::Record(
                &encoding_rs::WINDOWS_1252.decode_without_bom_handling(&self.name).0,
            )),
        };
        self.name.clear();
        outcome
    }

    pub(super) fn refuse(&self, problem: &'static str) -> E {
        Error::NotFasta { file: self.file.to_owned(), line: self.line_feeds + 1, problem }.into()
    }
}

/// How many bytes at the front of `bytes` pass `test`. Whole blocks are tested without a branch.
#[inline]
pub(super) fn len_of(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    let is_whole = |block: &&[u8; 16]| block.iter().fold(true, |all, &byte| all & test(byte));
    let len: usize = 16 * bytes.as_chunks::<16>().0.iter().take_while(is_whole).count();
    len + bytes[len..].iter().take_while(|&&byte| test(byte)).count()
}

/// Spaces, and what editors leave: NUL, Ctrl-Z and the bytes of a byte-order mark.
#[inline]
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ' | 0 | 0x1a | 0xef | 0xbb | 0xbf)
}

#[inline]
pub(super) fn is_in_line(byte: u8) -> bool {
    (byte != b'\n') & (byte != b'\r')
}
