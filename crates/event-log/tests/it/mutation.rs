//! Damaged files never cause a panic, and what is read from them stays consistent.

use event_log::Input;
use quickcheck::{Arbitrary, Gen};

use crate::common::*;
use crate::saved::{SAMPLES, Sample};

const PIECES: [&[u8]; 16] = [
    b"\"",
    b"\\",
    b"\n",
    b"\r",
    b"\0",
    b",",
    b" ",
    b"[",
    b"]",
    b"{",
    b"9",
    b"/",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\xc3\xa9",
    b"\xc3",
];

pub(crate) fn mutate(file: &[u8], random: &mut Gen) -> Vec<u8> {
    // `arbitrary` favours the extremes, which the mixing spreads out again.
    let mut below = |bound: usize| {
        let word = u64::arbitrary(random) ^ u64::arbitrary(random).rotate_left(17);
        (word % bound.max(1) as u64) as usize
    };
    let mut file = file.to_vec();
    for _ in 0..=below(3) {
        let at = below(file.len());
        let end = (at + below(20)).min(file.len());
        match below(5) {
            0 if !file.is_empty() => file[at] ^= 1 << below(8),
            1 => drop(file.drain(at..end)),
            2 => drop(file.splice(at..at, file[at..end].to_vec())),
            3 if below(4) == 0 => file.truncate(at),
            _ => drop(file.splice(at..at, PIECES[below(PIECES.len())].iter().copied())),
        }
    }
    file
}

#[test]
fn each_line_of_a_damaged_log_is_read_counted_or_blank() {
    let mut random = Gen::from_size_and_seed(1, 2);
    for Sample { name, options: pairs, text, .. } in SAMPLES {
        let pairs = if name == "access" { &["format=access"] } else { pairs };
        let mut readable = 0;
        for original in [text.into(), utf16(text, u16::to_le_bytes)] {
            for _ in 0..2000 {
                let file = mutate(&original, &mut random);
                let log = match try_read(name, &file, pairs) {
                    Ok(log) => log,
                    Err(error) => {
                        assert!(!error.to_string().contains(char::is_control), "{error}");
                        continue;
                    }
                };
                readable += 1;
                assert!(
                    log.lines().is_sorted()
                        && !log.notes().replace('\n', "").contains(char::is_control)
                );

                let layout = Input::new(name, &file[..]).unwrap().layout(&options(pairs));
                let (mut rest, mut number, mut unread) = (&file[..], 0, 0);
                let (mut depth, mut is_open) = (0, false);
                while !rest.is_empty() {
                    let (line, after) = rest.split_at(layout.line_len(rest).unwrap_or(rest.len()));
                    let line = layout.decode_line(line);
                    (rest, number) = (after, number + 1);
                    match log.events.iter().find(|event| event.line == number) {
                        Some(event) => assert_eq!(event.source, line),
                        // It may go on with the object above.
                        None if name == "a.jsonl"
                            && (is_open || (unread > 0 && !line.starts_with('{'))) => {}
                        None => unread += u64::from(line.contains(char::is_alphanumeric)),
                    }
                    depth += line.matches(['{', '[']).count() as i64
                        - line.matches(['}', ']']).count() as i64;
                    is_open = depth > 0 || !line.ends_with('}');
                }
                assert_eq!(log.summary.lines, number);
                // A table also has a header, titles and rows of several lines.
                let skipped = log.summary.skipped.map_or(0, |skipped| skipped.count);
                assert!(unread <= skipped || name == "a.csv", "{}", file.escape_ascii());
            }
        }
        assert!(readable > 1000, "{name}: {readable}");
    }
}

#[test]
fn damaged_compressed_data_is_an_error_or_reads_the_same() {
    let Sample { name, options, text, .. } = SAMPLES[1];
    let expected = read(name, text, options);
    for file in [gzip(text.as_bytes()), zstd(text.as_bytes())] {
        // Without its magic number, it is simply another file.
        for bit in 32..8 * file.len() {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(
                try_read(name, damaged, options).ok().is_none_or(|log| log == expected),
                "{bit}"
            );
        }
    }
}
