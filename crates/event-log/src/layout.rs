//! Where a file's lines end, and what each says.

use std::fmt;
use std::str::FromStr;

use crate::{Encoding, Error};

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file stores its lines: the encoding and the line end.
///
/// It is all that is needed to find and decode a line of the file again. To keep
/// one, write it with [`Display`](fmt::Display) and read it with [`FromStr`].
///
/// ```
/// use event_log::{Input, Options};
///
/// let file = b"\xff\xfeA\0\r\0\n\0B\0";
/// let layout = Input::new("app.log", &file[..])?.layout(&Options::default());
/// assert_eq!(layout.line_len(file), Some(8));
/// assert_eq!(layout.decode_line(&file[..8]), "A");
/// assert_eq!(layout.to_string(), "UTF-16LE LF");
/// # Ok::<(), event_log::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    encoding: Encoding,
    /// A line feed, or a carriage return in a file whose lines end with that alone.
    line_end: u8,
}

impl Layout {
    pub(crate) fn detect(head: &[u8], given: Option<Encoding>) -> Layout {
        let encoding = Encoding::detect(head, given);
        let [feeds, returns] = [b'\n', b'\r'].map(|line_end| Layout { encoding, line_end });
        let mut text = String::new();
        feeds.decode(head, &mut text);
        if ends_lines_with_returns(&text) { returns } else { feeds }
    }

    /// The file's encoding. O(1).
    pub fn encoding(self) -> Encoding {
        self.encoding
    }

    /// The length of the first line in `bytes` with its line end, or `None` if no line ends there.
    /// Linear in that length.
    ///
    /// In UTF-16, `bytes` must begin at an even offset of the file. A file has a line for
    /// each line end, and one more if any bytes follow the last.
    #[inline]
    pub fn line_len(self, bytes: &[u8]) -> Option<usize> {
        memchr::memchr_iter(self.line_end, bytes).find_map(|at| self.end_of_line(bytes, at))
    }

    /// The text of one line, without its line end, a byte-order mark or NULs. Linear time.
    pub fn decode_line(self, line: &[u8]) -> String {
        let mut text = String::new();
        self.decode(line, &mut text);
        trim_line(text.strip_suffix('\n').unwrap_or(&text)).to_owned()
    }

    /// How many line ends there are in `bytes`, which begin as for [`Layout::line_len`]. Linear time.
    pub fn count_line_ends(self, bytes: &[u8]) -> u64 {
        let ends = memchr::memchr_iter(self.line_end, bytes);
        (match self.encoding {
            Encoding::Utf16Le | Encoding::Utf16Be => {
                ends.filter_map(|at| self.end_of_line(bytes, at)).count()
            }
            _ => ends.count(),
        }) as u64
    }

    /// The length of all the whole lines in `bytes`, if there is one.
    pub(crate) fn whole_lines_len(self, bytes: &[u8]) -> Option<usize> {
        memchr::memrchr_iter(self.line_end, bytes).find_map(|at| self.end_of_line(bytes, at))
    }

    /// The length of `bytes` up to and including their last comma, which ends a character in every encoding.
    pub(crate) fn through_last_comma(self, bytes: &[u8]) -> Option<usize> {
        Layout { line_end: b',', ..self }.whole_lines_len(bytes)
    }

    /// How many of `lines` come before the first line feed, if carriage returns end them.
    pub(crate) fn lines_before_stray_feed(self, lines: &[u8]) -> Option<u64> {
        let feeds = Layout { line_end: b'\n', ..self };
        let before: &[u8] = &lines[..(self != feeds).then(|| feeds.line_len(lines))??];
        Some(self.count_line_ends(before))
    }

    /// The length of `line` without its line end.
    pub(crate) fn content_len(self, line: &[u8]) -> usize {
        let strip = |line: &[u8], byte: u8| -> usize {
            let end: &[u8] = match self.encoding {
                Encoding::Utf16Le => &[byte, 0],
                Encoding::Utf16Be => &[0, byte],
                _ => &[byte],
            };
            line.strip_suffix(end).unwrap_or(line).len()
        };
        strip(&line[..strip(line, b'\n')], b'\r')
    }

    /// Appends the text of `lines`, with no NULs and a line feed for each line end.
    ///
    /// Returns how many of them come before the first that is not sound in the encoding.
    pub(crate) fn decode(self, lines: &[u8], text: &mut String) -> Option<u64> {
        let start: usize = text.len();
        let unsound: Option<u64> = self.encoding.decode(lines, self.line_end, text).map(|at| {
            memchr::memchr_iter(self.line_end, &text.as_bytes()[start..at]).count() as u64
        });
        if memchr::memchr(0, &text.as_bytes()[start..]).is_some() {
            let added: String = text.split_off(start);
            text.extend(added.split('\0'));
        }
        if self.line_end == b'\r' {
            let added: String = text.split_off(start);
            text.push_str(&added.replace('\n', "").replace('\r', "\n"));
        }
        unsound
    }

    /// Where the line ends, if the line-end byte at `at` is a whole character.
    #[inline]
    fn end_of_line(self, bytes: &[u8], at: usize) -> Option<usize> {
        match self.encoding {
            Encoding::Utf16Le => {
                (at.is_multiple_of(2) && bytes.get(at + 1) == Some(&0)).then_some(at + 2)
            }
            Encoding::Utf16Be => (at % 2 == 1 && bytes[at - 1] == 0).then_some(at + 1),
            _ => Some(at + 1),
        }
    }
}

/// Whether the lines of a file that begins with `head` end with a carriage return alone.
///
/// Such a file may still have line feeds: a spreadsheet's in quoted cells, and an editor's last.
fn ends_lines_with_returns(head: &str) -> bool {
    let head: &str = head.trim_end_matches(['\r', '\n']);
    let Some((before_feed, _)) = head.split_once('\n') else { return head.contains('\r') };
    let is_in_cell: bool = before_feed
        .rsplit_once('"')
        .is_some_and(|(before_quote, _)| before_quote.ends_with([',', ';', '\t', '|', '\r', '"']));
    let mut outside_quotes = head.split('"').step_by(2);
    is_in_cell
        && outside_quotes.clone().any(|part| part.contains('\r'))
        && !outside_quotes.any(|part| part.contains('\n'))
}

/// `text` without a byte-order mark at its start.
#[inline]
pub(crate) fn strip_mark(text: &str) -> &str {
    if text.as_bytes().starts_with(b"\xef") {
        text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
    } else {
        text
    }
}

/// `line` without the rest of a CRLF, or the mark that any line may have once files are joined.
#[inline]
pub(crate) fn trim_line(line: &str) -> &str {
    let line: &str = strip_mark(line);
    if !line.as_bytes().ends_with(b"\r") {
        return line;
    }
    // A CRLF that passes through a second conversion gains a second CR.
    &line[..line.bytes().rposition(|byte| byte != b'\r').map_or(0, |last| last + 1)]
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.encoding, if self.line_end == b'\r' { "CR" } else { "LF" })
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Layout, Error> {
        match text.split_once(' ') {
            Some((encoding, "LF")) => Ok(Layout { encoding: encoding.parse()?, line_end: b'\n' }),
            Some((encoding, "CR")) => Ok(Layout { encoding: encoding.parse()?, line_end: b'\r' }),
            _ => Err(Error::UnknownEncoding { name: text.to_owned() }),
        }
    }
}
