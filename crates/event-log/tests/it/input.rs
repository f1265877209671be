//! Compression, and the detection of formats and encodings.

use std::io::{Read, Write};

use event_log::{Compression, Encoding, Error, Format, Input, Layout, Options};

use crate::common::*;

fn bytes_of(file: &[u8]) -> Result<Vec<u8>, String> {
    let mut input = Input::new("f", Trickle(file, 3)).map_err(|error| error.to_string())?;
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}

const SKIPPABLE: &[u8] = b"\x5e\x2a\x4d\x18\x03\0\0\0abc";

#[test]
fn all_members_and_frames_are_read() {
    fn property(parts: Vec<Vec<u8>>) -> bool {
        let joined =
            |pack: fn(&[u8]) -> Vec<u8>| parts.iter().flat_map(|p| pack(p)).collect::<Vec<_>>();
        [joined(gzip), joined(zstd)].iter().all(|file| bytes_of(file) == Ok(parts.concat()))
    }
    check(30, property as fn(_) -> _);
    let padded = [gzip(b"A"), vec![0; 9], gzip(b"B"), vec![0; 512]].concat();
    assert_eq!(bytes_of(&padded).unwrap(), b"AB");
    let skipping = [SKIPPABLE, &zstd(b"A"), SKIPPABLE, &zstd(b"B"), SKIPPABLE].concat();
    assert_eq!(bytes_of(&skipping).unwrap(), b"AB");
}

#[test]
fn a_plain_input_is_never_decompressed() {
    for file in [gzip(b"A"), zstd(b"A"), SKIPPABLE.to_vec(), b"\x1f\x8b".to_vec(), Vec::new()] {
        let mut input = Input::plain("f.gz", Trickle(&file, 3)).unwrap();
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes).unwrap();
        assert_eq!((input.compression(), &bytes), (Compression::Plain, &file));
    }
}

#[test]
fn a_long_zstd_window_is_read() {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(28).unwrap();
    encoder.write_all(b"far").unwrap();
    let file = encoder.finish().unwrap();
    assert!(zstd::decode_all(&file[..]).is_err());
    assert_eq!(bytes_of(&file).unwrap(), b"far");
}

#[test]
fn every_cut_is_an_error() {
    for member in [gzip(b"one\ntwo\n"), zstd(b"one\ntwo\n")] {
        let file = member.repeat(2);
        for len in (2..file.len()).filter(|&len| len != member.len()) {
            assert_mentions(&bytes_of(&file[..len]).unwrap_err(), &["cut short"]);
        }
    }
    let long = gzip(&b"line\n".repeat(100_000));
    assert_mentions(&error("a.log.gz", &long[..long.len() - 1], &[]), &["a.log.gz", "cut short"]);
}

#[test]
fn text_that_starts_like_a_magic_number_is_kept_or_refused() {
    for plain in [&b"\x1f"[..], b"(", b"\x1f\x8bA\n", b"(\xb5m)\n", b"P*M is a product\n"] {
        assert_eq!(bytes_of(plain).unwrap(), plain);
    }
    assert_eq!(bytes_of(b"BZh9 is a word").unwrap(), b"BZh9 is a word");
    let trailing = [&gzip(b"A")[..], b"\x1f\x8b and then some words"].concat();
    for (file, name) in [
        (&b"\x1f\x8b\x08 and then some words"[..], "gzip"),
        (&trailing, "gzip"),
        (b"(\xb5/\xfd and then some words", "zstd"),
        (b"P*M\x18 and then some words", "zstd"),
        (b"P*M\x18\0\0\0\0", "zstd"),
    ] {
        assert_mentions(&bytes_of(file).unwrap_err(), &[name]);
    }
}

#[test]
fn other_containers_are_named() {
    for (name, file, kind) in [
        ("a.log.xz", &b"\xfd7zXZ\0\0\x04"[..], "xz"),
        ("a.log.bz2", b"BZh91AY&SY", "bzip2"),
        ("a.csv", b"PK\x03\x04\x14\0", "spreadsheet"),
        ("a.log", b"\xff\xfe\0\0A\0\0\0", "UTF-32"),
        ("a.log", &gzip(&gzip(b"A\n")), "twice"),
    ] {
        assert_mentions(&error(name, file, &[]), &[name, kind]);
    }
}

#[test]
fn a_tee_sees_the_original_bytes() {
    let original = utf16(&"\u{feff}A\0\r\nB".repeat(50_000), u16::to_le_bytes);
    let (file, mut seen) = (zstd(&original), Vec::new());
    let input = Input::new("a.log", &file[..]).unwrap().tee(|bytes| seen.write_all(bytes));
    assert_eq!(input.compression(), Compression::Zstd);
    assert_eq!(read_inputs(vec![input], &[]).unwrap().summary.lines, 50_001);
    assert!(seen == original);
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().join("missing.log"), folder.path().to_owned()] {
        let error = Input::open(&path).unwrap_err();
        assert!(matches!(&error, Error::Io { file, .. } if *file == path.display().to_string()));
    }
}

#[test]
fn the_first_format_that_fits_is_chosen() {
    let request = "192.0.2.1 - - [04/Mar/2025:10:00:00 +0000] \"GET / HTTP/1.1\" 200 1\n";
    let format = |name: &str, file: &str, pairs: &[&str]| {
        Input::new(name, file.as_bytes()).unwrap().format(&options(pairs))
    };
    for (name, expected) in [
        ("a.csv", Format::Csv),
        ("A.TSV.GZ", Format::Csv),
        ("a.ndjson.zst", Format::Jsonl),
        ("a.b.jsonl.1", Format::Jsonl),
        ("app.log.2.gz", Format::Lines),
        ("app.log-20250304.gz", Format::Lines),
        ("app.log.2025-03-04_10", Format::Lines),
        ("app.log.txt", Format::Text),
        ("old.log/notes", Format::Text),
        ("log", Format::Text),
        ("-", Format::Text),
    ] {
        assert_eq!(format(name, "A\n", &[]), expected, "{name}");
        assert_eq!(format(name, request, &["event=url"]), Format::Access, "{name}");
    }
    assert_eq!(format("-", "A\n", &["time=x"]), Format::Lines);
    assert_eq!(format("a.csv", request, &["format=bytes"]), Format::Bytes);
    assert_eq!(format("-", &format!("ozilla\"\n\n{request}"), &[]), Format::Access);
    assert_eq!(format("-", &format!("An\nexample:\n{request}"), &[]), Format::Text);
    assert_eq!(format("a.csv", &format!("id,line\n1,{request}2,{request}"), &[]), Format::Csv);
    assert_eq!(format("a.jsonl", &format!("{{\"log\": {request:?}}}"), &[]), Format::Jsonl);
}

#[test]
fn names_of_formats_and_layouts_read_back() {
    for &format in Format::ALL {
        assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
        assert_mentions(&"xml".parse::<Format>().unwrap_err().to_string(), &[format.name()]);
    }
    for name in ["UTF-8 LF", "UTF-16BE CR", "windows-1252 LF", "Shift_JIS CR"] {
        assert_eq!(name.parse::<Layout>().unwrap().to_string(), name);
    }
    assert!("UTF-8".parse::<Layout>().is_err() && "iso-2022-jp".parse::<Encoding>().is_err());
}

#[test]
fn encodings_are_told_by_content() {
    let cut_character = format!("x{}", "é".repeat(40_000));
    for (file, expected, mark_len) in [
        (&b"\xef\xbb\xbfA\xe9"[..], Encoding::Utf8, 3),
        (b"\xff\xfe", Encoding::Utf16Le, 2),
        (b"\xfe\xff\x4e\x00", Encoding::Utf16Be, 2),
        (b"A\0\n\0", Encoding::Utf16Le, 0),
        (&utf16("вход в систему\nвыход\n", u16::to_be_bytes), Encoding::Utf16Be, 0),
        (&utf16("登录,上海\n退出,一\n购买,北京\n", u16::to_le_bytes), Encoding::Utf16Le, 0),
        (b"caf\xe9\n", Encoding::Windows1252, 0),
        (b"\xc3\xa9\xc3\xa9 \xe9\n", Encoding::Utf8, 0),
        (cut_character.as_bytes(), Encoding::Utf8, 0),
        (b"", Encoding::Utf8, 0),
        (&[0; 100], Encoding::Utf8, 0),
        (b"A\0\nB\0\nC\0\nD\0\n", Encoding::Utf8, 0),
        (b"AB\0\nCD\0\nEF\0\n", Encoding::Utf8, 0),
        (b"A\0\0\nB\0\0\n", Encoding::Utf8, 0),
        (b"A\nB\n\0\nC\n\0\n", Encoding::Utf8, 0),
        (&b"login\0,17\n".repeat(20), Encoding::Utf8, 0),
        (&b"login\0,user 17,at the gate\0\n".repeat(20), Encoding::Utf8, 0),
    ] {
        let encoding = Input::new("f", file).unwrap().layout(&Options::default()).encoding();
        let start = file[..file.len().min(30)].escape_ascii();
        assert_eq!((encoding, encoding.mark_len(file)), (expected, mark_len), "{start}");
    }
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 1).unwrap()
}

#[test]
fn bzip2_and_xz_are_read_whole_or_refused() {
    for (name, pack) in [("bzip2", bzip2 as fn(&[u8]) -> Vec<u8>), ("xz", xz)] {
        let file = [pack(b""), pack(b"A\nB"), pack(b"\nC\n"), vec![0; 8]].concat();
        for step in [1, 7, 1000] {
            let input = Input::new("a.log", Trickle(&file, step)).unwrap();
            assert_eq!(input.compression().to_string(), name);
            let log = read_inputs(vec![input], &[]).unwrap();
            assert_eq!((log.records().concat(), log.notes()), ("ABC".into(), String::new()));
        }
        let whole = pack(&b"some line\n".repeat(20));
        for len in 10..whole.len() {
            assert_mentions(&error("a.log", &whole[..len], &[]), &[name, "cut short"]);
        }
        for at in 10..whole.len() {
            let mut damaged = whole.clone();
            damaged[at] ^= 4;
            match bytes_of(&damaged) {
                Ok(bytes) => assert_eq!(bytes, b"some line\n".repeat(20)),
                Err(message) => assert_mentions(&message, &[name]),
            }
        }
        assert_mentions(&error("a.log", gzip(&whole), &[]), &["twice"]);
    }
}

#[test]
fn bytes_after_the_last_member_draw_a_warning() {
    for packed in [gzip(b"A\nB\n"), bzip2(b"A\nB\n")] {
        let log = read("a.log", [&packed[..], b"\0\0signature"].concat(), &[]);
        assert_eq!(log.records(), ["A", "B"]);
        assert_mentions(&log.notes(), &["a.log:2", "trailing"]);
    }
}

#[test]
fn trailing_bytes_that_begin_like_a_member_are_told_at_any_size_of_read() {
    for (packed, trailing) in
        [(gzip(b"A\n"), &b"\x1f\x8a and on"[..]), (bzip2(b"A\n"), b"BZ and on")]
    {
        let file = [&packed[..], &packed, trailing].concat();
        for step in 1..=file.len() {
            let mut bytes = Vec::new();
            Input::new("f", Trickle(&file, step)).unwrap().read_to_end(&mut bytes).unwrap();
            assert_eq!(bytes, b"A\nA\n");
        }
    }
}

#[test]
fn an_error_of_the_system_is_the_source() {
    let error = Input::open("no/such/file").unwrap_err();
    let source = std::error::Error::source(&error).unwrap().downcast_ref::<std::io::Error>();
    assert_eq!(source.unwrap().kind(), std::io::ErrorKind::NotFound);
}
