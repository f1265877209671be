//! Warnings come from a file and from its archive alike, and their advice works.

use std::time::Duration;

use subseq_archive::{Format, Input, Options, Query, Warning};

use crate::common::*;

/// The warnings of a funnel, which are the same from the archive.
fn warnings(query: &Query, file: &[u8], options: &Options) -> Vec<Warning> {
    let archive = open(&pack(&packer(options.clone()), &[file])).unwrap();
    let found = query.funnel(input("archive", file), options).unwrap().warnings;
    assert_eq!(query.funnel(Input::from(&archive), &Options::default()).unwrap().warnings, found);
    found
}

#[test]
fn a_funnel_needs_a_key_unless_that_is_turned_off() {
    let (query, file) = (Query::new(["A"]), b"Mar  4 10:00:00 h a: A\n");
    assert_eq!(warnings(&query, file, &options(Format::Syslog, [""; 3])), [Warning::NoKey]);
    for by in ["host", "none"] {
        assert_eq!(warnings(&query, file, &options(Format::Syslog, ["", by, ""])), []);
    }
    assert_eq!(warnings(&query, file, &options(Format::Bytes, [""; 3])), []);
}

#[test]
fn a_limit_of_hours_needs_a_clock() {
    let file = b"e,k,day,clock\nA,1,2025-01-04,00:00\nA,2,2025-07-04,00:30\n";
    let mut query = Query::new(["A"]);
    for zone in [None, Some("Europe/Paris"), Some("+05:45")] {
        for (time, hours, is_doubted) in
            [("day", 23, true), ("day", 24, false), ("day,clock", 1, false)]
        {
            let mut options = options(Format::Csv, ["e", "k", time]);
            (options.time_zone, query.within) =
                (zone.map(String::from), Some(Duration::from_hours(hours)));
            assert_eq!(
                warnings(&query, file, &options),
                Vec::from_iter(is_doubted.then_some(Warning::NoClock))
            );
        }
    }
}

#[test]
fn a_text_that_is_not_utf8_is_doubted_whatever_the_steps() {
    let mut given = options(Format::Text, [""; 3]);
    let file = b"\xd6\xd0\xce\xc4\xc2\xa9 cat";
    assert!(matches!(warnings(&Query::new(["cat"]), file, &given)[..], [Warning::NotUtf8 { .. }]));
    given.encoding = "gbk".parse().ok();
    assert_eq!(warnings(&Query::new(["中t"]), file, &given), []);
}

#[test]
fn the_advice_to_use_regexes_changes_only_the_step_that_needs_it() {
    let mut query = Query::new(["a.b", "pay("]);
    query.without.push(b"x".to_vec());
    let found =
        warnings(&query, b"e,k\na.b,1\npay(card),1\nx,2\n", &options(Format::Csv, ["e", "k", ""]));
    assert!(
        found[0].to_string().ends_with(r"give -E '^a\.b$' 'pay\(' --without '^x$'"),
        "{found:?}"
    );

    let json = input("a.log", b"{\"path\":\"/home\",\"from\":\"/cart\"}\n");
    let found = Query::new(["/cart"]).count(json, &Options::default()).unwrap().warnings;
    let told: String = found.iter().map(Warning::to_string).collect();
    assert!(told.contains("--format jsonl") && !told.contains("-E"), "{told}");
}

#[test]
fn a_step_that_names_a_file_is_pointed_out() {
    let query = Query::new([
        concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"),
        env!("CARGO_MANIFEST_DIR"),
    ]);
    let found = warnings(&query, b"A B\n", &options(Format::Sequences, [""; 3]));
    assert!(matches!(found[..], [Warning::StepIsFile { .. }, Warning::NoSuchEvent { .. }]));
}
