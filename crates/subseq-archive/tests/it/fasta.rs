//! FASTA and FASTQ, from files and from archives.

use std::collections::BTreeSet;

use quickcheck::{Gen, QuickCheck};
use subseq_archive::{Engine, Error, Format, Input, Key, Options, Query, Warning};

use crate::common::*;
use crate::oracle::{self, Event};

fn fasta() -> Options {
    options(Format::Fasta, [""; 3])
}

/// `records`, wrapped and dressed as `style` says.
fn write(records: &[String], style: u8) -> String {
    let (width, end) =
        (1 + usize::from(style % 7), ["\n", "\r\n", " \n\n", "\r"][usize::from(style / 7 % 4)]);
    let mut file = String::from(["", "\u{feff}", ";a remark\n"][usize::from(style % 3)]);
    for (number, record) in records.iter().enumerate() {
        file += &format!(">r{} ACGT > b{end}", number / 2);
        file.extend(
            record.as_bytes().chunks(width).flat_map(|line| [str::from_utf8(line).unwrap(), end]),
        );
    }
    if style > 127 { file.trim_end().to_owned() } else { file }
}

/// The same as reads, whose qualities look like residues, headers and separators.
fn write_reads(records: &[String], style: u8) -> String {
    let end = ["\n", "\r\n", "\n\n"][usize::from(style % 3)];
    let wrap = |text: &str| {
        let lines = text.as_bytes().chunks(2 + usize::from(style % 32));
        lines.map(String::from_utf8_lossy).collect::<Vec<_>>().join(end)
    };
    let read = |(number, record): (usize, &String)| {
        let qualities: String = "@A+C".chars().cycle().skip(number).take(record.len()).collect();
        format!("@r{} A+@{end}{}{end}+AC{end}{}{end}", number / 2, wrap(record), wrap(&qualities))
    };
    let file: String = records.iter().enumerate().map(read).collect();
    if style > 127 { file.trim_end().to_owned() } else { file }
}

#[test]
fn files_and_archives_agree_with_the_definition_and_unpack_exactly() {
    fn property(records: Vec<Vec<u8>>, steps: Vec<u8>, style: u8, (span, flags): (u8, u8)) {
        let spell = |bytes: &[u8]| {
            bytes.iter().map(|byte| ["A", "C", "a"][usize::from(byte % 3)]).collect::<String>()
        };
        let records: Vec<_> = records.iter().take(5).map(|record| spell(record)).collect();
        let steps = spell(&[&[flags], &steps[..steps.len().min(2)]].concat());
        let mut query = Query::new([&*steps]);
        query.max_span = (span % 2 == 0).then_some(u64::from(span % 7));
        (query.ignore_case, query.disjoint, query.show) =
            (flags & 1 != 0, flags & 2 != 0, flags & 4 != 0);
        query.without.extend((flags & 24 == 0).then(|| b"a".to_vec()));

        let steps: Vec<_> = steps.chars().map(String::from).collect();
        let (mut expected, mut reached) = (Vec::new(), vec![0; steps.len()]);
        for (number, record) in records.iter().enumerate() {
            let event =
                |(number, name): (u64, char)| Event { name: name.into(), second: 0, number };
            let events: Vec<_> = (1..).zip(record.chars()).map(event).collect();
            for window in oracle::windows(&query, &steps, &events) {
                let shown = window
                    .iter()
                    .filter(|_| query.show)
                    .map(|&at| events[at].number)
                    .collect::<Vec<_>>();
                expected.push((
                    format!("r{}", number / 2),
                    events[window[0]].number,
                    events[window[window.len() - 1]].number,
                    shown,
                ));
            }
            for (step, keys) in reached.iter_mut().enumerate() {
                *keys += u64::from(!oracle::windows(&query, &steps[..=step], &events).is_empty());
            }
        }
        let (format, file) = match flags & 32 {
            0 => (Format::Fasta, write(&records, style)),
            _ => (Format::Fastq, write_reads(&records, style)),
        };
        let fasta = || options(format, [""; 3]);
        let all = records.concat();
        let is_absent = |step: &&String| match query.ignore_case {
            true => !all.to_lowercase().contains(&step.to_lowercase()),
            false => !all.contains(*step),
        };
        let absent = BTreeSet::from_iter(steps.iter().filter(is_absent).cloned());
        let archive = open(&pack(&plain(format), &[file.as_bytes()])).unwrap();
        archive.verify().unwrap();
        assert_eq!(unpack(&archive).unwrap(), file.as_bytes());
        for engine in [Engine::Auto, Engine::Scan, Engine::Walk] {
            query.engine = engine;
            let inputs: [&dyn Fn() -> Input; 2] =
                [&|| input("f", file.as_bytes()), &|| Input::from(&archive)];
            for open in inputs {
                let mut found = Vec::new();
                let answer = query.find(open(), &fasta(), |window| {
                    let Some(Key::Name(name)) = window.key else { panic!("no key") };
                    found.push((
                        name.to_owned(),
                        window.first,
                        window.last,
                        window.steps.iter().map(|step| step.position).collect::<Vec<_>>(),
                    ));
                    Ok(())
                });
                let warned = answer.unwrap().warnings.into_iter().map(|warning| match warning {
                    Warning::NoSuchResidue { step, .. } => step,
                    other => panic!("{other}"),
                });
                assert_eq!(
                    (found, warned.collect()),
                    (expected.clone(), absent.clone()),
                    "{file:?}"
                );
                assert_eq!(query.count(open(), &fasta()).unwrap().value, expected.len() as u64);
                let stages = query.funnel(open(), &fasta()).unwrap().value;
                assert_eq!(stages.iter().map(|stage| stage.keys).collect::<Vec<_>>(), reached);
            }
        }
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(20, 1))
        .tests(150)
        .quickcheck(property as fn(_, _, _, _));
}

/// Variants of one genome.
fn genomes(width: usize) -> String {
    let mut state = 1_u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 33) % bound) as usize
    };
    let genome: Vec<u8> = (0..20_000).map(|_| b"ACGT"[below(4)]).collect();
    let record = |number| {
        let mut variant = genome.clone();
        (0..3).for_each(|_| _ = variant.remove(below(19_000)));
        format!(
            ">{number}\n{}\n",
            variant.chunks(width).map(String::from_utf8_lossy).collect::<Vec<_>>().join("\n")
        )
    };
    (0..40).map(record).collect()
}

#[test]
fn wrapping_costs_a_few_bytes_a_record_and_any_lines_come_back() {
    let [wrapped, whole] = [60, usize::MAX].map(genomes);
    let [packed, smallest] =
        [&wrapped, &whole].map(|file| pack(&plain(Format::Fasta), &[file.as_bytes()]));
    assert!(packed.len() < smallest.len() + 40 * 8, "{} and {}", packed.len(), smallest.len());

    let archive = open(&pack(&plain(Format::Fasta), &[b">first\nAC", wrapped.as_bytes()])).unwrap();
    let lines: Vec<_> =
        [">first\n", "AC"].into_iter().chain(wrapped.split_inclusive('\n')).collect();
    for (first, last) in
        [(1, 1), (2, 3), (1000, 5000), (lines.len(), lines.len()), (1, lines.len())]
    {
        assert_eq!(
            unpack_range(&archive, first as u64, last as u64).unwrap(),
            lines[first - 1..last].concat().as_bytes()
        );
    }
    let info = archive.info(1).unwrap();
    assert_eq!(
        (info.events, info.keys, info.lines),
        (2 + 40 * 19_997, Some(41), Some(lines.len() as u64))
    );
    let as_lines =
        Query::new([">7"]).count(Input::from(&archive), &options(Format::Lines, [""; 3]));
    assert_eq!(as_lines.unwrap().value, 1);
}

#[test]
fn what_is_not_fasta_is_refused_by_its_line() {
    let utf16 = utf16("\u{feff}>a\nAC\n", u16::to_le_bytes);
    for (file, at) in [(&b"\n@read\nACGT\n"[..], 2), (b">a\nAC\nA\xc3\xa9\n", 3), (&utf16, 1)] {
        let error = Query::new(["A"]).count(input("f", file), &fasta()).unwrap_err();
        assert!(matches!(error, Error::NotFasta { line, .. } if line == at), "{error}");
    }
}

#[test]
fn what_is_not_fastq_is_refused_by_its_line() {
    for (file, at) in [
        (">a\nAC\n", 1),
        ("@a\nAC\n+\nIII\n", 4),
        ("@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n", 5),
        ("@a\nAC\n@b\nAC\n+\nII\n", 3),
        ("@a\nAC\n+\nI", 4),
        ("@a\nAC", 2),
        ("@a\nAé\n+\nIII\n", 2),
    ] {
        let fastq = options(Format::Fastq, [""; 3]);
        let error = Query::new(["A"]).count(input("f", file.as_bytes()), &fastq).unwrap_err();
        assert!(matches!(error, Error::NotFasta { line, .. } if line == at), "{file}: {error}");
    }
}
