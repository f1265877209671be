//! The files of Unix `compress`.

use std::collections::HashMap;

use slp_file::Error;
use slp_file::lzw::read;
use slp_testing::{Sample, check};

use crate::{bytes, pack};

/// Writes a `.Z` file. With `clear_after`, it is in block mode and empties its
/// dictionary after that many codes.
pub(crate) fn compress(text: &[u8], max_width: u32, clear_after: Option<usize>) -> Vec<u8> {
    let flags = u64::from(max_width) | if clear_after.is_some() { 0x80 } else { 0 };
    let mut fields = vec![(0x9d1f, 16), (flags, 8)];
    let pad = |fields: &mut Vec<(u64, u32)>, width| {
        fields.resize(2 + (fields.len() - 2).next_multiple_of(8), (0, width));
    };
    let first_free = 256 + u64::from(clear_after.is_some());
    let mut rest = text;
    while !rest.is_empty() {
        let (mut known, mut width, mut written) = (HashMap::new(), 9, 0);
        while let Some(&first) = rest.split_off_first() {
            let mut code = u64::from(first);
            while let Some(&longer) = rest.first().and_then(|&byte| known.get(&(code, byte))) {
                (code, rest) = (longer, &rest[1..]);
            }
            fields.push((code, width));
            written += 1;
            let Some(&next) = rest.first() else { break };
            let free = first_free + known.len() as u64;
            if free >> width > 0 && width < max_width {
                pad(&mut fields, width);
                width += 1;
            }
            if free >> max_width == 0 {
                known.insert((code, next), free);
            }
            if Some(written) == clear_after {
                fields.push((256, width));
                pad(&mut fields, width);
                break;
            }
        }
    }
    pack(fields)
}

/// Bytes that fill a dictionary quickly.
pub(crate) fn varied(len: u32) -> Vec<u8> {
    (0..len).map(|i| (i.wrapping_mul(i).wrapping_mul(2_654_435_761) >> 26) as u8).collect()
}

fn nine_bit_codes(codes: &[u64]) -> Vec<u8> {
    pack([(0x90_9d1f, 24)].into_iter().chain(codes.iter().map(|&code| (code, 9))))
}

#[test]
fn what_compress_writes() {
    let files: [(&[u8], &[u8]); 4] = [
        (b"", b"\x1f\x9d\x90"),
        (b"a", b"\x1f\x9d\x90\x61\x00"),
        (b"aaa", b"\x1f\x9d\x90\x61\x02\x02"),
        (b"abracadabra", b"\x1f\x9d\x90\x61\xc4\xc8\x09\x33\x26\x0c\x99\x80\x03\x01"),
    ];
    for (text, file) in files {
        assert_eq!(bytes(&read(file).unwrap()), text);
        assert_eq!(compress(text, 16, Some(usize::MAX)), file);
    }
}

#[test]
fn repetitive_strings_with_clears_anywhere() {
    fn property(sample: Sample, clear_after: Option<u8>) {
        let text: Vec<u8> = sample.text.iter().map(|&symbol| symbol as u8).collect();
        let file = compress(&text, 10, clear_after.map(usize::from));
        assert_eq!(bytes(&read(&file).unwrap()), text);
    }
    check(500, property as fn(_, _));
}

#[test]
fn widths_grow_and_dictionaries_fill() {
    let text = varied(300_000);
    for max_width in [10, 13, 16] {
        for clear_after in [None, Some(255), Some(256), Some(257), Some(3001), Some(70_003)] {
            assert!(bytes(&read(&compress(&text, max_width, clear_after)).unwrap()) == text);
        }
    }
}

#[test]
fn a_long_run_is_not_expanded() {
    let codes: Vec<u64> = [0].into_iter().chain(257..500).collect();
    let slp = read(&nine_bit_codes(&codes)).unwrap();
    assert_eq!((slp.len(), slp.rule_count()), (244 * 245 / 2, 244));
}

#[test]
fn nine_bits_are_read_only_while_programs_agree() {
    let text: Vec<u8> = (0..=255).chain([0]).collect();
    assert_eq!(bytes(&read(&compress(&text[..256], 9, Some(usize::MAX))).unwrap()), text[..256]);
    assert_eq!(read(&compress(&text, 9, Some(usize::MAX))), Err(Error::AmbiguousLzw));
}

#[test]
fn a_cut_gives_an_error_or_a_prefix() {
    let text = varied(1500);
    let file = compress(&text, 10, Some(900));
    for len in 0..file.len() {
        match read(&file[..len]) {
            Ok(slp) => assert!(text.starts_with(&bytes(&slp))),
            Err(error) => assert_eq!(error, Error::Truncated { part: "the .Z file" }),
        }
    }
    assert!(read(b"\x1f\x9d\x90\x61").is_err());
}

#[test]
fn each_fault_has_its_place() {
    let faults: [(&[u8], u64); 7] = [
        (b"\x1f\x8b\x08", 0),
        (b"\x1f\x9d\x88", 2),
        (b"\x1f\x9d\x91", 2),
        (&nine_bit_codes(&[256]), 3),
        (&nine_bit_codes(&[257]), 3),
        (&nine_bit_codes(&[97, 258]), 4),
        (&nine_bit_codes(&[97, 98, 256, 0, 0, 0, 0, 0, 257]), 12),
    ];
    for (file, place) in faults {
        assert!(matches!(read(file), Err(Error::Malformed { offset, .. }) if offset == place));
    }
}
