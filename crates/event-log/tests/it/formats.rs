//! logfmt, W3C, Zeek and syslog.

use crate::common::*;

#[test]
fn logfmt_values_may_be_quoted_and_escaped() {
    for (line, record) in [
        ("e=A k=1", "A|1"),
        (r#"  k="a \"b\" e=no"  e="x\ty\u00e9\\" flag"#, "x\tyé\\|a \"b\" e=no"),
        (r#"e="go \x01 \"style\"" k=a=b"#, r#"go \x01 "style"|a=b"#),
        (r#"2025-03-04 app[1]: "k=no" E=loose e=old e=A K=1"#, "A|1"),
        ("e=A\tk=1 note=\"cut sh", "A|1"),
    ] {
        let log = read("-", line, &["format=logfmt", "event=e", "by=k"]);
        assert_eq!(
            (log.records(), log.notes()),
            (vec![record.to_owned()], String::new()),
            "{line}"
        );
    }
    let log = read(
        "f",
        "k=1 e=\"cut\nk=1 e=\n  at Main.java\ne=A k=1\n",
        &["format=logfmt", "event=e", "by=k"],
    );
    assert_eq!(log.lines(), [4]);
    assert_mentions(&log.notes(), &["skipped 3 records", "f:1", "\"e\" is missing"]);
    assert_mentions(&error("f", "a=1 b=2", &["format=logfmt"]), &["--event", "\"a\", \"b\""]);
    assert_mentions(&error("f", "a=1 b=2", &["format=logfmt", "event=c"]), &["no field \"c\""]);
}

#[test]
fn w3c_columns_may_change_and_be_separated_in_any_way() {
    let file = "#Software: x\n#Fields: date time c-ip cs(Agent) cs-uri-stem\n\
        2025-03-04 10:00:00 ::1  \"Fox \"\"1\"\" /x\" /a\n#Date: 2025-03-05\n\
        #Fields: cs-uri-stem c-ip time date\n/b c\t::2\t00:01:00\t2025-03-05\n\
        #Fields: date,time,c-ip,note,cs-uri-stem\n2025-03-06,10:00:00,::3,,\"/c,d\"\n2025-03-06,10:00:00,-,,/e\n";
    let log = read("f", file, &["format=w3c"]);
    let expected = [
        "/a|::1|2025-03-04T10:00:00Z",
        "/b c|::2|2025-03-05T00:01:00Z",
        "/c,d|::3|2025-03-06T10:00:00Z",
    ];
    assert_eq!((log.records(), log.lines()), (expected.map(String::from).to_vec(), vec![3, 6, 8]));
    assert_mentions(&log.notes(), &["skipped 1 record, at f:9", "no key"]);

    let bare = "#Fields: cs-uri-stem\n/a\n";
    assert_mentions(&error("f", bare, &["format=w3c"]), &["f:1", "\"c-ip\"", "--by"]);
    assert_eq!(read("f", bare, &["format=w3c", "by=none"]).records(), ["/a"]);
    assert_mentions(&error("f", "/a ::1\n", &["format=w3c"]), &["#Fields"]);
}

#[test]
fn zeek_has_a_header_and_remarks_and_no_quotes() {
    let file = "#separator \\x09\n#fields\tts\tid.orig_h\turi\n#types\ttime\taddr\tstring\n\
        1741082400.5\t::1\t\"a\n1741082401\t::1\t-\n1741082402\t::2\tb, c\"\n#close\t2025\n";
    let log = read("http.log", file, &["event=uri", "by=id.orig_h", "time=ts"]);
    assert_eq!(
        log.records(),
        ["\"a|::1|2025-03-04T10:00:00.5Z", "b, c\"|::2|2025-03-04T10:00:02Z"]
    );
    assert_mentions(&log.notes(), &["skipped 1 record, at http.log:5"]);
}

#[test]
fn every_dress_of_a_syslog_message_gives_its_fields() {
    for (line, time) in [
        ("Mar  4 10:00:00 box my-app[7]: fan: ok", "2001-03-04T10:00:00Z"),
        ("<13>Mar 04 10:00:00.5 box my-app[7]: fan: ok", "2001-03-04T10:00:00.5Z"),
        ("<13>Mar 4 2025 10:00:00 box my-app[7]:  fan: ok ", "2025-03-04T10:00:00Z"),
        ("Mar  4 10:00:00 2025 box my-app[7]:fan: ok", "2025-03-04T10:00:00Z"),
        ("2025-03-04T10:00:00.5+01:00 box my-app[7]: fan: ok", "2025-03-04T09:00:00.5Z"),
        ("<165>1 2025-03-04T10:00:00Z box my-app 7 - - fan: ok", "2025-03-04T10:00:00Z"),
        (
            "<0>1 2025-03-04T10:00:00Z box my-app 7 ID [a b=\"]\\\" [\"][c] \u{feff}fan: ok",
            "2025-03-04T10:00:00Z",
        ),
    ] {
        let log = read("-", line, &["format=syslog", "by=host,app,pid"]);
        assert_eq!(log.records(), [format!("fan: ok|box,my-app,7|{time}")], "{line}");
    }
    let odd = "Dec 31 23:59:59 kernel: no host\n-- Boot 1 --\nJan  1 00:00:01 box last message repeated 2 times\n\
        Jan  1 00:00:02 box Google Chrome[9]: hello\n\tmore of it\nrubbish\n";
    let log = read("f", odd, &["format=syslog"]);
    let expected = [
        "no host|2001-12-31T23:59:59Z",
        "last message repeated 2 times|2002-01-01T00:00:01Z",
        "hello|2002-01-01T00:00:02Z",
    ];
    assert_eq!(log.records(), expected);
    assert_mentions(&log.notes(), &["skipped 1 record, at f:6"]);
    assert_mentions(&error("f", odd, &["format=syslog", "by=user"]), &["\"user\"", "host, app"]);
}

#[test]
fn syslog_with_no_year_runs_forward_and_borrows_no_years_summer_time() {
    let times = |dates: &[&str]| {
        let file: String = dates.iter().map(|date| format!("{date} box app: x\n")).collect();
        let log = read("f", file, &["format=syslog", "time-zone=Europe/Paris"]);
        (
            log.events
                .iter()
                .map(|event| event.time.clone().unwrap())
                .collect::<Vec<_>>()
                .join(" "),
            log.notes().is_empty(),
        )
    };
    assert_eq!(
        times(&["Mar 25 01:50:00", "Mar 25 03:10:00"]),
        ("2001-03-25T00:50:00Z 2001-03-25T02:10:00Z".into(), true)
    );
    assert_eq!(
        times(&["Jan 4 01:00:00", "Sep 4 01:00:00"]),
        ("2001-01-04T00:00:00Z 2001-09-04T00:00:00Z".into(), true)
    );
    assert_eq!(
        times(&["Sep 4 01:00:00", "Mar 1 01:00:00"]),
        ("2001-09-04T00:00:00Z 2002-03-01T00:00:00Z".into(), false)
    );
}

#[test]
fn a_quoted_key_of_logfmt_keeps_its_value_together() {
    let line = r#"user=1 "my key"="was user=2 once" msg=b"#;
    assert_eq!(read("a.log", line, &["event=my key", "by=user"]).records(), ["was user=2 once|1"]);
}

#[test]
fn the_app_of_syslog_is_found_in_each_shape() {
    for (rest, fields) in [
        ("Oct 11 22:14:18 h daemon.info app[12]: up: now", "h,app,12"),
        ("Oct 11 22:14:18 <local3.warn> h app[12]: up: now", "h,app,12"),
        ("Sat Oct 11 22:14:18 2025 h user.err app[12]: up: now", "h,app,12"),
        ("Oct 11 22:14:18 h app[12] ([31211]): up: now", "h,app,12"),
        ("Oct 11 22:14:18 h app[12] (com.x:y[3]): up: now", "h,app,12"),
        ("Oct 11 22:14:18 h app[12] <Notice>: up: now", "h,app,12"),
        ("Oct 11 22:14:18 mail.info app[12]: up: now", "mail.info,app,12"),
        ("Oct 11 22:14:18 h app[12] (x[5]) <Warning>: up: now (1): so", "h,app,12"),
    ] {
        let log = read("a", rest, &["format=syslog", "event=host,app,pid", "by=message"]);
        assert!(log.records()[0].starts_with(&format!("{fields}|up: now")), "{:?}", log.records());
    }
}

#[test]
fn the_times_of_w3c_are_in_gmt_unless_the_log_says_otherwise() {
    let log = |head: &str, zone: &str| {
        let file = format!("{head} c-ip cs-uri-stem\n2025-03-04 03:00:00 192.0.2.1 /a\n");
        read("a", file, &["format=w3c", &format!("time-zone={zone}")])
    };
    assert_mentions(&log("#Fields: date time", "Europe/London").notes(), &["a:1", "GMT"]);
    assert_eq!(log("#Fields: date time", "UTC").notes(), "");
    for head in ["#Time Format: Local\n#Fields: date time", "#Fields: date-local time-local"] {
        let log = log(head, "+01:00");
        assert_eq!((&*log.records()[0], &*log.notes()), ("/a|192.0.2.1|2025-03-04T02:00:00Z", ""));
    }
}

#[test]
fn bare_quotes_in_w3c_join_no_fields() {
    let file = "#Fields: cs-uri-stem q c-ip ref\n/a \"x 192.0.2.1 y\"\n/b \"x y\" 192.0.2.2 -\n";
    assert_eq!(read("a", file, &["format=w3c"]).records(), ["/a|192.0.2.1", "/b|192.0.2.2"]);
}

#[test]
fn zeek_names_its_own_separator_and_missing_values() {
    let file = "#separator \\x7c\n#unset_field|NULL\n#empty_field|NONE\n#fields|e|k\n\
                a|NULL\nb|NONE\nc|-\nd\te|(empty)\n";
    assert_eq!(read("a.log", file, &["event=e", "by=k"]).records(), ["c|-", "d\te|(empty)"]);
}

#[test]
fn the_items_of_spmf_have_their_set_for_a_time() {
    let file = "@ITEM=1=a\n1 2 -1 3 -1 -2\n# note\n<7> 4 -1 <9> 1 -1 -2 5\n";
    let log = read("a", file, &["format=spmf"]);
    let at = |event: &str, second: u8| format!("{event}|1970-01-01T00:00:0{second}Z");
    assert_eq!(
        log.records(),
        [at("1|2", 1), at("2|2", 1), at("3|2", 2), at("4|4", 7), at("1|4", 9)]
    );
    assert_mentions(&log.notes(), &["skipped 1 record, at a:4"]);
    assert_mentions(&read("a", file, &["format=sequences"]).notes(), &["a:2", "--format spmf"]);
    assert_eq!(read("a", "-2 -1\n3 -1 4 -2\n", &["format=sequences"]).notes(), "");
}
