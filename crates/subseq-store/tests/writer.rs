//! A `Writer` gives a sound archive or an error, in whatever order its methods are called.

use std::io::{Cursor, ErrorKind};

use subseq_store::event_log::{Format, Layout, Options};
use subseq_store::slp::Slp;
use subseq_store::{
    Error, Event, File, Keys, Manifest, NameEntry, Piece, SkeletonWriter, Store, Writer,
};

fn manifest(format: Format) -> Manifest {
    Manifest { format, options: Options::default(), method: String::new(), skipped: 0 }
}

fn layout() -> Layout {
    "UTF-8 LF".parse().unwrap()
}

/// Calls the methods that `calls` names, with the content of a log of one event, and ends with `finish_log` or `finish`.
fn write(format: Format, calls: &str) -> Result<Vec<u8>, Error> {
    let (mut bytes, manifest): (Vec<u8>, Manifest) = (Vec::new(), manifest(format));
    let files = [File { len: 2, items: 1, layout: layout(), has_mark: false }];
    let grammar = Slp::from_iter([0_u32, 1]);
    let events = [0, 1].map(|symbol| Event { symbol, line: 1, time: 0 });
    let mut writer = Writer::new(&mut bytes);
    let (calls, last): (&str, &str) = calls.rsplit_once(' ').unwrap_or(("", calls));
    for call in calls.split_whitespace() {
        match call {
            "begin" => writer.begin(&manifest, 1 << 20),
            "source" => writer.source(b"a\n", layout())?,
            "end_source" => writer.end_source(layout())?,
            "names" => writer.names(|push| push("a", 1))?,
            "name_index" => {
                writer.name_index(1, [Ok::<_, Error>(NameEntry::new(b"a", 0))].into_iter())?
            }
            "keys" => writer.keys(|push| push("k", 0))?,
            "piece" => {
                writer.piece(&Piece::part(events.into_iter(), 1, false))?;
                writer.piece(&Piece::segment(&grammar))?;
            }
            "fasta" => writer.fasta(&Keys::default(), SkeletonWriter::default())?,
            _ => panic!("no method {call}"),
        }
    }
    match last {
        "finish_log" => writer.finish_log(1, false, &manifest, &files)?,
        _ => writer.finish(&grammar, &manifest, &files)?,
    };
    Ok(bytes)
}

/// The message of an error that blames the caller.
fn misuse<T>(outcome: Result<T, Error>) -> String {
    match outcome.map(drop) {
        Err(Error::Output(cause)) if cause.kind() == ErrorKind::InvalidInput => cause.to_string(),
        other => format!("{other:?}"),
    }
}

#[test]
fn the_documented_orders_give_sound_archives() {
    for calls in [
        "begin names keys piece finish_log",
        "begin begin source begin end_source begin names name_index keys piece finish_log",
    ] {
        let bytes: Vec<u8> = write(Format::Lines, calls).unwrap();
        let len = bytes.len() as u64;
        Store::open(calls.to_owned(), Cursor::new(bytes), len).unwrap().verify().unwrap();
    }
}

#[test]
fn a_call_out_of_order_is_an_error_that_names_it() {
    for (format, calls, expected) in [
        (Format::Lines, "source finish_log", "source` cannot be called before `begin`"),
        (Format::Lines, "names finish_log", "names` cannot be called before `begin`"),
        (Format::Lines, "begin source names finish_log", "names` cannot be called between"),
        (Format::Lines, "begin names source finish_log", "source` cannot"),
        (Format::Lines, "begin names end_source finish_log", "end_source` cannot"),
        (Format::Lines, "begin names begin names finish_log", "names` cannot"),
        (Format::Lines, "begin name_index finish_log", "name_index` cannot"),
        (Format::Lines, "begin piece finish_log", "piece` cannot"),
        (Format::Lines, "begin names piece keys finish_log", "keys` cannot"),
        (Format::Lines, "begin finish_log", "finish_log` cannot"),
        (Format::Lines, "begin finish", "ends with `Writer::finish_log`"),
        (Format::Fasta, "fasta finish", "fasta` cannot"),
        (Format::Fasta, "begin fasta fasta finish", "fasta` cannot"),
        (Format::Fasta, "begin finish", "finish` cannot"),
        (Format::Fasta, "begin names finish_log", "needs the manifest of a log"),
        (Format::Bytes, "begin names finish", "names` cannot"),
    ] {
        let message: String = misuse(write(format, calls));
        assert!(message.contains(expected), "{calls}: {message}");
    }
}

#[test]
fn an_index_whose_entries_are_out_of_order_is_an_error() {
    // Two names share one frame of the index. Of 4,096, these two are in different frames.
    for names in [2, 4096] {
        let mut bytes: Vec<u8> = Vec::new();
        let mut writer = Writer::new(&mut bytes);
        writer.begin(&manifest(Format::Lines), 1 << 20);
        writer.names(|push| push("a", 1)).unwrap();
        let entries = [NameEntry(u64::MAX << 32), NameEntry(1)].into_iter().map(Ok);
        let message: String = misuse(writer.name_index(names, entries));
        assert!(message.contains("not in ascending order"), "{names} names: {message}");
    }
}
