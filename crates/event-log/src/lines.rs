//! A file as decoded lines, a block at a time.

use crate::blocks::{Block, Blocks};
use crate::layout::trim_line;
use crate::{Error, Layout};

/// A line that is not blank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    /// Counted from 1 in its file.
    pub(crate) number: u64,
    pub(crate) text: &'a str,
}

/// The first lines of a file at which its bytes were not as its layout says.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecodingErrors {
    /// Bytes that are not sound in the encoding.
    pub(crate) unsound: Option<u64>,
    /// A line feed, in a file whose lines end with carriage returns.
    pub(crate) stray_feed: Option<u64>,
}

impl DecodingErrors {
    /// Takes in those of the lines that follow.
    pub(crate) fn extend(&mut self, later: DecodingErrors) {
        self.unsound = self.unsound.or(later.unsound);
        self.stray_feed = self.stray_feed.or(later.stray_feed);
    }
}

/// Decodes blocks into UTF-8 in which every line, the last too, ends with a line feed.
/// Only in JSON may the text ahead end inside a line.
pub(crate) struct Lines<'a> {
    /// `None` if it has only one block of a file.
    pub(crate) blocks: Option<Blocks<'a>>,
    layout: Layout,
    /// Whole lines. Those before `position` have been consumed.
    text: String,
    position: usize,
    consumed: u64,
    lacks_last_line_end: bool,
    /// Whether the parser asked for lines past the one block that it was given.
    pub(crate) needs_next_block: bool,
    pub(crate) decoding_errors: DecodingErrors,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(blocks: Blocks<'a>) -> Lines<'a> {
        let empty = Lines::empty(blocks.layout);
        Lines { blocks: Some(blocks), ..empty }
    }

    pub(crate) fn of_block(block: &Block, layout: Layout) -> Lines<'a> {
        let mut lines = Lines { consumed: block.lines_before, ..Lines::empty(layout) };
        lines.decode(block);
        lines
    }

    fn empty(layout: Layout) -> Lines<'a> {
        Lines {
            blocks: None,
            layout,
            text: String::new(),
            position: 0,
            consumed: 0,
            lacks_last_line_end: false,
            needs_next_block: false,
            decoding_errors: DecodingErrors::default(),
        }
    }

    /// Consumes the lines ahead, and calls `visit` with each that is not blank.
    #[inline]
    pub(crate) fn for_each<E>(
        &mut self,
        mut visit: impl FnMut(Line<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let ahead: &str = &self.text[std::mem::replace(&mut self.position, self.text.len())..];
        let mut start: usize = 0;
        for end in memchr::memchr_iter(b'\n', ahead.as_bytes()) {
            self.consumed += 1;
            let text: &str = trim_line(&ahead[start..end]);
            start = end + 1;
            if !is_blank(text) {
                visit(Line { number: self.consumed, text })?;
            }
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

    /// Decodes until at least `len` bytes are ahead, or the file ends. Says whether any were added.
    pub(crate) fn look_ahead(&mut self, len: usize) -> Result<bool, Error> {
        let before: usize = self.ahead().len();
        while self.ahead().len() < len && self.decode_more()? {}
        Ok(self.ahead().len() > before)
    }

    /// Drops what is consumed and decodes at least one more line, unless the file has ended.
    fn decode_more(&mut self) -> Result<bool, Error> {
        self.text.drain(..std::mem::take(&mut self.position));
        self.needs_next_block = self.blocks.is_none();
        let Some(block) = self.blocks.as_mut().and_then(Iterator::next).transpose()? else {
            return Ok(false);
        };
        self.decode(&block);
        if let Some(blocks) = &mut self.blocks {
            blocks.recycle(block);
        }
        Ok(true)
    }

    fn decode(&mut self, block: &Block) {
        let number = |before: u64| block.lines_before + before + 1;
        self.decoding_errors.extend(DecodingErrors {
            unsound: self.layout.decode(block.bytes(), &mut self.text).map(number),
            stray_feed: self.layout.lines_before_stray_feed(block.bytes()).map(number),
        });
        if block.lacks_line_end {
            self.lacks_last_line_end = true;
            self.text.push('\n');
        }
    }
}

/// Whether `line` holds nothing but spaces, or the Ctrl-Z with which DOS programs end a file.
#[inline]
pub(crate) fn is_blank(line: impl AsRef<[u8]>) -> bool {
    line.as_ref().iter().all(|&byte| byte <= b' ' && (byte.is_ascii_whitespace() || byte == 0x1a))
}
