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

#[test]
#[cfg(target_os = "linux")]
fn access_control_lists_let_nobody_in() {
    use std::os::unix::fs::PermissionsExt;

    // The owner writes, user 4321 reads, and the group and others do nothing: the mode is 0640.
    let entries: [[u32; 2]; 5] =
        [[0x6_0001, !0], [0x4_0002, 4321], [0x4, !0], [0x4_0010, !0], [0x20, !0]];
    let list: Vec<u8> =
        [2].into_iter().chain(entries.concat()).flat_map(u32::to_le_bytes).collect();
    for (holder, attribute) in
        [("in", "system.posix_acl_access"), (".", "system.posix_acl_default")]
    {
        let folder = tempfile::tempdir().unwrap();
        let [input, output, holder] = ["in", "out", holder].map(|name| folder.path().join(name));
        fs::write(&input, "secret").unwrap();
        fs::set_permissions(&input, fs::Permissions::from_mode(0o640)).unwrap();
        match rustix::fs::setxattr(&holder, attribute, &list, rustix::fs::XattrFlags::empty()) {
            Err(rustix::io::Errno::NOTSUP) => {
                return eprintln!("this file system has no such lists");
            }
            outcome => outcome.unwrap(),
        }
        OutputFile::create(&output, false, &[input]).unwrap().commit().unwrap();
        assert_eq!(output.metadata().unwrap().permissions().mode() & 0o777, 0o600, "{attribute}");
    }
}
