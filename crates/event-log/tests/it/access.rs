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
        "192.0.2.1 shop.example.de - -",
        "192.0.2.1 shop.example:443 - -",
        "web-1 | 192.0.2.1 shop - -",
        "192.0.2.1 - - -",
        "shop.example 192.0.2.1 - - -",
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

#[test]
fn the_client_is_found_under_any_mix_of_prefix_port_list_and_user() {
    let prefixes = [
        "",
        "shop.example:443 ",
        "10.0.0.9:443 ",
        "Mar  4 10:00:00 10.0.0.9 nginx[7]: ",
        "<13>1 2025-03-04T10:00:00Z web.example nginx - - - ",
        "2025-03-04T10:00:00.1Z stdout F ",
        "\x1b[36mweb-1  |\x1b[0m ",
    ];
    let clients = [
        ("192.0.2.1", "192.0.2.1"),
        ("192.0.2.1:50001", "192.0.2.1"),
        ("::1", "::1"),
        ("2001:db8::1", "2001:db8::1"),
        ("[2001:db8::1]:50001", "2001:db8::1"),
        ("2001:db8::1:50001", "2001:db8::1"),
        ("::ffff:192.0.2.1:80", "::ffff:192.0.2.1"),
        ("fe80::1%eth0", "fe80::1%eth0"),
    ];
    for prefix in prefixes {
        for (written, client) in clients {
            for list in ["", ", 10.0.0.1", ",10.0.0.1:80, 10.0.0.2"] {
                for user in
                    ["-", "ann", "John Smith", "\"\"", "10.6.6.6", "a 10.6.6.6 - b", "a@b.example"]
                {
                    let start = format!("{prefix}{written}{list} - {user}");
                    let log = read(
                        "-",
                        line(&start, "\"GET / HTTP/1.1\" 200 1"),
                        &["format=access", "time=none"],
                    );
                    assert_eq!(log.records(), [format!("/|{client}")], "{start}");
                }
            }
        }
    }
    for (start, client) in [
        ("localhost - ann", "localhost"),
        ("a.example:80 localhost - -", "localhost"),
        ("a.example:80 pc.example:7 - -", "pc.example"),
    ] {
        let log = read("-", line(start, "\"GET / HTTP/1.1\" 200 1"), &["time=none"]);
        assert_eq!(log.records(), [format!("/|{client}")]);
    }
}

#[test]
fn a_path_has_no_scheme_host_or_colour() {
    for (request, path) in [
        ("GET http://example.com:80/home?a=b://c HTTP/1.1", "/home"),
        ("GET https://example.com?q=/x HTTP/1.1", "/"),
        ("GET /to/http://example.com/ HTTP/1.1", "/to/http://example.com/"),
        ("GET  /home  HTTP/1.1", "/home"),
        ("RPC_IN_DATA /home HTTP/1.1", "/home"),
        ("OPTIONS * HTTP/1.0", "*"),
        ("\x1b[31m\x1b[1mGET /home HTTP/1.1\x1b[0m", "/home"),
    ] {
        let file = line("::1 - -", &format!("\"{request}\" 200 1"));
        assert_eq!(read("-", file, &["by=none", "time=none"]).records(), [path]);
    }
}

#[test]
fn forwarded_is_the_head_of_the_last_list_or_else_the_client() {
    for (end, key) in [
        (r#" "-" "Fox" "192.0.2.1, 10.0.0.1""#, "192.0.2.1"),
        (r#" "-" "Fox" "unknown, 192.0.2.1:80" rt=0.1"#, "192.0.2.1"),
        (r#" "-" "Fox" "host" 0.1 "2001:db8::1""#, "2001:db8::1"),
        (r#" "-" "Fox" 192.0.2.1, 10.0.0.1"#, "192.0.2.1"),
        (r#" "192.0.2.1""#, "192.0.2.1"),
        (r#" "-" "Fox" "-""#, "::1"),
        (r#" "-" "192.0.2.1""#, "::1"),
        (r#" "-" "Fox" "-" "10.0.0.5:80""#, "::1"),
        (r#" "-" "Fox" [::5]:80, 10.0.0.6:80"#, "::1"),
        (r#" "-" "Fox 120.0.0.0"#, "::1"),
        ("", "::1"),
    ] {
        let file = line("::1 - -", &format!("\"GET / HTTP/1.1\" 200 1{end}"));
        let log = read("-", &file, &["by=forwarded", "time=none"]);
        assert_eq!(
            (log.records(), log.notes()),
            (vec![format!("/|{key}")], String::new()),
            "{end}"
        );
        assert_eq!(read("-", &file, &[]).notes().contains("--by forwarded"), key != "::1");
    }
    let [direct, proxied] = ["-", "192.0.2.1"]
        .map(|list| line("::1 - -", &format!(r#""GET / HTTP/1.1" 200 1 "-" "-" "{list}""#)));
    assert_eq!(read("-", proxied + &direct.repeat(30), &[]).notes(), "");
}

#[test]
fn dockers_wrapping_is_taken_off() {
    let request = line("192.0.2.1 - -", r#""GET /a&b HTTP/1.1" 200 1"#);
    let wrapped = serde_json::json!({ "log": request, "stream": "stdout" }).to_string();
    let log = read("-", wrapped.replace('&', r"\u0026"), &["format=access"]);
    assert_eq!(log.records(), ["/a&b|192.0.2.1|2025-03-04T09:00:00Z"]);
}

#[test]
fn the_prefix_of_grep_is_no_part_of_the_client() {
    for prefix in ["access.log.1:", "/var/log/web:", "access_log:17:", "17:"] {
        for client in ["192.0.2.1", "2001:db8::1", "::1", "proxy.example.org"] {
            for user in ["-", "ann"] {
                let line = format!("{prefix}{client} - {user} {TIME} \"GET /a HTTP/1.1\" 200 5");
                assert_eq!(read("a", &line, &[]).events[0].key.as_deref(), Some(client), "{line}");
            }
        }
    }
}

#[test]
fn a_client_may_only_look_as_if_it_had_a_prefix() {
    for (written, client) in [
        ("unix:", "unix:"),
        ("web-01", "web-01"),
        ("u.log-192.0.2.1", "192.0.2.1"),
        ("64:ff9b::1", "64:ff9b::1"),
    ] {
        let line = format!("{written} - - {TIME} \"GET /a HTTP/1.1\" 200 5");
        assert_eq!(read("a", &line, &[]).events[0].key.as_deref(), Some(client));
    }
}
