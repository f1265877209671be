//! Small cases, each of which stands for a kind of fault that tools like this one have had.

use std::io::{BufRead, BufReader};

use crate::folder::{ENGINES, Folder, gzip, json};

/// Checks `find` and `count` on a file, and on its archive with every engine.
fn assert_windows(file: &[u8], reading: &str, query: &str, windows: &[(u64, u64)]) -> Folder {
    let folder = Folder::with("events.log", file);
    folder.ok(&format!("pack events.log -o events.slp {reading}"));
    let expected: String =
        windows.iter().map(|(first, last)| format!("{first}\t{last}\n")).collect();
    let status = i32::from(windows.is_empty());
    let on_archive = ENGINES.map(|engine| format!("events.slp {query} --engine {engine}"));
    for args in on_archive.iter().chain([&format!("events.log {query} {reading}")]) {
        let (found, counted) =
            (folder.run(&format!("find {args}")), folder.run(&format!("count {args}")));
        assert_eq!((found.out, found.status), (expected.clone(), status), "{args}");
        assert_eq!(
            (counted.out, counted.status),
            (format!("{}\n", windows.len()), status),
            "{args}"
        );
    }
    folder
}

/// `events` are separated by spaces, and `A@7` happens at second 7.
fn case(events: &str, query: &str, windows: &[(u64, u64)]) {
    let reading = if events.contains('@') { r"--event ^\w+ --time @(\d+)" } else { "" };
    assert_windows((events.replace(' ', "\n") + "\n").as_bytes(), reading, query, windows);
}

#[test]
fn one_event_does_not_fill_two_steps() {
    case("A x A A", "A A", &[(1, 3), (3, 4)]);
}

#[test]
fn windows_overlap() {
    case("A B A C B C", "A B C", &[(1, 4), (3, 6)]);
    case("A B A C B C", "A B C --disjoint", &[(1, 4)]);
}

#[test]
fn a_window_is_minimal_at_both_ends() {
    case("A A B B", "A B", &[(2, 3)]);
}

#[test]
fn the_first_step_comes_again() {
    case("A x B A A C", "A B C", &[(1, 6)]);
    case("A x B A A C", "A B C --max-span 4", &[]);
}

#[test]
fn an_event_fits_several_steps() {
    case("AB AB", "-E A B", &[(1, 2)]);
}

#[test]
fn equal_times_keep_file_order() {
    case("B@7 A@7", "A B", &[]);
}

#[test]
fn no_time_passes() {
    case("A@7 B@7", "--within 0s A B", &[(1, 2)]);
}

#[test]
fn the_time_limit_covers_the_whole_chain_inclusively() {
    case("A@0 B@6 C@12", "--within 12s A B C", &[(1, 3)]);
    case("A@0 B@6 C@12", "--within 11s A B C", &[]);
}

#[test]
fn a_slow_window_does_not_displace_a_disjoint_one() {
    case("A@0 B@50 A@51 C@52 B@53 C@54", "--within 5s --disjoint A B C", &[(3, 6)]);
}

#[test]
fn lines_out_of_time_order() {
    case("B@8 A@2", "A B", &[(2, 1)]);
}

#[test]
fn a_forbidden_event() {
    case("A B A X B C", "--without X A B C", &[]);
}

#[test]
fn a_funnel_counts_who_reached_a_step_not_who_stopped_there() {
    let folder = Folder::with("keys", "A\nA B C\nA B C\nB C\n");
    folder.ok("pack keys --format sequences -o keys.slp");
    for engine in ENGINES {
        for input in ["keys --format sequences", "keys.slp"] {
            let funnel = folder.ok(&format!("funnel {input} A B C --engine {engine}"));
            assert_eq!(funnel, "1\t3\tA\n2\t2\tB\n3\t2\tC\n");
        }
    }
}

#[test]
fn there_is_no_backtracking() {
    case(&format!("C{}{}", " A".repeat(2500), " B".repeat(2500)), "A B C", &[]);
}

#[test]
fn crlf_and_no_final_line_end() {
    let folder = assert_windows(b"A\r\nx\nB", "", "A B", &[(1, 3)]);
    assert_eq!(folder.ok("unpack events.slp"), "A\r\nx\nB");
}

#[test]
fn bytes_that_are_not_utf8() {
    let folder = assert_windows(b"A\n\x00\xfe\nB\n", "", "A B", &[(1, 3)]);
    for input in ["events.log", "events.slp"] {
        let run = folder.run(&format!("find {input} --json --show -E A . B"));
        assert_eq!(json(str::from_utf8(&run.bytes).unwrap())["steps"][1]["position"], 2);
    }
    assert_eq!(folder.run("unpack events.slp").bytes, b"A\n\x00\xfe\nB\n");
}

#[test]
fn gzip_with_two_members() {
    assert_windows(&[gzip(b"A\n"), gzip(b"B\n")].concat(), "", "A B", &[(1, 2)]);
}

#[test]
fn an_empty_file() {
    for format in ["text", "bytes", "lines", "sequences", "access"] {
        let folder = assert_windows(b"", &format!("--format {format}"), "A", &[]);
        assert_eq!(folder.ok("unpack events.slp"), "");
    }
    assert_windows(b"", "", "--within 1h /home /cart", &[]);
}

#[test]
fn runs_whose_pairs_overlap() {
    for len in [1, 2, 3, 5] {
        let windows: Vec<_> = (1..len).map(|first| (first, first + 1)).collect();
        let folder = assert_windows("A\n".repeat(len as usize).as_bytes(), "", "A A", &windows);
        for method in ["repair", "lz78", "lz77"] {
            folder.ok(&format!("pack events.log -o {method}.slp --method {method}"));
            assert_eq!(
                folder.run(&format!("count {method}.slp A A")).out,
                format!("{}\n", len - 1)
            );
        }
    }
}

#[test]
fn a_chain_of_a_million_rules() {
    let folder = Folder::with("unused", "");
    let longer = (256..).take(999_998).map(|rule| [rule, 65]);
    folder.write_grammar("chain", [[65, 65]].into_iter().chain(longer), 256 + 999_998);
    folder.ok("import chain.R -o chain.slp");
    assert_eq!(folder.ok("count chain.slp AA"), "999999\n");
    assert_eq!(folder.ok("find chain.slp AA --skip 999998"), "999999\t1000000\n");
    assert!(folder.ok("find chain.slp AA").ends_with("\n999999\t1000000\n"));
    assert_eq!(folder.ok("unpack chain.slp"), "A".repeat(1_000_000));
    assert_eq!(json(&folder.ok("info chain.slp --json --verify"))["height"], 999_999);
}

#[test]
fn forty_doubling_rules() {
    let folder = Folder::with("unused", "");
    let doubled = (256..296).map(|rule| [rule, rule]);
    folder.write_grammar("vast", [[65, 66]].into_iter().chain(doubled), 296);
    folder.ok("import vast.R -o vast.slp");
    assert_eq!(folder.ok("count vast.slp AB"), format!("{}\n", 1_u64 << 40));
    assert_eq!(
        folder.ok("count vast.slp AB --format text --max-span 2"),
        format!("{}\n", 1_u64 << 40)
    );
    assert_eq!(folder.run("funnel vast.slp BAC").out, "1\t1\tB\n2\t1\tA\n3\t0\tC\n");
    assert_eq!(
        folder.ok("find vast.slp AB --skip 1099511627775 --show"),
        "2199023255551\t2199023255552\t[A][B]\n"
    );
    assert_eq!(folder.ok("unpack vast.slp --range 2199023255550-"), "BAB");

    for (args, expected) in [("find vast.slp AB", "1\t2\n"), ("unpack vast.slp", "AB")] {
        let mut child = folder.command(args).spawn().unwrap();
        let mut first = Vec::new();
        let end = *expected.as_bytes().last().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_until(end, &mut first).unwrap();
        assert_eq!(first, expected.as_bytes());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}
