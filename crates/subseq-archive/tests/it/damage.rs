//! A damaged archive gives an error or the right answer. A forged one gives no panic.

use std::fs;

use quickcheck::Gen;
use slp_testing::below;
use subseq_archive::{Damage, Error, Input, Options, Query};

use crate::common::{input, open};
use crate::fixtures::{self, FIXTURES};
use crate::forge::{Section, exercise, put_number, put_together, take_apart};

fn assert_wrong_answers_are_absent(sound: &[Option<String>], damaged: &[u8], what: &str) {
    let outcomes = exercise(damaged);
    assert!(outcomes.get(1).is_none_or(Option::is_none), "{what} passed verification");
    for (outcome, right) in outcomes.iter().zip(sound).filter(|(outcome, _)| outcome.is_some()) {
        assert_eq!(outcome, right, "{what}");
    }
}

#[test]
fn every_cut_is_an_error() {
    for fixture in FIXTURES {
        let bytes = fixtures::read(fixture.name);
        for len in 1..bytes.len() {
            assert_eq!(exercise(&bytes[..len]), [None], "{} cut to {len}", fixture.name);
        }
    }
    let nothing = Query::new(["A"]).count(input("cut.slp", b""), &Options::default());
    assert!(matches!(nothing, Err(Error::Damaged { damage: Damage::CutShort, .. })));
}

#[test]
fn every_flipped_bit_is_an_error_or_harmless() {
    for name in ["text", "access", "../v2/parts", "../v3/parts", "../v3/kept"] {
        let mut bytes = fixtures::read(name);
        let sound = exercise(&bytes);
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_wrong_answers_are_absent(&sound, &bytes, &format!("bit {bit} of {name}"));
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn an_archive_that_lost_its_magic_is_not_searched_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let sound = fixtures::read("text");
    let zeroed = |len: usize| [&vec![0; len], &sound[len..]].concat();
    let without_returns = sound.iter().copied().filter(|&byte| byte != b'\r').collect();
    for bytes in [zeroed(1), zeroed(8), zeroed(40), without_returns] {
        let path = folder.path().join("renamed");
        fs::write(&path, &bytes).unwrap();
        for input in [Input::file(&path), input("pipe", &bytes)] {
            let answer = Query::new(["A"]).count(input, &Options::default());
            assert!(
                matches!(answer, Err(Error::Damaged { damage: Damage::Header, .. })),
                "{answer:?}"
            );
        }
    }
}

#[test]
fn bytes_after_the_end_are_an_error() {
    let sound = fixtures::read("text");
    assert_eq!(exercise(&[&sound[..], b"\n"].concat()), [None]);
    assert_eq!(exercise(&sound.repeat(2)), [None]);
}

#[test]
fn a_newer_version_is_named() {
    let newer = put_together(4, &take_apart(&fixtures::read("text")), |_| ());
    assert!(matches!(open(&newer), Err(Error::NewerVersion { found: 4, supported: 3, .. })));
}

#[test]
fn an_unknown_section_is_passed_over() {
    let mut sections = take_apart(&fixtures::read("access"));
    sections.insert(1, Section { tag: *b"NEXT", parts: vec![(b"later".to_vec(), 0)] });
    let outcomes = exercise(&put_together(1, &sections, |_| ()));
    assert!(outcomes.iter().all(Option::is_some));
    assert_eq!(outcomes[3..], exercise(&fixtures::read("access"))[3..]);
}

#[test]
fn an_unknown_kind_of_entry_is_passed_over() {
    let sound = fixtures::read("../v3/parts");
    let mut sections = take_apart(&sound);
    for Section { tag, parts } in &mut sections {
        match &*tag {
            // Two bytes of its own, and a chunk whose index has five bytes and a checksum.
            b"PART" => parts[0].0.extend([200, 2, 7, 7, 0, 9]),
            b"BODY" => parts.push((b"later".to_vec(), 0)),
            _ => {}
        }
    }
    let outcomes = exercise(&put_together(3, &sections, |_| ()));
    assert!(outcomes.iter().all(Option::is_some));
    assert_eq!(outcomes[3..], exercise(&sound)[3..]);
}

#[test]
fn a_query_reads_only_the_sections_that_it_needs() {
    let mut sections = take_apart(&fixtures::read("access"));
    for section in &mut sections {
        if [b"SRCE", b"TIME", b"LINE", b"KEYS", b"FILE"].contains(&&section.tag) {
            section.parts = vec![(b"nonsense".to_vec(), 1)];
        }
    }
    let archive = open(&put_together(1, &sections, |_| ())).unwrap();
    let (query, options) = (Query::new(["A", "B"]), Options::default());
    assert_eq!(query.count(Input::from(&archive), &options).unwrap().value, 2);
    assert_eq!(query.funnel(Input::from(&archive), &options).unwrap().value[1].keys, 2);
    assert!(archive.verify().is_err());
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Gen) {
    let at = below(random, bytes.len() + 1);
    let mut number = Vec::new();
    put_number(&mut number, u64::MAX >> below(random, 64));
    match below(random, 6) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, below(random, 256) as u8),
        _ if at == bytes.len() => bytes.extend(number),
        2 => drop(bytes.splice(at..=at, number)),
        3 => bytes[at] = bytes[at].wrapping_add([1, 255][below(random, 2)]),
        _ => bytes[at] ^= 1 << below(random, 8),
    }
}

#[test]
fn forged_sections_cause_no_panic() {
    let mut random = Gen::from_size_and_seed(1, 2014);
    let names = FIXTURES.iter().map(|fixture| fixture.name);
    let all: Vec<(u32, Vec<Section>)> = (names.chain(
        ["../v2/parts", "../v3/parts", "../v3/mixed", "../v3/paced", "../v3/kept"].repeat(6),
    ))
    .map(fixtures::read)
    .map(|bytes| (bytes[8].into(), take_apart(&bytes)))
    .collect();
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..9000 {
        let (version, mut sections) = random.choose(&all).unwrap().clone();
        let body = sections.iter().position(|section| section.tag == *b"BODY");
        let chosen = body
            .filter(|_| below(&mut random, 2) == 0)
            .unwrap_or(below(&mut random, sections.len()));
        let (kind, part) =
            (below(&mut random, 10), below(&mut random, sections[chosen].parts.len().max(1)));
        match (kind, sections[chosen].parts.get_mut(part)) {
            (0, _) => drop(sections.remove(chosen)),
            (1, _) => {
                let (_, other) = random.choose(&all).unwrap();
                let other = random.choose(other).unwrap();
                sections.retain(|section| section.tag != other.tag);
                sections.push(other.clone());
            }
            (2, _) | (_, None) => {}
            (_, Some((bytes, _))) => mutate(bytes, &mut random),
        }
        let forged = put_together(version, &sections, |index| {
            if kind == 2 && below(&mut random, 3) == 0 {
                mutate(index, &mut random);
            }
        });
        match exercise(&forged).get(1) {
            Some(Some(_)) => accepted += 1,
            _ => refused += 1,
        }
    }
    assert!(accepted > 500 && refused > 2000, "{accepted} accepted, {refused} refused");
}
