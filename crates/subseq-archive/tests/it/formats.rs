//! Each way of reading packs, answers the same from its archive, and unpacks to the same bytes.

use quickcheck::{Gen, QuickCheck};
use subseq_archive::{Contents, Format, Input, Options, Query};

use crate::common::*;

fn with(mut options: Options, change: impl FnOnce(&mut Options)) -> Options {
    change(&mut options);
    options
}

fn in_code_page(label: &str) -> Options {
    with(options(Format::Text, [""; 3]), |options| options.encoding = label.parse().ok())
}

/// Files with one window for `A` and then `B`, and the names of their archives of version 2.
fn samples() -> Vec<(&'static str, Options, &'static [u8])> {
    let xes = b"<log><trace>\n<event><string key='concept:name' value='A'/></event>\r\n\
        <event><string key='concept:name' value='B'/></event></trace></log>";
    let groups =
        with(options(Format::Lines, ["e", "k", ""]), |o| o.fields = Some("(?<k>.) (?<e>.)".into()));
    vec![
        (
            "logfmt",
            options(Format::Logfmt, ["e", "k,j", ""]),
            b"e=A k=1 j=2\ne=B k=1 j=3\nj=2 k=1 e=\"B\"",
        ),
        (
            "w3c",
            options(Format::W3c, [""; 3]),
            b"#Fields: c-ip cs-uri-stem\r\n::1 A\r\n::2 B\r\n::1 B\r\n",
        ),
        (
            "syslog",
            options(Format::Syslog, [""; 3]),
            b"Mar  4 10:00:02 h a: B\nMar  4 10:00:01 h a: A\n",
        ),
        ("xes", options(Format::Xes, [""; 3]), xes),
        ("fasta", options(Format::Fasta, [""; 3]), b">x y\nCA\nCB\nC\n>z\nA\n>\nB"),
        ("fields", groups, b"1 A\n2 B\n1 B\n"),
        (
            "no-header",
            with(options(Format::Csv, ["2", "1", ""]), |o| o.no_header = true),
            b"1;A\n2;B\n1;B\n",
        ),
        ("text-gbk", in_code_page("gbk"), b"A\x81\x42\xd6\xd0\x81\x30\x81\x30\xffB\x81"),
    ]
}

#[test]
fn each_answers_the_same_from_a_new_archive_and_from_its_fixture() {
    for (name, options, file) in samples() {
        let mut query = if options.format.unwrap().is_log() {
            Query::new(["A", "B"])
        } else {
            Query::new(["AB"])
        };
        query.show = true;
        let expected = listing(&query, input("f", file), &options).unwrap();
        assert_eq!(expected.len(), 1, "{name}");
        let fixture = format!("{}/tests/fixtures/v2/{name}.slp", env!("CARGO_MANIFEST_DIR"));
        let new = pack(&packer(options.clone()), &[file]);
        let version = if options.format.unwrap().is_log() { 3 } else { 2 };
        for (bytes, version) in [(new, version), (std::fs::read(fixture).unwrap(), 2)] {
            let archive = open(&bytes).unwrap();
            archive.verify().unwrap();
            assert_eq!(
                (unpack(&archive).unwrap(), archive.info(0).unwrap().version),
                (file.to_vec(), version)
            );
            for given in [&options, &Options::default()] {
                assert_eq!(
                    listing(&query, Input::from(&archive), given).unwrap(),
                    expected,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn any_bytes_come_back_from_any_code_page() {
    fn property(bytes: Vec<u8>, copies: u16) {
        // Long enough to be read in several pieces.
        let bytes = bytes.repeat(usize::from(copies % 4000));
        for label in ["gb18030", "shift_jis", "big5", "euc-jp", "euc-kr", "cp1253", "cp1252"] {
            let archive = open(&pack(&packer(in_code_page(label)), &[&bytes])).unwrap();
            assert!(unpack(&archive).unwrap() == bytes, "{label}");
        }
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(60, 1))
        .tests(15)
        .quickcheck(property as fn(_, _));
}

#[test]
fn characters_of_two_bytes_are_one_symbol_across_reads() {
    let text = "a".to_owned() + &"表ソ".repeat(50_000);
    let bytes = encoding_rs::SHIFT_JIS.encode(&text).0;
    let count = |step: &str| {
        Query::new([step]).count(input("f", &bytes), &in_code_page("shift_jis")).unwrap().value
    };
    // The second byte of each is a backslash.
    assert_eq!((count("ソ"), count("\\")), (50_000, 0));
}

#[test]
fn a_field_is_no_regex_in_an_archive_of_lines_either() {
    let file = b"{\"user\":\"ann\",\"msg\":\"A\"}\n{\"user\":\"bob\",\"msg\":\"A\"}\n";
    let archive = open(&pack(&plain(Format::Lines), &[file])).unwrap();
    let given = with(options(Format::Lines, ["msg", "user", ""]), |options| options.format = None);
    assert_eq!(Query::new(["A"]).funnel(Input::from(&archive), &given).unwrap().value[0].keys, 2);
}

#[test]
fn a_plain_file_is_surveyed_and_an_archive_is_not() {
    let survey = |input: Input, options: &Options| match input.contents(options, 1).unwrap() {
        Contents::Plain(survey) => Some(survey),
        Contents::Archive(_) => None,
    };
    let (file, given) = (b"e,k\nA,1\nB,2\nB,2\n,3\n", options(Format::Csv, ["e", "k", ""]));
    let open_ended = survey(input("f.csv", file), &Options::default()).unwrap();
    assert_eq!((open_ended.fields, open_ended.events), (vec!["e".into(), "k".into()], None));
    let found = survey(input("f", file), &given).unwrap();
    assert_eq!(
        (found.events, found.distinct_events, found.keys, found.skipped),
        (Some(3), 2, Some(2), 1)
    );
    assert_eq!(
        (&found.commonest[0].name[..], &found.largest_keys[0].name[..]),
        (&b"B"[..], &b"2"[..])
    );

    let archive = open(&pack(&packer(given.clone()), &[file])).unwrap();
    assert_eq!(survey(Input::from(&archive), &given), None);
    assert_eq!(
        survey(Input::from(&archive), &options(Format::Csv, ["k", "", ""])).unwrap().events,
        Some(4)
    );
    let genomes =
        survey(input("f", b">a\nAC\nC\n>b\nC\n"), &options(Format::Fasta, [""; 3])).unwrap();
    assert_eq!(
        (genomes.events, genomes.keys, genomes.largest_keys[0].count),
        (Some(4), Some(2), 3)
    );
}

#[test]
fn half_of_a_character_is_no_letter() {
    for (label, file) in [("utf-16le", &b"a\0b"[..]), ("shift_jis", b"a\x85b")] {
        let archive = open(&pack(&packer(in_code_page(label)), &[file])).unwrap();
        for input in [input("f", file), Input::from(&archive)] {
            assert_eq!(Query::new(["ab"]).count(input, &in_code_page(label)).unwrap().value, 0);
        }
    }
}

#[test]
fn a_byte_that_begins_no_character_leaves_the_next_letter_alone() {
    for (label, file) in
        [("gbk", b"a\xffb"), ("big5", b"a\x80b"), ("shift_jis", b"a\xa0b"), ("euc-jp", b"a\xb0b")]
    {
        let count = Query::new(["ab"]).count(input("f", file), &in_code_page(label)).unwrap();
        assert_eq!(count.value, 1, "{label}");
    }
}

#[test]
fn half_of_a_character_is_the_replacement_character() {
    let halves = [("utf-16le", &b"a\0b"[..]), ("utf-16le", b"a\0\0\xd8"), ("shift_jis", b"a\x85b")];
    for (label, file) in halves {
        let archive = open(&pack(&packer(in_code_page(label)), &[file])).unwrap();
        for input in [input("f", file), Input::from(&archive)] {
            let count = Query::new(["a\u{fffd}"]).count(input, &in_code_page(label)).unwrap();
            assert_eq!(count.value, 1, "{file:?}");
        }
    }
}
