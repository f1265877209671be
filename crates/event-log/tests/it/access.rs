//! Access logs.

use event_log::{Format, Options, Reader};

use crate::common::*;

const TIME: &str = "[04/Mar/2025:10:00:00 +0100]";

fn line(client: &str, tail: &str) -> String {
    format!("{client} {TIME} {tail}\n")
}

#[test]
fn each_field_can_be_the_event() {
    let tail = r#""POST /a\"b?q=1 HTTP/1.1" 404 - "https://example.org/" "Bot \"x\" [en]" 0.25"#;
    for (field, value) in [
        ("client", "2001:db8::1"),
        ("time", "04/Mar/2025:10:00:00 +0100"),
        ("method", "POST"),
        ("path", r#"/a\"b"#),
        ("url", r#"/a\"b?q=1"#),
        ("status", "404"),
        ("referrer", "https://example.org/"),
        ("agent", r#"Bot \"x\" [en]"#),
    ] {
        let options = [&format!("event={field}"), "by=none", "time=none"];
        assert_eq!(read("-", line("2001:db8::1 - -", tail), &options).records(), [value]);
    }
    let message = error("-", line("::1 - -", tail), &["by=user"]);
    assert_mentions(&message, &["--by", "\"user\"", "client, time", "--format lines"]);
}

#[test]
fn resolved_options_make_the_same_reader() {
    let reader = Reader::new(Format::Access, &options(&["time=none"])).unwrap();
    let resolved: &Options = reader.options();
    assert_eq!(*resolved, options(&["format=access", "event=path", "by=client", "time=none"]));
    let again = Reader::new(Format::Access, resolved).unwrap();
    assert_eq!((again.options(), again.has_key(), again.has_time()), (resolved, true, false));
}

#[test]
fn the_client_is_found_behind_what_servers_put_first() {
    for before_time in [
        "192.0.2.1 - Ann Lee",
        "192.0.2.1 ident ann",
        "192.0.2.1 (198.51.100.7) - -",
        "192.0.2.1 - [192.0.2.1] - -",
        "192.0.2.1 - \"\"",
        "  192.0.2.1  -  -",
        "192.0.2.1, 198.51.100.7 - -",
        "192.0.2.1,198.51.100.7 - -",
        "example.org:443 192.0.2.1 - -",
        "Mar  4 10:00:00 web nginx[7]: 192.0.2.1 - -",
        "web-1  | 192.0.2.1 - ann",
    ] {
        let log = read("-", line(before_time, "\"GET / HTTP/1.1\" 200 1"), &[]);
        assert_eq!(log.records(), ["/|192.0.2.1|2025-03-04T09:00:00Z"], "{before_time}");
    }
}

#[test]
fn odd_requests_are_read_or_counted() {
    let tails = ["\"GET /a b HTTP/1.0\" 200", "\"-\" 408", r#""\x16\x03" 400"#, "\"GET /old\" 200"];
    let file = tails.map(|tail| line("::1 - -", tail)).concat();
    let log = read("f", &file, &["by=none", "time=none"]);
    assert_eq!(log.records(), ["/a b", "/old"]);
    assert_mentions(&log.notes(), &["skipped 2 records", "f:2", "no event"]);
    assert_eq!(read("f", &file, &["event=status"]).lines(), [1, 2, 3, 4]);
}

#[test]
fn a_line_joined_to_a_cut_one_is_never_misread_or_lost_in_silence() {
    let first = line("192.0.2.1 - -", r#""GET /one HTTP/1.1" 200 1 "-" "agent""#);
    let second = line("198.51.100.2 - -", r#""GET /two HTTP/1.1" 200 1 "-" "agent""#);
    // A cut inside the client makes another client, and nothing shows it.
    for len in "192.0.2.1 ".len()..first.len() {
        let log = read("f", format!("{first}{}{second}{first}", &first[..len]), &["time=none"]);
        let records = log.records();
        assert!(
            records.iter().all(|r| r == "/one|192.0.2.1" || r == "/two|198.51.100.2"),
            "{records:?}"
        );
        assert!(records[1].starts_with("/two") || log.notes().contains("f:2"), "at {len}");
    }
}
