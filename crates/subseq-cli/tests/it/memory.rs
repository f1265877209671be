//! `--memory`, the temporary files for what does not fit, and the system's limits.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const READING: [&str; 4] = ["--event", "e", "--by", "k"];

fn subseq(folder: &Path, temporary: &str, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_subseq"));
    command
        .current_dir(folder)
        .env("TMPDIR", temporary)
        .args(arguments)
        .args(READING)
        .output()
        .unwrap()
}

#[cfg(unix)]
#[test]
fn a_spill_leaves_no_file_and_one_that_fails_leaves_the_archive_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..60_000).map(|row| format!("{},{}\n", row % 7, row % 9001)).collect();
    fs::write(folder.path().join("log.csv"), format!("e,k\n{rows}")).unwrap();
    fs::create_dir(folder.path().join("spills")).unwrap();
    let pack = ["pack", "log.csv", "--memory", "1M", "-f", "-o", "log.slp"];
    assert!(subseq(folder.path(), "spills", &pack).status.success());
    assert_eq!(fs::read_dir(folder.path().join("spills")).unwrap().count(), 0);

    let archive = fs::read(folder.path().join("log.slp")).unwrap();
    for arguments in [&pack[..], &["find", "log.csv", "1", "2", "--memory", "1M"]] {
        let output = subseq(folder.path(), "missing", arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            message.contains("missing: cannot keep a temporary file") && message.contains("TMPDIR"),
            "{message}"
        );
        assert_eq!(output.status.code(), Some(2));
    }
    assert!(fs::read(folder.path().join("log.slp")).unwrap() == archive);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    // What fits needs no folder.
    assert!(subseq(folder.path(), "missing", &["count", "log.csv", "1", "2"]).status.success());
}

#[test]
fn a_size_has_a_unit() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("log.csv"), "e,k\nA,1\n").unwrap();
    for (size, error) in [
        ("256M", ""),
        ("1.5GiB", ""),
        ("2 gb", ""),
        ("1048576", ""),
        ("256", "no unit is bytes"),
        ("1023K", "the least is 1M"),
        ("lots", "such as 256M"),
        ("5X", "such as 256M"),
    ] {
        let output = subseq(folder.path(), ".", &["count", "log.csv", "A", "--memory", size]);
        assert_eq!(output.status.success(), error.is_empty(), "{size}");
        assert!(String::from_utf8(output.stderr).unwrap().contains(error), "{size}");
    }
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod under_a_limit {
    use super::{Command, Output};
    use crate::folder::Folder;

    /// Runs the command with 64 threads at hand, under a `limit` in the words of `ulimit`.
    fn run(folder: &Folder, limit: &str, arguments: &str) -> Output {
        let script: String = format!("ulimit {limit} && exec \"$0\" {arguments}");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_subseq")]).current_dir(folder.path("."));
        command.env("RAYON_NUM_THREADS", "64").env("SUBSEQ_NO_TMPFILE", "1").output().unwrap()
    }

    #[test]
    fn threads_leave_room_for_the_work() {
        let rows: String = (0..60_000).map(|row| format!("{},{}\n", row % 7, row % 9001)).collect();
        let folder = Folder::with("log.csv", format!("e,k\n{rows}"));
        for arguments in ["pack log.csv --event e --by k -o -", "count log.csv --event e 1 2"] {
            let expected: Vec<u8> = folder.run(arguments).bytes;
            for limit in ["-v 100000", "-v 140000", "-v 300000", "-d 100000"] {
                let output: Output = run(&folder, limit, arguments);
                let message = String::from_utf8_lossy(&output.stderr);
                assert!(output.status.success(), "{limit}, {arguments}: {message}");
                assert!(output.stdout == expected, "{limit}, {arguments}");
            }
        }
    }

    #[test]
    fn running_out_is_an_error_that_leaves_no_file() {
        // This method holds the whole text, at several bytes for each character.
        let folder = Folder::with("text", "abracadabra ".repeat(3_000_000));
        let output: Output = run(&folder, "-v 100000", "pack text --method repair -o text.slp");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains("subseq: out of memory"), "{message}");
        assert_eq!((output.status.code(), folder.names()), (Some(2), vec!["text".to_owned()]));
    }

    /// The file has 4,096 rows, and a dictionary with one value of 1 MiB.
    #[cfg(feature = "parquet")]
    #[test]
    fn a_long_value_of_a_dictionary_is_not_copied_for_each_row() {
        let folder = Folder::with("log", include_bytes!("long-value.parquet"));
        let output: Output = run(&folder, "-v 300000", "count log --event e -E '^.'");
        assert_eq!(output.stdout, b"4096\n", "{}", String::from_utf8_lossy(&output.stderr));
    }
}
