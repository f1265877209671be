//! The records of FASTA or FASTQ files, as the keys of a log.

use event_log::Format;
use slp_compress::Compressor;
use subseq_store::fasta::BARRIER;
use subseq_store::{Keys, SkeletonWriter};

use super::reader;
use super::splitter::Piece;
use crate::{Error, Warning};

/// Feeds a compressor the residues of one file after another, and keeps the rest.
#[derive(Debug, Default)]
pub(crate) struct RecordsBuilder {
    keys: Keys,
    skeleton: SkeletonWriter,
    /// The symbols so far.
    len: u64,
}

impl RecordsBuilder {
    /// Adds the records of `input`, and returns its numbers of bytes and of lines.
    pub(crate) fn read(
        &mut self,
        format: Format,
        input: event_log::Input<'_>,
        compressor: &mut Compressor,
        warnings: &mut Vec<Warning>,
    ) -> Result<(u64, u64), Error> {
        let (file, start): (String, u64) = (input.name().to_owned(), self.len);
        let mut feed =
            |symbols: &[u8]| compressor.feed_bytes(symbols).map_err(Error::compress(&file));
        let mut bytes: u64 = 0;
        let lines: u64 = reader::read(format, input, warnings, &mut |piece| {
            match piece {
                Piece::Record(name) => {
                    self.end_record(&mut feed)?;
                    self.keys.names.push(name);
                }
                Piece::Residues(residues) => {
                    feed(residues)?;
                    self.skeleton.residues(residues.len());
                    self.len += residues.len() as u64;
                    bytes += residues.len() as u64;
                }
                Piece::Other(other) => {
                    self.skeleton.other(other);
                    bytes += other.len() as u64;
                }
            }
            Ok::<(), Error>(())
        })?;
        self.end_record(&mut feed)?;
        self.skeleton.end_file(self.len - start);
        Ok((bytes, lines))
    }

    /// Ends the last record, unless it has ended or there is none.
    fn end_record(
        &mut self,
        feed: &mut impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.keys.ends.len() == self.keys.names.len() {
            return Ok(());
        }
        self.len += 1;
        self.keys.ends.push(self.len);
        feed(&[BARRIER])
    }

    pub(crate) fn finish(self) -> (Keys, SkeletonWriter) {
        (self.keys, self.skeleton)
    }
}
