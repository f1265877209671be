//! Each format, saved in each of the ways that people save files, reads as the clean file does.

use event_log::{Assumption, Input};

use crate::common::*;

pub(crate) struct Sample {
    pub(crate) name: &'static str,
    pub(crate) options: &'static [&'static str],
    pub(crate) text: &'static str,
    records: &'static [&'static str],
}

const RECORDS: &[&str] = &[
    "/café|192.0.2.1|2025-03-04T10:00:00Z",
    "/„Gruß“|192.0.2.2|2025-03-04T10:00:01Z",
    "/pay|192.0.2.1|2025-03-04T10:00:02Z",
];

pub(crate) const SAMPLES: [Sample; 5] = [
    Sample {
        name: "access",
        options: &[],
        text: "192.0.2.1 - - [04/Mar/2025:10:00:00 +0000] \"GET /café HTTP/1.1\" 200 1\n\
               192.0.2.2 - - [04/Mar/2025:11:00:01 +0100] \"GET /„Gruß“ HTTP/1.1\" 200 1\n\
               192.0.2.1 - - [04/Mar/2025:04:30:02 -0530] \"GET /pay?x HTTP/2\" 200 1 \"-\" \"b\"\n",
        records: RECORDS,
    },
    Sample {
        name: "a.csv",
        options: &["event=page", "by=user", "time=at"],
        text: "user,at,page\n\
               192.0.2.1,2025-03-04T10:00:00Z,/café\n\
               \"192.0.2.2\",2025-03-04T11:00:01+01:00,\"/„Gruß“\"\n\
               192.0.2.1,2025-03-04 04:30:02 -0530,/pay\n",
        records: RECORDS,
    },
    Sample {
        name: "a.jsonl",
        options: &["event=page", "by=user.ip", "time=at"],
        text: "{\"user\":{\"ip\":\"192.0.2.1\"},\"at\":\"2025-03-04T10:00:00Z\",\"page\":\"/café\"}\n\
               {\"page\":\"/„Gruß“\",\"at\":1741082401,\"user.ip\":\"192.0.2.2\"}\n\
               {\"user\": {\"ip\": \"192.0.2.1\"}, \"at\": 1741082402000, \"page\": \"\\/pay\"}\n",
        records: RECORDS,
    },
    Sample {
        name: "a.log",
        options: &["event=/.*$", r"by=from (\S+)", r"time=^\S+"],
        text: "2025-03-04T10:00:00Z from 192.0.2.1 /café\n\
               2025-03-04T11:00:01+01:00 from 192.0.2.2 /„Gruß“\n\
               2025-03-04T04:30:02-05:30 from 192.0.2.1 /pay\n",
        records: RECORDS,
    },
    Sample {
        name: "a.txt",
        options: &["format=sequences"],
        text: "café  „Gruß“\npay\tpay \n",
        records: &["café|1", "„Gruß“|1", "pay|2", "pay|2"],
    },
];

/// Ways to save a text that keep its lines where they are.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let crlf = text.replace('\n', "\r\n");
    vec![
        ("clean", text.into()),
        ("CRLF", crlf.clone().into()),
        ("CRCRLF", text.replace('\n', "\r\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("mixed line ends", text.replacen('\n', "\r\n", 1).into()),
        ("no last line end", crlf.trim_end_matches(['\r', '\n']).into()),
        ("mark", format!("\u{feff}{text}").into()),
        ("marks of joined files", text.replace('\n', "\n\u{feff}").into()),
        ("UTF-16LE", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(crlf.trim_end(), u16::to_be_bytes)),
        ("UTF-16 with CR", utf16(&text.replace('\n', "\r"), u16::to_le_bytes)),
        ("a hole at the start", [&[0; 200_001], text.as_bytes()].concat()),
        ("NULs at the end", [text.as_bytes(), &[0; 4096]].concat()),
        ("NUL padding", text.replace('\n', "\0\0\0\n").into()),
        ("Ctrl-Z", format!("{crlf}\x1a").into()),
        ("blank lines at the end", format!("{text}\n \t\n\r\n").into()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&crlf).0.into()),
        ("a stray byte", text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&0xe9)),
    ]
}

#[test]
fn every_saving_gives_the_clean_records_and_lines() {
    for Sample { name, options, text, records } in SAMPLES {
        let clean = read(name, text, options);
        for (way, file) in savings(text) {
            for file in [gzip(&file), zstd(&file), file] {
                let log = read(name, &file, options);
                assert_eq!(log.records(), records, "{name}, {way}");
                assert_eq!(log.lines(), clean.lines(), "{name}, {way}");
                assert_eq!(log.summary.skipped, None, "{name}, {way}");
                let assumed: Vec<_> = log.summary.warnings.iter().map(|w| w.assumption).collect();
                let is_guess = matches!(way, "Windows-1252" | "a stray byte");
                assert_eq!(assumed, &[Assumption::Windows1252][..is_guess.into()], "{name}, {way}");
            }
        }
    }
}

#[test]
fn a_layout_finds_each_source_line_again() {
    for Sample { name, options: pairs, text, .. } in SAMPLES {
        for (way, file) in savings(text) {
            let layout = Input::new(name, &file[..]).unwrap().layout(&options(pairs));
            let (mut rest, mut lines) = (&file[..], Vec::new());
            while !rest.is_empty() {
                let (line, after) = rest.split_at(layout.line_len(rest).unwrap_or(rest.len()));
                lines.push(layout.decode_line(line));
                rest = after;
            }
            let log = read(name, &file, pairs);
            assert_eq!(log.summary.lines, lines.len() as u64, "{name}, {way}");
            for event in log.events {
                assert_eq!(lines[event.line as usize - 1], event.source, "{name}, {way}");
            }
        }
    }
}

#[test]
fn blank_lines_between_records_only_move_them() {
    for Sample { name, options, text, records } in &SAMPLES[..4] {
        let log = read(name, format!("\n{}", text.replace('\n', "\n  \n")), options);
        assert_eq!(log.records(), *records);
        let doubled: Vec<_> = read(name, text, options).lines().iter().map(|n| 2 * n).collect();
        assert_eq!((log.lines(), log.notes()), (doubled, String::new()));
    }
}

#[test]
fn a_line_cut_anywhere_leaves_the_others_alone() {
    for Sample { name, options, text, records } in &SAMPLES[..4] {
        let lines: Vec<_> = text.lines().collect();
        let cut = lines.len() - 2;
        for (len, _) in lines[cut].char_indices().skip(1) {
            let mut damaged = lines.clone();
            damaged[cut] = &lines[cut][..len];
            let log = read(name, damaged.join("\n"), options);
            let got = log.records();
            assert_eq!([&got[0], got.last().unwrap()], [records[0], records[2]], "{name} at {len}");
            let skipped = log.summary.skipped.map(|skipped| (skipped.count, skipped.first.line));
            assert_eq!(skipped, (got.len() == 2).then_some((1, cut as u64 + 1)), "{name} at {len}");
            // Only a bare line cannot show that its end is missing.
            assert!(got.len() == 2 || got == *records || *name == "a.log", "{name} at {len}");
        }
    }
}

#[test]
fn files_saved_in_different_ways_are_one_log() {
    for Sample { name, options, text, records } in &SAMPLES[..4] {
        let files = [vec![("empty", Vec::new())], savings(text)].concat();
        let inputs = || files.iter().rev().map(|(_, file)| Input::new(*name, &file[..]).unwrap());
        let log = read_inputs(inputs().collect(), options).unwrap();
        assert_eq!(log.records(), records.repeat(files.len() - 1));

        let (mut before, mut expected) = (0, Vec::new());
        for (_, file) in files[1..].iter().rev() {
            let alone = read(name, file, options);
            expected.extend(alone.lines().iter().map(|line| before + line));
            before += alone.summary.lines;
        }
        assert_eq!(log.lines(), expected);
    }
}

#[test]
fn where_reads_end_makes_no_difference() {
    for Sample { name, options, text, .. } in SAMPLES {
        // Past the head, and with a character whose UTF-16 has the byte of a line feed.
        let text = text.replace("pay", "\u{a00}上\u{a0a}").repeat(70_000 / text.len());
        let expected = read(name, &text, options);
        for file in [utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), text.into()] {
            for step in [1, 7] {
                let input = Input::new(name, Trickle(&file, step)).unwrap();
                assert!(read_inputs(vec![input], options).unwrap() == expected, "{name} by {step}");
            }
        }
    }
}

#[test]
fn a_line_feed_long_after_carriage_returns_is_a_warning() {
    let log = read("a.log", "A\r".repeat(100_000) + "B\nC\n", &[]);
    assert_mentions(&log.notes(), &["a.log:100001", "line end"]);
}

#[test]
fn another_code_page_is_a_warning_until_it_is_named() {
    let file = encoding_rs::SHIFT_JIS.encode("start\n表示\n").0;
    assert_mentions(&read("a.log", &file, &[]).notes(), &["a.log:2", "--encoding"]);
    let log = read("a.log", &file, &["encoding=cp932"]);
    assert_eq!((log.records(), log.notes()), (vec!["start".into(), "表示".into()], String::new()));
    assert_eq!(read("a.log", b"\xe9\n", &["encoding=latin1"]).notes(), "");
    let half_a_unit = read("a.log", b"\xff\xfeA\0\n\0B", &[]);
    assert_mentions(&half_a_unit.notes(), &["a.log:2", "not UTF-16LE"]);
}
