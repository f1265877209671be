//! Which format is chosen, and which is advised.

use event_log::{Format, Input};

use crate::common::*;

const REQUEST: &str = "192.0.2.1 - - [04/Mar/2025:10:00:00 +0000] \"GET / HTTP/1.1\" 200 1\n";
const JSON: &str = "{\"user\":{\"id\":1},\"msg\":\"in\"}\n";
const LOGFMT: &str = "level=info user=ann msg=\"came in\"\n";
const W3C: &str = "#Version: 1.0\n#Fields: date time user\n2025-03-04 10:00:00 ann\n";
const ZEEK: &str = "#separator \\x09\n#fields\tts\tuser\n1\tann\n";

fn formats(name: &str, text: &str, pairs: &[&str]) -> (Format, Option<Format>) {
    let input = Input::new(name, text.as_bytes()).unwrap();
    (input.format(&options(pairs)), input.likelier_format(&options(pairs)))
}

#[test]
fn the_name_of_a_field_chooses_its_format_whatever_the_file_is_called() {
    for (text, format) in
        [(JSON, Format::Jsonl), (LOGFMT, Format::Logfmt), (W3C, Format::W3c), (ZEEK, Format::Csv)]
    {
        for name in ["a.log", "a", "a.csv"] {
            assert_eq!(formats(name, text, &["by=user"]), (format, None));
            assert_eq!(formats(name, text, &["event=other,user"]), (format, None));
        }
        let with_group = ["event=user", r"by=user\W+(\w+)"];
        assert_eq!(formats("a.log", text, &with_group), (Format::Lines, None));
        assert_mentions(&error("a.log", text, &["by=(absent)"]), &[&format!("--format {format}")]);
        for regex in ["by=ann", "by=USER"] {
            assert_eq!(formats("a.log", text, &[regex]), (Format::Lines, Some(format)));
        }
        assert_eq!(formats("a", text, &[]), (Format::Text, Some(format)));
        assert_eq!(formats("a", text, &["by=user", "format=lines"]), (Format::Lines, None));
    }
    assert_eq!(formats("a.csv", "user,note\nann,x a=1 user=2\n", &["by=user"]).0, Format::Csv);
}

#[test]
fn other_formats_are_only_advised() {
    let docker = serde_json::json!({ "log": REQUEST }).to_string();
    let late = "2025/03/04 10:00:00 [notice] up\n".repeat(40) + REQUEST;
    for (text, format) in [
        (&*docker, Format::Access),
        (&late, Format::Access),
        ("Mar  4 10:00:00 box app[1]: ok\n", Format::Syslog),
        ("2025-03-04T10:00:00+01:00 box app: ok\n", Format::Syslog),
        ("<13>1 2025-03-04T10:00:00Z box app - - - ok\n", Format::Syslog),
        ("<?xml version=\"1.0\"?>\n<log>\n<trace>", Format::Xes),
        ("<log>\n<int key=\"a long preamble\"/>", Format::Xes),
        ("Mar  4 10:00:00 box app[1]: notice:\n\tone\n\ttwo\n", Format::Syslog),
        (">one two\nACGT\nacgn\n", Format::Fasta),
    ] {
        assert_eq!(formats("a", text, &[]), (Format::Text, Some(format)), "{text}");
        assert_eq!(formats("a.log", text, &[]), (Format::Lines, Some(format)), "{text}");
    }
    for (text, format) in [
        ("2025-03-04T10:00:00Z INFO main: up\n", Format::Lines),
        ("a,b\n1,\"2,\"\n3,4\n", Format::Csv),
    ] {
        assert_eq!(formats("a", text, &[]), (Format::Text, Some(format)));
        assert_eq!(formats("a.log", text, &[]), (Format::Lines, None));
    }
}

#[test]
fn ordinary_texts_draw_no_advice() {
    let manual =
        format!("A request looks so:\n\n{REQUEST}\nIt has a client,\na time\nand a path.\n");
    for text in [
        "",
        "Well, yes.\nNo, then.\nFine, go.\n",
        "> You wrote this\nand I answer it\n",
        "{\n  \"a\": 1,\n  \"b\": 2\n}\n",
        "a=1\nb=2\nexport c=3\n",
        "<html>\n<a href=x id=y>\n<img src=x alt=y>\n",
        "#include <log.h>\nint main() {}\n",
        &manual,
    ] {
        assert_eq!(formats("a", text, &[]), (Format::Text, None), "{text}");
    }
}

#[test]
fn the_exact_name_of_a_column_makes_a_table_and_a_word_of_a_log_does_not() {
    for name in ["export", "a.log", "a.txt", "a.jsonl"] {
        for table in ["time,user\n1,ann\n", "A title\n\nuser;time\nann;1\nbob;2", "user\nann\n"] {
            assert_eq!(formats(name, table, &["event=user"]).0, Format::Csv, "{table}");
        }
    }
    for (text, regex) in [
        ("time,user\n1,ann\n", "USER"),
        ("time,user\n1,ann\n", "ann"),
        ("2025-03-04|ERROR|lost\n2025-03-04|INFO|found\n", "ERROR"),
        ("INFO,up\nWARN,hot\nINFO,down\n", "INFO"),
        ("[10:00:00] | ERROR | disk\n[10:00:01] | INFO | ok\n", "ERROR"),
        ("Mar 4 10:00:01\tstart\tfoo\nMar 4 10:00:02\tstop\tbar\n", "start"),
        ("login\nlogin failed\n", "login"),
    ] {
        assert_eq!(formats("a.log", text, &[&format!("event={regex}")]).0, Format::Lines, "{text}");
    }
}

#[test]
fn reads_and_sets_of_items_are_advised() {
    for (text, format) in [
        ("@r1 x\nACGT\nAC\n+\n@IIIII\n", Format::Fastq),
        ("@CONVERTED_FROM_TEXT\n1 2 -1 3 -1 -2\n", Format::Spmf),
        ("[\n  {\n    \"e\": 1\n  }\n]\n", Format::Jsonl),
    ] {
        assert_eq!(formats("a", text, &[]), (Format::Text, Some(format)));
    }
}

#[test]
fn binary_tables_are_refused_by_name() {
    for (head, kind) in [
        (&b"ARROW1\0\0\xff\xff\xff\xff"[..], "Arrow"),
        (b"\xff\xff\xff\xff\x78\0\0\0\x10\0\0\0", "Arrow"),
        (b"Obj\x01\x04", "Avro"),
        (b"ORC\x0a\0\0", "ORC"),
        (b"SQLite format 3\0", "SQLite"),
    ] {
        assert_mentions(&error("a", head, &["event=e"]), &[kind]);
    }
    assert_eq!(read("a.log", "ORC\nARROW1\n", &[]).records(), ["ORC", "ARROW1"]);
}
