//! Output files appear whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use subseq_archive::{Error, Format, OutputFile};

use crate::common::{input, plain};

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_file_is_replaced_only_on_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    assert!(matches!(OutputFile::create(&path, false, &[]), Err(Error::Exists { .. })));
    for (commits, expected) in [(false, "old"), (true, "new")] {
        let mut file = OutputFile::create(&path, true, &[]).unwrap();
        file.write_all(b"new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commits {
            file.commit().unwrap()
        } else {
            drop(file)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), expected);
        assert_eq!(names(folder.path()), ["out"]);
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let file = OutputFile::create(&path, false, &[]).unwrap();
    fs::write(&path, "theirs").unwrap();
    assert!(matches!(file.commit(), Err(Error::Exists { .. })));
    assert_eq!(fs::read_to_string(&path).unwrap(), "theirs");
    assert_eq!(names(folder.path()), ["out"]);
}

#[test]
#[cfg(unix)]
fn links_and_permissions_are_respected() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [real, soft, hard] = ["real", "soft", "hard"].map(|name| folder.path().join(name));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&real, &soft).unwrap();
    fs::hard_link(&real, &hard).unwrap();
    for path in [&real, &soft, &hard] {
        let refused = OutputFile::create(path, true, std::slice::from_ref(&real));
        assert!(matches!(refused, Err(Error::OutputIsInput { .. })));
    }
    OutputFile::create(&soft, true, &[]).unwrap().commit().unwrap();
    assert!(soft.is_symlink() && fs::read(&real).unwrap().is_empty());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    let [dangling, cycle] = ["dangling", "cycle"].map(|name| folder.path().join(name));
    symlink("absent", &dangling).unwrap();
    OutputFile::create(&dangling, true, &[]).unwrap().commit().unwrap();
    assert!(dangling.is_symlink() && folder.path().join("absent").is_file());
    symlink("cycle", &cycle).unwrap();
    assert!(matches!(OutputFile::create(&cycle, true, &[]), Err(Error::Io { .. })));
}

#[test]
fn a_full_disk_is_blamed_on_the_output() {
    let long_log = "a line\n".repeat(100_000);
    for (format, file) in [(Format::Text, "text"), (Format::Lines, &long_log)] {
        let mut disk = [0; 20];
        let packed = plain(format).pack([input("file", file.as_bytes())], &mut disk[..]);
        assert!(
            matches!(packed, Err(Error::Output(cause)) if cause.kind() == io::ErrorKind::WriteZero)
        );
    }
}
