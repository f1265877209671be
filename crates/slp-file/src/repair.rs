//! The `.R` and `.C` files of Navarro's Re-Pair, BigRePair and their relatives.
//!
//! `NAME.R` holds the rules and `NAME.C` the start sequence, as little-endian
//! 32-bit ids. The first number of `NAME.R` says how many ids are terminals.
//!
//! ```
//! use slp_file::repair::{self, Layout};
//!
//! let text = slp::Slp::from_iter(*b"abc");
//! let files = repair::write(&text, Layout::Mapped)?;
//! assert_eq!(files.rules, b"\x03\0\0\0abc");
//! assert_eq!(repair::read(&files.rules, &files.start)?, text);
//! # Ok::<(), slp_file::Error>(())
//! ```

use std::fmt;
use std::str::FromStr;

use slp::{Pair, RuleId, Slp, Symbol};

use crate::Error;

const RULES: &str = "the .R file";
const START: &str = "the .C file";
const ID_SIZE: usize = size_of::<u32>();
const RULE_SIZE: usize = 2 * ID_SIZE;
const BYTE_VALUES: u32 = 256;

/// How a `.R` file says what its terminals stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// A table gives the byte of each terminal, as in Navarro's `repair` and `despair`.
    Mapped,
    /// A terminal's id is its symbol, as in BigRePair, `irepair` and xrepair.
    Unmapped,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Layout] = &[Layout::Mapped, Layout::Unmapped];

    /// The name that it is shown and parsed by: `mapped` or `unmapped`.
    pub const fn name(self) -> &'static str {
        match self {
            Layout::Mapped => "mapped",
            Layout::Unmapped => "unmapped",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Layout, Error> {
        let mut layouts = Layout::ALL.iter().copied();
        layouts
            .find(|layout| layout.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownLayout { name: name.to_owned() })
    }
}

/// The contents of a pair of files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Files {
    /// `NAME.R`.
    pub rules: Vec<u8>,
    /// `NAME.C`.
    pub start: Vec<u8>,
}

/// Reads the contents of `NAME.R` and `NAME.C`, in either [`Layout`].
///
/// O(n log n) time. The pairs keep their order.
///
/// # Errors
/// If a file is malformed, or the grammar passes a limit. The files hold no
/// count or checksum, so a `.C` file that was cut between two ids is accepted.
pub fn read(rules: &[u8], start: &[u8]) -> Result<Slp, Error> {
    let (&header, body) = rules.split_first_chunk().ok_or(Error::Truncated { part: RULES })?;
    let alphabet = u32::from_le_bytes(header);
    let (map, children) = body.split_at(map_len(alphabet, body)?);
    let (start, []) = start.as_chunks::<ID_SIZE>() else {
        return Err(Error::Truncated { part: START });
    };
    let children: &[[u8; ID_SIZE]] = children.as_chunks().0;
    check_ids(alphabet, children, start)?;

    // The header may claim billions of terminals, so only those in use are kept.
    let used: Vec<u32> = sorted_set(ids(children).chain(ids(start)).filter(|&id| id < alphabet));
    let number = |id: u32| match id.checked_sub(alphabet) {
        Some(pair) => RuleId::new(used.len() as u32 + pair),
        None => RuleId::new(used.partition_point(|&other| other < id) as u32),
    };
    let symbol = |&id: &u32| map.get(id as usize).map_or(id, |&byte| byte.into());
    let pair = |pair: &[[u8; ID_SIZE]; 2]| {
        let [left, right] = pair.map(u32::from_le_bytes).map(number);
        Pair { left, right }
    };
    Ok(Slp::from_parts(
        used.iter().map(symbol).collect(),
        children.as_chunks().0.iter().map(pair).collect(),
        ids(start).map(number).collect(),
    )?)
}

/// Writes a grammar for other tools to read, in O(n + σ log σ) time.
///
/// # Errors
/// If a symbol is above 255 in the mapped layout, or leaves too few 32-bit ids
/// for the pairs in the unmapped one.
pub fn write(slp: &Slp, layout: Layout) -> Result<Files, Error> {
    let mut symbols: Vec<Symbol> = sorted_set(slp.terminals().iter().copied());
    if symbols.is_empty() {
        // The other tools expect at least one terminal.
        symbols.push(0);
    }
    let largest: Symbol = symbols[symbols.len() - 1];
    let max: Symbol = match layout {
        Layout::Mapped => u8::MAX.into(),
        Layout::Unmapped => u32::MAX - 1 - slp.pairs().len() as u32,
    };
    if largest > max {
        return Err(Error::SymbolTooLarge { symbol: largest, max });
    }

    // Some readers of BigRePair's files assume 256 terminals, whatever the header says.
    let alphabet: u32 = match layout {
        Layout::Mapped => symbols.len() as u32,
        Layout::Unmapped => (largest + 1).max(BYTE_VALUES.min(max + 1)),
    };
    let terminal_id = |&symbol: &Symbol| match layout {
        Layout::Mapped => symbols.partition_point(|&other| other < symbol) as u32,
        Layout::Unmapped => symbol,
    };
    let terminal_ids: Vec<u32> = slp.terminals().iter().map(terminal_id).collect();
    let id = |rule: RuleId| match terminal_ids.get(rule.index()) {
        Some(id) => id.to_le_bytes(),
        None => (alphabet + (rule.index() - terminal_ids.len()) as u32).to_le_bytes(),
    };

    let mut rules: Vec<u8> = alphabet.to_le_bytes().to_vec();
    if layout == Layout::Mapped {
        rules.extend(symbols.iter().map(|&symbol| symbol as u8));
    }
    rules.extend(slp.pairs().iter().flat_map(|pair| [pair.left, pair.right]).flat_map(id));
    Ok(Files { rules, start: slp.start().iter().copied().flat_map(id).collect() })
}

/// How many bytes at the front of `body` are a map: none in the unmapped layout.
fn map_len(alphabet: u32, body: &[u8]) -> Result<usize, Error> {
    let len = alphabet as usize;
    let fits_unmapped: bool = body.len().is_multiple_of(RULE_SIZE);
    let fits_mapped: bool = alphabet <= BYTE_VALUES
        && body.len().checked_sub(len).is_some_and(|rest| rest.is_multiple_of(RULE_SIZE));
    // Where the size fits both, the first four bytes decide. As an id they are
    // a terminal, so three of them are 0, whereas a map repeats no byte.
    let begins_with_id: bool =
        body.first_chunk().is_none_or(|&first| u32::from_le_bytes(first) < alphabet);
    if fits_unmapped && (begins_with_id || !fits_mapped) {
        return Ok(0);
    }
    if !fits_mapped {
        return Err(Error::Truncated { part: RULES });
    }
    match (0..len).find(|&entry| body[..entry].contains(&body[entry])) {
        Some(entry) => Err(Error::Malformed {
            part: RULES,
            offset: (ID_SIZE + entry) as u64,
            cause: "its map of terminals repeats a byte",
        }),
        None => Ok(len),
    }
}

/// Checks that every id is defined, and that children come before their parents.
fn check_ids(
    alphabet: u32,
    children: &[[u8; ID_SIZE]],
    start: &[[u8; ID_SIZE]],
) -> Result<(), Error> {
    let count: u64 = u64::from(alphabet) + children.len() as u64 / 2;
    if count > 1 << u32::BITS {
        return Err(Error::Malformed {
            part: RULES,
            offset: 0,
            cause: "its terminals and rules need more than 2^32 ids",
        });
    }
    if let Some(id) = ids(children).chain(ids(start)).find(|&id| u64::from(id) >= count) {
        return Err(Error::Dangling { id, ids: count });
    }
    for (index, child) in ids(children).enumerate() {
        let rule: u32 = alphabet + (index / 2) as u32;
        if child >= rule {
            return Err(Error::ForwardReference { rule, child });
        }
    }
    Ok(())
}

fn ids(words: &[[u8; ID_SIZE]]) -> impl Iterator<Item = u32> {
    words.iter().copied().map(u32::from_le_bytes)
}

fn sorted_set(values: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut values: Vec<u32> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}
