//! Splits a FASTA or FASTQ file into names, residues and all else, in bounded memory.

use std::io::{self, Read};

use event_log::{Encoding, Format, Options};

use super::fasta::Fasta;
use super::fastq::Fastq;
use super::splitter::{Piece, Splitter, Syntax};
use crate::{Error, Warning};

/// How many bytes are read at a time.
const READ_LEN: usize = 1 << 16;

/// Hands the pieces of `input`, which is in `format`, to `take`. Returns its number of lines.
pub(crate) fn read<E: From<Error>>(
    format: Format,
    input: event_log::Input<'_>,
    warnings: &mut Vec<Warning>,
    take: &mut impl FnMut(Piece<'_>) -> Result<(), E>,
) -> Result<u64, E> {
    match format {
        Format::Fastq => split(Fastq::default(), input, warnings, take),
        _ => split(Fasta::default(), input, warnings, take),
    }
}

fn split<E: From<Error>>(
    mut syntax: impl Syntax,
    mut input: event_log::Input<'_>,
    warnings: &mut Vec<Warning>,
    take: &mut impl FnMut(Piece<'_>) -> Result<(), E>,
) -> Result<u64, E> {
    let file: &str = &String::from(input.name());
    let mut splitter = Splitter { file, take, name: Vec::new(), line_feeds: 0 };
    if matches!(input.layout(&Options::default()).encoding(), Encoding::Utf16Le | Encoding::Utf16Be)
    {
        return Err(
            splitter.refuse("it is in UTF-16, and FASTA and FASTQ must be in ASCII or UTF-8")
        );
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
            rest = &rest[syntax.step(rest, &mut splitter)?..];
        }
    }
    syntax.finish(&mut splitter)?;
    warnings.extend(Warning::of_end(&input));
    Ok(splitter.line_feeds + u64::from(is_line_open))
}
