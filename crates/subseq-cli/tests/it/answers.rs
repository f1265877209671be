//! The output of times, cohorts, widths and many patterns, and how their options are read.

use crate::folder::{Folder, gzip};

const LOG: &[u8] = b"e,k,t
a,ann,2025-03-01T00:00:00Z
a,\"b\tb\",2025-03-01T23:30:00Z
x:y,ann,2025-03-01T00:00:00.5Z
b,ann,2025-03-01T00:01:30.25Z
";

fn packed() -> Folder {
    let folder = Folder::with("log.csv", LOG);
    folder.ok("pack log.csv --event e --by k --time t --time-zone +01:00 -o log.slp");
    folder
}

#[test]
fn each_answer_has_its_plain_and_its_json_form() {
    let folder = packed();
    for (args, plain, json) in [
        (
            "funnel log.slp a b b --times",
            "1\t2\ta\t0\t0\n2\t1\tb\t90.25\t90.25\n3\t0\tb\t-\t-\n",
            r#"{"steps":[{"step":"a","keys":2,"median":0.0,"p90":0.0},{"step":"b","keys":1,"median":90.25,"p90":90.25},{"step":"b","keys":0,"median":null,"p90":null}]}"#,
        ),
        (
            "find log.slp a b --times --hop-within 2m --hop-span any",
            "ann\t2\t5\t2025-03-01T00:00:00Z\t2025-03-01T00:01:30.25Z\n",
            r#"{"key":"ann","first":2,"last":5,"first_time":"2025-03-01T00:00:00Z","last_time":"2025-03-01T00:01:30.25Z"}"#,
        ),
        ("funnel log.slp a b --dropped 1", "b\\tb\n", r#"{"key":"b\tb"}"#),
        ("funnel log.slp a b --reached 1 --until 2025-03-02", "ann\n", r#"{"key":"ann"}"#),
        ("count log.slp a b --not-between 1:x:y", "0\n", r#"{"count":0}"#),
        ("count log.slp a --width 2", "1\n", r#"{"count":1}"#),
    ] {
        assert_eq!(folder.run(args).out, plain, "{args}");
        assert_eq!(folder.run(&format!("{args} --json")).out.trim_end(), json, "{args}");
    }
    assert_eq!(folder.run("funnel log.slp a b --reached 2 --hop-span 1").status, 1);
}

#[test]
fn a_file_of_patterns_is_read_however_it_was_saved() {
    let (folder, text) = (packed(), "a\tb\n\na\nb\ta");
    let utf16 = "\u{feff}a\tb\r\n\r\na\r\nb\ta".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let marked = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));
    for file in [
        text.into(),
        b"a\tb\n\t\na\t\nb\ta".into(),
        marked.into(),
        text.replace('\n', "\r").into(),
        utf16,
        gzip(text.as_bytes()),
    ] {
        folder.write("rules", &file);
        assert_eq!(folder.ok("count log.slp --patterns rules"), "1\t1\n3\t2\n4\t0\n");
    }
    assert!(
        folder
            .ok("count log.slp --patterns rules --json")
            .starts_with("{\"line\":1,\"count\":1}\n")
    );
}

#[test]
fn mistakes_are_named() {
    let folder = packed();
    folder.ok("pack log.slp --events-only -o events.slp");
    for (name, content) in
        [("tabs", "a\n\n\tb\n"), ("regex", "a\n(\n"), ("empty", "\n"), ("two", "\na\tb\n")]
    {
        folder.write(name, content.as_bytes());
    }
    for (args, message) in [
        ("count log.slp", "<STEP>"),
        ("count log.slp a --patterns two", "cannot be used with"),
        ("count log.slp --patterns tabs", "tabs:3: a step is empty"),
        ("count log.slp --patterns empty", "empty: it holds no pattern"),
        ("count log.slp --patterns absent", "absent"),
        ("count tabs --patterns two", "two:2: tabs is read as text"),
        ("count - --patterns -", "both be standard input"),
        ("count log.slp -E --patterns regex", "regex:2: the step"),
        ("count log.slp -E --patterns two --without ( --width 2", "subseq: the step"),
        ("funnel log.slp a b --dropped a", "the step's number"),
        (
            "count log.slp a --since 2025-03-01 --time-zone Mars/X",
            "subseq: --time-zone: there is no zone",
        ),
        ("count events.slp a --since 2025-03-01 --time-zone Asia/Tokyo", "its own offset"),
        ("count log.slp a --width 0", "--width"),
        ("count log.slp a b --hop-within 5", "or `any`"),
        ("count log.slp a b --not-between b", "such as 1:/help"),
        ("count tabs ab --since 2025-03-01", "--since: it needs times"),
        ("funnel log.slp a b --times --dropped 1", "cannot be used with"),
    ] {
        let run = folder.run(args);
        assert!(run.status == 2 && run.err.contains(message), "{args}: {}", run.err);
    }
}

#[test]
fn a_range_that_does_not_suit_the_log_is_shown_beside_it() {
    let folder = packed();
    folder.write("syslog", b"Dec 31 10:00:00 h p: a\nJan  2 10:00:00 h p: a\n");
    let log = "from 2025-03-01T00:00:00Z to 2025-03-01T23:30:00Z";
    for input in ["log.slp", "log.csv --event e --by k --time t", "log.slp --also log.slp"] {
        for (range, warning) in [
            ("--since 2025.04", log),
            ("--until 202504", "read as until 1970-01-03T08:15:04Z"),
            ("--since 2025030409", log),
            ("--since 2025-03-01 --until 2025-03-01", "give the next to --until"),
            ("--since 2020-01-01 --until 2030-01-01", ""),
        ] {
            let err = folder.run(&format!("count {input} a {range}")).err;
            assert!(
                err.contains(warning) && err.is_empty() == warning.is_empty(),
                "{input} {range}: {err}"
            );
        }
    }
    let run = folder.run("count syslog --format syslog a --until 2025-01-01");
    assert!(run.err.contains("from 2001-12-31T10:00:00Z to 2002-01-02T10:00:00Z"), "{}", run.err);
}

#[test]
fn steps_that_match_nothing_are_all_accounted_for() {
    let folder = packed();
    folder.write(
        "rules",
        String::from_iter((0..30).map(|number| format!("a\tz{number}\n"))).as_bytes(),
    );
    for options in ["", "--width 2"] {
        let err = folder.run(&format!("count log.slp --patterns rules {options}")).err;
        assert!(err.lines().count() == 21 && err.contains("10 more of the steps"), "{err}");
    }
}
