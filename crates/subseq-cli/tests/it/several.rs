//! Folders and `--also`.

use std::fs;

use crate::folder::{Folder, gzip};

fn rotated() -> Folder {
    let folder = Folder::with("today.log", "D\n");
    fs::create_dir(folder.path("logs")).unwrap();
    folder.write("logs/a.log", "C\n");
    folder.write("logs/a.log.2", "B");
    folder.write("logs/a.log.10.gz", gzip(b"A\n"));
    folder.write("logs/.hidden", "X\n");
    folder.write("logs/_SUCCESS", "X\n");
    folder
}

#[test]
fn a_folder_is_its_files_oldest_first() {
    let folder = rotated();
    assert_eq!(folder.ok("find logs A B C"), "1\t3\n");
    let twice = folder.run("find logs --also today.log --also ./logs A D A");
    assert_eq!(twice.out, "1\t5\n");
    assert!(twice.err.contains("read twice"));
    folder.ok("pack logs --events-only -o old.slp");
    assert_eq!(folder.ok("find old.slp --also today.log B D"), "2\t4\n");
    folder.fails("find old.slp --also today.log B D --show", &["old.slp", "--events-only"]);
}

#[test]
fn what_is_not_read_is_told() {
    let folder = rotated();
    fs::create_dir(folder.path("logs/older")).unwrap();
    assert!(folder.run("count logs A").err.contains("older: subfolders"));
    folder.fails("count logs/older A", &["older", "no files"]);
    folder.fails("count logs --also absent.log A --limit 1", &["absent.log"]);
    folder.fails("pack logs -f -o logs/a.log", &["also an input"]);
}

#[test]
fn info_describes_a_folder_as_one_input() {
    let folder = Folder::with("all", "a b\nb\nb c b\n");
    fs::create_dir(folder.path("parts")).unwrap();
    folder.write("parts/1", "a b\n");
    folder.run_on("pack - --format sequences --events-only -o parts/2.slp", b"b\nb c b\n");
    assert_eq!(
        folder.ok("info parts --format sequences"),
        folder.ok("info all --format sequences")
    );
    folder.fails("info parts --verify", &["parts/1", "not an archive"]);
}

#[test]
fn a_file_whose_records_all_lack_a_field_is_skipped_beside_an_archive() {
    let folder = Folder::with("late.jsonl", "{\"other\":1}\n");
    folder.run_on("pack - --format jsonl --event e -o early.slp", b"{\"e\":\"A\"}\n");
    let run = folder.run("count early.slp --also late.jsonl A");
    assert!(run.out == "1\n" && run.err.contains("skipped 1 record"), "{run:?}");
}
