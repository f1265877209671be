//! Puts a FASTA file together again, from its residues and its skeleton.

use std::iter::Fuse;
use std::ops::Range;

use slp::{Chunks, Slp};

use crate::fasta::BARRIER;
use crate::skeleton::{Skeleton, Stretch, Stretches};

/// About how many bytes are given at a time.
const PIECE_LEN: usize = 1 << 16;

/// The bytes of some lines of one file, a piece at a time.
pub(crate) struct Restorer<'a> {
    stretches: Fuse<Stretches<'a>>,
    stretch: Stretch<&'a [u8]>,
    /// How many residues of its present repeat are still to come.
    owed: u64,
    symbols: Chunks<'a, u8>,
    residues: Vec<u8>,
    /// How many of `residues` have been used.
    used: usize,
    /// The lines that are wanted, counted from the one that is being made. `None` for all.
    lines: Option<Range<u64>>,
    piece: Vec<u8>,
}

impl<'a> Restorer<'a> {
    pub(crate) fn new(
        grammar: &'a Slp,
        skeleton: &'a Skeleton,
        file: usize,
        lines: Option<Range<u64>>,
    ) -> Restorer<'a> {
        let (stretches, positions) = skeleton.file(file);
        let symbols: Chunks<'a, u8> = grammar.chunks(positions, |symbol| symbol as u8);
        let (stretch, residues, piece) = Default::default();
        Restorer {
            stretches: stretches.fuse(),
            stretch,
            owed: 0,
            symbols,
            residues,
            used: 0,
            lines,
            piece,
        }
    }

    /// The next piece, which is empty only at the end. `None` if the residues run out.
    pub(crate) fn next_piece(&mut self) -> Option<&[u8]> {
        loop {
            self.fill()?;
            let Some(lines) = self.lines.as_mut().filter(|_| !self.piece.is_empty()) else {
                return Some(&self.piece);
            };
            if lines.end == 0 {
                return Some(&[]);
            }
            let ends: Vec<usize> =
                (1..=self.piece.len()).filter(|&end| self.piece[end - 1] == b'\n').collect();
            let start_of = |line: u64| {
                let before: Option<usize> =
                    usize::try_from(line).unwrap_or(usize::MAX).checked_sub(1);
                before.map_or(0, |before| *ends.get(before).unwrap_or(&self.piece.len()))
            };
            let wanted: Range<usize> = start_of(lines.start)..start_of(lines.end);
            *lines = lines.start.saturating_sub(ends.len() as u64)
                ..lines.end.saturating_sub(ends.len() as u64);
            if !wanted.is_empty() {
                return Some(&self.piece[wanted]);
            }
        }
    }

    fn fill(&mut self) -> Option<()> {
        self.piece.clear();
        while self.piece.len() < PIECE_LEN {
            if self.stretch.repeats == 0 {
                let Some(next) = self.stretches.next() else { break };
                (self.stretch, self.owed) = (next, next.residues);
            }
            if self.owed == 0 {
                self.piece.extend_from_slice(self.stretch.other);
                (self.stretch.repeats, self.owed) =
                    (self.stretch.repeats - 1, self.stretch.residues);
            } else if self.used == self.residues.len() {
                self.symbols.next_chunk()?.clone_into(&mut self.residues);
                if self.residues.contains(&BARRIER) {
                    self.residues.retain(|&symbol| symbol != BARRIER);
                }
                self.used = 0;
            } else {
                let len: usize = ((self.residues.len() - self.used) as u64).min(self.owed) as usize;
                self.piece.extend_from_slice(&self.residues[self.used..][..len]);
                (self.used, self.owed) = (self.used + len, self.owed - len as u64);
            }
        }
        Some(())
    }
}
