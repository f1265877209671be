//! The files of a folder, oldest first.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde_json::Value;

use super::managed;
use crate::error::{PART_LIST, UNFINISHED};
use crate::{Error, Warning};

/// Extensions that say how a file is packed, and nothing of its age.
const PACKINGS: [&str; 7] = [".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz", ".slp"];
/// A last extension that is a number from here on is a year or a date, and no rotation's.
const FIRST_YEAR: u32 = 1900;

/// The files that a folder stands for when it is given as an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Folder {
    /// Oldest first, as far as their names tell: `a.log.2.gz`, `a.log.1`, `a.log`, or
    /// `a.log-20260101`, `a.log`. Otherwise they go by name, with numbers in numeric order.
    pub files: Vec<PathBuf>,
    /// What was left out, and may have been meant.
    pub warnings: Vec<Warning>,
}

impl Folder {
    /// Lists the folder at `path`, less the names that begin with `.` or `_`. Of its subfolders it
    /// enters only the partitions of a table, which have names like `day=1`.
    ///
    /// # Errors
    /// If it cannot be listed, or no file is left, or it holds the name `_UNFINISHED`, or it lacks
    /// a part that its `_subseq.json` lists, or it belongs to a table such as Delta's or to a running job.
    pub fn list(path: impl AsRef<Path>) -> Result<Folder, Error> {
        let mut folder = Folder { files: Vec::new(), warnings: Vec::new() };
        managed::check_parents(path.as_ref())?;
        // The next to be looked at is the last.
        let mut paths: Vec<PathBuf> = newest_first(path.as_ref())?;
        while let Some(path) = paths.pop() {
            // A pipe or a socket could keep us waiting. A broken link stays, to be reported.
            if path.is_file() || !path.exists() {
                folder.files.push(path);
            } else if is_partition(&path) {
                paths.extend(newest_first(&path)?);
            } else if path.is_dir() && folder.warnings.is_empty() {
                folder.warnings.push(Warning::Subfolder { file: path.display().to_string() });
            }
        }
        if folder.files.is_empty() {
            return Err(Error::EmptyFolder { file: path.as_ref().display().to_string() });
        }
        Ok(folder)
    }
}

/// Its column may begin with `_`. A link is none, since it could lead in a circle.
fn is_partition(folder: &Path) -> bool {
    let name: &[u8] = folder.file_name().unwrap_or_default().as_encoded_bytes();
    name.contains(&b'=') && !name.starts_with(b".") && folder.is_dir() && !folder.is_symlink()
}

/// What is in `folder`, and is not hidden.
fn newest_first(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let name: String = folder.display().to_string();
    let mut paths: Vec<PathBuf> = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(&name))? {
        let entry: fs::DirEntry = entry.map_err(Error::io(&name))?;
        managed::check_entry(folder, &entry.file_name().to_string_lossy())?;
        if entry.file_name() == UNFINISHED {
            return Err(Error::UnfinishedFolder { file: name });
        } else if !matches!(entry.file_name().as_encoded_bytes(), [b'.' | b'_', ..])
            || is_partition(&entry.path())
        {
            paths.push(entry.path());
        }
    }
    check_parts(folder)?;
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let key: Vec<Token> =
            if is_partition(path) { tokens(&name, Token::End) } else { sort_key(&name) };
        Reverse((key, path.clone()))
    });
    Ok(paths)
}

/// Fails unless all the parts that a Spark job wrote in `folder` are there, if one did.
fn check_parts(folder: &Path) -> Result<(), Error> {
    let Some(list) = Some(folder.join(PART_LIST)).filter(|list| list.is_file()) else {
        return Ok(());
    };
    let read = || -> io::Result<Value> { Ok(serde_json::from_slice(&fs::read(&list)?)?) };
    let list: Value = read().map_err(Error::io(&list.display().to_string()))?;
    let names =
        list["parts"].as_array().into_iter().flatten().filter_map(|part| part["name"].as_str());
    match names.map(|name| folder.join(name)).find(|part| !part.exists()) {
        Some(part) => Err(Error::MissingPart { file: part.display().to_string() }),
        None => Ok(()),
    }
}

/// A piece of a name. The variants are in the order in which they sort.
///
/// A plain natural order would put the newest of some rotated logs first.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Token {
    /// Before a number. A name that goes on with a date is older than the one that ends here.
    Separator(char),
    Rotation(Reverse<u32>),
    End,
    /// How many digits it has without its leading zeros, and those digits.
    Number(usize, String),
    Other(char),
}

/// Whether `stem` ends like `2026` or `2026.12`, so that a number after it goes on with the date.
fn ends_in_year_or_month(stem: &str) -> bool {
    let is_year = |part: &str| {
        let digits: &str = part.rsplit(|c: char| !c.is_ascii_digit()).next().unwrap_or(part);
        digits.len() == 4 && digits.parse().is_ok_and(|year: u32| year >= FIRST_YEAR)
    };
    is_year(stem)
        || stem
            .rsplit_once('.')
            .is_some_and(|(year, month)| is_year(year) && matches!(month.parse(), Ok(1..=12_u8)))
}

fn sort_key(mut name: &str) -> Vec<Token> {
    while let Some(stem) = PACKINGS.iter().find_map(|packing| name.strip_suffix(packing)) {
        name = stem;
    }
    let (stem, last): (&str, Token) = match name.rsplit_once('.') {
        // `split` pads its numbers with zeros, and they rise.
        Some((stem, digits))
            if let Ok(number @ ..FIRST_YEAR) = digits.parse::<u32>()
                && number.to_string() == digits
                && !ends_in_year_or_month(stem) =>
        {
            (stem, Token::Rotation(Reverse(number)))
        }
        _ => (name, Token::End),
    };
    tokens(stem, last)
}

/// The pieces of `rest`, and then `last`.
fn tokens(mut rest: &str, last: Token) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let is_digit = |character: char| character.is_ascii_digit();
    while let Some(first) = rest.chars().next() {
        let after: &str = rest.trim_start_matches(is_digit);
        if is_digit(first) {
            let digits: &str = rest[..rest.len() - after.len()].trim_start_matches('0');
            tokens.push(Token::Number(digits.len(), digits.to_owned()));
            rest = after;
        } else {
            rest = &rest[first.len_utf8()..];
            let parts: bool = matches!(first, '.' | '-' | '_') && rest.starts_with(is_digit);
            tokens.push(if parts { Token::Separator(first) } else { Token::Other(first) });
        }
    }
    tokens.push(last);
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_oldest_first() {
        for names in [
            "a.log.10.gz a.log.2.gz a.log.1 a.log.0 a.log",
            "a.log.3.slp a.log.2.gz.slp a.log.1 a.log b.log.1 b.log",
            "a.log-20251231.gz a.log-20260101 a.log",
            "a.log.2025-12-31 a.log.2026-01-01 a.log",
            "a.log.2025 a.log.2026 a.log",
            "2026-9-30.slp 2026-10-1.slp 2026-10-02.csv",
            "day2.slp day10.slp day100000000000000000000000.slp daz é",
            "log-2026.11.9 log-2026.11.10 log-2026.12.01 log-2026.12.10 log-2026.12.11",
            "log.2026.9 log.2026.10",
            "a-2026.log.2 a-2026.log.1 a-2026.log",
            "text.001 text.002 text.010",
        ] {
            let keys: Vec<_> = names.split(' ').map(sort_key).collect();
            assert!(keys.is_sorted_by(|a, b| a < b), "{names}");
        }
    }
}
