//! Logs of many parts, keys and names.

use std::fmt::Write;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use quickcheck::Gen;
use rayon::ThreadPoolBuilder;
use slp_testing::below;
use subseq_archive::{Archive, Engine, Form, Format, Input, Method, Options, Packer, Query};

use crate::common::*;

/// One key has half the events. Most of the other keys, and a third of the names, occur once.
fn skewed(rows: usize) -> String {
    let (mut random, mut file) = (Gen::from_size_and_seed(1, 12), String::from("e,k,t\n"));
    for row in 0..rows {
        let key = below(&mut random, 2) * (1 + below(&mut random, rows));
        let name = [below(&mut random, 3), below(&mut random, 50), 50 + row][below(&mut random, 3)];
        let millis = 100 * row + below(&mut random, 900);
        writeln!(file, "n{name},k{key},{}.{:03}", 1_700_000_000 + millis / 1000, millis % 1000)
            .unwrap();
    }
    file
}

fn within(memory: u64) -> Packer {
    let mut packer = packer(options(Format::Csv, ["e", "k", "t"]));
    packer.memory = Some(memory);
    packer
}

#[test]
fn neither_threads_nor_memory_change_an_answer() {
    let (file, packer) = (skewed(40_000), within(1 << 20));
    let roomy = open(&pack(&within(1 << 30), &[file.as_bytes()])).unwrap();
    let mut query = Query::new(["n0", "n1", "n2"]);
    (query.show, query.max_span, query.within) = (true, Some(30), Some(Duration::from_secs(2)));
    let answers = |query: &Query, input: &dyn Fn() -> Input| {
        let funnel = query.funnel(input(), &packer.options).unwrap().value;
        (listing(query, input(), &packer.options).unwrap(), funnel)
    };
    query.engine = Engine::Tables;
    let expected = answers(&query, &|| Input::from(&roomy));
    assert!(expected.0.len() > 100);
    (query.engine, query.memory) = (Engine::Auto, packer.memory);

    let archives = [1, 2, 5].map(|threads| {
        ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let bytes = pack(&packer, &[file.as_bytes()]);
            assert!(answers(&query, &|| input("file", file.as_bytes())) == expected);
            assert!(answers(&query, &|| input("archive", &bytes)) == expected);
            bytes
        })
    });
    assert!(archives.iter().all(|bytes| *bytes == archives[0]));
    let tight = open(&archives[0]).unwrap();
    tight.verify().unwrap();
    assert!(unpack(&tight).unwrap() == file.as_bytes());
    assert!(tight.grammar().unwrap().symbols(..).eq(roomy.grammar().unwrap().symbols(..)));
    let [tight, roomy] = [tight, roomy]
        .map(|archive| (archive.info(60).unwrap(), archive.export(None).unwrap().names));
    assert!(
        (tight.0.keys, tight.0.commonest, tight.1) == (roomy.0.keys, roomy.0.commonest, roomy.1)
    );
}

#[test]
fn the_figures_of_a_grammar_in_segments_are_those_of_the_whole() {
    for (&method, rows) in
        Method::ALL.iter().flat_map(|m| [0, 1, 7, 20, 33, 300].map(|rows| (m, rows)))
    {
        let mut packer = within(1000);
        packer.method = method;
        let archive = open(&pack(&packer, &[skewed(rows).as_bytes()])).unwrap();
        let (info, grammar) = (archive.info(0).unwrap(), archive.grammar().unwrap());
        let has_none = info.form == Form::Lists;
        assert_eq!(has_none, method == Method::Auto && rows > 0);
        let shape = if has_none { (0, 0) } else { (grammar.size() as u64, grammar.height()) };
        assert_eq!((info.rules, info.height), shape);
        assert_eq!((info.events, info.keys), (rows as u64, Some(grammar.len() - rows as u64)));
    }
}

/// Counts the bytes that are read.
struct Metered(Cursor<Vec<u8>>, Arc<AtomicUsize>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| _ = self.1.fetch_add(len, Ordering::Relaxed))
    }
}

impl Seek for Metered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_query_reads_little_more_than_its_steps_and_what_it_prints() {
    let bytes = pack(&within(4 << 20), &[skewed(400_000).as_bytes()]);
    let share_read = |query: &Query| {
        let read = Arc::new(AtomicUsize::new(0));
        let archive =
            Archive::from_reader("a", Metered(Cursor::new(bytes.clone()), Arc::clone(&read)));
        assert!(
            !listing(query, Input::from(&archive.unwrap()), &Options::default())
                .unwrap()
                .is_empty()
        );
        read.load(Ordering::Relaxed) as f64 / bytes.len() as f64
    };
    let mut first_page = Query::new(["n0", "n1"]);
    (first_page.limit, first_page.show) = (Some(10), true);
    assert!(share_read(&first_page) < 0.05, "{}", share_read(&first_page));
    let rare = skewed(400_000)
        .lines()
        .filter_map(|line| line.split(',').next())
        .find(|name| name.len() > 5)
        .unwrap()
        .to_owned();
    assert!(share_read(&Query::new([&*rare])) < 0.03, "{}", share_read(&Query::new([rare])));
}

#[test]
fn parts_and_archives_outside_the_dates_are_not_read() {
    let day = |day: u64| {
        let mut random = Gen::from_size_and_seed(1, 7);
        let row = |n: u64| {
            let time = 1_700_000_000 + 86_400 * day + 3 * n + below(&mut random, 3) as u64;
            format!("n{},k,{time}\n", below(&mut random, 3))
        };
        "e,k,t\n".to_owned() + &(0..20_000).map(row).collect::<String>()
    };
    let days = [0, 1, 2].map(day);
    let apart = days.each_ref().map(|day| pack(&within(1 << 20), &[day.as_bytes()]));
    let whole = [pack(&within(1 << 20), &days.each_ref().map(|day| day.as_bytes()))];
    for archives in [&apart[..], &whole] {
        let read = |query: &Query| {
            let read = Arc::new(AtomicUsize::new(0));
            let metered = |bytes: &Vec<u8>| Metered(Cursor::new(bytes.clone()), Arc::clone(&read));
            let input = archives
                .iter()
                .map(|bytes| Input::from(&Archive::from_reader("a", metered(bytes)).unwrap()));
            let answer = query.count(input.collect(), &Options::default()).unwrap();
            assert_eq!(answer.warnings, []);
            (answer.value, read.load(Ordering::Relaxed))
        };
        let mut query = Query::new(["n0", "n1"]);
        query.hop_within = vec![Some(std::time::Duration::from_secs(60))];
        let (all, read_for_all) = read(&query);
        (query.since, query.until) = (Some("1700086400".into()), Some("1700170000".into()));
        let (some, read_for_some) = read(&query);
        assert!(
            3 * some == all && 2 * read_for_some < read_for_all,
            "{some} {all} {read_for_some} {read_for_all}"
        );
    }
}

#[test]
fn each_of_many_names_is_found_by_its_hash() {
    let file: String = (0..20_000).map(|name| format!("{name}\n")).collect();
    let archive = open(&pack(&plain(Format::Lines), &[file.as_bytes()])).unwrap();
    for name in (0..20_000).step_by(85).chain([255, 256, 19_999, 20_000]) {
        let count =
            Query::new([name.to_string()]).count(Input::from(&archive), &Options::default());
        assert_eq!(count.unwrap().value, u64::from(name < 20_000), "{name}");
    }
}
