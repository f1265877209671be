//! The `.Z` files of Unix `compress`.
//!
//! Such a file is a grammar already. Each entry of its dictionary is an earlier
//! phrase and one more byte, and its codes are the start sequence.

use slp::{RuleId, Slp, SlpBuilder};

use crate::Error;
use crate::bits::Bits;

const PART: &str = "the .Z file";
const TRUNCATED: Error = Error::Truncated { part: PART };
const MAGIC: [u8; 2] = [0x1f, 0x9d];
const HEADER_BITS: u64 = 24;
const MIN_WIDTH: u32 = 9;
const MAX_WIDTH: u32 = 16;
const WIDTH_FLAGS: u8 = 0x1f;
const BLOCK_MODE_FLAG: u8 = 0x80;
/// In block mode, the code that empties the dictionary.
const CLEAR: usize = 256;
/// Codes are written in groups of this many.
const GROUP: u64 = 8;

/// Reads a `.Z` file as a grammar over bytes, in time linear in the file's size.
///
/// The grammar holds only the phrases that the text uses. Its height may be
/// close to the size of the dictionary, up to 2^16.
///
/// # Errors
/// If the file is malformed or ends inside a code. It holds no length or
/// checksum, so other cuts go unnoticed and give a prefix of the text.
pub fn read(bytes: &[u8]) -> Result<Slp, Error> {
    let Header { max_width, block_mode } = Header::read(bytes)?;
    let mut codes = Codes::new(bytes);
    let mut grammar = SlpBuilder::new();
    let mut phrases: Vec<Phrase> = Vec::new();
    for first in 0..=u8::MAX {
        phrases.push(Phrase { rule: grammar.terminal(first.into())?, first });
    }
    if block_mode {
        // CLEAR takes up a code, but its entry is never read.
        phrases.push(phrases[0]);
    }
    let initial: usize = phrases.len();

    let mut start: Vec<RuleId> = Vec::new();
    let mut previous: Option<Phrase> = None;
    loop {
        if phrases.len() >> codes.width > 0 && codes.width < max_width {
            codes.restart(codes.width + 1);
        }
        let Some(code) = codes.next()? else { return Ok(grammar.finish(start)?) };
        let full: bool = phrases.len() >> max_width > 0;
        if full && max_width == MIN_WIDTH {
            return Err(Error::AmbiguousLzw);
        }
        if block_mode && code == CLEAR && !start.is_empty() {
            codes.restart(MIN_WIDTH);
            phrases.truncate(initial);
            previous = None;
            continue;
        }
        if let Some(Phrase { rule, first }) = previous.filter(|_| !full) {
            // A code may name the very entry that it completes.
            let last: u8 = phrases.get(code).map_or(first, |phrase| phrase.first);
            let rule: RuleId = grammar.pair(rule, phrases[usize::from(last)].rule)?;
            phrases.push(Phrase { rule, first });
        }
        let known = phrases.get(code).filter(|_| previous.is_some() || code < CLEAR);
        let phrase: Phrase = *known.ok_or_else(|| codes.unknown_code())?;
        start.push(phrase.rule);
        previous = Some(phrase);
    }
}

/// An entry of the dictionary.
#[derive(Clone, Copy)]
struct Phrase {
    rule: RuleId,
    first: u8,
}

struct Header {
    max_width: u32,
    block_mode: bool,
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Header, Error> {
        let malformed = |offset, cause| Error::Malformed { part: PART, offset, cause };
        if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(malformed(
                0,
                "it does not begin with 1F 9D, as the files of `compress` do",
            ));
        }
        let flags: u8 = *bytes.get(MAGIC.len()).ok_or(TRUNCATED)?;
        let max_width = u32::from(flags & WIDTH_FLAGS);
        if !(MIN_WIDTH..=MAX_WIDTH).contains(&max_width) {
            return Err(malformed(2, "its largest code width is not from 9 to 16 bits"));
        }
        Ok(Header { max_width, block_mode: flags & BLOCK_MODE_FLAG != 0 })
    }
}

/// The codes of a file, whose width changes as it is read.
struct Codes<'a> {
    bits: Bits<'a>,
    position: u64,
    width: u32,
    /// Where the codes of this width began.
    origin: u64,
}

impl<'a> Codes<'a> {
    fn new(bytes: &'a [u8]) -> Codes<'a> {
        let bits = Bits::new(bytes);
        Codes { bits, position: HEADER_BITS, width: MIN_WIDTH, origin: HEADER_BITS }
    }

    fn next(&mut self) -> Result<Option<usize>, Error> {
        match self.bits.len().saturating_sub(self.position) {
            ..8 => Ok(None),
            rest if rest < self.width.into() => Err(TRUNCATED),
            _ => {
                let code: u32 = self.bits.field(self.position, self.width);
                self.position += u64::from(self.width);
                Ok(Some(code as usize))
            }
        }
    }

    /// Skips the rest of the current group, and goes on with codes of `width` bits.
    fn restart(&mut self, width: u32) {
        let group_bits: u64 = GROUP * u64::from(self.width);
        self.origin += (self.position - self.origin).next_multiple_of(group_bits);
        self.position = self.origin;
        self.width = width;
    }

    fn unknown_code(&self) -> Error {
        let offset: u64 = (self.position - u64::from(self.width)) / 8;
        Error::Malformed { part: PART, offset, cause: "a code names no phrase of the dictionary" }
    }
}
