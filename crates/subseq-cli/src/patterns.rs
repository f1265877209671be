//! The file of `count --patterns`.

use std::io::{self, Read};
use std::path::Path;

use anyhow::{anyhow, ensure};
use subseq_archive::event_log::{Input, Layout};
use subseq_archive::{Encoding, Error, Options};

use crate::terminal;

/// The patterns of a file, blank lines aside.
pub(crate) struct Patterns {
    name: String,
    /// The number of each one's line, from 1.
    pub(crate) lines: Vec<u64>,
    pub(crate) steps: Vec<Vec<Vec<u8>>>,
}

impl Patterns {
    /// It may be compressed, and in UTF-16. Any other bytes stand as they are, as in an argument.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Patterns> {
        let mut file: Input<'_> = if terminal::is_standard(path) {
            Input::new("standard input", io::stdin())?
        } else {
            Input::open(path)?
        };
        let (name, layout): (String, Layout) =
            (file.name().to_owned(), file.layout(&Options::default()));
        let mut bytes: Vec<u8> = Vec::new();
        file.read_to_end(&mut bytes).map_err(|cause| anyhow!("{name}: {cause}"))?;
        let mut patterns = Patterns { name, lines: Vec::new(), steps: Vec::new() };
        let mut rest: &[u8] = &bytes;
        for number in 1.. {
            let Some(line) = rest
                .split_off(..layout.line_len(rest).unwrap_or(rest.len()))
                .filter(|line| !line.is_empty())
            else {
                break;
            };
            let mut line: Vec<u8> = match layout.encoding() {
                Encoding::Utf16Le | Encoding::Utf16Be => layout.decode_line(line).into_bytes(),
                _ => line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).to_vec(),
            };
            line.pop_if(|last| *last == b'\n');
            line.pop_if(|last| *last == b'\r');
            // A spreadsheet pads its shorter rows.
            while line.pop_if(|last| *last == b'\t').is_some() {}
            if !line.is_empty() {
                let steps: Vec<Vec<u8>> =
                    line.split(|&byte| byte == b'\t').map(<[u8]>::to_vec).collect();
                ensure!(
                    !steps.contains(&Vec::new()),
                    "{}:{number}: a step is empty; put one tab between two steps, and none before the first",
                    patterns.name
                );
                patterns.lines.push(number);
                patterns.steps.push(steps);
            }
        }
        ensure!(!patterns.lines.is_empty(), "{}: it holds no pattern", patterns.name);
        Ok(patterns)
    }

    /// Names the line of the pattern that caused `error`, if one did.
    pub(crate) fn blame(&self, error: Error) -> anyhow::Error {
        match error {
            Error::InPattern { index, cause, .. } => {
                anyhow!("{}:{}: {cause}", self.name, self.lines[index])
            }
            other => other.into(),
        }
    }
}
