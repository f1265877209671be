//! Takes archives apart and puts them together with fresh checksums, going by the format's
//! documentation alone. That takes damage past the checksums, to the parsers behind them.

use std::io::{self, Cursor, Write};
use std::time::Duration;

use subseq_archive::{Archive, Breakdown, Engine, Format, Input, Options, Packer, Query};
use subseq_store::Store;

/// A tag, and the section's bytes, its pieces, or its decompressed frames with their item counts.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) tag: [u8; 4],
    pub(crate) parts: Vec<(Vec<u8>, u64)>,
}

fn is_framed(tag: &[u8; 4]) -> bool {
    [b"NAME", b"KEYS", b"TIME", b"LINE", b"SRCE", b"HASH"].contains(&tag)
}

/// A split frame, or one of packed keys, is no zstd frame and is kept as it is stored.
fn is_bare(tag: &[u8; 4], frame: &[u8]) -> bool {
    [b"SRCE", b"KEYS"].contains(&tag) && frame.first() == Some(&0)
}

fn take_number(bytes: &mut &[u8]) -> u64 {
    let len = bytes.iter().position(|&byte| byte < 0x80).unwrap() + 1;
    bytes.split_off(..len).unwrap().iter().rfold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f))
}

pub(crate) fn put_number(bytes: &mut Vec<u8>, number: u64) {
    bytes.push(number as u8 & 0x7f | if number < 0x80 { 0 } else { 0x80 });
    if number >= 0x80 {
        put_number(bytes, number >> 7);
    }
}

pub(crate) fn take_apart(archive: &[u8]) -> Vec<Section> {
    let (front, trailer) = archive.split_last_chunk::<16>().unwrap();
    let (mut body, directory) =
        front[16..].split_at(front.len() - 16 - 16 * usize::from(trailer[0]));
    let stored: Vec<([u8; 4], &[u8])> = (directory.chunks(16))
        .map(|entry| {
            let len = u64::from_le_bytes(*entry.last_chunk().unwrap()) as usize;
            (*entry.first_chunk().unwrap(), body.split_off(..len).unwrap())
        })
        .collect();
    let section = |&(tag, mut bytes): &([u8; 4], &[u8])| {
        if tag == *b"BODY" {
            let piece = || {
                let is_sealed = |&len: &usize| {
                    bytes[len..][..4] == crc32fast::hash(&bytes[..len]).to_le_bytes()
                };
                let len = (1..bytes.len()).find(is_sealed)?;
                Some((bytes.split_off(..len + 4)?[..len].to_vec(), 0))
            };
            return Section { tag, parts: std::iter::from_fn(piece).collect() };
        }
        if !is_framed(&tag) {
            return Section { tag, parts: vec![(bytes.to_vec(), 0)] };
        }
        let mut index =
            stored.iter().find(|(other, _)| other[..] == tag.to_ascii_lowercase()).unwrap().1;
        let mut parts = Vec::new();
        while !index.is_empty() {
            let frame = bytes.split_off(..take_number(&mut index) as usize).unwrap();
            let content = if is_bare(&tag, frame) {
                frame.to_vec()
            } else {
                zstd::decode_all(frame).unwrap()
            };
            parts.push((content, take_number(&mut index)));
            assert_eq!(index.split_off(..4).unwrap(), crc32fast::hash(frame).to_le_bytes());
        }
        Section { tag, parts }
    };
    stored.iter().filter(|(tag, _)| tag[0].is_ascii_uppercase()).map(section).collect()
}

/// `change_index` sees each index before it is sealed.
pub(crate) fn put_together(
    version: u32,
    sections: &[Section],
    mut change_index: impl FnMut(&mut Vec<u8>),
) -> Vec<u8> {
    let mut archive = [&b"\x89SLP\r\n\x1a\n"[..], &version.to_le_bytes()].concat();
    archive.extend(crc32fast::hash(&archive).to_le_bytes());
    let mut directory = Vec::new();
    let mut add = |tag: &[u8], bytes: &[u8]| {
        archive.extend(bytes);
        directory.extend([tag, &crc32fast::hash(bytes).to_le_bytes()].concat());
        directory.extend((bytes.len() as u64).to_le_bytes());
    };
    for Section { tag, parts } in sections {
        if tag == b"BODY" {
            let seal = |(bytes, _): &(Vec<u8>, u64)| {
                [bytes, &crc32fast::hash(bytes).to_le_bytes()[..]].concat()
            };
            add(tag, &parts.iter().flat_map(seal).collect::<Vec<u8>>());
            continue;
        }
        if !is_framed(tag) {
            add(tag, &parts[0].0);
            continue;
        }
        let (mut frames, mut index) = (Vec::new(), Vec::new());
        for (bytes, items) in parts {
            let frame = if is_bare(tag, bytes) {
                bytes.clone()
            } else {
                zstd::bulk::compress(bytes, 1).unwrap()
            };
            put_number(&mut index, frame.len() as u64);
            put_number(&mut index, *items);
            index.extend(crc32fast::hash(&frame).to_le_bytes());
            frames.extend(frame);
        }
        change_index(&mut index);
        add(tag, &frames);
        add(&tag.to_ascii_lowercase(), &index);
    }
    directory.extend((directory.len() as u32 / 16).to_le_bytes());
    directory.extend(crc32fast::hash(&directory).to_le_bytes());
    [&archive[..], &directory, b"\x89SLP END"].concat()
}

/// Fails after 64 KiB, since a small archive may rightly hold a vast text.
struct Small(Vec<u8>);

impl Write for Small {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > 1 << 16 { Ok(0) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An archive of one event that follows those of most tables of `t`, `k` and `e`, so that the margins of those are used.
fn later_day(archive: &Archive) -> Option<Archive> {
    let (mut packer, mut bytes) = (Packer::default(), Vec::new());
    packer.options = Some(archive.options().clone()).filter(|_| archive.format() == Format::Csv)?;
    packer.pack([Input::reader("later", &b"t,k,e\n9000000000,x,B\n"[..])], &mut bytes).ok()?;
    Archive::from_reader("later", Cursor::new(bytes)).ok()
}

fn events(archive: &[u8]) -> u64 {
    let store = Store::open(String::new(), Cursor::new(archive.to_vec()), archive.len() as u64);
    store.and_then(|store| store.string_len()).unwrap_or(0)
}

/// The outcome of each thing that can be done with an archive, or `None` for an error.
pub(crate) fn exercise(bytes: &[u8]) -> Vec<Option<String>> {
    fn told<T: std::fmt::Debug, E>(outcome: Result<T, E>) -> Option<String> {
        outcome.ok().map(|value| format!("{value:?}"))
    }
    let options = Options::default();
    let input = || Input::reader("archive", Cursor::new(bytes.to_vec()));
    let mut outcomes = vec![told(Query::new(["A"]).count(input(), &options).map(|all| all.value))];
    let Ok(archive) = Archive::from_reader("archive", Cursor::new(bytes.to_vec())) else {
        return outcomes;
    };
    let [mut whole, mut part] = [(); 2].map(|()| Small(Vec::new()));
    // A few bytes may rightly hold a vast log, all of which would be gone through.
    if archive.format().is_log() && events(bytes) > 1 << 18 {
        outcomes.extend([None, told(archive.info(5))]);
        return outcomes;
    }
    outcomes.push(told(archive.verify()));
    outcomes.push(told(archive.info(5)));
    outcomes.push(told(archive.unpack(&mut whole).map(|()| whole.0)));
    outcomes.push(told(archive.unpack_range(2..=3, &mut part).map(|()| part.0)));
    let is_short = archive.grammar().is_ok_and(|grammar| grammar.len() < 1 << 20);
    outcomes.push(is_short.then(|| told(archive.export(None))).flatten());
    let mut query = Query::new(["A", "B"]);
    (query.regex, query.limit) = (!archive.format().is_log(), Some(20));
    for (show, within) in [(false, None), (true, None), (false, Some(Duration::from_secs(5)))] {
        (query.show, query.within) = (show, within);
        let mut windows = Vec::new();
        let found =
            query.find(Input::from(&archive), &options, |found| write!(windows, "{found:?}"));
        outcomes.push(told(found.map(|_| windows)));
        outcomes.push(told(query.funnel(Input::from(&archive), &options).map(|all| all.value)));
    }
    let twice = [&archive; 2].into_iter().map(Input::from).collect();
    if archive.format().is_log() {
        outcomes.push(told(query.funnel(twice, &options).map(|all| all.value)));
    }
    if let Some(later) = later_day(&archive) {
        let days = [&archive, &later].into_iter().map(Input::from).collect();
        outcomes.push(told(query.funnel(days, &options).map(|all| all.value)));
    }
    for field in archive.info(0).map(|info| info.kept).unwrap_or_default() {
        let (mut query, mut breakdown) = (query.clone(), Breakdown::default());
        (query.filters, breakdown.field) = (vec![format!("{field}!=x")], Some(field));
        for copies in [1, 2] {
            let (input, mut groups) =
                (vec![&archive; copies].into_iter().map(Input::from).collect(), Vec::new());
            let found =
                query.breakdown(&breakdown, input, &options, |group| write!(groups, "{group:?}"));
            outcomes.push(told(found.map(|_| groups)));
        }
    }
    (query.show, query.within, query.max_span) = (true, None, Some(9));
    for (engine, copies) in [(Engine::Auto, 2), (Engine::Walk, 1), (Engine::Walk, 2)] {
        query.engine = engine;
        if archive.format().is_log() {
            let (input, mut windows) =
                (vec![&archive; copies].into_iter().map(Input::from).collect(), Vec::new());
            let found = query.find(input, &options, |found| write!(windows, "{found:?}"));
            outcomes.push(told(found.map(|_| windows)));
        }
    }
    outcomes
}
