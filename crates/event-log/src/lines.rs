//! A file as decoded lines, a block at a time.

use std::io::{ErrorKind, Read};

use crate::error::MAX_LINE_LEN;
use crate::layout::trim_line;
use crate::{Error, Input, Layout, Place};

/// How much is asked of the file at once: enough to amortise a call, and it stays in cache.
const BLOCK_LEN: usize = 128 << 10;
/// The length of a CRLF in UTF-16.
const MAX_LINE_END_LEN: usize = 4;

/// A line that is not blank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    /// Counted from 1 in its file.
    pub(crate) number: u64,
    pub(crate) text: &'a str,
}

/// Decodes a file into UTF-8 in which every line, the last too, ends with a line feed.
pub(crate) struct Lines<'a> {
    input: Input<'a>,
    layout: Layout,
    /// Its first `raw_len` bytes are the start of a line that is not yet decoded.
    raw: Vec<u8>,
    raw_len: usize,
    /// Whole lines. Those before `position` have been consumed.
    text: String,
    position: usize,
    consumed: u64,
    is_at_end: bool,
    lacks_last_line_end: bool,
    first_unsound: Option<u64>,
    first_stray_feed: Option<u64>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(input: Input<'a>, layout: Layout) -> Lines<'a> {
        Lines {
            input,
            layout,
            raw: Vec::new(),
            raw_len: 0,
            text: String::new(),
            position: 0,
            consumed: 0,
            is_at_end: false,
            lacks_last_line_end: false,
            first_unsound: None,
            first_stray_feed: None,
        }
    }

    /// Calls `visit` with each line that is not blank.
    #[inline]
    pub(crate) fn for_each<E: From<Error>>(
        &mut self,
        mut visit: impl FnMut(Line<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.text.drain(..std::mem::take(&mut self.position));
        while !self.ahead().is_empty() || self.decode_more()? {
            let mut start: usize = 0;
            for end in memchr::memchr_iter(b'\n', self.text.as_bytes()) {
                self.consumed += 1;
                let text: &str = trim_line(&self.text[start..end]);
                start = end + 1;
                if !is_blank(text) {
                    visit(Line { number: self.consumed, text })?;
                }
            }
            self.position = start;
        }
        Ok(())
    }

    /// The lines that are decoded and not yet consumed.
    #[inline]
    pub(crate) fn ahead(&self) -> &str {
        &self.text[self.position..]
    }

    /// Consumes the first `len` bytes ahead, which are `lines` whole lines.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize, lines: u64) {
        self.position += len;
        self.consumed += lines;
    }

    /// How many lines have been consumed.
    #[inline]
    pub(crate) fn consumed(&self) -> u64 {
        self.consumed
    }

    /// Whether the file is decoded to its end, and the last line had no line end of its own.
    pub(crate) fn lacks_last_line_end(&self) -> bool {
        self.lacks_last_line_end
    }

    pub(crate) fn has_trailing_bytes(&self) -> bool {
        self.input.has_trailing_bytes()
    }

    /// The first line whose bytes are not sound in the encoding.
    pub(crate) fn first_unsound(&self) -> Option<u64> {
        self.first_unsound
    }

    /// The first line that holds a line feed, in a file whose lines end with carriage returns.
    pub(crate) fn first_stray_feed(&self) -> Option<u64> {
        self.first_stray_feed
    }

    /// Decodes until at least `len` bytes are ahead, or the file ends. Says whether any were added.
    pub(crate) fn look_ahead(&mut self, len: usize) -> Result<bool, Error> {
        let before: usize = self.ahead().len();
        while self.ahead().len() < len && self.decode_more()? {}
        Ok(self.ahead().len() > before)
    }

    /// Drops what is consumed and decodes at least one more line, unless the file has ended.
    fn decode_more(&mut self) -> Result<bool, Error> {
        self.text.drain(..self.position);
        self.position = 0;
        let Some(len) = self.read_lines()? else {
            return Ok(false);
        };
        let start: usize = self.text.len();
        let unsound: Option<u64> = self.layout.decode(&self.raw[..len], &mut self.text);
        if let (None, Some(sound)) = (self.first_unsound, unsound) {
            self.first_unsound = Some(self.line_at(start) + sound);
        }
        if self.first_stray_feed.is_none() {
            let before: Option<u64> = self.layout.lines_before_stray_feed(&self.raw[..len]);
            self.first_stray_feed = before.map(|before| self.line_at(start) + before);
        }
        if self.is_at_end {
            self.lacks_last_line_end = true;
            self.text.push('\n');
        }
        self.raw.copy_within(len..self.raw_len, 0);
        self.raw_len -= len;
        Ok(true)
    }

    /// Reads until `raw` begins with whole lines, or holds the file's last, and gives their length.
    fn read_lines(&mut self) -> Result<Option<usize>, Error> {
        while !self.is_at_end {
            // The line end of UTF-16 may have arrived in halves.
            let searched: usize = self.raw_len & !1;
            self.read_block()?;
            let raw: &[u8] = &self.raw[..self.raw_len];
            let whole: Option<usize> = self.layout.whole_lines_len(&raw[searched..]);
            let is_whole: bool = whole.is_some() || self.is_at_end;
            if raw.len() > MAX_LINE_LEN {
                // Only the first line can be longer than a block.
                let first_len: usize = self.layout.line_len(raw).unwrap_or(raw.len());
                let slack: usize = if is_whole { 0 } else { MAX_LINE_END_LEN };
                if self.layout.content_len(&raw[..first_len]) > MAX_LINE_LEN + slack {
                    let line: u64 = self.line_at(self.text.len());
                    let file: String = self.input.name().to_owned();
                    return Err(Error::LineTooLong { place: Place { file, line } });
                }
            }
            if is_whole && !raw.is_empty() {
                return Ok(Some(whole.map_or(raw.len(), |len| searched + len)));
            }
        }
        Ok(None)
    }

    fn read_block(&mut self) -> Result<(), Error> {
        let end: usize = self.raw_len + BLOCK_LEN;
        if self.raw.len() < end {
            self.raw.resize(end, 0);
        }
        let len: usize = loop {
            match self.input.read(&mut self.raw[self.raw_len..end]) {
                Ok(len) => break len,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::Io { file: self.input.name().to_owned(), cause }),
            }
        };
        self.raw_len += len;
        self.is_at_end = len == 0;
        Ok(())
    }

    /// The number of the line at `position` in `text`.
    fn line_at(&self, position: usize) -> u64 {
        let between: &[u8] = &self.text.as_bytes()[self.position..position];
        self.consumed + memchr::memchr_iter(b'\n', between).count() as u64 + 1
    }
}

/// Whether `line` holds nothing but spaces, or the Ctrl-Z with which DOS programs end a file.
#[inline]
pub(crate) fn is_blank(line: &str) -> bool {
    line.bytes().all(|byte| byte.is_ascii_whitespace() || byte == 0x1a)
}
