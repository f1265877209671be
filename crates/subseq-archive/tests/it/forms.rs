//! A log is stored as a grammar, as lists or as both. Every form answers as the plain file does.

use std::collections::HashSet;
use std::fmt::Write;
use std::io;
use std::time::Duration;

use quickcheck::Gen;
use slp_testing::below;
use subseq_archive::{Archive, Cohort, Engine, Form, Format, Input, Method, Options, Query};

use crate::common::*;

const NAMES: [&str; 6] = ["a", "b", "c", "d", "x", "rare"];

fn table() -> Options {
    options(Format::Csv, ["e", "k", "t"])
}

fn packed(file: &str, memory: u64, method: Method) -> Archive {
    let mut packer = packer(table());
    (packer.memory, packer.method) = (Some(memory), method);
    let archive = open(&pack(&packer, &[file.as_bytes()])).unwrap();
    archive.verify().unwrap();
    archive
}

/// Rows in order of time. Each run is one key's: a short cycle of names over and over, or else noise.
fn rows(random: &mut Gen, runs: usize, longest: usize, noisy: usize) -> Vec<String> {
    let (mut rows, mut second) = (Vec::new(), 1_700_000_000);
    for run in 0..runs {
        let key = ["k", "a key too long for a word "][run % 2].to_owned()
            + &below(random, runs / 2 + 1).to_string();
        let cycle: Vec<usize> = (0..=below(random, 3)).map(|_| below(random, 5)).collect();
        let pace = [0, 1, 1, 4][below(random, 4)];
        let most = [3, longest][below(random, 2)];
        for place in 0..=below(random, most) {
            let name = match below(random, 300) {
                0 => 5,
                _ if run >= runs - noisy => below(random, 5),
                _ => cycle[place % cycle.len()],
            };
            second += if name == 5 { 40 } else { pace };
            rows.push(format!("{},{key},{second}\n", NAMES[name]));
        }
    }
    rows
}

fn file(rows: &[String]) -> String {
    "e,k,t\n".to_owned() + &rows.concat()
}

fn any_query(random: &mut Gen) -> Query {
    let name = |random: &mut Gen| NAMES[below(random, 6).min(below(random, 9))];
    let mut query = Query::new(Vec::from_iter((0..2 + below(random, 3)).map(|_| name(random))));
    let seconds = |random: &mut Gen| Some(Duration::from_secs([0, 2, 9, 50][below(random, 4)]));
    for _ in 0..below(random, 3) {
        match below(random, 10) {
            0..3 => query.within = seconds(random),
            3 => query.hop_within = vec![seconds(random)],
            4 => query.max_span = Some(1 + below(random, 9) as u64),
            5 => query.hop_span = vec![Some(1 + below(random, 3) as u64)],
            6 => query.without = vec![name(random).into()],
            7 => query.not_between = vec![(1, name(random).into())],
            8 => query.since = Some((1_700_000_000 + below(random, 5000)).to_string()),
            _ => query.times = true,
        }
    }
    query
}

/// Every kind of answer, as text.
fn answers(query: &Query, input: &dyn Fn() -> Input) -> String {
    let mut all = format!("{:?}", query.funnel(input(), &table()).unwrap().value);
    query
        .keys(Cohort::Dropped(1), input(), &table(), |key| {
            write!(all, "{key:?}").map_err(io::Error::other)
        })
        .unwrap();
    let (mut page, mut stretches) = (query.clone(), query.clone());
    (page.skip, page.limit, page.show, stretches.width) = (30, Some(20), true, Some(12));
    let counts =
        [query, &stretches].map(|query| query.count(input(), &table()).ok().map(|all| all.value));
    format!("{all} {counts:?} {:?}", listing(&page, input(), &table()).unwrap())
}

#[test]
fn every_form_answers_as_the_plain_file_does() {
    let (mut random, mut forms) = (Gen::from_size_and_seed(1, 23), HashSet::new());
    for round in 0..24 {
        let (runs, longest, noisy) = [(14, 1500, 0), (30, 600, 20), (400, 9, 400)][round % 3];
        let file = file(&rows(&mut random, runs, longest, noisy));
        let memory = [40_000, 150_000, 1 << 20, 1 << 28][round % 4];
        let archive =
            packed(&file, memory, if round % 7 == 6 { Method::Lz78 } else { Method::Auto });
        forms.insert(archive.info(0).unwrap().form.name());
        for _ in 0..12 {
            let query = any_query(&mut random);
            let expected = answers(&query, &|| input("file", file.as_bytes()));
            assert_eq!(answers(&query, &|| Input::from(&archive)), expected, "{round}: {query:?}");
        }
        let mut query = Query::new(["a", "b"]);
        let expected = answers(&query, &|| input("file", file.as_bytes()));
        query.engine = Engine::ALL[round % Engine::ALL.len()];
        assert_eq!(answers(&query, &|| Input::from(&archive)), expected, "{round}");
        let export = archive.export(None).unwrap();
        let exported = slp_file::repair::read(&export.rules, &export.start).unwrap();
        assert!(
            exported
                .symbols(..)
                .eq(packed(&file, 1 << 28, Method::RePair).grammar().unwrap().symbols(..))
        );
        assert!(unpack(&archive).unwrap() == file.as_bytes());
    }
    assert_eq!(forms.len(), 5, "{forms:?}");
}

#[test]
fn consecutive_archives_answer_as_the_plain_file_does() {
    let mut random = Gen::from_size_and_seed(1, 31);
    for round in 0..20 {
        let rows = rows(&mut random, 200, 12, [0, 200][round % 2]);
        let memory = [1 << 28, 1 << 28, 20_000][round % 3];
        let days = rows.chunks(rows.len() / (2 + round % 5) + 1);
        let days: Vec<Archive> = days.map(|day| packed(&file(day), memory, Method::Auto)).collect();
        let file = file(&rows);
        for _ in 0..20 {
            let mut query = any_query(&mut random);
            // Each day has a header, so the lines of a listing differ.
            let counts = |query: &Query, input: &dyn Fn() -> Input| {
                let all = answers(query, input);
                all[..all.rfind("] [").unwrap()].to_owned()
            };
            let expected = counts(&query, &|| input("file", file.as_bytes()));
            query.memory = Some(memory);
            assert_eq!(
                counts(&query, &|| days.iter().map(Input::from).collect()),
                expected,
                "{round}: {query:?}"
            );
        }
    }
}

#[test]
fn a_funnel_finds_its_last_step_at_the_end_of_a_long_key_in_a_later_segment() {
    let mut random = Gen::from_size_and_seed(1, 4);
    let mut noise =
        |len: usize| Vec::from_iter((0..len).map(|_| ["d", "x"][below(&mut random, 2)]));
    let names =
        [["a"; 3000].to_vec(), noise(40).repeat(80), ["a", "d"].repeat(3000), vec!["b", "c"]]
            .concat();
    let rows = Vec::from_iter(
        (0..).zip(names).map(|(at, name)| format!("{name},k,{}\n", 1_700_000_000 + at)),
    );
    for method in [Method::Auto, Method::RePair] {
        let archive = packed(&file(&rows), 300_000, method);
        let mut query = Query::new(["a", "b", "c"]);
        for (seconds, expected) in [(1, [1, 0, 0]), (2, [1, 1, 0]), (3, [1, 1, 1])] {
            query.within = Some(Duration::from_secs(seconds));
            let stages = query.funnel(Input::from(&archive), &table()).unwrap().value;
            assert!(stages.iter().map(|stage| stage.keys).eq(expected), "{method} {seconds}");
        }
    }
}

#[test]
fn four_lines_over_and_over_take_a_few_kilobytes() {
    const ROUNDS: usize = 300_000;
    let paced =
        |row: usize| format!("{},k{},{}\n", NAMES[row % 4], row % 4 / 2, 1_700_000_000 + row);
    for (file, options) in [
        ("a\nb\nc\nd\n".repeat(ROUNDS), options(Format::Lines, [""; 3])),
        ("a b\nc\nd a b\nb\n".repeat(ROUNDS), options(Format::Sequences, [""; 3])),
        (file(&["a,k,5\nb,l,6\nc,k,7\nd,l,9\n".repeat(ROUNDS)]), table()),
        (file(&Vec::from_iter((0..4 * ROUNDS).map(paced))), table()),
    ] {
        let mut packer = packer(options);
        packer.events_only = true;
        let archive = open(&pack(&packer, &[file.as_bytes()])).unwrap();
        let info = archive.info(0).unwrap();
        assert!(info.form == Form::Grammar && info.archive_len < 3000, "{info:?}");
        let mut query = Query::new(["c"]);
        query.skip = ROUNDS as u64 - 1;
        let expected = listing(&query, input("file", file.as_bytes()), &packer.options).unwrap();
        assert_eq!(listing(&query, Input::from(&archive), &packer.options).unwrap(), expected);
    }
}

#[test]
fn the_ends_of_short_keys_do_not_break_the_pace_of_lines_and_times() {
    let mut random = Gen::from_size_and_seed(1, 9);
    let mut key = 0;
    let row = |row: usize| {
        key += usize::from(below(&mut random, 10) == 0);
        format!("a,k{key},{}\n", 1_700_000_000 + 7 * row)
    };
    let file = file(&Vec::from_iter((0..50_000).map(row)));
    let info = packed(&file, 1 << 28, Method::Auto).info(0).unwrap();
    let len = |name| info.sections.iter().find(|section| section.name == name).unwrap().len;
    // The margins take half a byte for each key.
    assert!(len("lines") < 50 && len("times") < 50 + info.keys.unwrap() / 2, "{info:?}");
}
