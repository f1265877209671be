//! FASTA: a header that begins with `>`, and then residues on any number of lines.

use super::splitter::{Piece, Splitter, Syntax, is_blank, is_in_line, len_of};
use crate::Error;

/// Letters, and marks such as `*` and `-`. Digits only number the residues.
#[inline]
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_graphic() & !byte.is_ascii_digit() & (byte != b'>') & (byte != b';')
}

#[inline]
fn is_filler(byte: u8) -> bool {
    is_blank(byte) | byte.is_ascii_digit()
}

#[derive(Default)]
pub(super) struct Fasta {
    state: State,
    has_record: bool,
}

/// What the reader is inside.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Sequence,
    /// A header, up to the end of its first word.
    Name,
    /// The rest of a header, or a comment.
    Remark,
}

impl Syntax for Fasta {
    #[inline]
    fn step<E: From<Error>>(
        &mut self,
        rest: &[u8],
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<usize, E> {
        match (self.state, rest[0]) {
            (State::Sequence, first) if is_residue(first) && !self.has_record => {
                Err(out.refuse("it is not FASTA, in which a header that begins with > comes first"))
            }
            (State::Sequence, first) if is_residue(first) => {
                out.residues(&rest[..len_of(rest, is_residue)])
            }
            // Even inside a line, as where files with no last line end were joined.
            (State::Sequence, mark @ (b'>' | b';')) => {
                self.state = if mark == b'>' { State::Name } else { State::Remark };
                out.other(&rest[..1])
            }
            (State::Sequence, first) if is_filler(first) => {
                out.other(&rest[..rest.iter().take_while(|&&byte| is_filler(byte)).count()])
            }
            (State::Sequence, _) => Err(out.refuse("a residue must be a character of ASCII")),
            (State::Name, _) => Ok(out.name(rest)?.unwrap_or_else(|| {
                (self.state, self.has_record) = (State::Remark, true);
                0
            })),
            (State::Remark, first) if is_in_line(first) => {
                out.other(&rest[..len_of(rest, is_in_line)])
            }
            (State::Remark, _) => {
                self.state = State::Sequence;
                Ok(0)
            }
        }
    }

    fn finish<E: From<Error>>(
        self,
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<(), E> {
        if self.state == State::Name { out.begin_record() } else { Ok(()) }
    }
}
