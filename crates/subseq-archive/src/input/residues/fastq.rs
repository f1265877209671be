//! FASTQ: for each read a header that begins with `@`, residues, a line that begins with `+`, and a
//! quality for each residue (Cock and others, *The Sanger FASTQ file format*, 2010).
//!
//! Residues and qualities may be wrapped, and a quality may be `@` or `+`. So only their number
//! tells where the qualities end.

use super::splitter::{Piece, Splitter, Syntax, is_blank, is_in_line, len_of};
use crate::Error;

#[derive(Default)]
pub(super) struct Fastq {
    state: State,
    /// How many residues of the present read have no quality yet.
    unscored: u64,
}

/// What the reader is inside.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    BetweenReads,
    /// A header, up to the end of its first word.
    Name,
    /// The rest of a header.
    Title,
    Residues,
    /// The line that begins with `+`.
    Separator,
    Qualities,
}

impl Syntax for Fastq {
    #[inline]
    fn step<E: From<Error>>(
        &mut self,
        rest: &[u8],
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<usize, E> {
        let is_residue = |byte: u8| byte.is_ascii_graphic() & (byte != b'+') & (byte != b'@');
        let (state, len): (State, usize) = match (self.state, rest[0]) {
            (State::Name, _) => match out.name(rest)? {
                Some(len) => return Ok(len),
                None => (State::Title, 0),
            },
            (State::Title | State::Separator, first) if is_in_line(first) => {
                (self.state, len_of(rest, is_in_line))
            }
            (State::Title, _) => (State::Residues, 1),
            (State::Separator, _) => (State::Qualities, 1),
            (State::Qualities, _) if self.unscored == 0 => (State::BetweenReads, 0),
            (state, first) if is_blank(first) => (state, 1),
            (State::BetweenReads, b'@') => (State::Name, 1),
            (State::BetweenReads, _) => {
                return Err(out.refuse(
                    "a read of FASTQ must begin with @, and the one before have as many qualities as residues",
                ));
            }
            (_, first) if !first.is_ascii_graphic() => {
                return Err(out.refuse("a residue or a quality must be a character of ASCII"));
            }
            (State::Residues, b'+') => (State::Separator, 1),
            (State::Residues, b'@') => {
                return Err(out.refuse("a read begins before the last has its + and its qualities"));
            }
            (State::Residues, _) => {
                let len: usize = len_of(rest, is_residue);
                self.unscored += len as u64;
                return out.residues(&rest[..len]);
            }
            (State::Qualities, _) => {
                let len: u64 =
                    self.unscored.min(len_of(rest, |byte| byte.is_ascii_graphic()) as u64);
                self.unscored -= len;
                (State::Qualities, len as usize)
            }
        };
        self.state = state;
        out.other(&rest[..len])
    }

    fn finish<E: From<Error>>(
        self,
        out: &mut Splitter<'_, impl FnMut(Piece<'_>) -> Result<(), E>>,
    ) -> Result<(), E> {
        match self.state {
            State::BetweenReads | State::Separator | State::Qualities if self.unscored == 0 => {
                Ok(())
            }
            _ => Err(out.refuse("the file ends before the last read has all its qualities")),
        }
    }
}
