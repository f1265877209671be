//! Paths that stand for a file which is already open, such as `/dev/fd/3`.
//!
//! Whoever opened it has chosen where writes go. To open the path again would lose that place,
//! and to rename a file onto it would lose what was there.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::path::{Path, PathBuf};

use super::paths::folder;

/// The open file that `path` itself names, if it names one.
pub(super) fn open(path: &Path) -> Option<io::Result<File>> {
    let number: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let table: PathBuf = folder(path).canonicalize().ok()?;
    let is_in_proc: bool = table.starts_with("/proc") && table.ends_with("fd");
    if !is_in_proc && table != Path::new("/dev/fd") {
        return None;
    }
    let is_own: bool = Path::new("/proc/self").canonicalize().is_ok_and(|us| table.starts_with(us));
    Some(if is_own && path.is_symlink() {
        duplicate(number)
    } else {
        // Outside Linux, this duplicates it. Another process's can only be added to.
        OpenOptions::new().append(true).open(path)
    })
}

#[allow(unsafe_code, reason = "nothing safe makes a descriptor from its number")]
fn duplicate(number: RawFd) -> io::Result<File> {
    // SAFETY: `/proc` has just listed the descriptor as open, so it is not -1, and the caller who
    // names it keeps it open. It is borrowed for one call, which neither closes nor changes it.
    let descriptor: BorrowedFd<'_> = unsafe { BorrowedFd::borrow_raw(number) };
    descriptor.try_clone_to_owned().map(File::from)
}
