//! What the order of a file's times shows about its clock.

use event_log::Assumption;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::batches::assert_as_in_turn;
use crate::common::*;

const TABLE: [&str; 4] = ["format=csv", "event=k", "by=k", "time=t"];
const PARIS: &str = "time-zone=Europe/Paris";

/// A table of `rows` such as `ann 02:50`, in the night in which Paris set its clocks back.
fn night(rows: &str) -> String {
    let row = |row: &str| row.replace(' ', ",2025-10-26 ") + "\n";
    "k,t\n".to_owned() + &rows.split(", ").map(row).collect::<String>()
}

fn read_with(file: &str, more: &[&str]) -> Log {
    read("a", file, &[&TABLE, more].concat())
}

fn assumed(log: &Log) -> Vec<(u64, Assumption)> {
    log.summary.warnings.iter().map(|warning| (warning.place.line, warning.assumption)).collect()
}

#[test]
fn a_log_in_order_gets_its_true_instants_back_through_the_repeated_hour() {
    fn property(gaps: Vec<u16>, zone: u8, is_reversed: bool) {
        let (name, change) = [
            ("Europe/Paris", "2025-10-26T01:00:00Z"),
            ("America/New_York", "2025-11-02T06:00:00Z"),
            ("Australia/Lord_Howe", "2025-04-05T15:00:00Z"),
        ][usize::from(zone % 3)];
        let (zone, change) = (TimeZone::get(name).unwrap(), change.parse::<Timestamp>().unwrap());
        let mut instants = vec![change - SignedDuration::from_hours(2)];
        for gap in gaps.iter().chain(&[700]).cycle().take(200) {
            instants.push(
                instants[instants.len() - 1] + SignedDuration::from_secs((gap % 1500).into()),
            );
        }
        if is_reversed {
            instants.reverse();
        }
        let row = |time: &Timestamp| format!("k,{}\n", zone.to_datetime(*time));
        let file = "k,t\n".to_owned() + &instants.iter().map(row).collect::<String>();
        let log = read_with(&file, &[&format!("time-zone={name}")]);
        assert!(
            log.events
                .iter()
                .map(|event| event.time.clone().unwrap())
                .eq(instants.iter().map(Timestamp::to_string))
        );
    }
    check(100, property as fn(_, _, _));
}

#[test]
fn the_repeated_hour_is_decided_or_told() {
    for (rows, in_utc, undecided) in [
        ("a 02:50, a 02:10, a 03:05", "00:50 01:10 02:05", None),
        ("a 01:50, a 02:20, a 02:10", "23:50 00:20 01:10", None),
        // A short step back to another key may be a late line, or a change of the clocks after a pause.
        ("a 01:50, a 02:20, b 02:10", "23:50 00:20 01:10", Some(4)),
        ("c 01:50, a 02:10, b 02:08, a 02:12", "23:50 00:10 00:08 00:12", Some(4)),
        ("a 02:50, a 02:10, a 01:50, a 01:40", "00:50 01:10 23:50 23:40", Some(2)),
        // A line that is as late as others have been shows no change of the clocks.
        (
            "a 01:40, a 01:30, a 02:20, a 02:12, a 02:59, a 02:01",
            "23:40 23:30 00:20 00:12 00:59 01:01",
            None,
        ),
        // Key by key, each key's own order still tells.
        ("a 09:00, b 01:00, b 02:20, b 02:10", "08:00 23:00 00:20 01:10", None),
        ("a 01:00, a 09:00, b 02:30", "23:00 08:00 00:30", Some(4)),
        ("a 02:30, a 04:00", "00:30 03:00", Some(2)),
    ] {
        let log = read_with(&night(rows), &[PARIS]);
        let clocks: Vec<_> =
            log.events.iter().map(|event| &event.time.as_ref().unwrap()[11..16]).collect();
        assert_eq!(clocks.join(" "), in_utc, "{rows}");
        assert_eq!(
            assumed(&log),
            Vec::from_iter(undecided.map(|line| (line, Assumption::RepeatedHour)))
        );
    }
}

#[test]
fn a_clock_that_goes_back_in_no_zone_draws_a_warning() {
    let autumn = night("a 01:10, a 02:50, a 02:10");
    assert_eq!(assumed(&read_with(&autumn, &[])), [(4, Assumption::ClockSetBack)]);
    let syslog = "Nov  2 01:59:50 h app: open\nNov  2 01:00:10 h app: close\n";
    for pairs in [&["format=syslog"][..], &["format=syslog", "time-zone=America/New_York"]] {
        assert_eq!(assumed(&read("a", syslog, pairs)), [(2, Assumption::ClockSetBack)]);
    }
    for clean in [
        autumn.replace("-10-26", "-10-22"),
        night("a 14:50, a 14:10"),
        night("a 02:50:30, a 02:50:00"),
        night("a 02:50, a 02:10, a 09:00, a 05:00, a 07:00"),
    ] {
        assert_eq!(read_with(&clean, &[]).notes(), "", "{clean}");
    }
    assert_eq!(read_with(&autumn, &["time-zone=UTC"]).notes(), "");
}

#[test]
fn ties_of_one_key_draw_a_warning_only_in_a_file_that_is_newest_first() {
    for (rows, is_warned) in [
        ("a 09:05, a 09:01, a 09:01, a 08:00", true),
        ("a 09:05, a 09:01, b 09:01, a 09:01", true),
        ("a 09:05, a 09:01, b 09:01, a 08:00", false),
        ("a 08:02, a 08:01, a 08:01, b 09:02, b 09:01, c 10:02, c 10:01", true),
        ("a 08:00, a 09:01, a 09:01", false),
        ("a 09:00, a 09:00, a 09:05, b 08:00, b 08:05", false),
    ] {
        let expected = Vec::from_iter(is_warned.then_some((2, Assumption::NewestFirst)));
        assert_eq!(assumed(&read_with(&night(rows), &[])), expected, "{rows}");
    }
}

#[test]
fn threads_see_the_same_order() {
    fn property(steps: Vec<(u8, i8)>, shape: u8) {
        let (mut file, mut minute) =
            ("k,t\n".to_owned() + &(" ".repeat(999) + "\n").repeat(270), 150);
        for &(key, step) in steps.iter().cycle().take(300) {
            minute += [i32::from(step % 2), i32::from(step % 50), -i32::from(step % 2 == 0)]
                [usize::from(shape % 3)];
            let minute = minute.rem_euclid(300);
            file += &format!(
                "{},2025-10-26 {:02}:{:02}\n",
                key % (1 + shape / 2),
                minute / 60,
                minute % 60
            );
        }
        for zone in [&[PARIS][..], &[]] {
            assert_as_in_turn(
                || event_log::Input::new("a", file.as_bytes()).unwrap(),
                &[&TABLE, zone].concat(),
            );
        }
    }
    check(20, property as fn(_, _));
}

#[test]
fn december_after_january_is_in_doubt_unless_it_is_days_before() {
    let read = |first: &str, second: &str| {
        let log = read(
            "a",
            format!("{first} 12:00:00 h a: x\n{second} 12:00:00 h a: y\n"),
            &["format=syslog"],
        );
        (log.events[1].time.clone().unwrap()[..10].to_owned(), assumed(&log))
    };
    assert_eq!(read("Jan 10", "Dec 10"), ("2001-12-10".into(), vec![(2, Assumption::SameYear)]));
    assert_eq!(read("Jan  1", "Dec 31"), ("2000-12-31".into(), vec![]));
    let by_pattern = read_with("k,t\na,Jan 10\na,Dec 10\n", &["time-format=%b %d"]);
    assert_eq!(assumed(&by_pattern), [(3, Assumption::NewYear)]);
}

#[test]
fn a_short_year_under_a_long_directive_draws_a_warning() {
    let notes = |time: &str, format: &str| {
        read_with(&format!("k,t\na,{time}\n"), &[&format!("time-format={format}")]).notes()
    };
    assert_mentions(&notes("3/4/25 9:00", "%m/%d/%Y"), &["a:2", "%y"]);
    assert_eq!(notes("3/4/25 9:00", "%m/%d/%y") + &notes("1/1/0001", "%m/%d/%Y"), "");
}
