//! Import and export.

use std::fs;
use std::path::Path;

use subseq_archive::{Error, Export, Format, Import, Layout};

use crate::common::{open, pack, plain, unpack, utf16};

fn import(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    Import::new(path).write(&mut bytes)?;
    unpack(&open(&bytes)?)
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

#[test]
fn an_exported_text_imports_as_its_original_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let wide = utf16("\u{feff}😀 a 😀 a", u16::to_le_bytes);
    let cases: [&[&[u8]]; 5] = [
        &[b""],
        &[b"abracadabra"],
        &[b"\xef\xbb\xbf\xc3\xa9\xff\xc3\xa9\xff"],
        &[&wide],
        &[b"a", &wide],
    ];
    for files in cases {
        for format in [Format::Text, Format::Bytes] {
            for layout in [None, Some(Layout::Unmapped)] {
                let archive = open(&pack(&plain(format), files)).unwrap();
                let Export { rules, start, .. } = archive.export(layout).unwrap();
                fs::write(folder.path().join("text.v2.R"), rules).unwrap();
                fs::write(folder.path().join("text.v2.C"), start).unwrap();
                for name in ["text.v2.R", "text.v2.C", "text.v2"] {
                    assert_eq!(import(&folder.path().join(name)).unwrap(), files.concat());
                }
            }
        }
    }
}

#[test]
fn a_log_exports_its_events_and_their_names() {
    let export =
        open(&pack(&plain(Format::Sequences), &[b"x y\ny\n"])).unwrap().export(None).unwrap();
    let grammar = slp_file::repair::read(&export.rules, &export.start).unwrap();
    assert_eq!(grammar.symbols(..).collect::<Vec<_>>(), [0, 1, 2, 1, 2]);
    assert_eq!(export.names.unwrap(), ["x", "y"]);
}

#[test]
fn what_is_no_grammar_over_bytes_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    assert_eq!(import(&file("notes.Z", b"\x1f\x9d\x90\x61\x02\x02")).unwrap(), b"aaa");
    assert!(matches!(import(&file("notes.txt", b"aaa")), Err(Error::NotAGrammar { .. })));

    let rules = file("big.R", &words(&[1000, 999, 5]));
    assert!(matches!(import(&rules), Err(Error::Io { file, .. }) if file.ends_with("big.C")));
    file("big.C", &words(&[1000]));
    assert!(matches!(import(&rules), Err(Error::NotBytes { symbol: 999, .. })));
}
