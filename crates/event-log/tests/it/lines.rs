//! Plain lines and sequences, and what all formats share.

use std::io::{self, Read};

use event_log::{Error, Format, Input, Options, Reader};

use crate::common::*;

#[test]
fn the_default_event_is_the_whole_line() {
    let log = read("a.log", b" A \n\x00\xfe\nx\ry\nB", &[]);
    assert_eq!(log.records(), [" A ", "þ", "x\ry", "B"]);
    assert_eq!(log.lines(), [1, 2, 3, 4]);
    assert_eq!(read("a.log", "", &[]).summary, Default::default());
}

#[test]
fn a_regex_gives_its_first_group_or_else_its_match() {
    let file = "user=ann did login\nuid:7 did pay\nnobody did it\n";
    let log = read("-", file, &[r"event=did \w+", r"by=user=(\w+)|uid:(\d+)"]);
    assert_eq!(log.records(), ["did login|ann", "did pay|7"]);
    assert_mentions(&log.notes(), &["skipped 1 record, at -:3", "no key", "--by"]);
}

#[test]
fn skipping_every_record_is_an_error() {
    let result = try_read("a.log", "A\nB\n", &["by=x"]);
    assert!(matches!(result, Err(Error::AllSkipped { skipped, .. }) if skipped.count == 2));
}

#[test]
fn options_that_cannot_work_are_refused_by_name() {
    for (pairs, option) in [
        (&["by=("][..], "--by"),
        (&["format=sequences", "time=x"], "--time"),
        (&["format=text"], "--format"),
        (&["time-format=%Y"], "--time-format"),
        (&["time-zone=UTC"], "--time-zone"),
        (&["time=.*", "time-format=dd/MM/yyyy"], "--time-format"),
        (&["time=.*", "time-format=%Y %!"], "--time-format"),
        (&["time=.*", "time-zone=Atlantis/Capital"], "--time-zone"),
    ] {
        let result = try_read("a.log", "", pairs);
        assert!(
            matches!(result, Err(Error::BadOption { option: o, .. }) if o == option),
            "{pairs:?}"
        );
    }
}

#[test]
fn the_keys_of_sequences_run_on_through_files() {
    let inputs = ["a b\n\nc", "d\n"].map(|text| Input::new("-", text.as_bytes()).unwrap());
    let log = read_inputs(inputs.into(), &["format=sequences"]).unwrap();
    assert_eq!(log.records(), ["a|1", "b|1", "c|3", "d|4"]);
}

fn longest_event(file: impl Read + Send) -> Result<usize, Error> {
    let mut longest = 0;
    Reader::new(Format::Lines, &Options::default())?.read(Input::new("f", file)?, |record| {
        longest = longest.max(record.event.len());
        Ok::<(), Error>(())
    })?;
    Ok(longest)
}

#[test]
fn the_line_limit_is_exact_and_ends_an_endless_line() {
    let file = |len: usize| b"A\n".chain(io::repeat(b'x').take(len as u64)).chain(&b"\r\nB\n"[..]);
    assert_eq!(longest_event(file(Reader::MAX_LINE_LEN)).unwrap(), Reader::MAX_LINE_LEN);
    for len in [Reader::MAX_LINE_LEN + 1, usize::MAX] {
        assert_mentions(&longest_event(file(len)).unwrap_err().to_string(), &["f:2", "64 MiB"]);
    }
    assert!(matches!(longest_event(io::repeat(0)), Err(Error::LineTooLong { .. })));
}

#[test]
fn an_error_from_the_closure_stops_the_reading() {
    let mut reader = Reader::new(Format::Lines, &Options::default()).unwrap();
    let endless = Input::new("f", b"A\nB\n".chain(io::repeat(b'\n'))).unwrap();
    let result = reader.read(endless, |record| -> Result<(), Box<dyn std::error::Error>> {
        if record.line == 2 { Err("enough".into()) } else { Ok(()) }
    });
    assert_eq!(result.unwrap_err().to_string(), "enough");
}
