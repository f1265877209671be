//! A file's decoded lines, as the stream of bytes that the XML parser takes.

use std::io::{self, BufRead, Read};
use std::rc::Rc;

use crate::error::MAX_LINE_LEN;
use crate::layout::trim_line;
use crate::lines::{Line, Lines};

/// A line that outlives its turn.
#[derive(Clone, Default)]
pub(super) struct KeptLine {
    number: u64,
    /// With its line feed.
    text: Rc<str>,
}

impl KeptLine {
    pub(super) fn get(&self) -> Line<'_> {
        Line {
            number: self.number,
            text: trim_line(self.text.strip_suffix('\n').unwrap_or_default()),
        }
    }
}

/// Hands out one line at a time, and so always knows which the parser is in.
pub(super) struct Source<'a, 'b> {
    lines: &'a mut Lines<'b>,
    pub(super) line: KeptLine,
    /// How much of the line the parser has taken.
    taken: usize,
    /// How much it has taken since [`Source::mark`], all of which it holds.
    held: usize,
}

impl<'a, 'b> Source<'a, 'b> {
    pub(super) fn new(lines: &'a mut Lines<'b>) -> Source<'a, 'b> {
        Source { lines, line: KeptLine::default(), taken: 0, held: 0 }
    }

    /// Notes that the parser is about to read a tag or a text, and gives the line that a tag
    /// would begin on. A line end before the tag would be a text of its own.
    pub(super) fn mark(&mut self) -> KeptLine {
        self.held = 0;
        self.line.clone()
    }
}

impl BufRead for Source<'_, '_> {
    /// An error of the file is passed on inside the [`io::Error`].
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.line.text.len() {
            if self.held > MAX_LINE_LEN {
                return Err(io::Error::other(
                    "a tag, text or comment is longer than the limit on a line",
                ));
            }
            self.lines.look_ahead(1).map_err(io::Error::other)?;
            let Some(text) = self.lines.ahead().split_inclusive('\n').next() else {
                return Ok(&[]);
            };
            (self.line, self.taken) =
                (KeptLine { number: self.lines.consumed() + 1, text: text.into() }, 0);
            self.lines.consume(self.line.text.len(), 1);
        }
        Ok(&self.line.text.as_bytes()[self.taken..])
    }

    fn consume(&mut self, len: usize) {
        self.taken += len;
        self.held += len;
    }
}

impl Read for Source<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len: usize = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}
