//! JSON: in lines, indented, and in arrays.

use std::io::Read;

use event_log::{Input, Reader};
use serde_json::json;

use crate::common::*;

const OPTIONS: &[&str] = &["event=e", "by=user.id"];

#[test]
fn values_agree_with_a_whole_parse() {
    fn property(rows: Vec<(String, u64, String, String)>) -> bool {
        let (mut file, mut records) = (String::new(), Vec::new());
        for (event, id, name, noise) in rows {
            let (event, name) = (event.replace('\0', "") + "e", name + "~");
            let decoy = json!({"e": noise, "user": {"id": noise}, "id": [noise, {"id": 0}]});
            let row = json!({"e": event, "user": {&name: decoy, "id": id}, &name: decoy});
            file += &format!("{row}\n");
            records.push(format!("{event}|{id}"));
        }
        read("a.jsonl", file, OPTIONS).records() == records
    }
    check(200, property as fn(_) -> _);
}

#[test]
fn every_dress_of_an_object_gives_the_same_record() {
    for line in [
        r#"{"e":"é","user":{"id":12}}"#,
        r#" { "user.id" : "12", "\u0065" : "\u00e9" } "#,
        r#"{"E":"é","User ":{"ID":12}}"#,
        r#"{"E":"x","e":"é","e ":"y","user":{"id":12},"USER":{"id":13}}"#,
        r#"{"user":7,"e":"é","user":{"id":12,"name":"\ud83d"},"big":1e999}"#,
        r#"{"e":"é","user":{"id":12},"note":"cut sh"#,
        "[\n{\"e\":\"é\",\"user\":{\"id\":12}},\n]",
    ] {
        let log = read("a.jsonl", line, OPTIONS);
        assert_eq!((log.records(), log.notes()), (vec!["é|12".into()], String::new()), "{line}");
    }
}

#[test]
fn numbers_keep_every_digit_and_objects_may_share_a_line() {
    let file = r#"[{"e":123456789012345678901234567890},{"e":1.10}{"e":true} {"e":"\ud800"}]"#;
    assert_eq!(
        read("a.jsonl", file, &["event=e"]).records(),
        ["123456789012345678901234567890", "1.10", "true", r"\xed\xa0\x80"]
    );
}

#[test]
fn what_is_no_whole_record_is_counted() {
    let deep = format!("{{\"x\":{}", "[".repeat(100_000));
    for (line, reason) in [
        (r#"{"e":null,"user":{"id":1}}"#, "no event"),
        (r#"{"e":"A","user":[{"id":1}]}"#, "\"user.id\" is missing"),
        (r#"{"e":"A","user.id":1"#, "cut short"),
        (r#"{"e":"A" "user.id":1}"#, "not valid JSON"),
        ("// a comment", "not a JSON object"),
        (&deep, "cut short"),
    ] {
        let log = read("a.jsonl", format!("{line}\n{{\"e\":\"B\",\"user.id\":2}}"), OPTIONS);
        assert_eq!(log.records(), ["B|2"]);
        assert_mentions(&log.notes(), &["skipped 1 record, at a.jsonl:1", reason]);
    }
}

#[test]
fn a_field_that_no_record_has_is_an_error_that_lists_the_fields() {
    let file = r#"{"e":"A","user":{"name":"Ann","plan":{"id":1}}}"#;
    let fields = r#"the fields are "e", "user.name", "user.plan.id""#;
    assert_mentions(&error("a.jsonl", file, OPTIONS), &["\"user.id\" for --by", fields]);
    assert_mentions(&error("a.jsonl", file, &[]), &["--event must name", fields]);
}

#[test]
fn a_number_is_a_place_in_an_array_or_a_name() {
    let line = r#"{"a":[{"n":"x"},[5,{"n":"y"}]],"b":{"0":"z"}}"#;
    for (path, value) in [("a.0.n", "x"), ("a.1.0", "5"), ("a.1.1.n", "y"), ("b.0", "z")] {
        assert_eq!(read("a.jsonl", line, &[&format!("event={path}")]).records(), [value]);
    }
    assert_mentions(
        &error("a.jsonl", line, &["event=a.2.n"]),
        &["\"a.2.n\"", "\"a.0.n\", \"a.1.0\""],
    );
    let (deep, path) =
        (format!("{{\"a\":{}1{}}}", "[".repeat(9000), "]".repeat(9000)), ".0".repeat(9000));
    assert_mentions(&error("a.jsonl", deep, &[&format!("event=a{path}")]), &["no field"]);
}

#[test]
fn a_nul_is_part_of_its_string_and_the_last_of_equal_names_counts() {
    assert_eq!(read("a.jsonl", r#"{"e":"a\u0000b"}"#, &["event=e"]).records(), ["a\0b"]);
    let file = [
        r#"{"e":"old","e":"A","user":{"id":1},"user":{"id":2}}"#,
        r#"{"e":"B","user":{"id":1},"user":{"name":2}}"#,
        r#"{"e":"C","user":{"id":1},"user":{"id":2},"user":null}"#,
        r#"{"e":"D","user.id":3,"user":{"name":2}}"#,
    ];
    assert_eq!(read("a.jsonl", file.join("\n"), OPTIONS).records(), ["A|2", "D|3"]);
}

/// The ways in which programs write a list of objects.
fn dresses(objects: &[String]) -> [String; 5] {
    let indent = |object: &String| {
        object.replace("\",\"", "\",\n    \"").replacen('{', "  {\n    ", 1) + "\n"
    };
    let indented: Vec<_> = objects.iter().map(indent).collect();
    [
        objects.join("\n"),
        format!("[{}]", objects.join(",")),
        format!("[\r\n{}\r\n]\r\n", objects.join(",\r\n")),
        indented.concat(),
        format!("[\n{}]", indented.join("  ,\n")),
    ]
}

#[test]
fn indented_objects_agree_with_a_whole_parse_and_have_the_line_of_their_brace() {
    fn property(rows: Vec<(u8, String)>, in_array: bool) {
        let row = |(id, noise): &(u8, String)| json!({"a": [{"e": noise}], "e": "A", "user": {"id": id}, "z": format!("}},{{\"{noise}")});
        let objects: Vec<_> = rows.iter().map(row).collect();
        let (file, brace) = match in_array {
            true => (format!("{:#}", json!(objects)), "  {"),
            false => (objects.iter().map(|object| format!("{object:#}\n")).collect(), "{"),
        };
        let braces = (1..).zip(file.lines()).filter(|&(_, line)| line == brace);
        let log = read("a.jsonl", &file, OPTIONS);
        assert_eq!(log.records(), Vec::from_iter(rows.iter().map(|(id, _)| format!("A|{id}"))));
        assert_eq!(log.lines(), Vec::from_iter(braces.map(|(number, _)| number)));
        assert!(log.events.iter().all(|event| event.source == brace) && log.notes().is_empty());
    }
    check(100, property as fn(_, _));
}

#[test]
fn a_bad_element_costs_only_itself() {
    let good = |name: &str| format!(r#"{{"e":"{name}","k":"1"}}"#);
    for bad in [
        r#"{"x":NaN,"e":"X","k":"1"}"#,
        r#"{"e":"X","k":"1","x":[{"e":"Y","k":"1"},-Infinity,{"e":"Z","k":"1"}]}"#,
        r#"{"e":"X","k":"1",}"#,
        r#"{'e':'X'}"#,
        r#"{"e":"X" "k":"}]"}"#,
        r#"{"e":"X,"k":"1"}"#,
        r#"{"e":"X","k":["1"}"#,
        r#"{"e":"\x","k":"1"}"#,
        r#"{"e":"X""#,
        "null",
        "NaN",
        r#""{a, b}""#,
    ] {
        let objects = [good("A"), bad.into(), good("B"), bad.into(), bad.into(), good("C")];
        for file in
            dresses(&objects).iter().filter(|file| bad != "\"{a, b}\"" || !file.contains("    "))
        {
            let log = read("a.jsonl", file, &["event=e", "by=k"]);
            assert_eq!(log.records(), ["A|1", "B|1", "C|1"], "{file}");
            assert_eq!(log.summary.skipped.unwrap().count, 3, "{file}");
        }
    }
}

#[test]
fn an_object_in_a_line_of_other_text_is_no_record() {
    for line in [r#"[INFO] {"e":"X"}"#, r#"12:00:00,123 got {"e":"X"}"#] {
        let log = read("a.jsonl", format!("{line}\n{{\"e\":\"A\"}}"), &["event=e"]);
        assert_eq!(log.records(), ["A"]);
        assert_mentions(&log.notes(), &["skipped 1 record", "rest of its line"]);
    }
}

#[test]
fn many_objects_that_never_close_are_each_skipped() {
    let log = read("a.jsonl", "{\"e\":\n".repeat(50_000) + "\n{\"e\":\"A\"}", &["event=e"]);
    assert_eq!((log.records(), log.summary.skipped.unwrap().count), (vec!["A".into()], 50_000));
}

#[test]
fn an_array_may_be_longer_than_a_line_and_an_object_may_not() {
    let object = format!(r#"{{"e":"é,","pad":"{}"}}"#, "x,".repeat(50_000));
    let count = Reader::MAX_LINE_LEN / object.len() + 30;
    let array = format!("[{}{{\"x\":NaN}},7,{object}]", format!("{object},").repeat(count));
    let file = array.as_bytes().chain(&b"\n{\"e\":\"B\"}"[..]);
    let log = read_inputs(vec![Input::new("a.json", file).unwrap()], &["event=e"]).unwrap();
    let (last, rest) = log.events.split_last().unwrap();
    assert_eq!((rest.len(), &*last.name, last.line), (count + 1, "B", 2));
    assert!(
        rest.iter().all(|event| (&*event.name, event.line, &event.source) == ("é,", 1, &object))
    );
    assert_eq!(log.summary.skipped.unwrap().count, 2);
    let wrapped = format!("{{\"Records\":{array}}}");
    assert_mentions(&error("a.json", wrapped, &["event=e"]), &["a.json:1", "64 MiB", "jq -c"]);
}

#[test]
fn records_inside_one_object_get_the_filter_that_frees_them() {
    for (file, filter) in [
        (r#"{"Records":[{"e":"a"},{"e":"b"}]}"#, "jq -c '.Records[]'"),
        (
            "{\n \"hits\": {\n  \"all-hits\": [\n   {\n\"e\": 1}\n  ]\n }\n}",
            "'.hits.\"all-hits\"[]'",
        ),
    ] {
        assert_mentions(&error("export.json", file, &["event=e"]), &[filter]);
    }
}

#[test]
fn a_bad_element_keeps_its_line_ends_and_its_nested_objects() {
    for file in [
        "[{\"e\":\"A\"},{\"e\":\"b\nc\"},{\"e\":\"B\"}]",
        "[\n{\n\"e\": \"A\"\n},\n{\n\"x\": NaN,\n\"k\": [\n{\n\"e\": \"X\"\n}\n]\n},\n{\n\"e\": \"B\"\n}\n]",
    ] {
        let log = read("a.jsonl", file, &["event=e"]);
        assert_eq!((log.records().concat(), log.summary.skipped.unwrap().count), ("AB".into(), 1));
    }
}

#[test]
fn records_on_lines_of_their_own_are_read_inside_an_object() {
    for head in ["{\"Records\": [", "{\n \"total\": 2,\n \"Records\": ["] {
        let log = read(
            "a.json",
            format!("{head}\n{{\"e\":\"A\"}},\n{{\"e\":\"B\"}}\n]}}\n"),
            &["event=e"],
        );
        assert_eq!(log.records(), ["A", "B"]);
    }
}
