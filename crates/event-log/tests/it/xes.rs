//! XES.

use crate::common::*;

const XES: &[&str] = &["format=xes"];

fn named(name: &str) -> String {
    format!(r#"<string key="concept:name" value="{name}"/>"#)
}

fn event(name: &str) -> String {
    format!("<event>{}</event>", named(name))
}

#[test]
fn each_trace_is_a_key_whatever_its_name() {
    let (a, b, one) = (event("A"), event("B"), named("1"));
    let file = format!(
        "<?xml version='1.0'?>\n<log>{one}<global scope='event'>{one}</global>\n\
         <trace>{one}{a}\n  {b}</trace>\n<trace>{a}</trace><trace>{a}{one}</trace>\n<trace/></log>\n"
    );
    let log = read("f", &file, XES);
    assert_eq!(
        (log.records(), log.lines()),
        (["A|1", "B|1", "A|#2", "A|1#3"].map(String::from).to_vec(), vec![3, 4, 5, 5])
    );
    assert_eq!(
        (log.events[1].source.as_str(), log.notes()),
        (&*format!("  {b}</trace>"), String::new())
    );
    assert_eq!(
        read("f", &file, &["format=xes", "by=case:concept:name"]).records(),
        ["A|1", "B|1", "A|1"]
    );
}

#[test]
fn only_an_events_own_attributes_are_its_fields() {
    let file = format!(
        "<x:log xmlns:x='u'><x:trace>{}<!-- <event> -->\n<x:event\n><date value='2025-03-04T10:00:00.000+01:00' \
         key='time:timestamp'/>{}<list key='l'>{}</list><string key='life' value='done'>{}</string></x:event></x:trace></x:log>",
        named("t"),
        named("a &amp; &#233;"),
        named("inner"),
        named("meta")
    );
    let log = read("f", file, &["format=xes", "event=concept:name,life"]);
    assert_eq!(
        (log.records(), log.lines()),
        (vec!["a & é,done|t|2025-03-04T09:00:00Z".into()], vec![2])
    );
    assert_eq!(
        log.summary.fields,
        ["time:timestamp", "concept:name", "l", "life", "trace", "case:concept:name"]
    );
}

#[test]
fn the_declared_encoding_is_used() {
    let file = format!(
        "<?xml version=\"1.0\" encoding=\"windows-1251\"?><log><trace>{}</trace></log>",
        event("~")
    );
    let bytes: Vec<u8> = file.bytes().map(|byte| if byte == b'~' { 0xe4 } else { byte }).collect();
    assert_eq!(read("f", bytes, XES).records(), ["д|#1"]);
}

#[test]
fn no_entity_of_a_dtd_is_expanded() {
    let file = format!(
        "<!DOCTYPE log [<!ENTITY a 'boom'><!ENTITY b SYSTEM 'other.xml'>]>\n<log><trace>&a;{}{}{}</trace></log>",
        event("&a;"),
        event("&b;"),
        event("C")
    );
    let log = read("f", file, XES);
    assert_eq!(log.records(), ["C|#1"]);
    assert_mentions(&log.notes(), &["skipped 2 records"]);
}

#[test]
fn what_is_not_whole_xes_is_refused() {
    let whole = format!("<log>\n<trace>{}</trace></log>", event("A"));
    for len in 1..whole.len() {
        assert!(try_read("f", &whole[..len], &["format=xes", "time=none"]).is_err(), "{len}");
    }
    for (file, cause) in [
        ("<html></html>".to_owned(), "not XES"),
        ("a,b\n".to_owned(), "not XES"),
        ("<log>\n<trace></log>".to_owned(), "f:2"),
        (format!("<log>{}", "<a>".repeat(300)), "limit of 256"),
    ] {
        assert_mentions(&error("f", file, XES), &[cause]);
    }
    let packed = gzip(format!("<log>{}", "<trace/>\n".repeat(50_000)).as_bytes());
    assert_mentions(&error("f", &packed[..packed.len() - 9], XES), &["gzip data is cut short"]);
}

#[test]
fn starts_and_completions_of_one_name_draw_a_warning_until_they_are_told_apart() {
    let log = |transitions: [&str; 2], pairs: &[&str]| {
        let event = |transition| {
            let attribute =
                format!("<string key=\"lifecycle:transition\" value=\"{transition}\"/>");
            format!("<event>{}{attribute}</event>", named("review"))
        };
        read("a", format!("<log><trace>{}</trace></log>", transitions.map(event).concat()), pairs)
    };
    assert_mentions(&log(["START", "COMPLETE"], XES).notes(), &["lifecycle:transition"]);
    assert_eq!(log(["complete", "complete"], XES).notes(), "");
    let apart =
        log(["start", "complete"], &["format=xes", "event=concept:name,lifecycle:transition"]);
    assert_eq!((&*apart.events[1].name, &*apart.notes()), ("review,complete", ""));
}
