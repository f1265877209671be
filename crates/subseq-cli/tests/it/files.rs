//! Output files appear whole or not at all, and never in the place of an input.

use std::fs::File;
use std::io::Write;

use crate::folder::{Folder, gzip};

#[test]
fn a_file_is_replaced_only_with_force_and_never_if_it_is_an_input() {
    let folder = Folder::with("text", "abab");
    folder.write("out", "old");
    folder.fails("pack text -o out", &["out", "--force"]);
    folder.fails("pack text -o ./text --force", &["also an input"]);
    let mut from_itself = folder.command("pack - -o text --force");
    let refused = from_itself.stdin(File::open(folder.path("text")).unwrap()).output().unwrap();
    assert_eq!(refused.status.code(), Some(2));
    assert_eq!((folder.read("text"), folder.read("out")), (b"abab".to_vec(), b"old".to_vec()));

    folder.ok("pack text -o out --force");
    folder.fails("unpack out -o out --force", &["also an input"]);
    folder.fails("unpack out -o text", &["--force"]);
    folder.ok("unpack out -o text --force --range 2-3");
    assert_eq!(folder.read("text"), b"ba");
}

#[test]
fn a_bad_input_or_a_kill_leaves_the_old_archive() {
    let folder = Folder::with("cut.gz", &gzip(b"some text")[..15]);
    folder.write("out.slp", "old");
    folder.fails("pack cut.gz -o out.slp --force", &["cut.gz"]);
    folder.fails("pack absent -o out.slp --force", &["absent"]);
    assert_eq!(folder.names(), ["cut.gz", "out.slp"]);

    let mut child = folder.command("pack - --format lines -o out.slp --force").spawn().unwrap();
    // A pipe holds less than this, so the command is at work when the write returns.
    child.stdin.as_mut().unwrap().write_all("a line\n".repeat(1 << 20).as_bytes()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.read("out.slp"), b"old");
}

#[test]
fn an_input_too_long_for_the_method_is_refused_before_it_is_read() {
    let folder = Folder::with("huge", "text ".repeat(20_000));
    File::options().write(true).open(folder.path("huge")).unwrap().set_len(1 << 31).unwrap();
    folder.fails("pack huge -o out.slp --method repair", &["huge", "2147483647"]);
    assert_eq!(folder.names(), ["huge"]);
}

#[test]
fn an_archive_of_events_only_answers_and_does_not_unpack() {
    let folder = Folder::with("app.log", "A\nx\nB\n");
    folder.ok("pack app.log --events-only -o app.slp");
    assert_eq!(folder.ok("find app.slp A B"), "1\t3\n");
    folder.fails("unpack app.slp -o back", &["--events-only"]);
    folder.fails("find app.slp A B --show", &["--events-only"]);
    assert_eq!(folder.names(), ["app.log", "app.slp"]);
}

#[test]
fn a_grammar_goes_out_and_comes_back() {
    let folder = Folder::with("old.Z", b"\x1f\x9d\x90\x61\xc4\xc8\x09\x33\x26\x0c\x99\x80\x03\x01");
    folder.ok("import old.Z -o first.slp");
    folder.ok("export first.slp -o text");
    folder.fails("export first.slp -o text.R --layout unmapped", &["text.R", "--force"]);
    folder.ok("import text.R -o second.slp");
    assert_eq!(folder.run_on("unpack -", &folder.read("second.slp")).out, "abracadabra");
    folder.fails("import text.R -o text.C --force", &["also an input"]);

    folder.write("app.log", "A\tB\nC\n");
    folder.ok("pack app.log -o app.slp");
    folder.ok("export app.slp -o app");
    assert_eq!(folder.read("app.names"), b"A\\tB\nC\n");
}

#[test]
fn standard_output_may_not_lead_to_an_input() {
    let folder = Folder::with("text", "abab");
    folder.ok("pack text -o text.slp");
    for (args, name) in [
        ("pack text -o -", "text"),
        ("pack - -o -", "text"),
        ("find text ab", "text"),
        ("unpack text.slp", "text.slp"),
    ] {
        let (before, path) = (folder.read(name), folder.path(name));
        let mut command = folder.command(args);
        command.stdin(File::open(&path).unwrap());
        let run = command.stdout(File::options().append(true).open(&path).unwrap()).output();
        assert_eq!((run.unwrap().status.code(), folder.read(name)), (Some(2), before), "{args}");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn work_goes_on_where_no_thread_can_start() {
    let folder = Folder::with("text", "abracadabra ".repeat(200_000));
    folder.write("app.log", "A\nB\n");
    let starved = |args: &str| {
        // No system grants a stack of this size.
        let run = folder.command(args).env("RUST_MIN_STACK", (1_u64 << 60).to_string()).output();
        run.map(|run| (run.status.code(), run.stdout, String::from_utf8(run.stderr).unwrap()))
    };
    for args in ["pack text -o -", "pack app.log -o -", "count text ab --engine tables"] {
        assert!(starved(args).unwrap() == (Some(0), folder.run(args).bytes, "".into()), "{args}");
    }
    assert_eq!(starved("pack app.log -o app.slp").unwrap().0, Some(0));
    assert_eq!(folder.ok("unpack app.slp"), "A\nB\n");
    let (status, _, message) = starved("pack text -o - --threads 3").unwrap();
    assert!(status == Some(2) && message.contains("--threads 3"), "{message}");
}
