//! The standard streams, and what they can show.

use std::collections::HashSet;
use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use subseq_archive::{Error, Folder, Input, Warning};

use crate::escape;

/// Whether `path` stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn input(path: &Path) -> Input {
    if is_standard(path) { Input::reader("standard input", io::stdin()) } else { Input::file(path) }
}

/// The files that `paths` stand for: a folder's in its place. All must exist.
pub(crate) fn files(paths: impl IntoIterator<Item = PathBuf>) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut named, mut has_folder): (Vec<PathBuf>, usize, bool) = Default::default();
    for path in paths {
        named += 1;
        // A mistyped name should not wait for the files before it.
        let absent = |cause: io::Error| Error::Io { file: path.display().to_string(), cause };
        if is_standard(&path) || !path.metadata().map_err(absent)?.is_dir() {
            files.push(path);
        } else {
            let folder = Folder::list(path)?;
            warn(&folder.warnings);
            files.extend(folder.files);
            has_folder = true;
        }
    }
    let mut seen: HashSet<PathBuf> = HashSet::new();
    let is_repeated = |file: &&PathBuf| file.canonicalize().is_ok_and(|file| !seen.insert(file));
    if has_folder
        && named > 1
        && let Some(file) = files.iter().find(is_repeated)
    {
        tell(&format_args!(
            "warning: {}: two of the inputs lead to it, so it is read twice",
            file.display()
        ));
    }
    Ok(files)
}

/// Refuses a standard output that leads to one of `inputs`, which would then read its own output.
pub(crate) fn check_output(inputs: &[impl AsRef<Path>]) -> Result<(), Error> {
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|data| data.is_file());
    let Some(output) = Handle::stdout().ok().filter(is_file) else { return Ok(()) };
    for path in inputs.iter().map(AsRef::as_ref) {
        let (input, file): (io::Result<Handle>, String) = match path {
            _ if is_standard(path) => (Handle::stdin(), "standard input".to_owned()),
            _ if path.is_file() => (Handle::from_path(path), path.display().to_string()),
            // Opening a pipe to compare it would disturb its writer.
            _ => continue,
        };
        if input.is_ok_and(|input| input == output) {
            return Err(Error::OutputIsInput { file });
        }
    }
    Ok(())
}

/// Writes to standard output, and flushes it.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Error> {
    write_out(bytes).map_err(Error::Output)
}

/// As [`print()`], for callers that give an error back to the library.
pub(crate) fn write_out(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush())
}

/// Writes one line to standard error. If that fails, there is nobody left to tell.
pub(crate) fn tell(message: &dyn Display) {
    let mut line: Vec<u8> = b"subseq: ".to_vec();
    escape::prose(message.to_string().as_bytes(), &mut line);
    line.push(b'\n');
    let _ = io::stderr().write_all(&line);
}

pub(crate) fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| tell(&format_args!("warning: {warning}")));
}

/// A part of the output that has its own colour.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    Key,
    Step,
    Faint,
    Bar,
}

/// What standard output is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Screen {
    pub(crate) is_terminal: bool,
    pub(crate) has_color: bool,
}

impl Screen {
    pub(crate) fn detect() -> Screen {
        let is_terminal: bool = io::stdout().is_terminal();
        let has_color: bool = is_terminal
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|name| name != "dumb");
        Screen { is_terminal, has_color }
    }

    /// Appends what `write` does, in the colour of `role`.
    #[inline]
    pub(crate) fn paint(self, role: Role, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
        if !self.has_color {
            return write(out);
        }
        out.extend_from_slice(match role {
            Role::Key => b"\x1b[35m",
            Role::Step => b"\x1b[1;31m",
            Role::Faint => b"\x1b[2m",
            Role::Bar => b"\x1b[36m",
        });
        write(out);
        out.extend_from_slice(b"\x1b[0m");
    }
}
