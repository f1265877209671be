//! Files as people save them give the answers of a clean one.

use crate::folder::{Folder, gzip};

const ACCESS: [&str; 3] = [
    "192.0.2.1 - - [04/Mar/2025:10:00:00 +0000] \"GET /home?x=1 HTTP/1.1\" 200 5\n",
    "192.0.2.2 - - [04/Mar/2025:10:00:01 +0000] \"GET /cart HTTP/1.1\" 404 5\n",
    "192.0.2.1 - - [04/Mar/2025:11:00:02 +0100] \"GET /cart HTTP/1.1\" 200 5\n",
];

#[test]
fn compression_is_told_by_content_in_a_file_or_a_pipe() {
    let text = ACCESS.concat().into_bytes();
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let folder = Folder::with("log", &text);
    let archive = folder.run("pack log -o -").bytes;
    let frames = [zstd(&text[..50]), zstd(&text[50..])].concat();
    for file in [gzip(&text), frames, gzip(&archive), archive, text] {
        folder.write("any", &file);
        assert_eq!(folder.ok("find any /home /cart"), "192.0.2.1\t1\t3\n");
        assert_eq!(folder.run_on("find - /home /cart", &file).out, "192.0.2.1\t1\t3\n");
    }
}

#[test]
fn rotated_files_pack_as_one_log() {
    let folder = Folder::with("access.log.2.gz", gzip(ACCESS[0].trim_end().as_bytes()));
    folder.write("access.log.1", "");
    folder.write("access.log", ACCESS[1..].concat());
    folder.ok("pack access.log.2.gz access.log.1 access.log -o all.slp");
    let shown = format!("192.0.2.1\t1\t3\n  1\t{}  3\t{}", ACCESS[0], ACCESS[2]);
    assert_eq!(folder.ok("find all.slp /home /cart --within 2s --show"), shown);
    assert_eq!(folder.ok("find all.slp --event status --by none 404 200"), "2\t3\n");
    assert_eq!(folder.ok("find all.slp --time none /home /cart"), "192.0.2.1\t1\t3\n");
    assert_eq!(folder.ok("unpack all.slp --range 2-3"), ACCESS[1..].concat());
}

#[test]
fn a_spreadsheets_export_reads_like_a_clean_file() {
    let text = "Visits\r\n User ;PAGE\r\nzoë;\"café\"\r\n;\r\nzoë;end";
    let wide = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    for file in [text.as_bytes().to_vec(), wide.collect(), text.chars().map(|c| c as u8).collect()]
    {
        let folder = Folder::with("visits.csv", &file);
        folder.ok("pack visits.csv --event page --by user -o visits.slp");
        for input in ["visits.csv --event page --by user", "visits.slp"] {
            let shown = folder.ok(&format!("find {input} café end --show"));
            assert_eq!(shown, "zoë\t3\t5\n  3\tzoë;\"café\"\n  5\tzoë;end\n");
        }
        assert_eq!(folder.run("unpack visits.slp").bytes, file);
    }
}

#[test]
fn skipped_records_are_told_and_all_skipped_is_an_error() {
    let folder = Folder::with("app.log", "id=1 A\nnoise\nmore noise\nid=1 B\n");
    for args in [r"count app.log -E A B --by id=(\d)", r"pack app.log --by id=(\d) -o app.slp"] {
        let run = folder.run(args);
        assert!(
            run.status == 0 && run.err.contains("skipped 2 records, the first at app.log:2"),
            "{run:?}"
        );
    }
    folder.fails("count app.log A --by absent", &["app.log:1"]);
    folder.fails("count app.log A --event absent", &["app.log:1"]);
}

#[test]
fn a_cut_or_foreign_compressed_file_is_not_read_in_silence() {
    let whole = gzip((0..50_000).map(|i| format!("line {i}\n")).collect::<String>().as_bytes());
    let folder = Folder::with("cut.gz", &whole[..whole.len() - 9]);
    folder.fails("count cut.gz l", &["cut.gz", "cut short"]);
    folder.fails("count cut.gz l --format lines", &["cut.gz", "cut short"]);
    folder.fails("funnel cut.gz l", &["cut.gz", "cut short"]);
    folder.fails("funnel cut.gz -E l --format lines", &["cut.gz", "cut short"]);
    folder.write("text.xz", b"\xfd7zXZ\0 and so on");
    folder.fails("count text.xz a", &["text.xz", "xz data"]);
    folder.write("text.lz4", b"\x04\x22\x4d\x18 and so on");
    assert!(folder.run("count text.lz4 a").err.contains("compressed with lz4"));
    folder.write("more.gz", [&gzip(b">a\nA")[..], b"more"].concat());
    for command in
        ["count more.gz A", "count more.gz A --format fasta", "pack more.gz -o -", "info more.gz"]
    {
        assert!(folder.run(command).err.contains("trailing bytes"), "{command}");
    }
}

#[test]
fn a_text_in_windows_1252_is_read_as_that_only_when_asked() {
    let file = b"caf\xe9 \x81\x80";
    let folder = Folder::with("text", file);
    folder.ok("pack text -o guessed.slp");
    for input in ["text", "guessed.slp"] {
        let run = folder.run(&format!("find {input} é€"));
        assert!(run.status == 1 && run.err.contains("--encoding windows-1252"), "{run:?}");
        assert_eq!(folder.ok(&format!("find {input} é€ --encoding windows-1252")), "4\t7\n");
    }
    folder.ok("pack text --encoding latin1 -o told.slp");
    assert_eq!(folder.ok("find told.slp é€"), "4\t7\n");
    assert_eq!(folder.run("unpack told.slp").bytes, file);
}

#[test]
fn an_original_that_looks_compressed_is_not_decompressed_again() {
    let zstd = zstd::encode_all(&b"hello"[..], 1).unwrap();
    for original in [gzip(b"hello"), zstd, b"\x1f\x8b".to_vec(), b"P*M\x18 is no frame".to_vec()] {
        let folder = Folder::with("twice.gz", gzip(&original));
        folder.ok("pack twice.gz -o first.slp");
        folder.ok("pack first.slp -o second.slp");
        assert_eq!(folder.run("unpack second.slp").bytes, original);
        let count = folder.ok("count first.slp --encoding latin1 -E .");
        assert_eq!(count, format!("{}\n", original.len()));
    }
}

#[test]
fn only_an_empty_file_or_its_archive_takes_within_with_no_times() {
    for (content, status) in [("", 1), ("\n\n", 2), ("A\n", 2)] {
        let folder = Folder::with("app.log", content);
        folder.ok("pack app.log -o app.slp");
        for input in ["app.log", "app.slp"] {
            assert_eq!(folder.run(&format!("count {input} A --within 1s")).status, status);
        }
    }
}

#[test]
fn an_imported_text_in_utf_16_is_read_as_its_file_is() {
    let folder = Folder::with("wide", b"a\0b\0c\0d\0".repeat(10));
    folder.ok("pack wide -o wide.slp");
    folder.ok("export wide.slp -o wide");
    folder.ok("import wide.R -o imported.slp");
    for input in ["wide", "imported.slp"] {
        assert_eq!(folder.ok(&format!("find {input} --format text bc --limit 1")), "2\t3\n");
    }
}

#[test]
fn zones_work_on_a_machine_that_has_none() {
    let folder = Folder::with("t.csv", "e,t\nA,2025-07-01 12:00\nB,2025-07-01T19:10[Asia/Tokyo]\n");
    // A database that has one zone, since an empty one would be passed over.
    std::fs::create_dir(folder.path("zones")).unwrap();
    folder.write("zones/UTC", b"TZif");
    let mut command =
        folder.command("count t.csv --event e --time t --time-zone CET --within 10m A B");
    assert_eq!(command.env("TZDIR", folder.path("zones")).output().unwrap().stdout, b"1\n");
}

#[test]
fn info_describes_a_plain_file_as_text_and_as_json() {
    let folder = Folder::with("a.log", "user=ann msg=in\nuser=ann msg=\"a\tb\"\n");
    assert!(folder.run("info a.log").err.contains("--format logfmt"));
    assert!(folder.ok("info a.log --format logfmt").contains("has fields\tuser, msg\n"));
    assert!(
        folder
            .ok("info a.log --event msg --by user")
            .ends_with("1\ta\\tb\n\nkeys with the most events\n2\tann\n")
    );
    let found = crate::folder::json(&folder.ok("info a.log --event msg --by user --json"));
    assert_eq!(
        (&found["format"], &found["largest_keys"][0]["key"]),
        (&"logfmt".into(), &"ann".into())
    );
    folder.fails("info a.log --verify", &["not an archive"]);
}

#[test]
fn sets_of_items_answer_the_same_from_their_archive() {
    let folder = Folder::with("sets", "1 2 -1 3 -1 -2\n1 -1 2 -1 -2\n<1> 2 -1 <4> 1 3 -1 -2");
    folder.ok("pack sets --format spmf -o sets.slp");
    assert_eq!(folder.run("unpack sets.slp -o -").bytes, folder.read("sets"));
    for input in ["sets --format spmf", "sets.slp"] {
        assert_eq!(folder.ok(&format!("find {input} 2 3")), "1\t2\t3\n3\t1\t3\n");
        assert_eq!(folder.ok(&format!("funnel {input} 1 2 --within 0s")), "1\t3\t1\n2\t1\t2\n");
        assert_eq!(folder.ok(&format!("funnel {input} 2 3 --within 2s --dropped 1")), "2\n3\n");
    }
}
