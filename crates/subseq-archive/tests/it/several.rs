//! Several inputs answer as one archive packed from them all.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use slp_testing::check;
use subseq_archive::{Cohort, Engine, Error, Folder, Format, Input, Options, Query};

use crate::common::*;

/// Each file is plain, an archive, or else an archive with no source if `may_lack_source`.
fn mixed(files: &[(u8, Vec<u8>)], options: &Options, may_lack_source: bool) -> Input {
    let part = |(kind, file): &(u8, Vec<u8>)| {
        let mut packer = packer(options.clone());
        packer.memory = MEMORIES[usize::from(kind / 3) % MEMORIES.len()];
        packer.events_only = may_lack_source && kind % 3 == 2;
        match kind % 3 {
            0 => input("file", file),
            _ => Input::from(&open(&pack(&packer, &[file])).unwrap()),
        }
    };
    files.iter().map(part).collect()
}

fn assert_as_one(files: &[(u8, Vec<u8>)], options: &Options, query: &Query) {
    let contents: Vec<&[u8]> = files.iter().map(|(_, file)| &file[..]).collect();
    let whole = open(&pack(&packer(options.clone()), &contents)).unwrap();
    let several = || mixed(files, options, options.format.unwrap().is_log() && !query.show);
    let one = || Input::from(&whole);
    assert_eq!(
        listing(query, several(), options).unwrap(),
        listing(query, one(), options).unwrap()
    );
    let count = |input| query.count(input, options).unwrap().value;
    assert_eq!(count(several()), count(one()));
    let funnel = |input| query.funnel(input, options).unwrap().value;
    assert_eq!(funnel(several()), funnel(one()));
    let mut wide = query.clone();
    wide.width = Some(4);
    let stretches = |input| wide.count(input, options).ok().map(|count| count.value);
    assert_eq!(stretches(several()), stretches(one()));
    let each = query.count_each(std::slice::from_ref(&query.steps), several(), options);
    assert_eq!(each.unwrap().value, [count(one())]);
    let dropped = |input| {
        let mut keys = Vec::new();
        let answer = query.keys(Cohort::Dropped(2), input, options, |key| write!(keys, "{key:?}"));
        answer.ok().map(|_| keys)
    };
    assert_eq!(dropped(several()), dropped(one()));

    if options.format.unwrap().is_log() {
        let mut joiner = packer(options.clone());
        (joiner.events_only, joiner.memory) = (true, query.memory);
        let mut joined = Vec::new();
        joiner.pack([mixed(files, options, true)], &mut joined).unwrap();
        assert!(joined == pack(&joiner, &contents));
    }
}

#[test]
fn logs_in_any_mix_of_files_and_archives() {
    fn property(
        parts: Vec<(u8, Vec<u8>)>,
        reading: u8,
        conditions: u8,
        (memory, chains): (u8, u8),
    ) {
        let (format, header, fields) = [
            (Format::Csv, "e,k,t\n", ["e", "k", "t"]),
            (Format::Csv, "e,k,t\n", ["e", "k", ""]),
            (Format::Csv, "e,k,t\n", ["e", "", "t"]),
            (Format::Csv, "e,k,t\n", ["e", "", ""]),
            (Format::Sequences, "", [""; 3]),
        ][usize::from(reading % 5)];
        let has = |bit: u8| conditions >> bit & 1 == 1;
        // In half the cases all are archives, each of a later time than the one before or tied with it.
        let is_daily = has(5);
        let row = |day: usize, n: u8| {
            let [event, other] = [n % 3, n / 3 % 3].map(|letter| char::from(b'A' + letter));
            let second = usize::from(n / 9 % 4) + if is_daily { 3 * day } else { 0 };
            match format {
                Format::Csv => format!("{event},{other},2026-01-01T00:00:{second:02}Z\n"),
                _ => format!("{event} {other} {event}\n{}", &"\n"[..usize::from(n % 2)]),
            }
        };
        let file = |(day, (kind, rows)): (usize, &(u8, Vec<u8>))| {
            let rows: String = rows[..rows.len() % 12].iter().map(|&n| row(day, n)).collect();
            let text = if rows.is_empty() { rows } else { header.to_owned() + &rows };
            (if is_daily && kind % 3 == 0 { kind / 3 * 3 % 255 + 1 } else { *kind }, text.into())
        };
        let last = (reading / 5, vec![0, 1, 2]);
        let files: Vec<_> = parts.iter().take(4).chain([&last]).enumerate().map(file).collect();
        let mut query = Query::new(["A", "B", "A"]);
        query.memory = MEMORIES[usize::from(memory) % MEMORIES.len()];
        query.engine = if has(6) && has(7) { Engine::Walk } else { Engine::Auto };
        (query.show, query.disjoint, query.max_span) = (has(0), has(1), has(2).then_some(5));
        query.without.extend(has(3).then(|| b"C".to_vec()));
        query.within = (has(4) && !fields[2].is_empty()).then_some(Duration::from_secs(1));
        let has = |bit: u8| chains >> bit & 1 == 1 && chains < 160 && query.engine == Engine::Auto;
        query.hop_span.extend(has(0).then_some(Some(2)));
        query.not_between.extend(has(1).then(|| (2, b"C".to_vec())));
        if !fields[2].is_empty() {
            query.hop_within.extend(has(2).then_some(Some(Duration::from_secs(1))));
            query.since = has(3).then(|| "2026-01-01T00:00:03Z".into());
            query.until = has(4).then(|| "2026-01-01T00:00:07Z".into());
            query.times = has(5);
        }
        assert_as_one(&files, &options(format, fields), &query);
    }
    check(400, property as fn(_, _, _, _));
}

#[test]
fn texts_cut_anywhere_even_inside_a_character() {
    let text = "aébéa€b".as_bytes();
    for (format, cut) in [Format::Text, Format::Bytes]
        .into_iter()
        .flat_map(|f| (0..=text.len()).map(move |cut| (f, cut)))
    {
        for kinds in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let files = [(kinds[0], text[..cut].to_vec()), (kinds[1], text[cut..].to_vec())];
            let mut query = Query::new(["é€b"]);
            query.show = true;
            assert_as_one(&files, &options(format, [""; 3]), &query);
        }
    }
}

#[test]
fn what_a_reader_carries_from_file_to_file_reaches_archives_too() {
    let trace = |event: &str| {
        format!(
            "<log><trace><string key='concept:name' value='k'/><event><string key='concept:name' value='{event}'/></event></trace></log>"
        )
    };
    let mut yearless = options(Format::Csv, ["e", "", "t"]);
    yearless.time_format = Some("%b %-d %H:%M".into());
    for (options, files, windows) in [
        (options(Format::Xes, [""; 3]), [trace("A"), trace("B")], 0),
        (
            options(Format::Syslog, [""; 3]),
            ["Dec 31 23:59:59 h a: A\n", "Jan  1 00:00:01 h a: B\n"].map(String::from),
            1,
        ),
        (yearless, ["e,t\nA,Dec 31 23:59\n", "e,t\nB,Jan 1 00:01\n"].map(String::from), 1),
    ] {
        for kinds in [[0, 1], [1, 0], [1, 1]] {
            let files = [0, 1].map(|file| (kinds[file], files[file].clone().into_bytes()));
            let count = Query::new(["A", "B"]).count(mixed(&files, &options, false), &options);
            assert_eq!(count.unwrap().value, windows, "{:?}", options.format);
        }
    }
}

#[test]
fn syslog_needs_its_source_only_if_its_times_lack_a_year() {
    let options = options(Format::Syslog, [""; 3]);
    let count = |times: [&str; 2]| {
        let files = [
            (2, format!("{} h a: A\n", times[0]).into()),
            (2, format!("{} h a: B\n", times[1]).into()),
        ];
        Query::new(["A", "B"])
            .count(mixed(&files, &options, true), &options)
            .map(|count| count.value)
    };
    assert_eq!(count(["2025-12-31T23:59:59Z", "2026-01-01T00:00:01Z"]).unwrap(), 1);
    assert!(matches!(count(["Dec 31 23:59:59", "Jan  1 00:00:01"]), Err(Error::NoSource { .. })));
}

#[test]
fn a_file_of_skipped_records_beside_an_archive_is_only_a_warning() {
    let options = options(Format::Csv, ["e", "k", ""]);
    let files = [(1, b"e,k\nA,1\n".to_vec()), (0, b"e,k\nA,\n".to_vec())];
    let answer = Query::new(["A"]).count(mixed(&files, &options, false), &options).unwrap();
    assert!(matches!(
        (answer.value, &answer.warnings[..]),
        (1, [subseq_archive::Warning::Skipped(_)])
    ));
}

#[test]
fn fasta_in_files_and_archives() {
    let files = [(1, b">x\nCA\nCB\n".to_vec()), (0, b">y\nA".to_vec()), (1, b">x\nBAB".to_vec())];
    assert_as_one(&files, &options(Format::Fasta, [""; 3]), &Query::new(["AB"]));
}

#[test]
fn archives_of_a_text_are_searched_as_a_grammar() {
    let files = [(1, b"abc".repeat(1000)), (1, b"cba".repeat(1000))];
    let options = options(Format::Text, [""; 3]);
    let answer = Query::new(["cc"]).count(mixed(&files, &options, false), &options).unwrap();
    assert_eq!(answer.value, 1999);
    assert_ne!(answer.stats.engine, Engine::Scan);
}

#[test]
fn other_options_are_refused_by_name_unless_the_query_settles_them() {
    let log = b"e,k,j\nA,1,2\nB,1,3\n";
    let archive = |by: &str| input(by, &pack(&packer(options(Format::Csv, ["e", by, ""])), &[log]));
    let count = |given: &Options| {
        Query::new(["A", "B"]).count([archive("k"), archive("j")].into_iter().collect(), given)
    };
    let error = count(&Options::default()).unwrap_err();
    assert!(
        matches!(&error, Error::OtherOptions { file, first, option: "--by", .. } if (&file[..], &first[..]) == ("j", "k"))
    );
    let mut given = Options::default();
    given.by = Some("k".into());
    assert_eq!(count(&given).unwrap().value, 2);
    given.by = Some("j".into());
    assert_eq!(count(&given).unwrap().value, 0);
}

#[test]
fn several_inputs_are_packed_and_watched_but_are_no_archive() {
    let several = || -> Input { [input("a", b"ab"), input("b", b"cde")].into_iter().collect() };
    let (seen, mut bytes) = (Arc::new(AtomicU64::new(0)), Vec::new());
    let counter = Arc::clone(&seen);
    let watched = several().watch(move |len| _ = counter.fetch_add(len, Ordering::Relaxed));
    plain(Format::Text).pack([watched], &mut bytes).unwrap();
    assert_eq!(unpack(&open(&bytes).unwrap()).unwrap(), b"abcde");
    assert_eq!(seen.load(Ordering::Relaxed), 5);
    assert!(matches!(several().into_archive(), Err(Error::SeveralInputs { .. })));
    let none = Query::new(["a"]).count(Input::from_iter([]), &Options::default());
    assert!(matches!(none, Err(Error::NoInput)));
}

#[test]
fn warnings_look_at_every_archive() {
    let options = options(Format::Csv, ["e", "k", "t"]);
    let rows = ["home,1,2026-01-01T00:00:00Z", "checkout,1,2026-01-02T10:30:00Z"];
    let mut query = Query::new(["home", "chekout"]);
    query.within = Some(Duration::from_secs(60));
    let warnings = |kind: u8| {
        let files = rows.map(|row| (kind, format!("e,k,t\n{row}\n").into_bytes()));
        query.count(mixed(&files, &options, false), &options).unwrap().warnings
    };
    assert_eq!((warnings(1).len(), warnings(1)), (1, warnings(0)));
}

#[test]
fn a_folder_whose_job_has_not_finished_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("part-0.slp"), "").unwrap();
    std::fs::write(folder.path().join("_SUCCESS"), "").unwrap();
    assert_eq!(Folder::list(&folder).unwrap().files.len(), 1);
    std::fs::write(folder.path().join("_UNFINISHED"), "").unwrap();
    assert!(matches!(Folder::list(&folder), Err(Error::UnfinishedFolder { .. })));
}

#[test]
fn a_folder_that_lacks_a_listed_part_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("_subseq.json", r#"{"parts": [{"name": "part-0.slp"}, {"name": "part-1.slp"}]}"#);
    write("part-0.slp", "");
    let error = Folder::list(&folder).unwrap_err();
    assert!(matches!(error, Error::MissingPart { file, .. } if file.ends_with("part-1.slp")));
    write("part-1.slp", "");
    assert_eq!(Folder::list(&folder).unwrap().files.len(), 2);
    write("_subseq.json", r#"{"parts": [{"na"#);
    assert!(Folder::list(&folder).unwrap_err().to_string().contains("_subseq.json"));
}

#[test]
fn the_partitions_of_a_table_are_entered_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let read =
        ["_m=0/a", "m=9/d=2.1/a", "m=9/d=2.2/a", "m=9/d=10/a", "m=9/d=10/b", "m=10/d=1/a", "z"];
    for name in read.iter().chain(&["m=9/_hidden/a", "m=9/other/a"]) {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "").unwrap();
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path().join("m=9/up=1")).unwrap();
    let Folder { files, warnings, .. } = Folder::list(&folder).unwrap();
    assert_eq!((files, warnings.len()), (read.map(|name| folder.path().join(name)).into(), 1));
}

#[test]
fn the_folder_of_a_table_or_a_running_job_is_refused_by_name() {
    for (sign, listed, kind) in [
        ("_delta_log/0.json", "", "Delta"),
        ("_delta_log/0.json", "day=1", "Delta"),
        (".hoodie/hoodie.properties", "", "Hudi"),
        ("metadata/v1.metadata.json", "", "Iceberg"),
        ("metadata/00001-a.gz.metadata.json", "data/day=1", "Iceberg"),
        ("_spark_metadata/0", "", "Spark stream"),
        ("_temporary/0/a", "", "still writing"),
        ("day=1/_temporary/0/a", "", "still writing"),
        (".spark-staging-17/a", "", "still writing"),
        ("_temporary/0/a", "day=1", ""),
        ("metadata/notes.json", "", ""),
        ("_delta_log/0.json", "data", ""),
    ] {
        let folder = tempfile::tempdir().unwrap();
        for name in [sign, "day=1/a", "data/day=1/a"] {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        match Folder::list(folder.path().join(listed)) {
            Ok(_) => assert_eq!(kind, "", "{sign}"),
            Err(error) => assert!(!kind.is_empty() && error.to_string().contains(kind), "{error}"),
        }
    }
}

#[test]
fn the_path_of_a_folder_is_an_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.log.1"), "A\n").unwrap();
    std::fs::write(folder.path().join("a.log"), "B\n").unwrap();
    std::fs::create_dir(folder.path().join("older")).unwrap();
    let (query, options) = (Query::new(["A", "B"]), Options::default());
    let answer = query.count(Input::file(&folder), &options).unwrap();
    assert_eq!((answer.value, answer.warnings.len()), (1, 1));
    let each = query.count_each(std::slice::from_ref(&query.steps), Input::file(&folder), &options);
    assert_eq!(each.unwrap().value, [1]);
    let mut bytes = Vec::new();
    let packed = packer(options).pack([Input::file(&folder)], &mut bytes).unwrap();
    assert_eq!(
        (unpack(&open(&bytes).unwrap()).unwrap(), packed.warnings),
        (b"A\nB\n".to_vec(), answer.warnings)
    );
}

#[test]
fn a_window_keeps_its_first_step_however_many_rows_lie_between() {
    let filler: String =
        (1..20_000).map(|second| format!("c,k,{}\n", 1_700_000_000 + second)).collect();
    let file = format!("e,k,t\nb,other,1700000000\na,k,1700000000\n{filler}b,k,1700020000\n");
    let mut query = Query::new(["a", "c", "b"]);
    (query.show, query.max_span) = (true, Some(20_001));
    for fields in [["e", "k", "t"], ["e", "", ""]] {
        let options = options(Format::Csv, fields);
        query.times = !fields[2].is_empty();
        let archive = open(&pack(&packer(options.clone()), &[file.as_bytes()])).unwrap();
        let found = listing(&query, input("a", file.as_bytes()), &options).unwrap();
        assert!(found.len() == 1 && found[0].contains("a,k,1700000000"), "{found:?}");
        assert_eq!(found, listing(&query, (&archive).into(), &options).unwrap());
    }
}

#[test]
#[cfg(unix)]
fn an_open_archive_of_a_text_needs_its_path_no_longer() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text.slp");
    std::fs::write(&path, pack(&plain(Format::Text), &[b"ab axb"])).unwrap();
    let archive = subseq_archive::Archive::open(&path).unwrap();
    std::fs::remove_file(&path).unwrap();
    let mut query = Query::new(["ab"]);
    query.hop_span = vec![Some(1)];
    assert_eq!(query.count((&archive).into(), &Options::default()).unwrap().value, 1);
}
