//! Decompression gives the same bytes however its input arrives.

use std::io::{self, Read};

use subseq_archive::event_log::{Compression, Input};

/// A few bytes may rightly hold gigabytes, which would only slow the run.
const MAX_CONTENT_LEN: usize = 1 << 20;

/// What a file decompresses to.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Whole(Vec<u8>),
    TooLong,
    Damaged,
}

pub(crate) fn check(file: &[u8]) {
    let [at_once, slowly] = [content(file), content(Trickle(file))];
    // Damage near the limit may be met on either side of it.
    if at_once != Content::TooLong && slowly != Content::TooLong {
        assert!(at_once == slowly, "the result depends on the size of the reads");
    }
    if Input::new("file", file).is_ok_and(|input| input.compression() == Compression::Plain) {
        assert!(at_once == Content::Whole(file.to_vec()), "a plain file was changed");
    }
}

pub(crate) fn content(file: impl Read + Send) -> Content {
    let Ok(input) = Input::new("file", file) else { return Content::Damaged };
    let mut bytes: Vec<u8> = Vec::new();
    match input.take(MAX_CONTENT_LEN as u64).read_to_end(&mut bytes) {
        Ok(MAX_CONTENT_LEN) => Content::TooLong,
        Ok(_) => Content::Whole(bytes),
        Err(_) => Content::Damaged,
    }
}

/// Gives one byte to each read, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}
