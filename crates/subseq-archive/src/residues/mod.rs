//! FASTA, as a string of residues with a barrier after each record.
//!
//! To a query it is a log with keys, whose events are named by the characters of ASCII.
//! So a residue's symbol is its byte, and the string compresses as a text does.

mod reader;
mod records;

pub(crate) use reader::{Piece, read};
pub(crate) use records::{Records, RecordsBuilder};
