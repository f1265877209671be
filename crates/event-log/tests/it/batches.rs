//! Reading on several threads gives what reading on one does.

use std::io::Read;

use event_log::{Batcher, Error, Input, Reader, Record};
use quickcheck::Gen;

use crate::common::*;
use crate::mutation::mutate;
use crate::saved::{SAMPLES, Sample};

struct Debugged;

impl Batcher for Debugged {
    type Batch = Vec<String>;

    fn begin(&self) -> Vec<String> {
        Vec::new()
    }

    fn add(&self, batch: &mut Vec<String>, record: &Record<'_>) {
        batch.push(format!("{record:?}"));
    }
}

/// The records, and then the summary or the error.
fn outcome(file: Input<'_>, pairs: &[&str], ahead: Option<usize>) -> Vec<String> {
    let options = file.settle(&options(pairs));
    let Ok(mut reader) = Reader::new(file.format(&options), &options) else { return Vec::new() };
    let mut all = Vec::new();
    let lines: Result<u64, Error> = match ahead {
        None => reader.read(file, |record| {
            Debugged.add(&mut all, &record);
            Ok(())
        }),
        Some(ahead) => reader.read_in_batches(file, ahead, &Debugged, |batch| {
            all.extend(batch);
            Ok(())
        }),
    };
    all.push(format!("{:?}", lines.and_then(|lines| Ok((lines, reader.finish()?)))));
    all
}

#[track_caller]
pub(crate) fn assert_as_in_turn<'a>(
    open: impl Fn() -> Input<'a> + Sync,
    pairs: &[&str],
) -> Vec<String> {
    let expected = outcome(open(), pairs, None);
    for (threads, ahead) in [(1, 0), (2, 500), (3, 3000)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let found = pool.install(|| outcome(open(), pairs, Some(ahead)));
        let difference = found.iter().zip(&expected).find(|(found, expected)| found != expected);
        assert_eq!((difference, found.len()), (None, expected.len()), "{ahead}");
    }
    expected
}

/// Blank lines, to get past the part of a table that is searched for its header.
fn padding() -> String {
    (" ".repeat(999) + "\n").repeat(270)
}

#[test]
fn damaged_logs_of_every_format() {
    let mut random = Gen::from_size_and_seed(1, 3);
    for Sample { name, options: pairs, text, .. } in SAMPLES {
        for round in 0..12 {
            let sound = text.to_owned() + &padding() + &text.repeat(40);
            let mut file =
                if round % 4 == 3 { utf16(&sound, u16::to_le_bytes) } else { sound.into() };
            let copy = if round % 4 == 3 { utf16(text, u16::to_le_bytes) } else { text.into() };
            for _ in 0..30 {
                file.extend(mutate(&copy, &mut random));
                file.extend(copy.repeat(round));
            }
            assert_as_in_turn(|| Input::new(name, &file[..]).unwrap(), pairs);
        }
    }
}

#[test]
fn what_a_late_line_changes_holds_for_those_below_it() {
    let table = ["format=csv", "event=e", "time=t"];
    let yearless = ["format=csv", "event=e", "time=t", "time-format=%b %d"];
    for (pairs, [early, change, late], last) in [
        (&table[..], ["A,1700000000\n", "t,e\n", "1700000000,B\n"], "NewHeader"),
        (&table, ["A,1700000000\n", "\"A\n", "B,1700000000\n"], "never closed"),
        (&table, ["\"A\nB,1\nC\",1700000000\n", "", "\"\n\n\nB\",1700000000\n"], "records: 600"),
        (&table, ["A,1700000000\n", "\"a\\\"b\",1\n", "\"\\\\\",1700000000\n"], "Backslashes"),
        (&table, ["A,03/04/2025\n", "A,13/04/2025\n", "B,03/04/2025\n"], "records: 601"),
        (&table, ["A,13/04/2025\n", "", "B,04/13/2025\n"], "Ambiguous"),
        (&table, ["A,2025-03-04T10:00Z\n", "", "B,2025-03-04T10:00\n"], "Utc"),
        (&yearless, ["A,Dec 31\n", "A,Feb 01\n", "B,Feb 02\n"], "NewYear"),
    ] {
        let file = ["e,t\n", &padding(), &early.repeat(300), change, &late.repeat(300)].concat();
        let all = assert_as_in_turn(|| Input::new("f", file.as_bytes()).unwrap(), pairs);
        assert_mentions(all.last().unwrap(), &[last]);
    }
}

#[test]
fn the_records_before_a_failure_are_all_handed_on() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("broken"))
        }
    }
    let file = "line\n".repeat(20_000);
    let open = || Input::new("f", file.as_bytes().chain(Broken)).unwrap();
    let all = assert_as_in_turn(open, &["format=lines"]);
    assert!(all.len() == 20_001 && all[20_000].contains("broken"));
}

#[test]
fn indented_objects_that_cross_blocks() {
    let mut random = Gen::from_size_and_seed(1, 4);
    let object =
        b"  {\n    \"e\": \"A\",\n    \"x\": [\n      {\"e\": 1}\n    ]\n  },\n{\"e\":\"B\"}\n";
    let file: Vec<u8> =
        (0..600).flat_map(|_| [mutate(object, &mut random), object.to_vec()].concat()).collect();
    let all =
        assert_as_in_turn(|| Input::new("f", &file[..]).unwrap(), &["format=jsonl", "event=e"]);
    assert!(all.len() > 1200);
}
