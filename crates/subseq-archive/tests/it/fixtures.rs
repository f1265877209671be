//! Archives of each version and kind, which every later release must open.
//!
//! The files are never written again. A new kind or version gets new ones beside them.

use std::path::Path;
use std::time::Duration;

use subseq_archive::{Error, Form, Format, Input, Key, Options, Query};

use crate::common::{input, listing, open, unpack};

pub(crate) struct Fixture {
    pub(crate) name: &'static str,
    format: Format,
    original: Option<&'static [u8]>,
    /// The windows for `A` and then `B`.
    windows: &'static str,
}

const ACCESS: &[u8] = b"\
192.0.2.1 - - [04/Mar/2025:10:00:09 +0000] \"GET B HTTP/1.1\" 200 5
192.0.2.2 - - [04/Mar/2025:10:00:01 +0000] \"GET A HTTP/1.1\" 200 5
192.0.2.1 - - [04/Mar/2025:11:00:02 +0100] \"GET A?x HTTP/1.1\" 200 5
192.0.2.2 - - [04/Mar/2025:10:00:03 +0000] \"GET B HTTP/1.1\" 200 5
";
const PARTS: &[u8] = b"k,e,t\nx,A,-5\ny,A,1\ny,B,1.5\nx,C,2\nx,C,2\nz,B,0\nx,B,3\nx,A,4\nz,C,9\nx,C,4\nx,B,4000000000\n";
const TEXT: &[u8] = b"A\xc3\xa9B\xff A\xc3\xa9B\xff A\xc3\xa9B\xff\n";
const TEXT_WINDOWS: &str = "1-3 6-8 11-13";

const fn fixture(
    name: &'static str,
    format: Format,
    original: &'static [u8],
    windows: &'static str,
) -> Fixture {
    Fixture { name, format, original: Some(original), windows }
}

pub(crate) const FIXTURES: &[Fixture] = &[
    fixture("empty", Format::Text, b"", ""),
    fixture("text", Format::Text, TEXT, TEXT_WINDOWS),
    fixture("text-repair", Format::Text, TEXT, TEXT_WINDOWS),
    fixture("text-lz78", Format::Text, TEXT, TEXT_WINDOWS),
    fixture("text-lz77", Format::Text, TEXT, TEXT_WINDOWS),
    fixture(
        "text-two-encodings",
        Format::Text,
        b"\xef\xbb\xbfxA\xff\xfe\x3d\xd8\x00\xdeB\0",
        "2-4",
    ),
    fixture("text-windows-1252", Format::Text, b"A\xc3\xa9B", "1-4"),
    fixture("bytes", Format::Bytes, TEXT, "1-4 7-10 13-16"),
    fixture("imported", Format::Bytes, b"ABAB", "1-2 3-4"),
    fixture("access", Format::Access, ACCESS, "192.0.2.1:3-1 192.0.2.2:2-4"),
    Fixture {
        original: None,
        ..fixture("events-only", Format::Access, b"", "192.0.2.1:3-1 192.0.2.2:2-4")
    },
    fixture("csv", Format::Csv, b"k;e;t\r\nx;A;04.03.2025\r\n;;x\r\nx;B;05.03.2025", "x:2-4"),
    fixture("jsonl", Format::Jsonl, b"{\"e\":{\"n\":\"A\"}}\n{\"e\":{\"n\":\"B\"}}\n", "1-2"),
    fixture("lines-two-files", Format::Lines, b"x\nA\xff\xfey\0\n\0B\0\n\0", "2-4"),
    fixture("sequences", Format::Sequences, b"B A\n\nx A x B\n", "3:2-4"),
    fixture("../v2/access", Format::Access, ACCESS, "192.0.2.1:3-1 192.0.2.2:2-4"),
    Fixture {
        original: None,
        ..fixture("../v2/events-only", Format::Access, b"", "192.0.2.1:3-1 192.0.2.2:2-4")
    },
    fixture("../v2/empty", Format::Csv, b"", ""),
    fixture("../v2/sequences", Format::Sequences, b"B A\n\nx A x B\n", "3:2-4"),
    // The header of version 2, and the layout of version 1.
    fixture("../v2/no-parts", Format::Csv, b"1;A\n2;B\n1;B\n", "1:1-3"),
    // Parts of four positions, and a grammar in two segments.
    fixture("../v2/parts", Format::Csv, PARTS, "x:2-8 x:9-12 y:3-4"),
    fixture("../v3/access", Format::Access, ACCESS, "192.0.2.1:3-1 192.0.2.2:2-4"),
    // With no source, and with columns of text and of numbers.
    Fixture {
        original: None,
        ..fixture("../v3/kept", Format::Access, b"", "192.0.2.1:3-1 192.0.2.2:2-4")
    },
    fixture("../v3/empty", Format::Csv, b"", ""),
    fixture("../v3/sequences", Format::Sequences, b"B A\n\nx A x B\n", "3:2-4"),
    // Parts of four positions, with lists and no grammar.
    fixture("../v3/parts", Format::Csv, PARTS, "x:2-8 x:9-12 y:3-4"),
];

/// The original of `long`, which has split frames, full blocks and an index of its names.
fn long() -> String {
    let row = |row: usize| {
        let name = if row < 3000 {
            ["A", "B", "C"][row * row % 7 % 3].to_owned()
        } else {
            format!("n{}", row - 3000)
        };
        let key = if row < 3000 { row / 9 + row % 4 } else { 0 };
        format!(
            "{},k{key},{name},{}\n",
            1_700_000_000 + 3 * row + row / 500 * 9000,
            ["x", "yz"][row % 5 % 2]
        )
    };
    "t,k,e,other\n".to_owned() + &(0..19_500).map(row).collect::<String>()
}

/// The original of `paced` and `mixed`: keys that follow one another at a steady pace, whose events repeat up to a row.
fn paced(rows: usize, repeating: usize) -> String {
    let row = |row: usize| {
        let name = match row {
            9 => "rare".to_owned(),
            _ if row < repeating => ["A", "B"][row % 2].to_owned(),
            _ => format!("n{}", row * row % 101),
        };
        format!("{},k{},{name}\n", 1_700_000_000 + row / 2 * 5, row / 10)
    };
    "t,k,e\n".to_owned() + &(0..rows).map(row).collect::<String>()
}

#[test]
fn a_long_log_answers_as_its_original_does() {
    for (name, original, form, rare) in [
        ("../v2/long", long(), Form::GrammarAndLists, ["n16000", "n16009"]),
        ("../v3/long", long(), Form::Lists, ["n16000", "n16009"]),
        ("../v3/mixed", paced(1500, 1000), Form::Mixed, ["B", "rare"]),
        ("../v3/paced", paced(700, 700), Form::Grammar, ["B", "rare"]),
    ] {
        let archive = open(&read(name)).unwrap();
        archive.verify().unwrap();
        assert_eq!(archive.info(0).unwrap().form, form, "{name}");
        assert!(unpack(&archive).unwrap() == original.as_bytes());
        for steps in [["A", "B"], rare] {
            let mut query = Query::new(steps);
            (query.show, query.within) = (true, Some(Duration::from_secs(30)));
            let listing = |input| listing(&query, input, archive.options()).unwrap();
            let expected = listing(input("long", original.as_bytes()));
            assert!(!expected.is_empty());
            assert_eq!(listing(Input::from(&archive)), expected);
        }
    }
}

pub(crate) fn read(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1");
    std::fs::read(folder.join(name).with_extension("slp")).unwrap()
}

fn windows(name: &str, query: &Query) -> String {
    let mut windows = Vec::new();
    let input = Input::from(&open(&read(name)).unwrap());
    let answer = query.find(input, &Options::default(), |found| {
        let key = found.key.map_or(String::new(), |key| match key {
            Key::Name(name) => format!("{name}:"),
            Key::Line(line) => format!("{line}:"),
        });
        windows.push(format!("{key}{}-{}", found.first, found.last));
        Ok(())
    });
    answer.unwrap();
    windows.join(" ")
}

#[test]
fn each_opens_unpacks_and_answers() {
    for Fixture { name, format, original, windows: expected } in FIXTURES {
        let archive = open(&read(name)).unwrap();
        archive.verify().unwrap();
        assert_eq!(archive.format(), *format, "{name}");
        match original {
            Some(original) => assert_eq!(unpack(&archive).unwrap(), *original, "{name}"),
            None => assert!(matches!(unpack(&archive), Err(Error::NoSource { .. }))),
        }
        let mut query = if format.is_log() { Query::new(["A", "B"]) } else { Query::new(["AB"]) };
        query.show = original.is_some();
        assert_eq!(windows(name, &query), *expected, "{name}");
    }
}

#[test]
fn times_and_options_are_kept() {
    let mut query = Query::new(["A", "B"]);
    query.within = Some(Duration::from_secs(6));
    assert_eq!(windows("access", &query), "192.0.2.2:2-4");

    let archive = open(&read("csv")).unwrap();
    assert_eq!(archive.options().time_format.as_deref(), Some("%d.%m.%Y"));
    assert_eq!(archive.options().time_zone.as_deref(), Some("+01:00"));
    let info = archive.info(1).unwrap();
    assert_eq!((info.events, info.keys, info.lines, info.skipped), (2, Some(1), Some(4), 1));
}
