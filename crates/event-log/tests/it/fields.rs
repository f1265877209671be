//! What all formats share: several fields in one option, and the causes of skipping.

use std::collections::HashSet;

use crate::common::*;

#[test]
fn several_fields_are_joined_in_every_format_and_an_exact_name_wins() {
    for (format, plain, exact) in [
        ("csv", "a,b,d,c\nx,y,2025-03-04,10:00\n", "a,b,\"a,b\"\nx,y,z\n"),
        (
            "jsonl",
            r#"{"a":"x","b":"y","d":"2025-03-04","c":"10:00"}"#,
            r#"{"a":1,"a,b":"z","b":2}"#,
        ),
        ("logfmt", "a=x b=y d=2025-03-04 c=10:00", "a=x a,b=z b=y"),
        ("csv", "#fields\ta\tb\td\tc\nx\ty\t2025-03-04\t10:00\n", "#fields\ta\tb\ta,b\nx\ty\tz\n"),
    ] {
        let format = &*format!("format={format}");
        let log = read("f", plain, &[format, "event=a, b", "by=b,a,b", "time=d,c"]);
        assert_eq!(log.records(), ["x,y|y,x,y|2025-03-04T10:00:00Z"], "{format}");
        assert_eq!(read("f", exact, &[format, "event=a,b"]).records(), ["z"], "{format}");
        assert_mentions(&error("f", plain, &[format, "event=a,q"]), &["\"q\" for --event"]);
    }
}

#[test]
fn different_tuples_never_merge() {
    let values =
        ["a", ",", "\"", "a,", ",a", "\"a", "a\"", "\",\"", "\"\"", "\"a,a\"", "a,a", "\\"];
    let pairs = values
        .iter()
        .flat_map(|a| values.map(|b| serde_json::json!({ "a": a, "b": b }).to_string()));
    let log = read("f.jsonl", pairs.collect::<Vec<_>>().join("\n"), &["event=a,b"]);
    assert_eq!(HashSet::<String>::from_iter(log.records()).len(), values.len().pow(2));
}

#[test]
fn named_groups_are_fields() {
    let fields = r"fields=^(?<day>\S+) (x)?(?<who>\w+)(?: (?<what>\w+))?";
    let file = "2025-03-04 ann in\n2025-03-05 bob\n?\n";
    let log = read("f.txt", file, &[fields, "event=what", "by=who", "time=day"]);
    assert_eq!(log.records(), ["in|ann|2025-03-04T00:00:00Z"]);
    assert_eq!(
        (log.summary.skipped.unwrap().count, log.summary.fields.join(" ")),
        (2, "day who what".into())
    );
    assert_eq!(read("f", file, &[fields, "by=who"]).records()[1], "2025-03-05 bob|bob");
    assert_mentions(&error("f", file, &[fields, "by=user"]), &["\"user\"", "day, who, what"]);
    assert_mentions(&error("f", file, &["fields=(a)"]), &["named group"]);
    assert_mentions(&error("f", file, &[fields, "format=csv"]), &["--fields", "lines"]);
}

#[test]
fn a_key_that_only_matches_itself_draws_a_warning() {
    let notes = |by| read("f.log", "user ann\nuser bob\n", &[by]).notes();
    assert_mentions(&notes("by=user"), &["f.log:1", "group"]);
    assert_eq!([notes(r"by=user (\w+)"), notes("by=ann|bob"), notes("by=(user)")], ["", "", ""]);
}

#[test]
fn the_commonest_cause_of_skipping_is_named() {
    let message = error("f.csv", "e,t\n,1\nA,soon\nB,later\n", &["event=e", "time=t"]);
    assert_mentions(&message, &["skipped 3 records", "2 are like that at f.csv:3", "\"soon\""]);
    assert!(!message.contains("no event"));
}
