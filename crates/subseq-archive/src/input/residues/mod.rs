//! FASTA and FASTQ, as a string of residues with a barrier after each record.
//!
//! To a query it is a log with keys, whose events are named by the characters of ASCII.
//! So a residue's symbol is its byte, and the string compresses as a text does.

mod fasta;
mod fastq;
mod reader;
mod records;
mod splitter;

pub(crate) use reader::read;
pub(crate) use records::RecordsBuilder;
pub(crate) use splitter::Piece;
