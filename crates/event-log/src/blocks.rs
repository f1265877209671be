//! Cuts a file into blocks of whole lines, which can be decoded apart.
//!
//! A JSON array may be one line of any length. A line that is too long to hold is then cut after commas.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};

use crate::error::MAX_LINE_LEN;
use crate::{Error, Input, Layout, Place};

/// How much is asked of the file at once: enough to amortise a call, and it stays in cache.
pub(crate) const BLOCK_LEN: usize = 128 << 10;
/// The length of a CRLF in UTF-16.
const MAX_LINE_END_LEN: usize = 4;

/// One or more whole lines, as they are in the file.
#[derive(Debug, Default)]
pub(crate) struct Block {
    /// Its first `len` bytes are the lines.
    buffer: Vec<u8>,
    len: usize,
    /// How many lines of the file come before it.
    pub(crate) lines_before: u64,
    /// Whether it is the file's last line, and that has no line end.
    pub(crate) lacks_line_end: bool,
    /// Whether it begins with a later piece of a line that is too long to hold.
    pub(crate) continues_line: bool,
}

impl Block {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }
}

pub(crate) struct Blocks<'a> {
    pub(crate) input: Input<'a>,
    pub(crate) layout: Layout,
    block_len: usize,
    /// Whether a block waits to be full. If not, the lines of a slow pipe are passed on at once.
    waits: bool,
    may_cut_lines: bool,
    /// Whether the last block ended inside a line.
    is_in_line: bool,
    /// What has been read and is in no block yet.
    rest: Vec<u8>,
    lines: u64,
    is_at_end: bool,
    /// What comes before anything more is read.
    due: VecDeque<Result<Block, Error>>,
    spare: Vec<Vec<u8>>,
}

impl<'a> Blocks<'a> {
    /// Blocks of about `block_len` bytes, or else of whatever lines a read brings.
    pub(crate) fn new(
        input: Input<'a>,
        layout: Layout,
        block_len: Option<usize>,
        may_cut_lines: bool,
    ) -> Blocks<'a> {
        Blocks {
            input,
            layout,
            block_len: block_len.unwrap_or(BLOCK_LEN),
            waits: block_len.is_some(),
            may_cut_lines,
            is_in_line: false,
            rest: Vec::new(),
            lines: 0,
            is_at_end: false,
            due: VecDeque::new(),
            spare: Vec::new(),
        }
    }

    /// Whether it is known that no block is left.
    pub(crate) fn has_ended(&self) -> bool {
        self.is_at_end && self.rest.is_empty() && self.due.is_empty()
    }

    /// Takes back the last of what has been given out, to give it again.
    pub(crate) fn put_back(&mut self, block: Result<Block, Error>) {
        self.due.push_front(block);
    }

    /// Takes a block that is done with, for its memory.
    pub(crate) fn recycle(&mut self, block: Block) {
        self.spare.extend(Some(block.buffer).filter(|buffer| buffer.len() <= 4 * self.block_len));
    }

    fn cut(&mut self) -> Result<Option<Block>, Error> {
        let mut block =
            Block { lines_before: self.lines, continues_line: self.is_in_line, ..Block::default() };
        block.buffer = self.spare.pop().unwrap_or_default();
        block.len = self.rest.len();
        block.buffer.resize(block.buffer.len().max(block.len), 0);
        block.buffer[..block.len].copy_from_slice(&self.rest);
        self.rest.clear();
        let len: usize = loop {
            // The line end of UTF-16 may have arrived in halves.
            let searched: usize = block.len & !1;
            let failure: Option<Error> = self.read_more(&mut block).err();
            let whole: Option<usize> = self.layout.whole_lines_len(&block.bytes()[searched..]);
            let is_long: bool =
                self.may_cut_lines && (block.continues_line || block.len > MAX_LINE_LEN);
            let piece: Option<usize> = (is_long && whole.is_none() && !self.is_at_end)
                .then(|| self.layout.through_last_comma(&block.bytes()[searched..]))
                .flatten();
            self.is_in_line = piece.is_some();
            // The reader of JSON has its own limit, on one value.
            if !self.may_cut_lines || block.len > 2 * MAX_LINE_LEN {
                self.check_first_line(block.bytes(), whole.is_some() || self.is_at_end)?;
            }
            match (whole.or(piece), failure) {
                (Some(len), failure) => {
                    self.due.extend(failure.map(Err));
                    break searched + len;
                }
                (None, Some(failure)) => return Err(failure),
                (None, None) if self.is_at_end => {
                    block.lacks_line_end = true;
                    return Ok((block.len > 0 || block.continues_line).then_some(block));
                }
                (None, None) => {}
            }
        };
        self.rest.extend_from_slice(&block.bytes()[len..]);
        block.len = len;
        self.lines += self.layout.count_line_ends(block.bytes());
        Ok(Some(block))
    }

    fn read_more(&mut self, block: &mut Block) -> Result<(), Error> {
        let end: usize = block.len + self.block_len;
        block.buffer.resize(block.buffer.len().max(end), 0);
        while !self.is_at_end && block.len < end {
            match self.input.read(&mut block.buffer[block.len..end]) {
                Ok(len) => (block.len, self.is_at_end) = (block.len + len, len == 0),
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => return Err(Error::Io { file: self.input.name().to_owned(), cause }),
            }
            if !self.waits {
                break;
            }
        }
        Ok(())
    }

    /// Refuses too long a line. Only the first of `bytes` can be longer than a block.
    fn check_first_line(&self, bytes: &[u8], is_whole: bool) -> Result<(), Error> {
        if bytes.len() > MAX_LINE_LEN {
            let first_len: usize = self.layout.line_len(bytes).unwrap_or(bytes.len());
            let slack: usize = if is_whole { 0 } else { MAX_LINE_END_LEN };
            if self.layout.content_len(&bytes[..first_len]) > MAX_LINE_LEN + slack {
                let place = Place { file: self.input.name().to_owned(), line: self.lines + 1 };
                return Err(Error::LineTooLong { place });
            }
        }
        Ok(())
    }
}

impl Iterator for Blocks<'_> {
    type Item = Result<Block, Error>;

    fn next(&mut self) -> Option<Result<Block, Error>> {
        if self.has_ended() {
            None
        } else {
            self.due.pop_front().or_else(|| self.cut().transpose())
        }
    }
}
