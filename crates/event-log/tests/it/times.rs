//! The ways in which logs write times.

use std::time::Duration;

use event_log::{Error, Format, Input, Reader, Record, Time};
use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use crate::common::*;

fn try_times(lines: &[&str], pairs: &[&str]) -> Result<Log, Error> {
    try_read("t.log", lines.join("\n"), &[&["time=.*"], pairs].concat())
}

#[track_caller]
fn times(lines: &[&str], pairs: &[&str]) -> Vec<String> {
    let log = try_times(lines, pairs).unwrap();
    assert_eq!(log.notes(), "");
    log.events.into_iter().map(|event| event.time.unwrap()).collect()
}

fn refusal(lines: &[&str], pairs: &[&str]) -> String {
    try_times(lines, pairs).unwrap_err().to_string()
}

#[test]
fn times_agree_with_jiff() {
    fn property(start: u32, steps: Vec<(u16, u32, i8)>) -> bool {
        ["%Y-%m-%dT%H:%M:%S%.f%:z", "%d/%b/%Y:%H:%M:%S%.f %z", "%a, %-d %B %Y %-I:%M:%S%.f %p %z"]
            .into_iter()
            .all(|pattern| {
                let (mut written, mut expected) = (Vec::new(), Vec::new());
                for &(step, nanos, quarters) in &steps {
                    let seconds = 8 * i64::from(start) - (1 << 33) + i64::from(step);
                    let instant = Timestamp::new(seconds, (nanos % 1_000_000_000) as i32).unwrap();
                    let offset = Offset::from_seconds(i32::from(quarters % 57) * 900).unwrap();
                    let zoned = instant.to_zoned_datetime(TimeZone::fixed(offset));
                    written.push(zoned.strftime(pattern).to_string());
                    expected.push(instant.to_string());
                }
                let written: Vec<_> = written.iter().map(String::as_str).collect();
                times(&written, &[]) == expected
                    && times(&written, &[&format!("time-format={pattern}")]) == expected
            })
    }
    check(200, property as fn(_, _) -> _);
}

#[test]
fn one_instant_in_every_form() {
    for written in [
        "2025-03-14t15:00:00z",
        "2025-03-14 15:00",
        "2025-03-14 15:00:00,000",
        "2025-03-14_15:00:00.0000000009",
        "2025/3/14 3:00:00\u{202f}PM",
        "2025-03-14 03:00:00 pm",
        "2025.03.14 17:00:00+02",
        "2025-03-14 20:30:00 +0530 IST",
        "2025-03-14T10:00:00\u{2212}05:00",
        "2025-03-14T16:00:00+01:00[Europe/Paris]",
        "2025-03-14 15:00:00 UTC",
        "2025-03-14 08:00:00 PDT",
        "2025-03-14 17:00:00 GMT+2",
        "2025-03-13T24:00:00-15:00",
        "20250314T150000Z",
        "[14/Mar/2025:16:00:00 +0100]",
        "14-MAR-2025 15:00:00",
        "14.03.2025, 15:00",
        "14/03/2025 15:00",
        "3/14/2025 3:00 PM",
        "Fri, 14 Mar 2025 15:00:00 GMT",
        "Fri Mar 14 15:00:00 2025",
        "Fri Mar 14 16:00:00 CET 2025",
        "Fri Mar 14 2025 16:00:00 GMT+0100 (Central European Time)",
        "March 14, 2025, 3:00 PM",
        "1741964400",
        "1741964400.000",
        "1741964400000",
        "1741964400000000",
        "1741964400000000000",
        "1.7419644e9",
        "1.7419644E+12",
    ] {
        // The second reading takes the short cut for a date that repeats.
        assert_eq!(times(&[written; 2], &[]), ["2025-03-14T15:00:00Z"; 2], "{written}");
    }
}

#[test]
fn edges_are_exact() {
    for (written, expected) in [
        ("7", "1970-01-01T00:00:07Z"),
        ("-0.25", "1969-12-31T23:59:59.75Z"),
        ("5e-9", "1970-01-01T00:00:00.000000005Z"),
        ("1741964400123.456789", "2025-03-14T15:00:00.123456789Z"),
        ("9223372036854775807", "2262-04-11T23:47:16.854775807Z"),
        ("2024-02-29", "2024-02-29T00:00:00Z"),
        ("2025-03-14 12:30 AM", "2025-03-14T00:30:00Z"),
        ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59.999999999Z"),
        ("0001-01-01T00:00:00Z", "0001-01-01T00:00:00Z"),
        ("9999-12-31T23:59:59Z", "253402300799"),
    ] {
        // A later time, since a log that is all in 1970 draws a warning.
        let later = if expected.starts_with("1970") { "1741964400" } else { written };
        assert_eq!(times(&[written, later], &[])[0], expected);
    }
}

#[test]
fn no_arithmetic_overflows() {
    let bound = (1 << 39) * 1_000_000_000_i128;
    let [first, last] = [1 - bound, bound - 1].map(|nanos| Time::from_nanos(nanos).unwrap());
    assert_eq!((first.nanos(), last.nanos()), (1 - bound, bound - 1));
    assert_eq!(last.since(first).as_nanos(), 2 * (bound as u128 - 1));
    assert_eq!(first.since(last), Duration::ZERO);
    assert_eq!([i128::MIN, -bound, bound, i128::MAX].map(Time::from_nanos), [None; 4]);
}

#[test]
fn what_is_no_time_is_skipped() {
    for written in [
        "2025-02-29",
        "2025-03-14T25:00:00Z",
        "2025-03-14T10:60:00Z",
        "2025-03-14T10:0",
        "2025",
        "2025-03-14 13:00 PM",
        "2025-03-14T10:00:00+0",
        "2025-03-14T10:00:00+24:00",
        "13/13/2025",
        "14 Marsh 2025",
        "2025-03-14 10:00 XYZ",
        "n/a",
        "1e99",
        "99999999999999999999999",
    ] {
        let log = try_times(&["2025-03-14T10:00:00Z", written], &[]).unwrap();
        assert_mentions(&log.notes(), &[written, "skipped 1 record, at t.log:2", "--time-"]);
    }
}

#[test]
fn a_later_date_settles_the_order_of_day_and_month() {
    let days =
        |lines: &[&str]| times(lines, &[]).iter().map(|t| t[5..10].to_owned()).collect::<Vec<_>>();
    assert_eq!(
        days(&["03/04/2025", "2025-01-02", "13/04/2025", "01/05/2025"]),
        ["04-03", "01-02", "04-13", "05-01"]
    );
    assert_eq!(days(&["03/03/2025", "03-04-2025", "03/13/2025"]), ["03-03", "03-04", "03-13"]);
}

#[test]
fn each_ambiguity_names_its_cause_and_an_option_that_settles_it() {
    for (written, cause, option, expected) in [
        ("03/04/2025 10:00", "day or the month", "time-format=%d/%m/%Y", "2025-04-03T10:00:00Z"),
        ("03-04-2025", "day or the month", "time-format=%m-%d-%Y", "2025-03-04T00:00:00Z"),
        ("13/04/25", "no year", "time-format=%d/%m/%y", "2025-04-13T00:00:00Z"),
        ("Mar  4 10:00:00", "no year", "time-format=%b %e %H:%M:%S", "2001-03-04T10:00:00Z"),
        ("20250304", "date or a Unix", "time-format=%Y%m%d", "2025-03-04T00:00:00Z"),
        ("20250304", "date or a Unix", "time-format=unix", "1970-08-23T09:05:04Z"),
        ("2025-03-04 10:00 IST", "several zones", "time-zone=+05:30", "2025-03-04T04:30:00Z"),
    ] {
        let (name, value) = option.split_once('=').unwrap();
        let parts = ["t.log:1", written, "ambiguous", cause, &format!("--{name}"), value];
        assert_mentions(&refusal(&[written], &[]), &parts);
        assert_eq!(times(&[written], &[option]), [expected]);
    }
    assert_mentions(&refusal(&["13/04/2025", "04/13/2025"], &[]), &["t.log:2", "other order"]);
}

#[test]
fn times_with_and_without_a_zone_draw_a_warning() {
    let lines = ["2025-03-04 10:00+01:00", "2025-03-04 10:00"];
    assert_mentions(&try_times(&lines, &[]).unwrap().notes(), &["t.log:2", "--time-zone"]);
    assert_eq!(times(&lines, &["time-zone=+01:00"]), ["2025-03-04T09:00:00Z"; 2]);
}

#[test]
fn a_named_zone_follows_its_clock_changes() {
    let lines =
        ["2025-10-26 00:30", "2025-10-26 02:30", "2025-10-26 01:30 BST", "2025-10-26 01:30 GMT"];
    let expected =
        ["25T23", "26T02", "26T00", "26T01"].map(|hour| format!("2025-10-{hour}:30:00Z"));
    assert_eq!(times(&lines, &["time-zone=Europe/London"]), expected);
    assert_eq!(times(&["2025-07-01 09:00 Asia/Tokyo"], &[]), ["2025-07-01T00:00:00Z"]);
}

#[test]
fn a_pattern_reads_the_rest() {
    for (pattern, written, expected) in [
        ("%y%m%d %H%M%S", "081109 203530", "2008-11-09T20:35:30Z"),
        ("%d/%m/%Y %H:%M:%S", "03/04/2025 10:00:00.5 +02:00", "2025-04-03T08:00:00.5Z"),
        ("%Y-%m-%d %H:%M:%S,%f %Z", "2025-04-03 10:00:00,25 CEST", "2025-04-03T08:00:00.25Z"),
        ("%Y-%m-%dT%H:%M:%S%z", "2025-04-03T10:00:00Z", "2025-04-03T10:00:00Z"),
        ("%H:%M %z %Y-%j", "10:00 +0100 2025-032", "2025-02-01T09:00:00Z"),
        ("%d/%m/%Y %H:%M:%S", "03/04/2025 01:00:00 PM", "2025-04-03T13:00:00Z"),
        ("%d/%m/%Y %I:%M", "03/04/2025 12:30 am +01:00", "2025-04-02T23:30:00Z"),
        ("%d/%m/%Y %H:%M %p", "03/04/2025 01:00 PM", "2025-04-03T13:00:00Z"),
        ("%Y-%m", "2025-04", "2025-04-01T00:00:00Z"),
        ("%H:%M:%S", "10:00:01", "2001-01-01T10:00:01Z"),
        ("@%s", "@7.5", "1970-01-01T00:00:07.5Z"),
        ("%s", "7.5", "1970-01-01T00:00:07.5Z"),
        ("unix-ms", "1500", "1970-01-01T00:00:01.5Z"),
    ] {
        assert_eq!(times(&[written], &[&format!("time-format={pattern}")]), [expected]);
    }
    assert_mentions(&refusal(&["2025-04-03"], &["time-format=%d/%m/%Y"]), &["does not fit"]);
}

#[test]
fn the_year_turns_in_a_log_that_has_none() {
    let days = |lines: &[&str]| {
        let times = times(lines, &["time-format=%b %e"]);
        let seconds = |time: &String| time.parse::<Timestamp>().unwrap().as_second();
        times.iter().map(|time| (seconds(time) - seconds(&times[0])) / 86_400).collect::<Vec<_>>()
    };
    assert_eq!(
        days(&["Dec 31", "Jan  1", "Dec 31", "Jan  2", "Feb 28", "Mar  1"]),
        [0, 1, 0, 2, 59, 60]
    );
    assert_eq!(
        days(&["Feb 28", "Feb 29", "Mar  1", "Aug  1", "Dec 31", "Jan  1", "Dec 31"]),
        [0, 1, 2, 155, 307, 308, 307]
    );
}

#[test]
fn a_spreadsheets_days_draw_a_warning_until_they_are_named() {
    let lines = ["45720.416666666664", "45720,999999999", "45721"];
    assert_mentions(
        &try_times(&lines, &[]).unwrap().notes(),
        &["t.log:1", "--time-format spreadsheet"],
    );
    assert_eq!(
        times(&lines, &["time-format=spreadsheet"]),
        ["2025-03-04T10:00:00Z", "2025-03-05T00:00:00Z", "2025-03-05T00:00:00Z"]
    );
}

#[test]
fn a_turn_of_the_year_or_the_day_that_is_in_doubt_draws_a_warning() {
    let log = try_times(&["Nov 30", "Feb 29", "Dec  1"], &["time-format=%b %e"]).unwrap();
    let days: Vec<_> = log.events.iter().map(|event| &event.time.as_ref().unwrap()[..10]).collect();
    assert_eq!(days, ["2001-11-30", "2002-03-01", "2001-12-01"]);
    assert_mentions(&log.notes(), &["t.log:2", "no year"]);

    let log = try_times(&["23:59", "23:58", "00:01"], &["time-format=%H:%M"]).unwrap();
    assert_mentions(&log.notes(), &["t.log:3", "one day"]);
}

#[test]
fn an_offset_stands_for_one_abbreviation() {
    let lines = ["2025-03-04 10:00 AST", "2025-07-04 10:00 ADT"];
    let log = try_times(&lines, &["time-zone=-04:00"]).unwrap();
    assert_mentions(&log.notes(), &["skipped 1 record, at t.log:2", "America/Halifax"]);
    assert_eq!(
        times(&lines, &["time-zone=America/Halifax"]),
        ["2025-03-04T14:00:00Z", "2025-07-04T13:00:00Z"]
    );
}

#[test]
fn the_records_of_one_long_line_can_wait_for_the_order() {
    let file = format!(r#"[{}{{"t":"13/04/2025"}}]"#, r#"{"t":"03/04/2025"},"#.repeat(10_000));
    let options = options(&["event=t", "time=t"]);
    let mut reader = Reader::new(Format::Jsonl, &options).unwrap();
    let mut times = Vec::new();
    let visit = |record: Record<'_>| {
        times.push(record.time.unwrap().to_string());
        Ok::<(), Error>(())
    };
    reader.read(Input::new("a.json", file.as_bytes()).unwrap(), visit).unwrap();
    assert_eq!((times.len(), &*times[0]), (10_001, "2025-04-03T00:00:00Z"));
}

#[test]
fn a_pattern_reads_all_that_the_default_reader_does() {
    for (pattern, written, expected) in [
        ("%Y-%m-%dT%H:%M:%S[%Q]", "2025-07-01T12:00:00[Asia/Tokyo]", "2025-07-01T03:00:00Z"),
        ("%FT%T%:z[%Q]", "2025-07-01T12:00:00.5+09:00[Asia/Tokyo]", "2025-07-01T03:00:00.5Z"),
        ("%a %b %e %T %Z %Y", "Tue Jul  1 12:00:00 CEST 2025", "2025-07-01T10:00:00Z"),
        ("%a %b %e %T %Z %Y", "Tue Jul  1 12:00:00.25 GMT+1 2025", "2025-07-01T11:00:00.25Z"),
        ("%T%z %F", "12:00:00Z 2025-07-01", "2025-07-01T12:00:00Z"),
        ("%T %z %F", "12:00:00 -05:30 2025-07-01", "2025-07-01T17:30:00Z"),
        ("%Q %F %R", "Europe/Paris 2025-07-01 12:00", "2025-07-01T10:00:00Z"),
        ("%FT%H:%M:%S", "2016-12-31T23:59:60.1Z", "2016-12-31T23:59:59.999999999Z"),
        ("%T%.f %F", "23:59:60.1 2016-12-31", "2016-12-31T23:59:59.999999999Z"),
        ("%d.%m.%y %H:%M", "31.12.24 24:00", "2025-01-01T00:00:00Z"),
        ("%F %T", "2024-12-31 10:24:00", "2024-12-31T10:24:00Z"),
        ("%m/%d/%y %I:%M:%S %p", "12/31/24 3:00:00,5\u{202f}PM", "2024-12-31T15:00:00.5Z"),
        ("%F", "[2024-12-31 10:00]", "2024-12-31T10:00:00Z"),
        ("%s %z", "1741964400 +0200", "2025-03-14T15:00:00Z"),
        ("%%S %F", "%S 2024-12-31", "2024-12-31T00:00:00Z"),
    ] {
        assert_eq!(
            times(&[written], &[&format!("time-format={pattern}")]),
            [expected],
            "{pattern}"
        );
    }
}

#[test]
fn numbers_that_all_fall_in_1970_draw_a_warning_unless_their_unit_is_given() {
    let notes =
        |file, more: &[&str]| read("t.csv", file, &[&["event=e", "time=t"], more].concat()).notes();
    assert_mentions(&notes("e,t\nA,105950\nB,110010\n", &[]), &["t.csv:2", "1970", "%H%M%S"]);
    assert_eq!(notes("e,t\nA,105950\nB,110010\n", &["time-format=unix"]), "");
    assert_eq!(notes("e,t\nA,0\nB,1741964400\n", &[]), "");
}
