//! JSON Lines.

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
    assert_mentions(&error("a.jsonl", "{\n \"e\": \"A\"\n}\n", OPTIONS), &["on one line"]);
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
